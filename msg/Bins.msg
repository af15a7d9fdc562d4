# A streaming sensor's readings for the stations: averaged along the track, and corrected for lag.

std_msgs/Header header  # When it was sent, in mission time
string sender           # The agent that sent it
uint32 checksum         # Of the mission that the sender has loaded
string[] recipients     # The agents that it is for; empty if it is for anyone
uint32 step             # The step that it belongs to, from 1
uint32 round            # 0 for the step's own bins, 1 for earlier ones that a station missed

float64[] bins          # The step [count], x, y [m], t [s], mean value [field units] and worth in independent readings [count] of each
