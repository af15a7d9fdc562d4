# A reading, with where and when it was really taken.

std_msgs/Header header  # When it was sent, in mission time
string sender           # The agent that sent it
uint32 checksum         # Of the mission that the sender has loaded
string[] recipients     # The agents that it is for; empty if it is for anyone
uint32 step             # The step that it belongs to, from 1
uint32 round            # Always 0

float64 t               # When it was taken [s of mission time]
float64 x               # Where it was taken [m]
float64 y               # Where it was taken [m]
float64 value           # The reading; NaN if the sensor failed [field units]
