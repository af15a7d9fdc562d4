# Where the simulated robots truly are at a step. Only the simulated radio reads it.

std_msgs/Header header  # When, in mission time
float64[] positions     # x, y of each robot, from robot_1 on [m]
