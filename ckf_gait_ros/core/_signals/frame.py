"""The one set of motion signals that stillness, calibration, the observer and the filter share."""

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core._signals.displacement import Displacement, likely_speed
from ckf_gait_ros.core._signals.thigh import ThighFilter
from ckf_gait_ros.core._signals.tilt import ImuSignals, TiltFilter
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.samples import ImuFrame, Vec

_NEVER = float("inf")
_RISE_MEMORY_S = 1.5  # about as long as a rise from a chair; integration drifts after that
_GRAVITY_STDDEV, _BIAS_NOISE = 0.316, 0.003  # a gain that is 3 % off; a MEMS sensor that warms up
_MOTION_S, _MOTION_BY_ACC = 0.15, 0.3  # longer than a turning point; in rad/s for each m/s²
_LOST, _JITTER, _PERIOD_GAIN = 1.7, 1.1, 0.05  # in periods; a lost frame must not lengthen them
_LOSS_S, _BRISK_RAD_S = 0.7, 2.0  # the error of a lost sample lasts for a step; the motion in one
# One long gap counts at once, even in slow motion: by a share of its length, up to what fades in a
# step.
_SLOW_RAD_S, _BY_DROPOUT, _MOST_BY_DROPOUT_S = 0.5, 0.013, 0.002
_CONCEALED_S = 0.1  # a longer gap holds too much of a step
# After this much rest, a pose is the same until a sensor turns, or the hips move, so far.
_POSED_S, _DEPARTED_RAD, _DEPARTED_M = 1.0, 0.09, 0.05


class FrameSignals:
    """One frame and its sensors' `ImuSignals`. It does not change, so it can be kept and replayed.

    `dt` is the time since the last frame, and `age_s` since the last break. Both are 0 at the
    first frame after a break, where `gap_s` is its length: infinite if the clock cannot tell.
    `rest_s` is how long the whole body has rested, and `rise_m` how far the pelvis lately rose.
    `height_m`, `height_stddev_m` and `climb_m_s` are the pelvis's vertical `Displacement`.
    `motion` is how much the wearer moves, in rad/s: the recent rates of pelvis and shanks, and the
    pelvis's acceleration. `departure` is how far the body is from the pose of its last rest: near 0
    in a knock or a fidget, and 1 from when it has left that pose until it rests again.
    `thighs` is empty, or else has each side's `ThighSignals`, or None for a side with no sensor.
    `missed_s2` is each sensor's time step times the time that its present gap lacks, and `missed_s`
    the recent share of lost samples times their period, as far as the wearer moved.
    """

    def __init__(
        self, frame: ImuFrame, pelvis: ImuSignals, left: ImuSignals, right: ImuSignals
    ) -> None:
        self.frame, self.pelvis, self.left, self.right = frame, pelvis, left, right
        self.rest_s = min(pelvis.rest_s, left.rest_s, right.rest_s)
        self.dt = self.age_s = self.gap_s = self.rise_m = 0.0
        self.height_m = self.height_stddev_m = self.climb_m_s = self.motion = 0.0
        self.departure = 1.0
        self.thighs: tuple = ()
        self.missed_s2, self.missed_s = (0.0, 0.0, 0.0), 0.0

    def signal(self, sensor: int) -> ImuSignals:
        """By its place in `SENSORS`."""
        if sensor == 0:
            return self.pelvis
        return self.left if sensor == 1 else self.right

    def is_concealed(self) -> bool:
        """Whether a sensor's reading is made up, or else follows a break."""
        return max(self.missed_s2) >= self.dt * _CONCEALED_S

    def mirrored(self) -> "FrameSignals":
        """As if the shanks' sensors were exchanged, with no thighs. `frame` is left as it is."""
        other = self.with_thighs(())
        other.left, other.right = self.right, self.left
        other.missed_s2 = (self.missed_s2[0], self.missed_s2[2], self.missed_s2[1])
        return other

    def with_thighs(self, thighs: tuple) -> "FrameSignals":
        other = FrameSignals(self.frame, self.pelvis, self.left, self.right)
        other.dt, other.age_s, other.thighs = self.dt, self.age_s, thighs
        other.gap_s, other.rise_m, other.departure = self.gap_s, self.rise_m, self.departure
        other.height_m, other.height_stddev_m = self.height_m, self.height_stddev_m
        other.climb_m_s, other.motion = self.climb_m_s, self.motion
        other.missed_s2, other.missed_s = self.missed_s2, self.missed_s
        return other


class SignalFilter:
    """Holds the one rule for a break in the frames, across which nothing may integrate.

    A break is a fault, a new epoch, or a step in time that is backwards or too long.
    """

    def __init__(self, calibration: Calibration | None = None, max_gap_s: float = _NEVER):
        self._biases = [(0.0, 0.0, 0.0)] * 3
        if calibration is not None:
            self._biases = [sensor.gyro_bias_rad_s for sensor in calibration.sensors]
        self._max_step_s = 2.0 * max_gap_s  # frames may also be lost on their way here
        self._frame: ImuFrame | None = None
        self._healthy_ns: int | None = None

    def update(self, frame: ImuFrame) -> FrameSignals:
        stamp_ns, samples, epoch, fault = frame
        step_s = _NEVER if self._healthy_ns is None else (stamp_ns - self._healthy_ns) * 1e-9
        last, self._frame = self._frame, frame
        if not fault:
            self._healthy_ns = stamp_ns
        unbroken = last is not None and not (fault or last.fault) and epoch == last.epoch
        dt = step_s if unbroken and 0.0 < step_s <= self._max_step_s else 0.0
        if dt == 0.0:
            self._pelvis, self._motion = TiltFilter(self._biases[0]), 1.0
            self._vertical = Displacement((0.0, 0.0, 9.81), _GRAVITY_STDDEV, _BIAS_NOISE)
            self._left, self._right = TiltFilter(self._biases[1]), TiltFilter(self._biases[2])
            self._left_thigh, self._right_thigh = ThighFilter(), ThighFilter()
            self._period_s = 0.0
            self._rested: FrameSignals | None = None
        pelvis, left, right = samples
        signals = FrameSignals(
            frame,
            self._pelvis.update(dt, pelvis[1], pelvis[2]),
            self._left.update(dt, left[1], left[2]),
            self._right.update(dt, right[1], right[2]),
        )
        if frame.optional:
            signals.thighs = (
                self._left_thigh.update(stamp_ns, frame.optional[0]),
                self._right_thigh.update(stamp_ns, frame.optional[1]),
            )
        if dt == 0.0:
            signals.gap_s = step_s if step_s > 0.0 else _NEVER
        else:
            climb, risen = vec.dot(signals.pelvis.velocity, signals.pelvis.up), self._signals.rise_m
            signals.dt, signals.age_s = dt, self._signals.age_s + dt
            signals.rise_m = risen + dt * (climb - risen / _RISE_MEMORY_S)
            self._integrate(signals)
            self._count_losses(signals, frame.spans)
        self._signals: FrameSignals = signals
        return signals

    def _count_losses(self, signals: FrameSignals, spans: Vec) -> None:
        """A frame may bridge one sensor's lost samples, or follow frames that were lost whole."""
        dt, period_s = signals.dt, self._period_s or signals.dt
        self._period_s = period_s + _PERIOD_GAIN * (min(dt, _JITTER * period_s) - period_s)
        whole = dt / period_s if dt > _LOST * period_s else 1.0
        signals.missed_s = self._signals.missed_s * _LOSS_S / (dt + _LOSS_S)
        if max(whole, spans[0], spans[1], spans[2]) == 1.0:
            return
        a, b, c = max(spans[0], whole), max(spans[1], whole), max(spans[2], whole)
        signals.missed_s2 = vec.scale((a - 1.0, b - 1.0, c - 1.0), dt * period_s)
        missed_s = period_s * (1.0 - (1.0 / a + 1.0 / b + 1.0 / c) / 3.0)
        harm = min(signals.motion / _BRISK_RAD_S, 1.0)  # at rest a loss does none
        missed_s = signals.missed_s + harm * missed_s * dt / (dt + _LOSS_S)
        dropout_s = _BY_DROPOUT * period_s * max(a, b, c) * min(signals.motion / _SLOW_RAD_S, 1.0)
        signals.missed_s = max(missed_s, min(dropout_s, _MOST_BY_DROPOUT_S))

    def _integrate(self, signals: FrameSignals) -> None:
        dt, pelvis, vertical = signals.dt, signals.pelvis, self._vertical
        shanks = 0.5 * (vec.norm(signals.left.rate) + vec.norm(signals.right.rate))
        motion = vec.norm(pelvis.rate) + shanks + _MOTION_BY_ACC * vec.norm(pelvis.free_acc)
        self._motion += (motion - self._motion) * dt / (dt + _MOTION_S)
        upwards = (0.0, 0.0, vec.dot(pelvis.acc, pelvis.up))
        vertical.update(dt, upwards, pelvis, likely_speed(self._motion, 2))
        signals.height_m, signals.height_stddev_m = vertical.position[2], vertical.stddev_m
        signals.climb_m_s, signals.motion = vertical.velocity[2], self._motion
        if signals.rest_s > _POSED_S:
            self._rested = signals
        if self._rested is not None:
            signals.departure = _departure(self._rested, signals)
            self._rested = self._rested if signals.departure < 1.0 else None


def _departure(rested: FrameSignals, signals: FrameSignals) -> float:
    furthest = abs(signals.height_m - rested.height_m) / _DEPARTED_M
    for sensor in range(3):
        turn = vec.norm(vec.sub(signals.signal(sensor).up, rested.signal(sensor).up))
        furthest = max(furthest, turn / _DEPARTED_RAD)
    return min(furthest, 1.0)
