"""Starting a filter: each leg joins at a moment when its pose and speed can be guessed."""

import math
from typing import NamedTuple

from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core._tilt import Tilt
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.coupled._activity import Activity
from ckf_gait_ros.core.coupled._filter import Filter
from ckf_gait_ros.core.coupled._kalman import Kalman
from ckf_gait_ros.core.coupled._sensor import ERRORS, Sensor


class Guess(NamedTuple):
    """A leg's pose at its start, and how far each part may be off."""

    thigh_rad: float | None
    """From upright; None takes a knee of `knee_rad` instead."""
    knee_rad: float
    angle_stddev: float
    speed_stddev: float
    tilt_stddev: float


STANDING = Guess(None, 0.0, 0.03, 0.03, 0.02)
UPRIGHT = Guess(0.0, 0.0, 0.15, 0.3, 0.04)
SEATED = Guess(1.45, 0.0, 0.25, 0.1, 0.04)
MID_STANCE = Guess(None, 0.2, 0.15, 0.8, 0.08)


class _Spread(NamedTuple):
    """One standard deviation of a calibration's errors."""

    gyro_bias: float = 0.01
    acc_bias: float = 0.03
    acc_gain: float = 0.02
    standing_tilt: float = 0.0
    inferred_tilt: float = 0.06
    pelvis_twist: float = 0.25
    shank_twist: float = 0.1
    lever: float = 0.02
    along_shank: float = 0.08


_ROUGH = _Spread()
_REFINED = _Spread(0.005, 0.02, 0.01, 0.0, 0.02, 0.08, 0.04, 0.01, 0.025)
_TILT_DOUBT = 2.0  # its errors at the start are not the white noise that it assumes
_UPRIGHT_STDDEV = 0.12
_HEADING_STDDEV = 0.2  # of a shank against the pelvis


def attach(
    filter_: Filter, calibration: Calibration, activity: Activity, side: int, guess: Guess
) -> None:
    """Start one leg, whose ankle is still; with the first leg, the pelvis too."""
    skeleton, kalman = filter_.skeleton, filter_.kalman
    pelvis, leg = skeleton.pelvis, (skeleton.left, skeleton.right)[side]
    shank, first = leg.shank, not (skeleton.left.attached or skeleton.right.attached)
    if first:
        _start_sensor(kalman, pelvis, activity.pelvis, 0.0, guess)
        _spread_calibration(kalman, pelvis, calibration, is_shank=False)
    left = vec.y_axis(pelvis.segment)
    _start_sensor(
        kalman, shank, (activity.left, activity.right)[side], math.atan2(-left[0], left[1]), guess
    )
    _spread_calibration(kalman, shank, calibration, is_shank=True)
    kalman.add_noise(shank.at_position, 3, 0.3**2)  # the joints will place it
    kalman.add_noise(shank.at_turn + 2, 1, _HEADING_STDDEV**2)

    knee = guess.knee_rad if guess.thigh_rad is None else max(0.0, guess.thigh_rad + lean(shank))
    thigh = vec.scale(vec.rotate(shank.segment, (-math.sin(knee), 0.0, math.cos(knee))), leg.length)
    leg.refresh()
    shank.position = vec.add(shank.position, vec.sub(leg.thigh, thigh))
    shank.velocity = vec.cross(shank.arm, shank.rate)
    leg.refresh()
    if first:
        # In mid-stance the knee is straightening: the thigh turns faster than the shank.
        pelvis.velocity = vec.cross(shank.rate, vec.add_scaled(leg.to_knee, thigh, 1.5))
        skeleton.shift((0.0, 0.0, filter_.floor_m - shank.joint_ahead(0.0)[2]))
    kalman.begin()
    kalman.measure(knee - leg.knee_row(), guess.angle_stddev, 1.0)
    kalman.measure(-leg.length_row(), filter_.model.thigh, 1.0)
    kalman.measure(-leg.hinge_row(), 0.03, 1.0)
    kalman.finish()
    skeleton.correct()
    leg.attached = True


def lean(sensor: Sensor) -> float:
    """How far the segment leans forwards, in rad."""
    return math.atan2(-vec.x_axis(sensor.segment)[2], vec.z_axis(sensor.segment)[2])


def _start_sensor(kalman: Kalman, sensor: Sensor, tilt: Tilt, heading: float, guess: Guess) -> None:
    up, variance = (
        (tilt.mean_acc, 0.0) if tilt.rest_s > 0.15 else (tilt.up, (_TILT_DOUBT * tilt.stddev) ** 2)
    )
    if guess is not SEATED:  # a young tilt filter knows less than that the body is upright
        share = variance / (variance + _UPRIGHT_STDDEV**2)
        up, variance = vec.toward(up, vec.z_axis(sensor.mounting), share), variance * (1.0 - share)
    level = vec.conjugate(vec.from_z_and_y(up, vec.y_axis(sensor.mounting)))
    sensor.orientation = vec.multiply(vec.from_rotation_vector((0.0, 0.0, heading)), level)
    sensor.acc, sensor.gyr = tilt.acc, tilt.gyr
    sensor.position = sensor.velocity = (0.0, 0.0, 0.0)
    sensor.refresh()
    kalman.forget(sensor.at_position, ERRORS)
    kalman.add_noise(sensor.at_velocity, 3, guess.speed_stddev**2)
    kalman.add_noise(sensor.at_turn, 2, guess.tilt_stddev**2 + variance)
    # A bias changes from one switch-on to the next; the tilt filter may know better by now.
    kalman.add_noise(sensor.at_gyro_bias, 3, vec.norm(vec.sub(tilt.bias, sensor.gyro_bias)) ** 2)


def _spread_calibration(
    kalman: Kalman, sensor: Sensor, calibration: Calibration, *, is_shank: bool
) -> None:
    spread = _REFINED if calibration.refined else _ROUGH
    tilt = spread.standing_tilt if calibration.standing_seen else spread.inferred_tilt
    kalman.add_noise(sensor.at_gyro_bias, 3, spread.gyro_bias**2)
    kalman.add_noise(sensor.at_acc_bias, 3, spread.acc_bias**2)
    kalman.add_noise(sensor.at_acc_gain, 1, spread.acc_gain**2)
    kalman.add_noise(sensor.at_lever, 3, spread.lever**2)
    kalman.add_noise(sensor.at_mounting, 2 if is_shank else 1, tilt**2)  # pelvic tilt never shows
    twist = spread.shank_twist if is_shank else spread.pelvis_twist
    kalman.add_noise(sensor.at_mounting + 2, 1, twist**2)
    if is_shank:
        kalman.add_spread(
            sensor.at_lever, vec.scale(vec.z_axis(sensor.mounting), spread.along_shank)
        )
