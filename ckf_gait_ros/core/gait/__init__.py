"""Steps, gait phase and strides."""
