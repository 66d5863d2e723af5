"""A robot's encoder on a joint. It is judged by the first bank, which never reads it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ckf_gait_ros.core._frame import Frame, Solution
from ckf_gait_ros.core.calibration import Calibration, EncoderCalibration
from ckf_gait_ros.core.coupled._aids.aid import Aid
from ckf_gait_ros.core.coupled._aids.encoder_channel import Channel
from ckf_gait_ros.core.coupled._aids.informant import CONFUSED_RAD, HALF_SEATED_RAD
from ckf_gait_ros.core.coupled._bank import FilterBank
from ckf_gait_ros.core.coupled._inputs import Inputs
from ckf_gait_ros.core.coupled._measurements.base import Measurement
from ckf_gait_ros.core.coupled._measurements.encoder_angle import EncoderAngle
from ckf_gait_ros.core.coupled._start import lean_from_standing
from ckf_gait_ros.core.coupled._state.skeleton import Skeleton
from ckf_gait_ros.core.estimate import _ON_FOOT, ANGLES, Activity, EncoderHealth

_WORDS = {
    "silent": "it is silent or late; check joints.topic, joints.{joint}_name and its stamps",
    "degrees": "it reads in degrees, and must give radians",
    "range": "it reads an angle that the joint cannot take; check its sign and offset",
    "jump": "its reading jumped; check its cable and coupling",
    "stuck": "it is stuck, as the joint moves and its reading does not",
    "sign": "it has the wrong sign; change joints.{joint}_sign",
    "leg": "it follows the other leg; give it as that leg's joint",
}
_EXPLANATIONS = "sign", "leg", "degrees"

# The two may differ by this, by the IMUs' deviation, and by this long at the joint's rate.
_AGREED_RAD, _AGREED_S = math.radians(12.0), 0.03
_ASIDE_S, _LASTING_S = 0.1, 1.0  # of disagreement: more than a heel strike's; and a stride
_LONGEST_STEP_S = 0.2  # one reading after a gap is no evidence for all of it
_FORGIVING = 0.3  # so that a disagreement in every swing adds up
_MEMORY_S = 1.5  # of the mean squares: over a stride
_FITS_RAD, _CLEARLY = math.radians(9.0), 0.45  # RMS, and a ratio of RMS: the IMUs' error is 3–6°
_MOVING_RAD = math.radians(7.0)  # a standard deviation; a slow, stiff step has more
_PROBATION_S = 2.0  # of motion that it follows: two strides
_FROZEN_RAD = 0.003  # a few counts of an encoder
# How far the IMUs' estimate must move meanwhile. Off the feet, a bending spine moves it too.
_STUCK_ON_FOOT_RAD, _STUCK_RAD = math.radians(12.0), math.radians(22.0)
_ZERO_PRIOR_S, _ZERO_MEMORY_S = 2.0, 30.0  # what the given zero is worth; straps creep
_MOST_ZERO_RAD = math.radians(12.0)  # a brace that is further off must be fitted again
_STANDING_RAD, _LEANING_RAD = math.radians(5.0), math.radians(25.0)  # one stance, and any at all
_TIMING_S = 0.01  # how well the two clocks and delays are taken to agree
_STRAP_ERROR = 0.5  # of the correction for the effort: straps are no linear spring
_WEIGHT_PER_S = 8.0  # independent measurements; the slack's error lasts for part of a step
_LONGEST_PERIOD_S = 0.1  # a rare reading is still only one


def knows_pose(frame: Frame, bank: FilterBank) -> bool:
    """Whether the frame's solution, which is that bank's, can check an encoder."""
    monitor = bank.monitor
    return frame.solution.pose is not None and monitor.posture_known and not monitor.refuted


class Encoder(Aid):
    """It is `used` unless it has a `fault`, or disagrees with the IMUs.

    It is `verified` once it has followed its own leg, and not the other, in walking. Only then may
    it overrule the IMUs off the feet, where they can be far wrong.
    """

    def __init__(
        self, channel: Channel, slack_rad: float, saved: Sequence[EncoderCalibration]
    ) -> None:
        joint = channel.joint
        super().__init__(joint.side)
        self.channel, self._slack_rad = channel, slack_rad
        self.index = ANGLES.index(joint.angles[0])
        self._other_index = ANGLES.index(joint._replace(side=1 - joint.side).angles[0])
        self.stddev = self.weight = 0.0
        """Of this frame's measurement. The weight is 0 where it has none."""
        self._measured_ns = 0
        self.zero_rad = self.difference_rad = 0.0
        self.verified = self.overrules = self._apart = False
        self._fault = ""
        self._unchecked_s = self._disputed_s = self._followed_s = self._zero_s = self._mean_s = 0.0
        self._mean = self._variance = self._square = 0.0
        self._squares = dict.fromkeys(_EXPLANATIONS, 0.0)
        self._frozen_at = self._imus_at = math.nan
        for each in saved:
            zero = each.offset_rad - channel.offset_rad
            same = (each.joint, each.name, each.sign) == (joint.name, channel.name, channel.sign)
            if same and abs(zero) <= 1.01 * _MOST_ZERO_RAD:
                self.zero_rad, self._zero_s, self.verified = zero, _ZERO_PRIOR_S, True

    @property
    def angle(self) -> float:
        return self.channel.angle + self.zero_rad

    @property
    def fault(self) -> str:
        kind = self._fault or ("silent" if self.channel.silent else "")
        return kind and self._named(_WORDS[kind].format(joint=self.channel.joint.name))

    @property
    def notice(self) -> str:
        return self.fault or self.dispute

    @property
    def _usable(self) -> bool:
        return not (self._fault or self.channel.silent or self._disputed_s > _ASIDE_S)

    @property
    def agrees(self) -> bool:
        """At this very frame."""
        return not self._apart

    @property
    def dispute(self) -> str:
        """A lasting disagreement that nothing explains, in words."""
        if self._fault or self.channel.silent or self._disputed_s < _LASTING_S:
            return ""
        return self._named("it disagrees with the IMUs; check the brace, the straps and its offset")

    def health(self) -> EncoderHealth:
        channel, offset_rad = self.channel, self.channel.offset_rad + self.zero_rad
        return EncoderHealth(
            channel.joint.name,
            channel.name,
            channel.readings,
            self.notice,
            self.verified,
            offset_rad,
        )

    def added_to(self, calibration: Calibration) -> Calibration:
        channel, joint = self.channel, self.channel.joint.name
        offset_rad = channel.offset_rad + self.zero_rad
        own = EncoderCalibration(
            joint=joint, name=channel.name, sign=channel.sign, offset_rad=offset_rad
        )
        others = tuple(each for each in calibration.encoders if each.joint != joint)
        return replace(calibration, encoders=others + (own,) * self.verified)

    def measurements(self, skeleton: Skeleton, inputs: Inputs) -> Iterable[Measurement]:
        return [EncoderAngle(skeleton, inputs, self)]

    def advance(self, stamp_ns: int) -> None:
        """Take and screen the readings up to a frame's stamp, whether or not a filter runs."""
        self.channel.advance(stamp_ns)
        if flaw := self.channel.flaw:
            # These faults also throw the reading about, so the more specific finding stands.
            stands = self._fault in _EXPLANATIONS and flaw != "degrees"
            self._blame(self._fault if stands else flaw)

    def check(self, frame: Frame, bank: FilterBank) -> None:
        """After the bank's step, whose solution the frame has."""
        channel, imus = self.channel, frame.solution
        self._unchecked_s += frame.dt
        if not knows_pose(frame, bank) or channel.silent:
            self._apart = self.overrules = False
            self._imus_at = math.nan
        elif channel.fresh:
            self._test(min(self._unchecked_s, _LONGEST_STEP_S), imus)
            self._unchecked_s = 0.0
        self.used, self.rate, self.thigh_rad, self.weight = self._usable, channel.rate, None, 0.0
        self.sees_motion = self.used and self.agrees and channel.fresh
        if self.sees_motion:
            self._weigh(frame.stamp_ns)
        if bank.new_prediction and bank.filters and self.agrees and channel.current:
            # Whatever its thighs, a filter has the lean of pelvis and shanks right.
            leg = bank.filters[0].skeleton.legs[self.side]
            self.thigh_rad = leg.bone_raised() - leg.held + self.angle - imus.angles[self.index]

    def shows_posture(self, frame: Frame, thigh_rad: float, calibration: Calibration) -> bool:
        """Nothing checks an encoder at rest, so one that may be dead or in degrees is ignored."""
        dead = self.channel.position == 0.0 and not self.channel.ever_moved
        if dead or not all(frame.contacts.still):
            return False
        lean = lean_from_standing(calibration, frame)
        if thigh_rad < HALF_SEATED_RAD:  # nobody rests half-way to a seat
            return abs(thigh_rad) < CONFUSED_RAD and lean < _LEANING_RAD
        return self.verified or lean > _STANDING_RAD

    def _weigh(self, stamp_ns: int) -> None:
        channel, since_s = self.channel, abs(stamp_ns - self._measured_ns) * 1e-9
        timing = channel.rate * (_TIMING_S + 0.5 * channel.age_s)
        self.stddev = math.hypot(self._slack_rad, timing, _STRAP_ERROR * channel.deflection)
        self.weight = _WEIGHT_PER_S * min(max(since_s, 1e-3), _LONGEST_PERIOD_S)
        self._measured_ns = stamp_ns

    def _test(self, dt: float, imus: Solution) -> None:
        channel = self.channel
        own, on_foot = imus.angles[self.index], imus.activity in _ON_FOOT
        self.difference_rad = difference = self.angle - own
        late_s = _AGREED_S + channel.age_s
        rate = max(abs(imus.rates[self.index]), abs(channel.rate) * (not self._fault))
        apart = abs(difference) > _AGREED_RAD + imus.stddevs[self.index] + late_s * rate
        self.overrules = apart and self.verified and not on_foot and not self._fault
        self._apart = apart and not self.overrules
        change_s = dt if self._apart else -_FORGIVING * dt
        self._disputed_s = min(max(self._disputed_s + change_s, 0.0), 1.5 * _LASTING_S)
        self._watch_frozen(dt, own, on_foot)
        self._compare(dt, own, imus.angles[self._other_index])
        if self._variance > _MOVING_RAD**2:
            self._explain(dt, on_foot)
        if self._usable and imus.valid and not apart and imus.activity is Activity.WALKING:
            self._zero_s = min(self._zero_s + dt, _ZERO_MEMORY_S)
            zero = self.zero_rad - difference * dt / (self._zero_s + _ZERO_PRIOR_S)
            self.zero_rad = min(max(zero, -_MOST_ZERO_RAD), _MOST_ZERO_RAD)

    def _watch_frozen(self, dt: float, own: float, on_foot: bool) -> None:
        changed = not abs(self.channel.position - self._frozen_at) < _FROZEN_RAD
        if changed or math.isnan(self._imus_at):
            self._frozen_at, self._imus_at = self.channel.position, own
        self._imus_at += (own - self._imus_at) * dt / (2.0 * _MEMORY_S)  # a slow change is drift
        moved = abs(own - self._imus_at) / (_STUCK_ON_FOOT_RAD if on_foot else _STUCK_RAD)
        if moved > 1.0:
            self._blame("stuck")
        elif moved > 0.5 and on_foot:
            self._apart = True  # not used meanwhile

    def _compare(self, dt: float, own: float, other: float) -> None:
        """Keep the mean square of the difference, as it is and under each explanation."""
        channel = self.channel
        self._mean_s = min(self._mean_s + dt, _MEMORY_S)
        gain = dt / self._mean_s if dt else 0.0
        self._mean += (own - self._mean) * gain
        self._variance += ((own - self._mean) ** 2 - self._variance) * gain
        self._square += (min(self.difference_rad**2, 1.0) - self._square) * gain
        read = channel.sign * channel.position
        differences = {
            "sign": -read + channel.offset_rad - own,
            "leg": self.angle - other,
            "degrees": math.radians(read) + channel.offset_rad - own,
        }
        for kind, difference in differences.items():
            self._squares[kind] += (min(difference**2, 1.0) - self._squares[kind]) * gain

    def _explain(self, dt: float, on_foot: bool) -> None:
        """While the joint moves."""
        kind = min(self._squares, key=self._squares.__getitem__)
        best = self._squares[kind]
        if best < min(_FITS_RAD**2, _CLEARLY**2 * self._square) and not self._usable:
            self._blame(kind)
        elif self._square < _AGREED_RAD**2 and not self._apart:
            self._followed_s += dt
            if self._followed_s > _PROBATION_S:
                self._fault = ""
                self.verified = self.verified or (on_foot and self._square < _CLEARLY**2 * best)
        else:
            self._followed_s = 0.0

    def _blame(self, kind: str) -> None:
        self._fault, self._followed_s = kind, 0.0
        self.verified = self.overrules = False

    def _named(self, words: str) -> str:
        return f"the {self.channel.joint.name} encoder, {self.channel.name}: {words}"
