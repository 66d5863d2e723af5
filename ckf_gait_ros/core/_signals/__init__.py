"""What each sensor shows by itself: tilt, rest and vibration. None of it reads an estimate."""
