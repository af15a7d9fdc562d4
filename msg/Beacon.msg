# Where a robot that runs by a real clock is, several times a second, so that others can stop for it.

std_msgs/Header header  # When, in mission time
string name             # The robot
uint32 checksum         # Of the mission that it has loaded
float64 x               # Its position [m]
float64 y               # Its position [m]
float64 heading         # Counter-clockwise from the x axis [rad]
float64 speed           # What it has told its base [m/s]
