# What a node waits for, and how many messages it has handled.

std_msgs/Header header      # When, in mission time
string node                 # Its name
string waiting_for          # In words; empty once it has finished
float64 wake                # When it acts next, unless a message comes first; may be infinite [s of mission time]
string[] published_topics   # The fleet's topics that it writes
uint64[] published          # How many messages it has written on each [count]
string[] subscribed_topics  # The fleet's topics that it reads
uint64[] received           # How many messages it has read on each [count]
