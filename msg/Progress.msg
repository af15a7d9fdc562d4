# An agent has finished a step.

std_msgs/Header header  # When it was sent, in mission time
string sender           # The agent that sent it
uint32 checksum         # Of the mission that the sender has loaded
string[] recipients     # The agents that it is for; empty if it is for anyone
uint32 step             # The step that it belongs to, from 1
uint32 round            # Always 0

uint32 rounds           # How many times in the step it waited for other agents [count]
string[] topics         # The topics that it sent on in the step
uint32[] messages       # How many messages it sent on each [count]
uint64[] payload_bytes  # Their size, without the transport's headers [bytes]
string trouble          # What kept it from its work in this step, as a sentence; empty if nothing did
