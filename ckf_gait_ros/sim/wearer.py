"""Runs a script, and gives the sensors' signals with the truth behind them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ckf_gait_ros.core._rig import REQUIRED, SIDES
from ckf_gait_ros.core.body import Body
from ckf_gait_ros.core.calibration import Calibration, SensorCalibration
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.estimate import ANGLES, POINTS, SEGMENTS
from ckf_gait_ros.core.samples import (
    GRAVITY_M_S2,
    INITIAL_CONTACT,
    TOE_OFF,
    ContactEvent,
    ImuFrame,
    ImuSample,
    JointSample,
)
from ckf_gait_ros.sim import _rotations as rot
from ckf_gait_ros.sim._motion import MARGIN_S, Motion
from ckf_gait_ros.sim._plan import Plan
from ckf_gait_ros.sim._ranges import check_range
from ckf_gait_ros.sim._script import plan_script
from ckf_gait_ros.sim._track import Array
from ckf_gait_ros.sim.activities import Activity
from ckf_gait_ros.sim.device import Device
from ckf_gait_ros.sim.scenarios import SCENARIOS
from ckf_gait_ros.sim.sensors import Sensors

_FINE_RATE_HZ = 200.0  # the least rate at which the motion is differentiated
_CHUNK = 4096
_MOST_FRAMES = 10_000_000
_LEG_ANGLES = "hip_flexion", "hip_adduction", "hip_rotation", "knee_flexion"
_SENSOR_POINTS = [POINTS.index(point) for point in ("pelvis", "left_ankle", "right_ankle")]
_SENSOR_SEGMENTS = [SEGMENTS.index(sensor.name) for sensor in REQUIRED]


class Span(NamedTuple):
    """When an activity of the script took place."""

    activity: Activity
    start_s: float
    end_s: float


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Simulation:
    """A simulated recording of n frames, and its truth, in s, m and rad."""

    rate_hz: float
    time_s: Array
    """(n,), from 0."""
    acc: Array
    """(n, 3, 3): what each of `SENSORS` reads."""
    gyr: Array
    """(n, 3, 3)."""
    quat: Array | None
    """(n, 3, 4): the drivers' orientations, if `Sensors.orientation` asked for them."""
    angles: Array
    """(n, 8), in the order of `ANGLES`."""
    positions: Array
    """(n, 7, 3), in the order of `POINTS`. The first floor is at z = 0."""
    orientations: Array
    """(n, 5, 4), in the order of `SEGMENTS`."""
    on_ground: NDArray[np.bool_]
    """(n, 2)."""
    events: tuple[ContactEvent, ...]
    calibration: Calibration
    spans: tuple[Span, ...]
    """One for each activity of the script."""
    encoders: Mapping[str, Array] = field(default_factory=dict)
    """(n,) for each joint of a worn `Device`: what its encoder reads."""
    seated: NDArray[np.bool_] = field(default_factory=lambda: np.zeros(1, bool))
    """(n,): a seat carries the body."""

    def inputs(self, start_ns: int = 0) -> Iterator[ImuFrame | JointSample]:
        """`frames`, each after the encoders' readings, which have the names of `JOINTS`."""
        for frame, *angles in zip(self.frames(start_ns), *self.encoders.values(), strict=True):
            yield JointSample(frame.stamp_ns, tuple(self.encoders), angles)
            yield frame

    def frames(self, start_ns: int = 0) -> Iterator[ImuFrame]:
        """The readings, stamped with `time_s` plus `start_ns`."""
        for first in range(0, len(self.time_s), _CHUNK):
            rows = slice(first, first + _CHUNK)
            stamps = [start_ns + round(time_s * 1e9) for time_s in self.time_s[rows].tolist()]
            signals = [self.acc, self.gyr] + ([] if self.quat is None else [self.quat])
            streams = [
                map(ImuSample, stamps, *(map(tuple, s[rows, sensor].tolist()) for s in signals))
                for sensor in range(3)
            ]
            for stamp_ns, pelvis, left, right in zip(stamps, *streams, strict=True):
                yield ImuFrame(stamp_ns, (pelvis, left, right))


def simulate(
    script: str | Sequence[Activity],
    *,
    height_m: float = 1.72,
    rate_hz: float = 100.0,
    seed: int = 0,
    sensors: Sensors | None = None,
    body: Body | None = None,
    heading_deg: float = 0.0,
    variability: float = 0.02,
    device: Device | None = None,
) -> Simulation:
    """Simulate a sequence of activities, or the one that a name in `SCENARIOS` stands for.

    `body` gives true lengths other than the height's proportions. `heading_deg` is the first
    direction, left of the world's x. `variability` is the relative scatter of step length and
    time. The same arguments give the same result. Neither `sensors` nor `device` changes the
    motion.
    """
    activities = _activities(script)
    body = body or Body.from_height(height_m)
    check_range("height_m", body.height_m, 0.8, 2.5)
    check_range("rate_hz", rate_hz, 10.0, 2000.0)
    check_range("seed", seed, 0, math.inf)
    check_range("heading_deg", heading_deg, -3600.0, 3600.0)
    check_range("variability", variability, 0.0, 0.08)
    sensors = sensors or Sensors()
    moving, strapping, erring = map(np.random.default_rng, np.random.SeedSequence(seed).spawn(3))

    plan = Plan(body, math.radians(heading_deg), moving)
    planned = plan_script(plan, activities, variability)
    spans = tuple(Span(activity, float(start), float(end)) for activity, start, end in planned)
    count = max(1, round(plan.now_s * rate_hz))
    if count > _MOST_FRAMES:
        raise GaitError(f"the script has {count} frames; split it into parts of {_MOST_FRAMES}")
    calibration = _strap_on(sensors, body, strapping)
    time_s = np.arange(count) / rate_hz
    angles, positions, orientations, acc, gyr = _sample(Motion(plan), calibration, count, rate_hz)
    _add_errors(acc, gyr, sensors, calibration, rate_hz, erring)
    encoders = {}
    if device is not None:
        for readings, vibration in zip((acc, gyr), device.vibration(time_s, erring), strict=True):
            readings += vibration
        for joint in device.joints:
            flexion = angles[:, ANGLES.index(f"{joint}_flexion")]
            encoders[joint] = device.encoder(joint, time_s, flexion)

    on_ground = np.ones((count, 2), bool)
    events: list[tuple[float, int, int]] = []
    for side, off_s, on_s in plan.swings:
        on_ground[math.ceil(off_s * rate_hz) : math.ceil(on_s * rate_hz), side] = False
        events += (off_s, side, TOE_OFF), (on_s, side, INITIAL_CONTACT)
    stamped = ((round(event_s * 1e9), side, kind) for event_s, side, kind in sorted(events))
    return Simulation(
        rate_hz=rate_hz,
        time_s=time_s,
        acc=acc,
        gyr=gyr,
        quat=_driver(orientations, sensors, calibration, strapping)
        if sensors.orientation
        else None,
        angles=angles,
        positions=positions,
        orientations=orientations,
        on_ground=on_ground,
        events=tuple(ContactEvent(ns, side, kind, ns) for ns, side, kind in stamped),
        calibration=calibration,
        spans=spans,
        encoders=encoders,
        seated=np.searchsorted(plan.seat_changes, time_s) % 2 == 1,
    )


def _activities(script: str | Sequence[Activity]) -> Sequence[Activity]:
    if isinstance(script, str):
        if script not in SCENARIOS:
            raise GaitError(f"there is no scenario {script!r}; choose from {', '.join(SCENARIOS)}")
        return SCENARIOS[script]
    if not script:
        raise GaitError("the script is empty; give at least one activity")
    return script


def _sample(
    motion: Motion, calibration: Calibration, count: int, rate_hz: float
) -> tuple[Array, Array, Array, Array, Array]:
    """Angles, positions, orientations, and flawless accelerometer and gyroscope readings."""
    every = math.ceil(_FINE_RATE_HZ / rate_hz)
    step_s = 1 / (rate_hz * every)
    margin = math.ceil(MARGIN_S / step_s)
    angles, positions = np.empty((count, len(ANGLES))), np.empty((count, len(POINTS), 3))
    orientations = np.empty((count, len(SEGMENTS), 4))
    acc, gyr = np.empty((count, 3, 3)), np.empty((count, 3, 3))
    for first in range(0, count, _CHUNK):
        last = min(first + _CHUNK, count)
        fine = np.arange(first * every - margin, last * every + margin, dtype=np.float64)
        poses = motion.poses(fine * step_s)
        # The frames, and the two fine steps either side of each, for five-point differences.
        back2, back, now, on, on2 = (
            slice(margin + shift, margin + shift + (last - first) * every, every)
            for shift in range(-2, 3)
        )
        segments = poses.orientations[..., now]
        positions[first:last] = poses.positions[..., now].transpose(2, 0, 1)
        orientations[first:last] = segments.transpose(2, 0, 1)
        for side, (name, mirror) in enumerate(zip(SIDES, (-1.0, 1.0), strict=True)):
            a, b, c = rot.euler_yxz(segments[0], segments[SEGMENTS.index(f"{name}_thigh")])
            leg = np.array([-a, mirror * b, mirror * c, poses.knees[side, now]])
            angles[first:last, [ANGLES.index(f"{name}_{angle}") for angle in _LEG_ANGLES]] = leg.T

        for index, sensor in enumerate(calibration.sensors):
            q = poses.orientations[_SENSOR_SEGMENTS[index]]
            p = poses.positions[_SENSOR_POINTS[index]] - rot.rotate(q, sensor.lever_m)
            force = 16 * (p[:, on] + p[:, back]) - (p[:, on2] + p[:, back2]) - 30 * p[:, now]
            force /= 12 * step_s**2
            force[2] += GRAVITY_M_S2
            q_dot = (8 * (q[:, on] - q[:, back]) - (q[:, on2] - q[:, back2])) / (12 * step_s)
            to_segment, mounting = rot.conjugate(q[:, now]), np.array(sensor.mounting)
            acc[first:last, index] = rot.rotate(mounting, rot.rotate(to_segment, force)).T
            gyr[first:last, index] = rot.rotate(mounting, 2 * rot.multiply(to_segment, q_dot)[1:]).T
    return angles, positions, orientations, acc, gyr


def _strap_on(sensors: Sensors, body: Body, random: np.random.Generator) -> Calibration:
    """The true calibration. The draws are the same whichever of them are used."""
    drawn = random.normal(size=(3, 4))
    slips = random.uniform(-0.012, 0.012, size=(3, 3))
    biases = sensors.gyro_bias_rad_s * random.normal(size=(3, 3))
    usual = [
        (0.068 * body.height_m, 0.0, -0.04 * body.height_m),
        (0.0, -0.024 * body.height_m, -sensors.shank_share * body.left_shank_m),
        (0.0, 0.024 * body.height_m, -sensors.shank_share * body.right_shank_m),
    ]
    mountings = drawn if sensors.mountings is None else np.array(sensors.mountings, float)
    levers = usual + slips if sensors.levers_m is None else np.array(sensors.levers_m, float)
    axes = None, (0.0, 0.0, 1.0), (0.0, 0.0, 1.0)  # the simulated shanks stand upright
    pelvis, left, right = (
        SensorCalibration(
            mounting=tuple((mounting / math.hypot(*mounting)).tolist()),
            lever_m=tuple(lever.tolist()),
            gyro_bias_rad_s=tuple(bias.tolist()),
            acc_scale=sensors.acc_scale,
            long_axis=axis,
        )
        for mounting, lever, bias, axis in zip(mountings, levers, biases, axes, strict=True)
    )
    return Calibration(body=body, sensors=(pelvis, left, right))


def _add_errors(
    acc: Array,
    gyr: Array,
    sensors: Sensors,
    calibration: Calibration,
    rate_hz: float,
    random: np.random.Generator,
) -> None:
    acc *= sensors.acc_scale
    gyr *= sensors.gyro_scale
    acc += sensors.acc_bias_m_s2 * random.normal(size=(3, 3))
    gyr += np.array([sensor.gyro_bias_rad_s for sensor in calibration.sensors])
    bandwidth = math.sqrt(rate_hz / 100.0)
    acc += random.normal(scale=sensors.acc_noise_m_s2 * bandwidth, size=acc.shape)
    gyr += random.normal(scale=sensors.gyro_noise_rad_s * bandwidth, size=gyr.shape)


def _driver(
    orientations: Array, sensors: Sensors, calibration: Calibration, random: np.random.Generator
) -> Array:
    quat = np.empty((len(orientations), 3, 4))
    for index, sensor in enumerate(calibration.sensors):
        half = math.radians(sensors.heading_error_deg) * random.normal() / 2
        segment = orientations[:, _SENSOR_SEGMENTS[index]].T
        true = rot.multiply(segment, rot.conjugate(np.array(sensor.mounting)))
        quat[:, index] = rot.multiply(np.array([math.cos(half), 0.0, 0.0, math.sin(half)]), true).T
    return quat
