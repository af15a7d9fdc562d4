# All that a robot knows of obstacles that are not on the mission's map, seen by it or by others.

std_msgs/Header header  # When it was sent, in mission time
string sender           # The agent that sent it
uint32 checksum         # Of the mission that the sender has loaded
string[] recipients     # The agents that it is for; empty if it is for anyone
uint32 step             # The step that it belongs to, from 1
uint32 round            # Always 0

float64[] sightings     # x, y, t, occupied: a place, when a lidar last looked, and 1 or 0 [m, m, s]
