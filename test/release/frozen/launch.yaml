# Each argument's default. One with null must be given.
sim.launch.py:
  mission: demo
  out: ''
  overwrite: 'false'
  namespace: ''
  rviz: 'false'
  record: 'false'
  domain: ''
  network: 'false'
  speed: '0'
  processes: ''
turtlesim.launch.py:
  mission: turtlesim
  out: ''
  overwrite: 'false'
  namespace: ''
  rviz: 'false'
  record: 'false'
  domain: ''
  network: 'false'
  speed: ''
gazebo.launch.py:
  mission: gazebo
  out: ''
  overwrite: 'false'
  namespace: ''
  rviz: 'false'
  record: 'false'
  domain: ''
  network: 'false'
  gui: 'true'
robot.launch.py:
  mission: lab
  out: ''
  overwrite: 'false'
  namespace: ''
  rviz: 'false'
  record: 'false'
  name: null
  profile: ''
station.launch.py:
  mission: lab
  out: ''
  overwrite: 'false'
  namespace: ''
  rviz: 'false'
  record: 'false'
  name: station_1
monitor.launch.py:
  mission: lab
  out: ''
  overwrite: 'false'
  namespace: ''
  rviz: 'false'
  record: 'false'
replay.launch.py:
  bag: null
  out: ''
  overwrite: 'false'
  namespace: ''
  rviz: 'false'
  speed: '1'
  loop: 'false'
