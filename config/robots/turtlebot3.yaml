# A TurtleBot 3 of any model, brought up in the namespace of its name in the mission: robot_1, ...
# Copy this file to add your sensor. docs/deployment.md describes every parameter.
/**:
  ros__parameters:
    pose_topic: "{name}/odom"
    start_heading: 0.0  # radians from the mission's x axis
    # For the pose from a localiser, set pose_topic to /tf. Its frames carry the namespace.
    base_frame: "{name}/base_footprint"
    # reading_topic: "{name}/temperature"
    # reading_field: temperature
    # scan_topic: "{name}/scan"
    # scan_ahead: -0.032  # on a Burger; -0.064 on a Waffle or Waffle Pi
    command_timeout: 0.5  # the base has none, and would drive on if the node were killed
    max_speed: 0.2  # a Burger can do 0.22
    max_turn_rate: 1.5  # a Waffle can do 1.82
    max_acceleration: 0.5
    max_turn_acceleration: 2.0
    tolerance: 0.03
