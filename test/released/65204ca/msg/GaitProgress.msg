# What a controller times its torque by. There is one for each JointAngles, with the same stamp.
std_msgs/Header header
bool valid  # that of the JointAngles; act on the numbers only while it is true
bool lying  # the wearer is lying, or has fallen; valid is then false

# From 0 to 1 in that part of the cycle. NaN outside it, and wherever the leg has no phase.
float64 left_stance_progress
float64 left_swing_progress
float64 left_phase_rate  # cycles a second; 0 in a halt
float64 right_stance_progress
float64 right_swing_progress
float64 right_phase_rate

float64 slope  # rad, under the last stride, positive uphill; NaN before the first
