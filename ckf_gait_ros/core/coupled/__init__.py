"""The coupled estimator: orientation is in the state, so the joints correct it."""
