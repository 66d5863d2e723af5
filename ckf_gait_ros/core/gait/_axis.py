"""The axis that a shank swings about, in its sensor's axes."""

import math

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.gait import _ankle
from ckf_gait_ros.core.samples import Vec

# In rad²/s, the integral of the squared tilt rate. A brisk stride holds about 8 and a shuffle or a
# side step 0.5, so standing forgets nothing and side steps little.
_MEMORY = 20.0
_CALIBRATION_WORTH = 4.0
_MIN_RATE_RAD_S = 0.3
# Evidence for the sign is in m·rad/s. A brisk stride gives about 2.
_SURE = 0.3
_CALIBRATION_EVIDENCE = 0.6
_FORWARD_WEIGHT = 0.25
_SKEW_WEIGHT_M_S = 0.018


class SwingAxis:
    """`left` is the unit vector that points to the wearer's left, or zero before any movement.

    Its line is the principal axis of the shank's tilt rate. Its sign comes from the knee, which
    bends one way whichever way the step goes, and less from the direction of travel.
    """

    def __init__(self, left: Vec):
        """Start from a calibration's axis, or from zero."""
        self.left = left
        self.sure = vec.norm(left) > 0.5
        self._evidence = vec.scale(left, _CALIBRATION_EVIDENCE)
        self._row_x = vec.scale(left, _CALIBRATION_WORTH * left[0])
        self._row_y = vec.scale(left, _CALIBRATION_WORTH * left[1])
        self._row_z = vec.scale(left, _CALIBRATION_WORTH * left[2])

    def update(self, ankle: _ankle.AnkleMotion, dt: float) -> None:
        """Learn from the sample that `ankle` has just taken."""
        rate = ankle.tilt_rate
        power = vec.dot(rate, rate)
        if power < _MIN_RATE_RAD_S * _MIN_RATE_RAD_S:
            return
        kept = math.exp(-power * dt / _MEMORY)
        self._row_x = vec.add_scaled(vec.scale(self._row_x, kept), rate, rate[0] * dt)
        self._row_y = vec.add_scaled(vec.scale(self._row_y, kept), rate, rate[1] * dt)
        self._row_z = vec.add_scaled(vec.scale(self._row_z, kept), rate, rate[2] * dt)
        self._evidence = vec.add_scaled(vec.scale(self._evidence, kept), _leftward(ankle), dt)

        # One step of the power method.
        guess = self.left if vec.norm(self.left) > 0.5 else rate
        x = vec.dot(self._row_x, guess)
        y = vec.dot(self._row_y, guess)
        z = vec.dot(self._row_z, guess)
        line = vec.unit((x, y, z))
        evidence = vec.dot(line, self._evidence)
        # Once sure, it takes as much evidence against the sign to change it.
        self.left = vec.scale(line, -1.0) if evidence < (-_SURE if self.sure else 0.0) else line
        self.sure = self.sure or abs(evidence) > _SURE


def _leftward(ankle: _ankle.AnkleMotion) -> Vec:
    """A vector that points left on average over a step."""
    rate = ankle.tilt_rate
    size = vec.norm(rate)
    # A bending knee lifts the ankle, and a moving foot trails behind the knee.
    lift = vec.scale(rate, vec.dot(ankle.velocity, ankle.vertical))
    trail = vec.scale(vec.cross(ankle.vertical, ankle.long_axis), size * ankle.speed)
    forward = vec.scale(vec.cross(ankle.vertical, ankle.velocity), size * _FORWARD_WEIGHT)
    trust = ankle.settled * ankle.settled * ankle.settled
    moving = vec.scale(vec.add(vec.add(lift, trail), forward), trust)
    # The swing is the faster direction. That needs no velocity, which a start or a run spoils.
    return vec.add_scaled(moving, rate, -_SKEW_WEIGHT_M_S * size * size)
