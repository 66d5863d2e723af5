"""A valid thigh turns no faster than the sensors' motion allows, and at rest not at all.

What the filter learns meanwhile is held back as `Leg.held`, which widens the deviation.
"""

from ckf_gait_ros.core.coupled._inputs import Inputs
from ckf_gait_ros.core.coupled._state.leg import Leg

# A thigh cannot turn over a still ankle unless the shank or the pelvis turns, or the hips change
# their height. The first of each pair is sway and noise; the second bounds real movements.
_STILL_RAD_S, _RATE_BY_MOTION = 0.15, 4.0
_STILL_M_S, _RATE_BY_CLIMB_PER_M = 0.04, 8.0


class RestHold:
    def __init__(self) -> None:
        self._shown, self._started = 0.0, False

    def update(self, leg: Leg, inputs: Inputs, trusted: bool) -> None:
        """Unless the filter is `trusted`, no angle has been given that must be kept."""
        raised = leg.bone_raised()
        if trusted and self._started and inputs.stance.is_still(leg.side):
            frame = inputs.frame
            rate = _RATE_BY_MOTION * max(inputs.motion - _STILL_RAD_S, 0.0)
            rate += _RATE_BY_CLIMB_PER_M * max(abs(frame.climb_m_s) - _STILL_M_S, 0.0)
            change = raised - self._shown
            leg.held = change - min(max(change, -rate * frame.dt), rate * frame.dt)
        else:
            leg.held = 0.0
        self._shown, self._started = raised - leg.held, True
