# A Clearpath Husky or Jackal, set up in the namespace of its name in the mission: robot_1, ...
# Copy this file to add your sensor. docs/deployment.md describes every parameter.
/**:
  ros__parameters:
    pose_topic: "{name}/platform/odom/filtered"  # for the pose from a localiser, "{name}/tf"
    start_heading: 0.0  # radians from the mission's x axis
    # reading_topic: "{name}/temperature"
    # reading_field: temperature
    # scan_topic: "{name}/sensors/lidar2d_0/scan"
    # The lidar is an option, with no fixed place. For scan_ahead, scan_left and scan_heading, see
    # the transform from base_link to lidar2d_0_laser. One that hangs upside down will not do.
    # Within the limits of a Husky A200's controller, which are 1.0 for each.
    max_speed: 0.8
    max_turn_rate: 0.8
    max_acceleration: 0.8
    max_turn_acceleration: 0.8
    latency: 0.2
    tolerance: 0.1
