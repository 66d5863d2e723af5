"""Real recordings made harder: other rates and mountings, vibration, and wrong clocks."""

import heapq
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from ckf_gait_ros.core.samples import SENSORS, ImuFrame, ImuSample
from ckf_gait_ros.io.frames import Frames
from ckf_gait_ros.io.inputs import Input, Reading
from ckf_gait_ros.io.recording import Recording
from ckf_gait_ros.sim.device import Device

EVEN = (0.0, 0.0, 0.0)


def frames_of(table: np.ndarray) -> list[ImuFrame]:
    """Of a table of (sensor, row, column), with the columns time, acc and gyr."""
    frames = []
    for rows in table.transpose(1, 0, 2).tolist():
        ns = round(rows[0][0] * 1e9)
        pelvis, left, right = (ImuSample(ns, tuple(r[1:4]), tuple(r[4:7])) for r in rows)
        frames.append(ImuFrame(ns, (pelvis, left, right)))
    return frames


def resampled(table: np.ndarray, rate_hz: float) -> np.ndarray:
    """At another rate, with no filter: impacts alias, as in a sensor that is polled."""
    times = np.arange(table[0, 0, 0], table[0, -1, 0], 1 / rate_hz)
    columns = [[np.interp(times, rows[:, 0], column) for column in rows.T] for rows in table]
    return np.array(columns).transpose(0, 2, 1)


def remounted(table: np.ndarray, seed: int) -> np.ndarray:
    """With each sensor's axes turned at random."""
    table = table.copy()
    for rows, quat in zip(table, np.random.default_rng(seed).normal(size=(3, 4)), strict=True):
        turn = Rotation.from_quat(quat)
        rows[:, 1:4], rows[:, 4:7] = turn.apply(rows[:, 1:4]), turn.apply(rows[:, 4:7])
    return table


def variations(
    table: np.ndarray, rates_hz: Sequence[int], seed: int
) -> Iterator[tuple[str, list[ImuFrame]]]:
    for rate_hz in rates_hz:
        yield f"Resampled to {rate_hz} Hz", frames_of(resampled(table, rate_hz))
    yield "Sensor axes turned at random", frames_of(remounted(table, seed))
    yield "Accelerometers 3 % low", frames_of(table * [1, 0.97, 0.97, 0.97, 1, 1, 1])


def shaken(table: np.ndarray, device: Device) -> np.ndarray:
    """With a device's vibration added to every sensor."""
    added = np.concatenate(device.vibration(table[0, :, 0], np.random.default_rng(0)), axis=2)
    return np.concatenate((table[..., :1], table[..., 1:] + added.swapaxes(0, 1)), axis=2)


class Misclocked(Input):
    """Frames as three loggers with clocks of their own would have stamped them."""

    def __init__(
        self,
        frames: Sequence[ImuFrame],
        leads_s: Sequence[float] = EVEN,
        skews: Sequence[float] = EVEN,
    ) -> None:
        super().__init__(Path("misclocked"))
        self._frames, self._clocks = frames, list(zip(leads_s, skews, strict=True))

    def samples(self, sources: Sequence[str], offsets_ns: Sequence[int] = ()) -> Iterator[Reading]:
        def stream(sensor: int, lead_s: float, skew: float) -> Iterator[Reading]:
            for frame in self._frames:
                drift_ns = skew * (frame.stamp_ns - self._frames[0].stamp_ns)
                stamp_ns = frame.stamp_ns + round(1e9 * lead_s + drift_ns)
                yield sensor, frame.samples[sensor]._replace(stamp_ns=stamp_ns), None

        streams = (stream(sensor, *clock) for sensor, clock in enumerate(self._clocks))
        return heapq.merge(*streams, key=lambda reading: reading[1].stamp_ns)

    def frames(self, *, hindsight: bool) -> Frames:
        return Frames(Recording(self, SENSORS), hindsight=hindsight)
