# The three sensors on one stamp: aligned, finite and in SI units. Sensor order: pelvis, left
# shank, right shank. Flat arrays keep the message cheap at 500 Hz.
std_msgs/Header header
float64[9] linear_acceleration  # m/s^2, x y z of each sensor, in its own axes, with gravity
float64[9] angular_velocity     # rad/s, x y z of each sensor
float64[12] orientation         # x y z w of each sensor, to a z-up world; all 0 where there is none
uint32 epoch                    # changes after a clock jump or a long gap; never integrate across it
float64 age                     # s that the samples had spent in queues when this was sent
string fault                    # why the samples cannot be trusted; empty when they can
