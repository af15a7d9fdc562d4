# A robot's place among its neighbours. It sends three in each step.

std_msgs/Header header  # When it was sent, in mission time
string sender           # The agent that sent it
uint32 checksum         # Of the mission that the sender has loaded
string[] recipients     # The agents that it is for; empty if it is for anyone
uint32 step             # The step that it belongs to, from 1
uint32 round            # 0 gives its position, 1 its cell, 2 the leg that it is about to drive

float64 x               # Where its next leg starts: where it is, or the end of the route of rounds 0 and 1 [m]
float64 y               # Where its next leg starts [m]
string[] neighbours     # Round 1: the robots whose cells border its own
float64[] cell          # Round 1: its Voronoi cell, as x, y of each corner, counter-clockwise [m]
float64[] safe_region   # Round 1: where it may drive, as x, y of each corner [m]
float64[] path          # x, y of each waypoint that it means to visit; in round 0, the target for which it asks for way, or its position if it cannot move [m]
float64[] route         # x, y of each corner of what it has still to drive: of its last leg, and in round 2 of the next too [m]
string station          # Round 1: the station that it asks to plan for it; empty if it hears none
string[] missed         # Round 1: the robots whose position it did not hear, if the radio spans the site
uint32 epoch            # Round 1: the last step at which it had the quorum
string[] absent         # Round 1: the agents that were silent then
uint32[] claim_sizes    # Round 1: how many corners each of those has in claims [count]
float64[] claims        # Round 1: where each of those may be, as x, y of each corner [m]
