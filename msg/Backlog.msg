# A robot sends samples again: to a station that missed them, or to anyone after a restart.

std_msgs/Header header  # When it was sent, in mission time
string sender           # The agent that sent it
uint32 checksum         # Of the mission that the sender has loaded
string[] recipients     # The agents that it is for; empty if it is for anyone
uint32 step             # The step that it belongs to, from 1
uint32 round            # Counts the robot's backlogs within the step, from 0

float64[] samples       # The step [count], t [s], x, y [m] and value [field units] of each
