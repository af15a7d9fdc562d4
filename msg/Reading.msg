# What a simulated sensor reads.

std_msgs/Header header  # When, in mission time
float64 value           # The true field, plus noise [field units]
