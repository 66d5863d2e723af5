"""What the tests of the simulated motion share."""

import numpy as np
from scipy.spatial.transform import Rotation

from ckf_gait_ros.core.body import Body
from ckf_gait_ros.sim import activities as act
from ckf_gait_ros.sim.sensors import Sensors

FLAWLESS = Sensors().flawless()
KNEES, ANKLES = [3, 7], [3, 6]
UNEVEN = Body(
    height_m=1.7,
    hip_width_m=0.21,
    left_thigh_m=0.45,
    right_thigh_m=0.43,
    left_shank_m=0.39,
    right_shank_m=0.40,
)


def rotations(quats):
    return Rotation.from_quat(np.roll(quats, -1, axis=-1))


def during(sim, index, margin_s=0.0):
    span = sim.spans[index]
    return (sim.time_s > span.start_s + margin_s) & (sim.time_s < span.end_s - margin_s)


def times(sim, side, kind):
    return np.array([e.stamp_ns / 1e9 for e in sim.events if (e.side, e.kind) == (side, kind)])


def assert_sound(sim):
    body, points = sim.calibration.body, sim.positions
    for side in (0, 1):
        hip, knee, ankle = (points[:, 3 * side + k] for k in (1, 2, 3))
        thigh, shank = (rotations(sim.orientations[:, 2 * side + k]) for k in (1, 2))
        across = rotations(sim.orientations[:, 0]).apply([0, (0.5 - side) * body.hip_width_m, 0])
        assert np.abs(hip - points[:, 0] - across).max() < 1e-9
        assert np.abs(hip - knee - thigh.apply([0, 0, body.thigh_m[side]])).max() < 1e-9
        assert np.abs(knee - ankle - shank.apply([0, 0, body.shank_m[side]])).max() < 1e-9
        assert np.abs(thigh.apply([0, 1, 0]) - shank.apply([0, 1, 0])).max() < 1e-9
    assert 0 <= sim.angles[:, KNEES].min() <= sim.angles[:, KNEES].max() < np.radians(130)
    flying = np.zeros(len(sim.time_s), bool)
    for index, span in enumerate(sim.spans):
        if isinstance(span.activity, act.Hop | act.Jog):
            flying |= during(sim, index)
    assert sim.on_ground[~flying].any(axis=1).all()
    # A seam between activities would show as a spike.
    assert (np.linalg.norm(sim.acc[:, 0], axis=1) < np.where(flying, 40, 30)).all()
    assert np.linalg.norm(sim.acc, axis=2).max() < 60
    assert np.linalg.norm(sim.gyr, axis=2).max() < 11
    for index, span in enumerate(sim.spans):
        if isinstance(span.activity, act.Stand):
            assert np.abs(sim.angles[during(sim, index)]).max(initial=0) < np.radians(0.01)
