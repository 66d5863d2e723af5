# What the wearer is doing. There is one for each JointAngles, with the same stamp.
uint8 UNKNOWN=0
uint8 STANDING=1
uint8 WALKING=2       # on the level or a ramp, in any direction
uint8 STAIRS_UP=3
uint8 STAIRS_DOWN=4
uint8 RUNNING=5
uint8 SITTING=6
uint8 SIT_TO_STAND=7
uint8 STAND_TO_SIT=8
uint8 OTHER=9         # squats, lunges, hops, standing on one leg, and all else

uint8 ZERO_UNKNOWN=0   # there is no calibration, or no frame
uint8 ZERO_SEEN=1      # the angles are zero in a standing pose that was seen
uint8 ZERO_INFERRED=2  # their zero was inferred from walking, and may be some degrees off

std_msgs/Header header
bool valid                    # that of the JointAngles; act on the rest only while it is true
uint8 activity
uint8 zero
bool left_on_ground
bool right_on_ground
float64 activity_probability  # 0 to 1; NaN while the activity is unknown
float64 speed                 # m/s, of each leg's last stride; 0 when not walking; NaN if unknown
