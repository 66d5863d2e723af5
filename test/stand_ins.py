"""Walks for the tests that need no particular person.

Where the recordings are at hand, as in CI, a name gives the real one, which is the harder test.
Elsewhere it gives a simulated wearer who does the same.
"""

import functools
import zlib

import numpy as np
from shared_data import SHARED, as_frames, recorded_samples

from ckf_gait_ros.sim.activities import Shuffle, Sit, Stand, Turn, Walk
from ckf_gait_ros.sim.sensors import Sensors
from ckf_gait_ros.sim.wearer import simulate

STANDING_IN = not SHARED.is_dir()
"""`pytest --stand-ins` runs the tests that depend on this."""

THERE_AND_BACK = "neura_s02_ankle"
"""A wearer of 1.64 m stands until 11.5 s, and then walks there and back until 25 s."""

_PACE = {"speed_m_s": 0.95, "cadence_steps_min": 85.0}
_SCRIPTS = {
    "neura": (Stand(10.8), Walk(5.5, **_PACE), Turn(speed_m_s=0.6), Walk(4.5, **_PACE), Stand(1)),
    "kuopio": (Stand(2.0), Walk(9.0, speed_m_s=1.6), Stand(1.0)),
    "parkinson": (Stand(1.5), Walk(22.0, speed_m_s=1.1), Turn(), Shuffle(4.0)),
    "stroke": (Stand(1.5), Walk(25.0, speed_m_s=0.7, asymmetry=0.7)),
    "qmt": (Stand(2.0), Walk(4.0), Sit(10.0), Walk(12.0, speed_m_s=1.6)),
}


@functools.lru_cache(maxsize=8)
def simulation(name=THERE_AND_BACK):
    kind = name.partition("_")[0]
    return simulate(
        _SCRIPTS[kind],
        height_m=1.64 if kind == "neura" else 1.72,
        rate_hz=128 if kind == "parkinson" else 100,
        seed=zlib.crc32(name.encode()),
        sensors=Sensors(orientation=kind != "parkinson"),
    )


def samples_like(name):
    """One list a sensor."""
    if not STANDING_IN:
        return recorded_samples(name)
    frames = list(simulation(name).frames())[: 2503 if name == THERE_AND_BACK else None]
    return [list(stream) for stream in zip(*(frame.samples for frame in frames), strict=True)]


def frames_like(name):
    return as_frames(samples_like(name))


@functools.cache
def true_knees_deg():
    """Of `THERE_AND_BACK`: the times, and the left and the right knee's flexion."""
    if STANDING_IN:
        return simulation().time_s, *np.degrees(simulation().angles[:, [3, 7]].T)
    path = SHARED / "recordings" / THERE_AND_BACK / "optical.csv"
    table = np.genfromtxt(path, delimiter=",", names=True)
    return table["time"], table["left_knee_flexion_deg"], table["right_knee_flexion_deg"]
