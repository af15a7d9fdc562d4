# The robots' samples and safe regions that a station has not passed on yet in this step.

std_msgs/Header header  # When it was sent, in mission time
string sender           # The agent that sent it
uint32 checksum         # Of the mission that the sender has loaded
string[] recipients     # The agents that it is for; empty if it is for anyone
uint32 step             # The step that it belongs to, from 1
uint32 round            # The exchange on this topic within the step, from 0

string[] robots         # The robots that it speaks of
float64[] samples       # x, y, t of each robot's sample [m, m, s]
float64[] values        # Each robot's reading [field units]
uint32[] corner_counts  # The corners of each robot's safe region; 0 if it fell silent [1]
float64[] safe_regions  # x, y of those corners, robot by robot [m]
