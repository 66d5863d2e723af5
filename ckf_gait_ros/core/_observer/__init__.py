"""An estimate of the activity and the pose, from the sensors alone."""
