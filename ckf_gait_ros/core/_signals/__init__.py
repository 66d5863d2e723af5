"""What each sensor shows by itself: rest, gravity, bias and period. None reads an estimate."""
