"""Virtual sensors on a simulated wearer's thighs, and a pipeline that is fed all five."""

import numpy as np
from scipy.spatial.transform import Rotation

from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.pipeline import Pipeline
from ckf_gait_ros.core.samples import LEFT_THIGH, SIDES, ImuSample

MOUNTINGS = Rotation.from_rotvec([(0.3, -2.0, 0.9), (1.4, 0.2, -0.6)])
TRUE_MOUNTINGS = tuple(tuple(q[[3, 0, 1, 2]].tolist()) for q in MOUNTINGS.as_quat())


def with_thighs(*sides):
    return Config().updated({"body.height_m": 1.72, **{f"sync.{s}_thigh": True for s in sides}})


def thigh_samples(run, side, slip_s=np.inf, slip_deg=(0, 0, 0), slip_for_s=0.3):
    """Half-way up the thigh. From `slip_s` on, the sensor turns about the segment's axes."""
    done = np.clip((run.time_s - slip_s) / slip_for_s, 0.0, 1.0)
    segment = Rotation.from_quat(run.orientations[:, 1 + 2 * side][:, [1, 2, 3, 0]])
    slip = Rotation.from_rotvec(np.outer(done, np.radians(slip_deg)))
    sensor = segment * slip * MOUNTINGS[side].inv()
    place = run.positions[:, 1 + 3 * side : 3 + 3 * side].mean(axis=1)
    force = np.gradient(np.gradient(place, axis=0), axis=0) * run.rate_hz**2 + (0.0, 0.0, 9.81)
    turns = (sensor[:-2].inv() * sensor[2:]).as_rotvec() * run.rate_hz / 2
    noise = np.random.default_rng(side).normal(size=(2, len(done), 3))
    acc = sensor.inv().apply(force) + 0.03 * noise[0]
    gyr = np.pad(turns, ((1, 1), (0, 0)), "edge") + 0.005 + 0.004 * noise[1]
    rows = zip(run.time_s.tolist(), acc.tolist(), gyr.tolist(), strict=True)
    return [ImuSample(round(time_s * 1e9), tuple(a), tuple(g)) for time_s, a, g in rows]


def tracked(frames, thighs, calibration):
    """The estimates and the pipeline. Each thigh's sample, or None, comes just after its frame."""
    pipeline = Pipeline(with_thighs(*(SIDES[side] for side in thighs)), calibration)
    estimates = []
    for frame, *samples in zip(frames, *thighs.values(), strict=True):
        estimates.append(pipeline.update(frame).estimate)
        for side, sample in zip(thighs, samples, strict=True):
            if sample is not None:
                pipeline.push(LEFT_THIGH + side, sample)
    return estimates, pipeline
