"""A second opinion on the activity and the pose, from the sensors alone."""
