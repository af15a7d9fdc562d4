# Gazebo's robot, steering by its wheels, with a lidar. See docs/rehearsal.md.
/**:
  ros__parameters:
    pose_topic: "{name}/wheel_odom"
    start_heading: 0.0  # radians from the mission's x axis
    scan_topic: "{name}/scan"
    wall_tolerance: 0.2  # as far as the odometry drifts in a short mission
    max_acceleration: 1.0
    max_turn_acceleration: 3.0
