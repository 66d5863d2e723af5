"""Virtual sensors on a motion, with the faults of real ones drawn at random."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.signal import butter, lfilter

from ckf_gait_ros.core.body import Body
from ckf_gait_ros.core.calibration import SensorCalibration
from ckf_gait_ros.core.samples import GRAVITY_M_S2
from ckf_gait_ros.sim import _rotations as rot
from ckf_gait_ros.sim._track import Array
from training.motion import SHANKS, THIGHS, Motion, Z, from_rotation_vector, wander

_LEVER_ERROR_M = 0.018  # on each axis, so about 3 cm in all; walking shows the pelvis's less well
_SACRUM, _ON_THE_SHANK = (0.07, 0.0, -0.04), 0.4  # a calibration's first guess, as shares
_NEAR_M = 0.1  # a calibration may leave its first guess, if the sensor is this close to it


class Readings(NamedTuple):
    """Signals are (sensor, 3, n), in the axes that a calibration would give as the segment's."""

    acc: Array
    gyr: Array
    up: Array
    """The true direction of up."""
    levers: Array
    """(sensor, 3): from each sensor to mid-hip or the ankle, in standing, in m."""


def read(motion: Motion, standing_seen: bool, random: Generator, faults: float = 1.0) -> Readings:
    """`faults` scales the errors of mounting and bias, the give of belt and tissue, and knocks."""
    ankles, size = motion.ankles(), motion.lengths[1:].sum() / 0.85
    position, segment, lever = _on_belt(motion, size, faults, random)
    places, levers = [(position, segment)], [-lever]
    for ankle, shank, outward in zip(ankles, SHANKS, (1.0, -1.0), strict=True):
        height = motion.lengths[2] * random.uniform(0.28, 0.95) ** 2
        lever = random.normal([0.02, 0.02 * outward, height], [0.03, 0.03, 0.0])
        places.append((ankle + rot.rotate(motion.segments[shank], lever), motion.zeroed(shank)))
        levers.append(-rot.rotate(rot.conjugate(motion.zeros[shank]), lever))
    # Heel strikes: an ankle brakes harder than optical motion, which is low-passed, can show.
    braking = np.maximum(-motion.velocity(motion.speed(ankles)), 0.0)
    strikes = braking * np.exp(-(motion.speed(ankles) ** 2))
    # A foot that comes down from a stair or in a fall lands harder still.
    dropping = motion.smooth(np.maximum(-motion.velocity(ankles[:, 2]), 0.0), 0.06)
    strikes *= 1.0 + random.uniform(0.0, 3.0) * np.minimum(dropping, 1.0)
    shocks = [0.4 * strikes.sum(axis=0), *strikes]
    roughness = faults * random.uniform(0.0, 1.3) ** 2
    tilt = (0.02 if standing_seen else 0.08) * random.uniform(0.2, 1.8)
    columns = []
    for sensor, (position, segment) in enumerate(places):
        twist = (0.1 if sensor else 0.16) * random.uniform(0.1, 1.5)
        mounting = faults * random.normal(0.0, [0.7 * tilt, tilt, twist])[:, None]
        columns.append(
            _sense(motion, position, segment, mounting, shocks[sensor], roughness, faults, random)
        )
    acc, gyr, up = (np.array(column) for column in zip(*columns, strict=True))
    return Readings(acc, gyr, up, np.array(levers))


def found_levers(levers: Array, body: Body, random: Generator) -> Array:
    """The levers as a calibration would leave them."""
    shanks = -_ON_THE_SHANK * np.outer(body.shank_m, Z)
    guess = np.vstack((body.height_m * np.array(_SACRUM), shanks))
    unrefined = (np.linalg.norm(guess - levers, axis=1) < _NEAR_M) & (random.random() < 0.3)
    unrefined[0] |= random.random() < 0.08  # before the calibration has found the belt's place
    errors_m = [[_LEVER_ERROR_M * random.uniform(1.0, 2.5)], [_LEVER_ERROR_M], [_LEVER_ERROR_M]]
    return np.where(unrefined[:, None], guess, random.normal(levers, errors_m))


def calibrations(levers: Array) -> tuple[SensorCalibration, SensorCalibration, SensorCalibration]:
    """For readings in the segments' axes."""
    pelvis, left, right = (
        SensorCalibration(mounting=(1.0, 0.0, 0.0, 0.0), lever_m=(x, y, z))
        for x, y, z in levers.tolist()
    )
    return pelvis, left, right


def _on_belt(
    motion: Motion, size: float, faults: float, random: Generator
) -> tuple[Array, Array, Array]:
    """The sensor's position and axes, and its place against mid-hip in standing.

    The belt sits on the lumbar spine, which bends against the pelvis and lags its twisting.
    """
    between, pelvis = random.uniform, motion.zeroed(0)
    slack = faults * between(0.0, 1.0) * (random.random() < 0.8)
    # Hip flexion and the sine of the pitch, unlike angles to the vertical, are smooth in lying.
    thighs = [rot.rotate(rot.conjugate(pelvis), rot.rotate(motion.zeroed(at), Z)) for at in THIGHS]
    hips = np.array([np.arctan2(-thigh[0], thigh[2]) for thigh in thighs])
    hips = np.unwrap(hips).clip(0.0, 2.6)
    pitch = np.clip(-rot.rotate(rot.conjugate(pelvis), Z)[0], -0.5, 0.3 + hips.max(axis=0))
    pitch, sat = motion.smooth(np.array([pitch, (hips.min(axis=0) - pitch).clip(0.0)]), 0.04)
    bend = slack * 0.03 * wander(motion, (3,), between(1.0, 4.0), random) * (0.3 + sat)
    bend[1] += slack * (between(-0.2, 0.7) * pitch + random.normal(0.05, 0.1) * sat)
    swaying = rot.euler_yxz(_unit(motion.smooth(pelvis, 0.3)), pelvis)
    bend[[0, 2]] -= slack * between(0.0, 1.0, (2, 1)) * swaying[1:]
    back = rot.multiply(pelvis, from_rotation_vector(bend))

    # The bearing is from the front: the sacrum, the front, a side, or anywhere.
    bearings = (np.pi, 0.0, random.choice([-0.5, 0.5]) * np.pi, between(-np.pi, np.pi))
    bearing = random.choice(bearings, p=(0.5, 0.33, 0.09, 0.08))
    bearing += random.normal(0.0, 0.05 if bearing == np.pi else 0.25)
    front = max(np.cos(bearing), 0.0)
    depth_m = between(0.1, 0.2) if front else between(0.09, 0.15)
    height_m = between(0.05, 0.21) - 0.04 * front
    place = size * np.array([depth_m * np.cos(bearing), 0.17 * np.sin(bearing), height_m])
    pivot = size * random.normal([-0.05, 0.0, 0.07], [0.015, 0.015, 0.02])
    # In front, the belly and the thighs push the belt up and tip it, once the hips bend far.
    pushed = faults * front * 0.2 * np.logaddexp(0.0, (hips.mean(axis=0) - between(0.6, 1.3)) / 0.2)
    shift = np.outer(random.normal([0.005, 0.0, 0.02], [0.012, 0.004, 0.012]), pushed)
    tip = np.outer(random.normal([0.0, -0.08, 0.0], [0.05, 0.18, 0.05]), pushed)
    # In a bend, the front of the belt rides on the belly and tilts less than the pelvis does.
    tip[1] -= faults * front * between(0.0, 0.6) * pitch
    shift += faults * np.outer(random.normal(0.0, [0.015, 0.004, 0.015]), pitch)
    # The belly gives, so the front of the belt follows only a part of the spine's bend.
    carried = rot.multiply(pelvis, from_rotation_vector((1.0 - 0.6 * front) * bend))
    position = rot.rotate(pelvis, pivot) + rot.rotate(carried, (place - pivot)[:, None] + shift)
    return motion.hips + position, rot.multiply(back, from_rotation_vector(tip)), place


def _sense(
    motion: Motion,
    position: Array,
    segment: Array,
    mounting: Array,
    shock: Array,
    roughness: float,
    faults: float,
    random: Generator,
) -> tuple[Array, Array, Array]:
    rate_hz, count = motion.rate_hz, position.shape[1]
    force = np.diff(position, 2, axis=-1) * rate_hz**2
    force = np.pad(force, ((0, 0), (1, 1)), mode="edge")
    # Soft tissue rings at 4 to 20 Hz, as hard as it is shaken.
    shaken = lfilter([0.15], [1.0, -0.85], 0.12 * np.linalg.norm(force, axis=0) + shock)
    band = butter(1, random.uniform(4.0, 10.0) * np.array([1.0, 2.0]), "band", fs=rate_hz)
    ring = roughness * shaken * lfilter(*band, random.normal(size=(2, 3, count)))
    turn = mounting + random.uniform(0.002, 0.014) * ring[0] + faults * _taps(motion, random)
    turn += random.uniform(0.0, 0.004) * wander(motion, (3,), random.uniform(0.4, 2.0), random)
    segment = rot.multiply(segment, from_rotation_vector(turn))
    force += np.diff(ring[1], prepend=0.0) * 2.0
    force[2] += GRAVITY_M_S2
    to_sensor = rot.conjugate(segment)
    acc = rot.rotate(to_sensor, force)
    gyr = 2.0 * rot.multiply(to_sensor, motion.velocity(segment))[1:]
    # Knocks, of which sampling sees only a part. Most come while the sensor moves.
    exposed = 0.3 + np.minimum(shaken, 1.0)
    for row in np.flatnonzero(random.random(count) < exposed * random.uniform(0.0, 0.3) / rate_hz):
        size = faults * np.exp(random.uniform(-1.5, 0.5))
        acc[:, row] += size * random.normal(0.0, 12.0, 3)
        gyr[:, row] += size * random.normal(0.0, 1.5, 3)
    noisy = np.exp(random.uniform(-1.2, 1.0)) * (8.0 if random.random() < 0.08 else 1.0) ** faults
    worn = faults * (1.0 + 3.0 * random.random() ** 3)  # some sensors are far from calibrated
    acc = _gains(0.008 * worn**0.5, random) @ acc * random.normal(1.0, 0.02 * faults)
    acc += random.normal(0.0, 0.06 * worn, (3, 1))
    gyr = _gains(0.008, random) @ gyr + random.normal(0.0, 0.005 * worn, (3, 1))
    acc += 0.03 * noisy * random.normal(size=acc.shape)
    gyr += 0.004 * noisy * random.normal(size=gyr.shape)
    lag = random.uniform(0.0, 0.6)  # the sensor's own filter, of up to 15 ms
    acc, gyr = (lfilter([1 - lag], [1, -lag], x, zi=lag * x[:, :1])[0] for x in (acc, gyr))
    return acc, gyr, rot.rotate(to_sensor, Z)


def _taps(motion: Motion, random: Generator) -> Array:
    """A hand jiggles the sensor on its strap, about twice a minute."""
    time_s = motion.time_s
    turn = np.zeros((3, len(time_s)))
    for at_s in random.uniform(0.0, time_s[-1], random.poisson(time_s[-1] / 40.0)):
        offset_s = time_s - at_s
        shape = np.exp(-((offset_s / random.uniform(0.06, 0.3)) ** 2))
        shape *= np.cos(random.uniform(0.0, 30.0) * offset_s)
        turn += np.outer(random.normal(0.0, [0.04, 0.12, 0.04]), shape)
    return turn


def _gains(spread: float, random: Generator) -> Array:
    return np.eye(3) + random.normal(0.0, spread, (3, 3))


def _unit(quaternions: Array) -> Array:
    return quaternions / np.linalg.norm(quaternions, axis=0)
