# A station's paths for its own robots, or what its cell makes of other stations' paths.
# Each array but leads is empty, or holds an equal share for each of the robots, in their order.

std_msgs/Header header  # When it was sent, in mission time
string sender           # The agent that sent it
uint32 checksum         # Of the mission that the sender has loaded
string[] recipients     # The agents that it is for; empty if it is for anyone
uint32 step             # The step that it belongs to, from 1
uint32 round            # The exchange on this topic within the step, from 0

string[] robots         # The robots that it speaks of
float64[] paths         # x, y of the robot, and then of each waypoint [m]
float64[] gains         # The fall in the cell's integrated relative variance, for each alternative path [m^2]
float64[] gradients     # The derivative of that fall by x, y of each waypoint [m]
float64[] leads         # x, y [m] and gain [m^2] of the best next sample in a cell; each is passed on once
