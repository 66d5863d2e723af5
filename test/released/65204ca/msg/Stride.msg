# One gait cycle of one leg, from an initial contact to the next, tracked throughout.
uint8 LEFT=0
uint8 RIGHT=1

std_msgs/Header header         # the stamp is the contact that ends the stride
builtin_interfaces/Time start  # the contact that begins it
uint8 side
float64 duration      # s
float64 length        # m, the horizontal distance that the ankle moved
float64 speed         # m/s
float64 stance_share  # of the duration, 0 to 1
float64 knee_range    # rad
float64 hip_range     # rad, of hip flexion
