# A station's state in average consensus or maximum consensus.

std_msgs/Header header  # When it was sent, in mission time
string sender           # The agent that sent it
uint32 checksum         # Of the mission that the sender has loaded
string[] recipients     # The agents that it is for; empty if it is for anyone
uint32 step             # The step that it belongs to, from 1
uint32 round            # The exchange on this topic within the step, from 0

float64[] averages      # Values that tend to the fleet's mean [units of what is summed]
float64[] maxima        # The largest values heard of so far [units of what is compared]
