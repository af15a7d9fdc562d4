# A station says that it is up, once a step, and what it knows of the others.

std_msgs/Header header  # When it was sent, in mission time
string sender           # The agent that sent it
uint32 checksum         # Of the mission that the sender has loaded
string[] recipients     # The agents that it is for; empty if it is for anyone
uint32 step             # The step that it belongs to, from 1
uint32 round            # Always 0

uint32 since            # The step from which it has listened for its present cell; 0 for the start
string[] stations       # The stations that it knows to have been down
uint32[] changes        # How often each has gone down or come back, so odd while it is down [count]
string[] missed         # The robots whose position it did not hear in this step, if the radio spans the site
bool done               # Whether the map has met the mission's target_deviation
uint32 model            # A checksum of the model that it holds, which changes as the fleet learns
