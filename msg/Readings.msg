# A batch of a streaming sensor's readings, as they came. A robot and a time name one reading.

std_msgs/Header header  # When it was sent, in mission time
string sender           # The agent that sent it
uint32 checksum         # Of the mission that the sender has loaded
string[] recipients     # The agents that it is for; empty if it is for anyone
uint32 step             # The step that it belongs to, from 1
uint32 round            # Always 0

float64[] readings      # t [s], the sensor's x, y at that time [m], and value [field units] of each; NaN if the sensor failed
