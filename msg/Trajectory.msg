# A robot's future samples, at one iteration of the generalized multicircumcenter algorithm.

std_msgs/Header header  # When it was sent, in mission time
string sender           # The agent that sent it
uint32 checksum         # Of the mission that the sender has loaded
string[] recipients     # The agents that it is for; empty if it is for anyone
uint32 step             # The step that it belongs to, from 1
uint32 round            # How many iterations the path has had in this step, from 0

float64[] path          # x, y of each sample that it plans, from the next step on [m]
float64[] taken         # x, y [m] and step of the past samples that it knows of; only in round 0
uint32 remaining        # How many more rounds it will send in this step
