# A station's rows of the fleet's linear solve, by Jacobi over-relaxation.

std_msgs/Header header  # When it was sent, in mission time
string sender           # The agent that sent it
uint32 checksum         # Of the mission that the sender has loaded
string[] recipients     # The agents that it is for; empty if it is for anyone
uint32 step             # The step that it belongs to, from 1
uint32 round            # The exchange on this topic within the step, from 0

float64[] samples       # Round 0: x, y, t of the sample behind each row [m, m, s]
float64[] values        # Later rounds: a residual or a step, row by row [trend terms: 1; last column: field units]
