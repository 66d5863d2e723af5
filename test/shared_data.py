"""The real recordings, which live beside the checkout and not in it."""

import functools
import os
from pathlib import Path

import numpy as np
import pytest

from ckf_gait_ros.core.samples import SENSORS, ImuFrame, ImuSample

SHARED = Path(os.environ.get("CKF_GAIT_DATA", Path(__file__).resolve().parents[2] / "shared"))
_ABSENT = "the real recordings are absent: put them in ../shared or set CKF_GAIT_DATA"
needs_recordings = pytest.mark.skipif(not SHARED.is_dir(), reason=_ABSENT)


def real(*values):
    """A test's case that a simulated wearer cannot stand in for."""
    return pytest.param(*values, marks=needs_recordings)


def shared(relative):
    """The path of a real data file or folder; skips the test where there is no data."""
    if not SHARED.is_dir():
        pytest.skip(_ABSENT)
    return SHARED / relative


def recorded_samples(name):
    """A recording's samples, one list a sensor, read without the product's readers."""
    return [stream.copy() for stream in _read(name)]


@functools.lru_cache(maxsize=8)
def _read(name):
    streams = []
    for sensor in SENSORS:
        rows = np.loadtxt(shared(f"recordings/{name}/{sensor}.csv"), delimiter=",", skiprows=1)
        streams.append(
            [
                ImuSample(round(r[0] * 1e9), tuple(r[1:4]), tuple(r[4:7]), tuple(r[7:11]) or None)
                for r in rows.tolist()
            ]
        )
    return streams


def as_frames(streams):
    """Of three streams that share one clock, and so need no aligning."""
    return [ImuFrame(row[0].stamp_ns, row) for row in zip(*streams, strict=True)]


def recorded_frames(name):
    return as_frames(recorded_samples(name))
