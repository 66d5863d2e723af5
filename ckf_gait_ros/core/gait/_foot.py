"""One foot's stance and swing. Times are in s since the first frame.

The ankle's speed tells whether there is a step. The shank's forward rate tells when: it is least
at toe-off, and falls through zero at initial contact. Steps without that pattern, such as those
sideways and backwards, are timed by the speed alone.
"""

import math

from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core.gait import _ankle, _axis
from ckf_gait_ros.core.parameters.steps import StepParameters
from ckf_gait_ros.core.samples import Vec

_NEVER = -1e9
_SMOOTHING_S = 0.01
# A shank over a planted foot can turn about this fast either way, in tremor or sway.
_WEAK_RAD_S = 0.5
# No shank turns forward this fast in stance.
_STRONG_RAD_S = 1.5
_MIN_TRAVEL_M = 0.02
_MIN_DOUBLE_SUPPORT_S = 0.04
_TROUGH_MEMORY_S = 0.25
# A longer swing may be a missed contact, so signs of rest count again.
_USUAL_SWING_S = 0.7
# After this, the ankle's speed is known and no swing is under way unseen.
_START_S = 1.5
_SETTLING_S = 0.75
_SETTLING_M_S = 0.5
_IMPACT_M_S2 = 4.0
_SLOW_FOR_S = 0.025
_QUIET_FOR_S = 0.12


class Foot:
    """Whether the foot is `on_ground` since `changed_s`, and the shank's forward `rate` in rad/s.

    `timed` is false until the first event: a swing that was under way at the start has none.
    """

    def __init__(self, parameters: StepParameters, left: Vec, lever_m: float, acc: Vec, gyr: Vec):
        """Start on the ground, from one sample. `left` is the swing axis, or zero if unknown."""
        self._lift_speed = parameters.lift_speed_m_s
        self._min_swing_s = parameters.min_swing_s
        self._max_swing_s = parameters.max_swing_s
        self._min_stance_s = parameters.min_stance_s
        self.ankle = _ankle.AnkleMotion(lever_m, acc, gyr)
        self.axis = _axis.SwingAxis(left)
        self.on_ground = True
        self.changed_s = _NEVER
        self.timed = False
        self.rate = 0.0
        self._tilt_rate = (0.0, 0.0, 0.0)
        self._trough = 0.0
        self._begin_swing(0.0)
        self._begin_stance(0.0)

    def update(self, acc: Vec, gyr: Vec, now: float, dt: float, other: "Foot") -> bool:
        """Take a sample, `dt` after the last. True if `on_ground` changed."""
        alone = other.rate > _STRONG_RAD_S and -0.5 * other.rate < self.rate < _WEAK_RAD_S
        planted = self.on_ground or alone or now - self.changed_s > _USUAL_SWING_S
        self.ankle.update(acc, gyr, dt, planted, alone)
        left = self.axis.left
        self.axis.update(self.ankle, dt)
        if vec.dot(left, self.axis.left) < 0.0:
            self._peak_rate = 0.0
            self._trough = 0.0
        lag = vec.sub(self._tilt_rate, self.ankle.tilt_rate)
        self._tilt_rate = vec.add_scaled(self.ankle.tilt_rate, lag, math.exp(-dt / _SMOOTHING_S))
        self.rate = -vec.dot(self._tilt_rate, self.axis.left)

        if self.on_ground and self._found_swinging(now):
            self.on_ground = False
            self.changed_s = now - self._min_swing_s
            self._begin_swing(now)
            return True
        if self.on_ground:
            self._follow_stance(now, dt, other)
            when = self._toe_off(now, other)
        else:
            self._follow_swing(now)
            when = self._contact(now, other)
        if when == _NEVER:
            return False
        self.changed_s = when
        self.timed = True
        self.on_ground = not self.on_ground
        if self.on_ground:
            self._begin_stance(now)
        else:
            self._begin_swing(now)
        return True

    def _found_swinging(self, now: float) -> bool:
        """Whether the samples began too late to show this swing's toe-off."""
        return (
            self.changed_s == _NEVER
            and now < _START_S
            and self.axis.sure
            and self.rate > _STRONG_RAD_S
            and self._trough > -_STRONG_RAD_S
        )

    def _begin_stance(self, now: float) -> None:
        self._trough = 0.0
        self._trough_s = now
        self._rested = False
        self._moved_s = now
        self._travel_m = 0.0

    def _follow_stance(self, now: float, dt: float, other: "Foot") -> None:
        # Travel counts once the ankle has been at rest: before that it is the end of the last step.
        threshold = self._lift_speed + 0.5 * self.ankle.spread
        if self.ankle.speed < threshold and self.ankle.settled > 0.5:
            self._rested = True
        # Feet take turns, so a slow second movement soon after a step is that step settling.
        if other.changed_s < self.changed_s and now < self.changed_s + _SETTLING_S:
            threshold += _SETTLING_M_S
        if self.ankle.speed < threshold:
            self._moved_s = now
            self._travel_m = 0.0
        elif self._rested:
            self._travel_m += self.ankle.speed * dt
        # The toe-off's trough is recent, and follows this foot's landing and the other's.
        if (
            self.rate <= self._trough
            or self._trough_s < max(now - _TROUGH_MEMORY_S, self.changed_s + self._min_stance_s)
            or (other.on_ground and self._trough_s < other.changed_s + _MIN_DOUBLE_SUPPORT_S)
        ):
            self._trough = self.rate
            self._trough_s = now

    def _toe_off(self, now: float, other: "Foot") -> float:
        """When the foot left the ground, or `_NEVER`."""
        earliest = self.changed_s + self._min_stance_s
        if now < earliest:
            return _NEVER
        moved = max(self._moved_s, earliest)
        if other.on_ground:
            moved = max(moved, other.changed_s)
        pushed = self._trough < -_WEAK_RAD_S
        trough = max(self._trough_s - _SMOOTHING_S, earliest)

        # A plain swing needs no velocity, which is unknown for a stride after a start in motion.
        plain = self.rate > _STRONG_RAD_S and self._trough < -_STRONG_RAD_S
        if plain and self.axis.sure and (other.on_ground or other.rate < 0.0):
            return trough
        if self._travel_m < 0.5 * _MIN_TRAVEL_M:
            return _NEVER
        if pushed and other.on_ground:
            # A trough much shallower than the last may be a ripple on the way down.
            share = 0.02 if self._trough < 0.7 * self._last_trough else 0.12
            if self.rate - self._trough > 0.02 - share * self._trough:
                return trough
        if self._travel_m < _MIN_TRAVEL_M:
            return _NEVER
        supported = other.on_ground or self.ankle.speed > max(other.ankle.speed, 0.6)
        if self.rate > _WEAK_RAD_S and supported:
            return trough if pushed else moved
        # A rising heel moves the ankle forward and up, so any other way is a step.
        ahead = vec.dot(self.ankle.velocity, vec.cross(self.axis.left, self.ankle.vertical))
        aside = abs(vec.dot(self.ankle.velocity, self.axis.left))
        if other.on_ground and max(-ahead, aside) > 0.7 * self.ankle.speed:
            return moved
        return _NEVER

    def _begin_swing(self, now: float) -> None:
        self._last_trough = self._trough
        self._peak_rate = 0.0
        self._peak_speed = self.ankle.speed
        self._fast_s = now

    def _follow_swing(self, now: float) -> None:
        self._peak_rate = max(self._peak_rate, self.rate)
        self._peak_speed = max(self._peak_speed, self.ankle.speed)
        if self.ankle.speed > max(0.6 * self._lift_speed, 0.25 * self._peak_speed):
            self._fast_s = now

    def _contact(self, now: float, other: "Foot") -> float:
        """When the foot met the ground, or `_NEVER`."""
        earliest = self.changed_s + self._min_swing_s
        if now < earliest:
            return _NEVER
        slowing = self.ankle.speed < 0.75 * self._peak_speed
        swung = self._peak_rate > _WEAK_RAD_S
        weak = self._peak_rate < 2.0 * _STRONG_RAD_S
        # A weak swing can pause in the air; a strong one ends only on the ground.
        ending = slowing or not weak or self.rate < -self._peak_rate
        if swung and ending and self.rate < -0.1 * self._peak_rate:
            return now
        if self.rate < max(_WEAK_RAD_S, 0.3 * self._peak_rate):
            if now - self._fast_s > _SLOW_FOR_S:
                return now
            struck = self.ankle.jolt > _IMPACT_M_S2 and self.ankle.speed < 0.5 * self._peak_speed
            if weak and struck:
                return now
            # The other foot is in full swing, so this one must carry the wearer.
            if other.rate > _STRONG_RAD_S and not other.on_ground and other.changed_s > earliest:
                return now
        if self.ankle.quiet_s > _QUIET_FOR_S or now - self.changed_s > self._max_swing_s:
            return max(now - self.ankle.quiet_s, earliest)
        return _NEVER
