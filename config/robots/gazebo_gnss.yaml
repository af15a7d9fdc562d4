# Gazebo's robot, steering by satellite fixes and an IMU, for a mission in latitude and longitude.
# See docs/rehearsal.md.
/**:
  ros__parameters:
    pose_topic: "{name}/fix"
    heading_topic: "{name}/imu"
    max_acceleration: 1.0
    max_turn_acceleration: 3.0
    tolerance: 0.3  # above the noise of the fixes
