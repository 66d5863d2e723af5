"""Finding a calibration from standing and walking, with no optical system."""
