# Whether a fleet that runs by a real clock is running. Every node repeats the newest that it has heard.

std_msgs/Header header  # The mission time at which the state changed
string issuer           # The node whose service was called
uint32 checksum         # Of the mission that it is about
uint32 serial           # Rises with each change: at least by 1, and to the time since run [10 ms]
string state            # running, paused or aborted
float64 since           # When the state changed [s of ROS time]
float64 run             # When the fleet was first started, which tells one run from another [s since 1970]
