"""One foot's stance and swing. Times are in s since the first frame.

The ankle's speed tells whether there is a step. The shank's forward rate tells when: the ground
turns the shank back from initial contact on, and that turn fades once the toes are free. Steps
without that pattern, such as those sideways and backwards, are timed by the ankle's velocity.
"""

import math

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.gait import _ankle, _axis, _landing
from ckf_gait_ros.core.parameters.steps import StepParameters
from ckf_gait_ros.core.samples import Vec

_NEVER = -1e9
_SMOOTHING_S = 0.01
# A shank over a planted foot can turn about this fast either way, in tremor or sway.
_WEAK_RAD_S = 0.5
# No shank turns forward this fast in stance.
_STRONG_RAD_S = 1.5
_BRISK_RAD_S = 3.5
_MIN_TRAVEL_M = 0.02
_MIN_DOUBLE_SUPPORT_S = 0.04
# Against force plates: the toes leave when the backward turn has faded to the first share of its
# trough, and the heel lands when it has reached the second share of the swing's peak.
_PUSH_SHARE, _LANDING_SHARE = 0.65, 0.2
_FULL_PUSH_RAD_S = 1.12  # a weaker push must end sooner, before its ankle reads as at rest again
# A rolling foot lifts the ankle no faster than this beyond its forward speed, and a push has ended
# once the ankle has lost the second of its upward speed.
_HEEL_RISE_M_S, _RISE_LOST_M_S = 0.5, 0.05
# A longer swing may be a missed contact, so signs of rest count again.
_USUAL_SWING_S = 0.7
_SETTLING_S = 0.75
_SETTLING_M_S = 0.5
_LEVER_DOUBT_M = 0.2
_IMPACT_M_S2 = 4.0
_SLOW_FOR_S = 0.025
_QUIET_FOR_S = 0.12


class Foot:
    """Whether the foot is `on_ground` since `changed_s`, and the shank's forward `rate` in rad/s.

    `timed` is false until the first event: a swing that was under way at the start has none.
    """

    def __init__(self, parameters: StepParameters, ankle: _ankle.AnkleMotion, left: Vec):
        """Start on the ground. `left` is the swing axis, or zero if unknown."""
        self._lift_speed = parameters.lift_speed_m_s
        self._min_swing_s = parameters.min_swing_s
        self._max_swing_s = parameters.max_swing_s
        self._min_stance_s = parameters.min_stance_s
        self.ankle = ankle
        self.axis = _axis.SwingAxis(left)
        self.landing = _landing.Landing()
        self.on_ground = True
        self.changed_s = _NEVER
        self.timed = False
        self.rate = self._last_rate = 0.0
        self._tilt_rate = (0.0, 0.0, 0.0)
        self._begin_swing(0.0)
        self._begin_stance(0.0)

    def update(self, acc: Vec, gyr: Vec, now: float, dt: float, other: "Foot") -> bool:
        """Take a sample, `dt` after the last. True if `on_ground` changed."""
        alone = other.rate > _STRONG_RAD_S and -0.5 * other.rate < self.rate < _WEAK_RAD_S
        planted = self.on_ground or alone or now - self.changed_s > _USUAL_SWING_S
        self.ankle.update(acc, gyr, dt, not self.on_ground, planted, alone)
        left = self.axis.left
        self.axis.update(self.ankle, dt)
        if vec.dot(left, self.axis.left) < 0.0:
            self._peak_rate = 0.0
            self._trough = 0.0
        lag = vec.sub(self._tilt_rate, self.ankle.tilt_rate)
        self._tilt_rate = vec.add_scaled(self.ankle.tilt_rate, lag, math.exp(-dt / _SMOOTHING_S))
        self._last_rate, self.rate = self.rate, -vec.dot(self._tilt_rate, self.axis.left)
        self.landing.update(now, self.ankle.jolt > _IMPACT_M_S2)

        if self.on_ground and self._found_swinging():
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

    def _found_swinging(self) -> bool:
        """Whether the samples began too late to show this swing's toe-off."""
        return (
            self.changed_s == _NEVER
            and not self._rested
            and self.axis.sure
            and self.rate > _STRONG_RAD_S
            and self._trough > -_STRONG_RAD_S
        )

    def _begin_stance(self, now: float) -> None:
        self._trough = self._travel_m = 0.0
        self._pushed_s = self._moved_s = now
        self._peak_rise = self.ankle.rise
        self._rested = False

    def _follow_stance(self, now: float, dt: float, other: "Foot") -> None:
        # Travel counts once the ankle has been at rest: before that it is the end of the last step.
        threshold = self._lift_speed + 0.5 * self.ankle.spread
        if self.ankle.speed < threshold and self.ankle.settled > 0.5:
            self._rested = True
        # Feet take turns, so a slow second movement soon after a step is that step settling.
        soon = now < self.changed_s + _SETTLING_S
        if soon and other.on_ground and other.changed_s < self.changed_s:
            threshold += _SETTLING_M_S
        if self.ankle.speed < threshold:
            self._moved_s, self._travel_m, self._peak_rise = now, 0.0, self.ankle.rise
        elif self._rested:
            self._travel_m += self.ankle.speed * dt
        self._peak_rise = max(self._peak_rise, self.ankle.rise)
        # The push follows this foot's landing, its rest, and the other foot's landing.
        since = max(self.changed_s + self._min_stance_s, self._moved_s if self._rested else _NEVER)
        landing = other.on_ground and self._pushed_s < other.changed_s + _MIN_DOUBLE_SUPPORT_S
        fade = (1.0 - _PUSH_SHARE) * min((self._trough / _FULL_PUSH_RAD_S) ** 2, 1.0)
        if self._pushed_s < since or landing:
            self._trough, self._pushed_s = self.rate, now
        elif self.rate <= (1.0 - fade) * self._trough:
            self._trough, self._pushed_s = min(self._trough, self.rate), now

    def _toe_off(self, now: float, other: "Foot") -> float:
        """When the foot left the ground, or `_NEVER`."""
        earliest = self.changed_s + self._min_stance_s
        if now < earliest:
            return _NEVER
        moved = max(self._moved_s, earliest, other.changed_s if other.on_ground else _NEVER)
        pushed = self._trough < -_WEAK_RAD_S

        # A plain swing needs no velocity, which is unknown for a stride after a start in motion.
        plain = self.rate > _STRONG_RAD_S and self._trough < -_STRONG_RAD_S
        if plain and self.axis.sure and (other.on_ground or other.rate < 0.0):
            return self._pushed_s
        if self._travel_m < 0.5 * _MIN_TRAVEL_M:
            return _NEVER
        # A shallow trough, with the ankle far slower than in its last swing, may be a ripple.
        ripple = self._trough > -_STRONG_RAD_S and self.ankle.speed < 0.1 * self._peak_speed
        if pushed and other.on_ground and self._pushed_s < now and not ripple:
            return self._pushed_s
        if self._travel_m < _MIN_TRAVEL_M:
            return _NEVER
        ahead = vec.dot(self.ankle.velocity, vec.cross(self.axis.left, self.ankle.vertical))
        # Upstairs and in running, the knee folds only once the foot is free, so its trough is late.
        lifted = self.ankle.rise > ahead + _HEEL_RISE_M_S
        falling = self.ankle.rise < self._peak_rise - _RISE_LOST_M_S
        if self.rate < -_STRONG_RAD_S and (lifted if other.on_ground else falling):
            return now
        supported = other.on_ground or self.ankle.speed > max(other.ankle.speed, 0.6)
        if self.rate > _WEAK_RAD_S and supported and ahead > -0.5 * self.ankle.speed:
            return self._pushed_s if pushed else moved
        # A rising heel moves the ankle forward and up, so any other way is a step. A shank that
        # leans back over a planted foot takes a high sensor with it.
        back = -ahead - _LEVER_DOUBT_M * max(self.rate, 0.0)
        aside = abs(vec.dot(self.ankle.velocity, self.axis.left))
        if other.on_ground and max(back, aside) > 0.7 * self.ankle.speed:
            return self._pushed_s if pushed and back < aside else moved
        return _NEVER

    def _begin_swing(self, now: float) -> None:
        self._hovering = False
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
        if self.ankle.quiet_s > _QUIET_FOR_S or now - self.changed_s > self._max_swing_s:
            return max(now - self.ankle.quiet_s, earliest)
        # The other foot is in full swing, so this one must carry the wearer.
        relieved = not other.on_ground and other.changed_s > earliest
        if relieved and other.rate > _STRONG_RAD_S and self.rate < _WEAK_RAD_S:
            return now
        if not self._hovering and self._swing_is_over(now):
            self.landing.swing_ended(now)
            self._hovering = self.landing.hovers and self.landing.waiting
            return _NEVER if self._hovering else now
        if self._hovering and not self.landing.waiting:
            return now if self.ankle.jolt > _IMPACT_M_S2 else self.landing.ended_s
        return _NEVER

    def _swing_is_over(self, now: float) -> bool:
        rate, peak = self.rate, self._peak_rate
        slowing = self.ankle.speed < 0.75 * self._peak_speed
        # A brisk swing stops only on the ground. A weak one can waver in the air.
        share = _LANDING_SHARE if slowing or peak > _BRISK_RAD_S else 1.0
        if peak > _WEAK_RAD_S and rate < -share * peak:
            return True
        # On a stair, the ground may only stop the shank, and not turn it back.
        if peak > _BRISK_RAD_S and self._last_rate < min(rate, _WEAK_RAD_S):
            return True
        if rate > max(_WEAK_RAD_S, 0.3 * peak):
            return False
        struck = self.ankle.jolt > _IMPACT_M_S2 and self.ankle.speed < 0.5 * self._peak_speed
        return now - self._fast_s > _SLOW_FOR_S or (struck and peak <= _BRISK_RAD_S)
