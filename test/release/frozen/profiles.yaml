# The parameters of config/robots/*.yaml.
clearpath:
  pose_topic: '{name}/platform/odom/filtered'
  start_heading: 0.0
  max_speed: 0.8
  max_turn_rate: 0.8
  max_acceleration: 0.8
  max_turn_acceleration: 0.8
  latency: 0.2
  tolerance: 0.1
turtlebot3:
  pose_topic: '{name}/odom'
  start_heading: 0.0
  base_frame: '{name}/base_footprint'
  max_speed: 0.2
  max_turn_rate: 1.5
  max_acceleration: 0.5
  max_turn_acceleration: 2.0
  tolerance: 0.03
turtlebot4:
  pose_topic: '{name}/odom'
  start_heading: 0.0
  max_speed: 0.26
  max_turn_rate: 1.0
  max_acceleration: 0.5
  max_turn_acceleration: 2.0
  latency: 0.2
  tolerance: 0.05
