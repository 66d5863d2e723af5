"""Virtual sensors on a motion, with the faults of real ones drawn at random."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.signal import butter, lfilter

from ckf_gait_ros.core.samples import GRAVITY_M_S2
from ckf_gait_ros.sim import _rotations as rot
from ckf_gait_ros.sim._track import Array
from training.motion import SHANKS, Motion, Z, from_rotation_vector, lean, wander


class Readings(NamedTuple):
    """Each is (sensor, 3, n), in the axes that a calibration would give as the segment's."""

    acc: Array
    gyr: Array
    up: Array
    """The true direction of up."""


def read(motion: Motion, standing_seen: bool, random: Generator) -> Readings:
    ankles, size = motion.ankles(), motion.lengths[1:].sum() / 0.85
    places = [_on_back(motion, size, random)]
    for ankle, shank, outward in zip(ankles, SHANKS, (1.0, -1.0), strict=True):
        height = motion.lengths[2] * random.uniform(0.28, 0.95) ** 2
        lever = random.normal([0.02, 0.02 * outward, height], [0.03, 0.03, 0.0])
        places.append((ankle + rot.rotate(motion.segments[shank], lever), motion.zeroed(shank)))
    # Heel strikes: an ankle brakes harder than optical motion, which is low-passed, can show.
    braking = np.maximum(-motion.velocity(motion.speed(ankles)), 0.0)
    strikes = braking * np.exp(-(motion.speed(ankles) ** 2))
    shocks = [0.4 * strikes.sum(axis=0), *strikes]
    roughness = random.uniform(0.0, 1.3) ** 2
    tilt = (0.02 if standing_seen else 0.08) * random.uniform(0.2, 1.8)
    columns = []
    for sensor, (position, segment) in enumerate(places):
        twist = (0.1 if sensor else 0.16) * random.uniform(0.1, 1.5)
        mounting = random.normal(0.0, [0.7 * tilt, tilt, twist])[:, None]
        columns.append(
            _sense(motion, position, segment, mounting, shocks[sensor], roughness, random)
        )
    acc, gyr, up = (np.array(column) for column in zip(*columns, strict=True))
    return Readings(acc, gyr, up)


def _on_back(motion: Motion, size: float, random: Generator) -> tuple[Array, Array]:
    """The belt sits on the lumbar spine, which bends against the pelvis and lags its twisting."""
    pelvis, slack = motion.zeroed(0), random.uniform(0.0, 1.0) * (random.random() < 0.8)
    pitch, sat = lean(pelvis), motion.thighs().min(axis=0).clip(0.0)
    bend = slack * 0.03 * wander(motion, (3,), random.uniform(1.0, 4.0), random) * (0.3 + sat)
    bend[1] += slack * (random.uniform(-0.2, 0.7) * pitch + random.normal(0.05, 0.1) * sat)
    swaying = rot.euler_yxz(_unit(motion.smooth(pelvis, 0.3)), pelvis)
    bend[[0, 2]] -= slack * random.uniform(0.0, 1.0, (2, 1)) * swaying[1:]
    back = rot.multiply(pelvis, from_rotation_vector(bend))
    pivot = rot.rotate(pelvis, size * random.normal([-0.05, 0.0, 0.07], [0.015, 0.015, 0.02]))
    lever = size * np.array([random.uniform(-0.1, -0.04), 0.0, random.uniform(-0.02, 0.14)])
    return motion.hips + pivot + rot.rotate(back, lever), back


def _sense(
    motion: Motion,
    position: Array,
    segment: Array,
    mounting: Array,
    shock: Array,
    roughness: float,
    random: Generator,
) -> tuple[Array, Array, Array]:
    rate_hz, count = motion.rate_hz, position.shape[1]
    force = np.diff(position, 2, axis=-1) * rate_hz**2
    force = np.pad(force, ((0, 0), (1, 1)), mode="edge")
    # Soft tissue rings at 4 to 20 Hz, as hard as it is shaken.
    shaken = lfilter([0.15], [1.0, -0.85], 0.12 * np.linalg.norm(force, axis=0) + shock)
    band = butter(1, random.uniform(4.0, 10.0) * np.array([1.0, 2.0]), "band", fs=rate_hz)
    ring = roughness * shaken * lfilter(*band, random.normal(size=(2, 3, count)))
    turn = mounting + random.uniform(0.002, 0.014) * ring[0] + _taps(motion, random)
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
        size = np.exp(random.uniform(-1.5, 0.5))
        acc[:, row] += size * random.normal(0.0, 12.0, 3)
        gyr[:, row] += size * random.normal(0.0, 1.5, 3)
    noisy = np.exp(random.uniform(-1.2, 1.0)) * (8.0 if random.random() < 0.08 else 1.0)
    acc = _gains(0.008, random) @ acc * random.normal(1.0, 0.02) + random.normal(0.0, 0.06, (3, 1))
    gyr = _gains(0.008, random) @ gyr + random.normal(0.0, 0.006, (3, 1))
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
