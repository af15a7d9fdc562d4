# A TurtleBot 4, set up in the namespace of its name in the mission: robot_1, ...
# Copy this file to add your sensor. docs/deployment.md describes every parameter.
/**:
  ros__parameters:
    pose_topic: "{name}/odom"  # for the pose from a localiser, "{name}/tf"
    start_heading: 0.0  # radians from the mission's x axis
    # reading_topic: "{name}/temperature"
    # reading_field: temperature
    # scan_topic: "{name}/scan"
    # scan_ahead: -0.04  # on a Standard; 0.004 on a Lite
    # scan_heading: 1.5708  # the lidar's zero points to the left
    # scan_min_range: 0.15  # on a Standard, whose tower's posts are in view
    max_speed: 0.26
    max_turn_rate: 1.0
    max_acceleration: 0.5
    max_turn_acceleration: 2.0
    latency: 0.2  # commands go on from the robot's computer to its Create 3 base
    tolerance: 0.05
