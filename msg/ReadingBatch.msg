# What a streaming sensor in the built-in simulator has read since its last batch.

std_msgs/Header header  # Until when, in mission time
float64[] times         # When each reading was taken [s of mission time]
float64[] values        # The true field as the sensor senses it, plus noise [field units]
