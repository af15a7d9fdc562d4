# The fields of msg/*.msg, in order.
Backlog:
  fields:
  - std_msgs/Header header
  - string sender
  - uint32 checksum
  - string[] recipients
  - uint32 step
  - uint32 round
  - float64[] samples
  constants: []
Beacon:
  fields:
  - std_msgs/Header header
  - string name
  - uint32 checksum
  - float64 x
  - float64 y
  - float64 heading
  - float64 speed
  constants: []
Broadcast:
  fields:
  - std_msgs/Header header
  - string sender
  - uint32 checksum
  - string[] recipients
  - uint32 step
  - uint32 round
  - string[] robots
  - float64[] samples
  - float64[] values
  - uint32[] corner_counts
  - float64[] safe_regions
  constants: []
Consensus:
  fields:
  - std_msgs/Header header
  - string sender
  - uint32 checksum
  - string[] recipients
  - uint32 step
  - uint32 round
  - float64[] averages
  - float64[] maxima
  constants: []
Control:
  fields:
  - std_msgs/Header header
  - string issuer
  - uint32 checksum
  - uint32 serial
  - string state
  - float64 since
  - float64 run
  constants: []
Jor:
  fields:
  - std_msgs/Header header
  - string sender
  - uint32 checksum
  - string[] recipients
  - uint32 step
  - uint32 round
  - float64[] samples
  - float64[] values
  constants: []
Kdice:
  fields:
  - std_msgs/Header header
  - string sender
  - uint32 checksum
  - string[] recipients
  - uint32 step
  - uint32 round
  - float64[] weights
  - float64[] multipliers
  - float64[] entries
  - bool relayed
  constants: []
OnboardMap:
  fields:
  - std_msgs/Header header
  - string sender
  - uint32 checksum
  - string[] recipients
  - uint32 step
  - uint32 round
  - float64[] dictionary
  - float64[] weights
  constants: []
Plan:
  fields:
  - std_msgs/Header header
  - string sender
  - uint32 checksum
  - string[] recipients
  - uint32 step
  - uint32 round
  - string[] robots
  - float64[] paths
  - float64[] gains
  - float64[] gradients
  - float64[] leads
  constants: []
Progress:
  fields:
  - std_msgs/Header header
  - string sender
  - uint32 checksum
  - string[] recipients
  - uint32 step
  - uint32 round
  - uint32 rounds
  - string[] topics
  - uint32[] messages
  - uint64[] payload_bytes
  - string trouble
  constants: []
Reading:
  fields:
  - std_msgs/Header header
  - float64 value
  constants: []
Roll:
  fields:
  - std_msgs/Header header
  - string sender
  - uint32 checksum
  - string[] recipients
  - uint32 step
  - uint32 round
  - uint32 since
  - string[] stations
  - uint32[] changes
  - string[] missed
  - bool done
  - uint32 model
  constants: []
Sample:
  fields:
  - std_msgs/Header header
  - string sender
  - uint32 checksum
  - string[] recipients
  - uint32 step
  - uint32 round
  - float64 t
  - float64 x
  - float64 y
  - float64 value
  constants: []
Status:
  fields:
  - std_msgs/Header header
  - string node
  - string[] agents
  - uint32 checksum
  - float64 wall_time
  - string waiting_for
  - float64 wake
  - string[] problems
  - string[] dropped_reasons
  - uint64[] dropped
  - string[] published_topics
  - uint64[] published
  - string[] subscribed_topics
  - uint64[] received
  constants: []
Tile:
  fields:
  - std_msgs/Header header
  - string sender
  - uint32 checksum
  - string[] recipients
  - uint32 step
  - uint32 round
  - float64[] points
  - float64[] mean
  - float64[] variance
  - float64 variance_scale
  - float64[] trend
  - float64 residual
  - string kernel
  - float64 length
  - float64 time_length
  - float64 noise_variance
  - bool guessed
  constants: []
Track:
  fields:
  - std_msgs/Header header
  - string sender
  - uint32 checksum
  - string[] recipients
  - uint32 step
  - uint32 round
  - float64[] poses
  constants: []
Trajectory:
  fields:
  - std_msgs/Header header
  - string sender
  - uint32 checksum
  - string[] recipients
  - uint32 step
  - uint32 round
  - float64[] path
  - float64[] taken
  - uint32 remaining
  constants: []
Voronoi:
  fields:
  - std_msgs/Header header
  - string sender
  - uint32 checksum
  - string[] recipients
  - uint32 step
  - uint32 round
  - float64 x
  - float64 y
  - string[] neighbours
  - float64[] cell
  - float64[] safe_region
  - float64[] path
  - float64[] route
  - string station
  - string[] missed
  - uint32 epoch
  - string[] absent
  - uint32[] claim_sizes
  - float64[] claims
  constants: []
Waypoints:
  fields:
  - std_msgs/Header header
  - string sender
  - uint32 checksum
  - string[] recipients
  - uint32 step
  - uint32 round
  - float64[] path
  constants: []
Whereabouts:
  fields:
  - std_msgs/Header header
  - float64[] positions
  constants: []
