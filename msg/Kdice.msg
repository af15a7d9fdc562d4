# A robot's round of ADMM, or of flooding the dictionary. Arrays that a round does not use are empty.

std_msgs/Header header  # When it was sent, in mission time
string sender           # The agent that sent it
uint32 checksum         # Of the mission that the sender has loaded
string[] recipients     # The agents that it is for; empty if it is for anyone
uint32 step             # The step that it belongs to, from 1
uint32 round            # 0: weights and multipliers; 1: the auxiliary weights; from 2: flooding

float64[] weights       # w in round 0 and z in round 1, for each point of the dictionary [field units]
float64[] multipliers   # lambda of the link to each recipient in turn, each as long as weights [field units]
float64[] entries       # A robot's index from 0, a step, and its x, y at that step, for each entry [1; 1; m; m]
bool relayed            # Whether the network is assumed to carry it beyond the radio's range
