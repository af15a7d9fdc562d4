# The nodes are those of graph.py, on stored/mission.yaml, from which some defaults follow.
# `recorded` has the topics that only some strategies use, as a bag of a run shows them.
executables:
- field-estimation
- field_server
- monitor
- robot
- simulator
- station
- turtlesim_bridge
nodes:
  live/robot_1:
    parameters:
      use_sim_time: false
      lockstep: false
      agents: ''
      log_folder: $ROS_HOME/field_estimation
      command_type: auto
      max_speed: 0.125
      max_turn_rate: 1.3089969389957472
      max_acceleration: 0.15625
      max_turn_acceleration: 1.6362461737446838
      control_rate: 20.0
      latency: 0.1
      tolerance: 0.02
      pose_timeout: 0.5
      fix_timeout: 2.5
      settle: 0.8
      average: 0.8
      pose_topic: '{name}/odom'
      pose_origin: auto
      start_heading: 0.0
      heading_topic: '{name}/imu'
      heading_offset: 0.0
      map_frame: map
      base_frame: base_link
      reading_topic: '{name}/reading'
      reading_field: value
      command_topic: '{name}/cmd_vel'
    publishes:
      backlog: field_estimation/msg/Backlog
      beacon: field_estimation/msg/Beacon
      control: field_estimation/msg/Control
      progress: field_estimation/msg/Progress
      robot_1/cmd_vel: geometry_msgs/msg/Twist
      sample: field_estimation/msg/Sample
      status: field_estimation/msg/Status
      track: field_estimation/msg/Track
      voronoi: field_estimation/msg/Voronoi
    subscribes:
      beacon: field_estimation/msg/Beacon
      control: field_estimation/msg/Control
      robot_1/odom: nav_msgs/msg/Odometry
      robot_1/reading: field_estimation/msg/Reading
      roll: field_estimation/msg/Roll
      status: field_estimation/msg/Status
      voronoi: field_estimation/msg/Voronoi
      waypoints: field_estimation/msg/Waypoints
    serves:
      robot_1/abort: std_srvs/srv/Trigger
      robot_1/pause: std_srvs/srv/Trigger
      robot_1/preflight: std_srvs/srv/Trigger
      robot_1/start: std_srvs/srv/Trigger
  live/station_1:
    parameters:
      use_sim_time: false
      lockstep: false
      agents: ''
    publishes:
      consensus: field_estimation/msg/Consensus
      control: field_estimation/msg/Control
      jor: field_estimation/msg/Jor
      plan: field_estimation/msg/Plan
      progress: field_estimation/msg/Progress
      roll: field_estimation/msg/Roll
      status: field_estimation/msg/Status
      tile: field_estimation/msg/Tile
      waypoints: field_estimation/msg/Waypoints
    subscribes:
      backlog: field_estimation/msg/Backlog
      consensus: field_estimation/msg/Consensus
      control: field_estimation/msg/Control
      jor: field_estimation/msg/Jor
      plan: field_estimation/msg/Plan
      roll: field_estimation/msg/Roll
      sample: field_estimation/msg/Sample
      status: field_estimation/msg/Status
      voronoi: field_estimation/msg/Voronoi
    serves:
      station_1/abort: std_srvs/srv/Trigger
      station_1/pause: std_srvs/srv/Trigger
      station_1/preflight: std_srvs/srv/Trigger
      station_1/start: std_srvs/srv/Trigger
  live/monitor:
    parameters:
      use_sim_time: false
      lockstep: false
      title: mission
      out: ''
      overwrite: false
      replay: false
      recorder: ''
      autostart: false
    publishes:
      control: field_estimation/msg/Control
      diagnostics: diagnostic_msgs/msg/DiagnosticArray
      map/mean: sensor_msgs/msg/PointCloud2
      map/variance: sensor_msgs/msg/PointCloud2
      markers: visualization_msgs/msg/MarkerArray
      mission: std_msgs/msg/String
      status: field_estimation/msg/Status
    subscribes:
      backlog: field_estimation/msg/Backlog
      beacon: field_estimation/msg/Beacon
      control: field_estimation/msg/Control
      onboard_map: field_estimation/msg/OnboardMap
      progress: field_estimation/msg/Progress
      roll: field_estimation/msg/Roll
      sample: field_estimation/msg/Sample
      status: field_estimation/msg/Status
      tile: field_estimation/msg/Tile
      track: field_estimation/msg/Track
      voronoi: field_estimation/msg/Voronoi
      waypoints: field_estimation/msg/Waypoints
    serves:
      abort: std_srvs/srv/Trigger
      pause: std_srvs/srv/Trigger
      preflight: std_srvs/srv/Trigger
      start: std_srvs/srv/Trigger
  lockstep/robot_1:
    parameters:
      use_sim_time: false
      lockstep: true
      agents: ''
    publishes:
      backlog: field_estimation/msg/Backlog
      lockstep: field_estimation/msg/Status
      progress: field_estimation/msg/Progress
      robot_1/cmd_vel: geometry_msgs/msg/Twist
      robot_1/goal: geometry_msgs/msg/PoseStamped
      sample: field_estimation/msg/Sample
      status: field_estimation/msg/Status
      track: field_estimation/msg/Track
      voronoi: field_estimation/msg/Voronoi
    subscribes:
      clock: rosgraph_msgs/msg/Clock
      robot_1/odom: nav_msgs/msg/Odometry
      robot_1/reading: field_estimation/msg/Reading
      roll: field_estimation/msg/Roll
      voronoi: field_estimation/msg/Voronoi
      waypoints: field_estimation/msg/Waypoints
    serves: {}
  lockstep/simulator:
    parameters:
      use_sim_time: false
      lockstep: true
      speed: 0.0
      recorder: ''
    publishes:
      clock: rosgraph_msgs/msg/Clock
      robot_1/odom: nav_msgs/msg/Odometry
      robot_2/odom: nav_msgs/msg/Odometry
      status: field_estimation/msg/Status
      whereabouts: field_estimation/msg/Whereabouts
    subscribes:
      lockstep: field_estimation/msg/Status
      robot_1/cmd_vel: geometry_msgs/msg/Twist
      robot_1/goal: geometry_msgs/msg/PoseStamped
      robot_2/cmd_vel: geometry_msgs/msg/Twist
      robot_2/goal: geometry_msgs/msg/PoseStamped
    serves: {}
  lockstep/field_server:
    parameters:
      use_sim_time: false
      lockstep: true
    publishes:
      lockstep: field_estimation/msg/Status
      robot_1/reading: field_estimation/msg/Reading
      robot_2/reading: field_estimation/msg/Reading
      status: field_estimation/msg/Status
      truth: sensor_msgs/msg/PointCloud2
    subscribes:
      robot_1/odom: nav_msgs/msg/Odometry
      robot_2/odom: nav_msgs/msg/Odometry
    serves: {}
recorded:
  gradient:
    overrides:
      strategy:
        name: gradient
        broadcast: true
      model.space.taper: 3.0
      schedule.steps: 2
    topics:
      /broadcast: field_estimation/msg/Broadcast
  trajectories:
    overrides:
      strategy:
        name: trajectories
      schedule.steps: 2
    topics:
      /trajectory: field_estimation/msg/Trajectory
  kdice:
    overrides:
      strategy:
        name: kdice
      robots.motion: unicycle
      schedule.steps: 2
    topics:
      /kdice: field_estimation/msg/Kdice
      /onboard_map: field_estimation/msg/OnboardMap
      /robot_1/cmd_vel: geometry_msgs/msg/Twist
