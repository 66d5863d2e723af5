# A foot touching or leaving the ground.
uint8 LEFT=0
uint8 RIGHT=1

uint8 INITIAL_CONTACT=0
uint8 TOE_OFF=1

std_msgs/Header header               # the stamp is when it happened
uint8 side
uint8 event
builtin_interfaces/Time detected_at  # the stamp of the frame that revealed it
