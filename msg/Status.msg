# What a node waits for, and how many messages it has handled.

std_msgs/Header header      # When, in mission time
string node                 # Its name
string[] agents             # The robots and stations that it runs
uint32 checksum             # Of the mission that it has loaded
float64 wall_time           # What its computer's clock read [s since 1970]
string waiting_for          # In words; empty once it has finished
float64 wake                # When it acts next, unless a message comes first; may be infinite [s of mission time]
string[] problems           # What is wrong now, in sentences
string[] dropped_reasons    # Why it has refused messages
uint64[] dropped            # How many it has refused for each reason [count]
string[] published_topics   # The fleet's topics that it writes
uint64[] published          # How many messages it has written on each [count]
string[] subscribed_topics  # The fleet's topics that it reads
uint64[] received           # How many messages it has read on each [count]
