# A station's cell of the live map, and the fleet-wide estimate behind it.

std_msgs/Header header  # When it was sent, in mission time
string sender           # The agent that sent it
uint32 checksum         # Of the mission that the sender has loaded
string[] recipients     # The agents that it is for; empty if it is for anyone
uint32 step             # The step that it belongs to, from 1
uint32 round            # Always 0

float64[] points        # x, y of each pixel's centre [m]
float64[] mean          # The estimate at each pixel [field units]
float64[] variance      # Its variance [field units^2]
float64 variance_scale  # The estimate of the field's own variance [field units^2]
float64[] trend         # The coefficients of 1, x and y [field units; field units/m]
float64 residual        # Where JOR stopped, relative to the right-hand side; NaN before any solve [1]

string kernel           # The model in use: its kernel in space
float64 length          # That kernel's length [m]
float64 time_length     # The length of its kernel in time; 0 for a static field [s]
float64 noise_variance  # The variance of one reading's error [field units^2]
bool guessed            # Whether what the mission's model leaves out is still the first guess
