"""The errors that a user can mend."""


class GaitError(ValueError):
    """Bad input or settings. The message names the cause and, where there is one, the fix."""


class ParameterError(GaitError):
    """An unknown parameter, or a value that it cannot take."""


class CalibrationError(GaitError):
    """A calibration that cannot be read, or a recording that does not give one."""
