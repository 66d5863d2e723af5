# The hips leaving a seat, or coming to rest on one. It may come before the angles are valid.
uint8 SEAT_OFF=1
uint8 SEAT_CONTACT=2

std_msgs/Header header  # the stamp is that of the frame that revealed it
uint8 event
