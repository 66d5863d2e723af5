# Hip and knee angles for one frame. Act on them only while valid is true and the stamp is fresh.
# What is unknown is NaN. Flexion, adduction and internal rotation are positive on both sides.
uint8 NO_DATA=0       # a sensor is silent, or its samples came too late
uint8 TRACKING=1      # the only valid status
uint8 CALIBRATING=2   # waiting for the wearer to stand and walk
uint8 STARTING=3      # calibrated, but the pose is not yet certain
uint8 LOST=4          # the estimate disagrees with the sensors, and is being found again
uint8 SENSOR_FAULT=5  # a sensor's data, placement or strap is wrong

std_msgs/Header header  # the stamp of the samples; the node's clock where there are none
bool valid
uint8 status
string reason           # the status in words; empty while tracking

# rad
float64 left_hip_flexion
float64 left_hip_adduction
float64 left_hip_rotation
float64 left_knee_flexion
float64 right_hip_flexion
float64 right_hip_adduction
float64 right_hip_rotation
float64 right_knee_flexion

# rad/s
float64 left_hip_flexion_rate
float64 left_hip_adduction_rate
float64 left_hip_rotation_rate
float64 left_knee_flexion_rate
float64 right_hip_flexion_rate
float64 right_hip_adduction_rate
float64 right_hip_rotation_rate
float64 right_knee_flexion_rate

# One standard deviation, rad
float64 left_hip_flexion_stddev
float64 left_hip_adduction_stddev
float64 left_hip_rotation_stddev
float64 left_knee_flexion_stddev
float64 right_hip_flexion_stddev
float64 right_hip_adduction_stddev
float64 right_hip_rotation_stddev
float64 right_knee_flexion_stddev

# Share of the gait cycle since initial contact, in [0, 1); NaN unless walking
float64 left_phase
float64 right_phase
