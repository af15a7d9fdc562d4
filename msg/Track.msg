# The path that a robot drove on its way to a step's sample.

std_msgs/Header header  # When it was sent, in mission time
string sender           # The agent that sent it
uint32 checksum         # Of the mission that the sender has loaded
string[] recipients     # The agents that it is for; empty if it is for anyone
uint32 step             # The step that it belongs to, from 1
uint32 round            # Always 0

float64[] poses         # t, x, y of each pose [s, m, m]
