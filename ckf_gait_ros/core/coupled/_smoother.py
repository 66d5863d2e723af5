"""Smoothing the coupled estimator's output with what came later, in a window of bounded length."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ckf_gait_ros.core._odometry import Odometry
from ckf_gait_ros.core.coupled._adjoint import Backward, Forward, Record
from ckf_gait_ros.core.coupled._candidate import Candidate
from ckf_gait_ros.core.coupled._limits import objection
from ckf_gait_ros.core.estimate import Estimate, Status
from ckf_gait_ros.core.parameters.coupled import CoupledParameters

_WINDOW = 2400  # frames, about 100 MB
_LOOK_AHEAD = 900  # frames: at least this much of the future corrects each one
_BEFORE_LOSS_NS = 500_000_000  # a loss begins before it shows
_MAX_CORRECTION_RAD = 0.45  # past this, a correction that is linear cannot be believed


class _Entry(NamedTuple):
    live: Estimate
    record: Record
    covariance: NDArray[np.float64] | None
    """P, kept where the filter anchors its errors anew: a block starts here."""
    trusted: bool
    doubted: bool


class Smoother:
    """Watches the leading filter. It gives one estimate for each that it took, in order, later."""

    def __init__(self, parameters: CoupledParameters) -> None:
        self._parameters = parameters
        self._limits = parameters.knee_min_rad, parameters.max_stddev_rad
        self._leader: Candidate | None = None
        self._entries: list[_Entry] = []
        self._spare: list[Record] = []
        self._odometry = Odometry()
        self._continues = False

    def add(self, live: Estimate, leader: Candidate | None) -> list[Estimate]:
        """Take a frame's estimate and the filter that gave it, if any."""
        done = []
        if leader is not self._leader:
            done = self.flush()
            self._leader = leader
        if leader is None:
            return [*done, live]
        record = self._spare.pop() if self._spare else Record(leader.calibration)
        record.take(leader.skeleton)
        starts_block = leader.filter.anchored or not self._entries
        covariance = np.array(leader.filter.kalman.covariance) if starts_block else None
        self._entries.append(_Entry(live, record, covariance, leader.trusted, bool(leader.doubt)))
        if len(self._entries) >= _WINDOW:
            starts = range(len(self._entries) - _LOOK_AHEAD, len(self._entries))
            end = next(
                (i for i in starts if self._entries[i].covariance is not None), len(self._entries)
            )
            done.extend(self._smooth(end))
        return done

    def flush(self) -> list[Estimate]:
        """All that is still held."""
        return list(self._smooth(len(self._entries)))

    def _smooth(self, count: int) -> Iterator[Estimate]:
        if self._leader is None or not self._entries:
            return
        entries, self._entries = self._entries, self._entries[count:]
        backward, forward = Backward(), Forward(self._leader.calibration)
        for index in reversed(range(len(entries))):
            backward.through(entries[index].record, index < count)
        for entry, believed in zip(entries[:count], _believed(entries), strict=False):
            if entry.covariance is None:
                forward.advance(entry.record)
            else:
                forward.restart(entry.record, (entry.covariance @ entry.record.after).tolist())
                self._odometry.rejoin(coasting=entry is not entries[0] or self._continues)
            yield self._estimate(entry, believed, forward)
            self._spare.append(entry.record)
        self._continues = bool(self._entries)

    def _estimate(self, entry: _Entry, believed: bool, forward: Forward) -> Estimate:
        live = entry.live
        angles, rates, pose = forward.skeleton.read(self._parameters.sensor_delay_s)
        stddevs = forward.stddevs(entry.record)
        doubt = objection(angles, rates, stddevs, *self._limits)
        correction = max(abs(angles[3] - live.angles[3]), abs(angles[7] - live.angles[7]))
        if not correction < _MAX_CORRECTION_RAD:
            doubt = "later readings disagree with this pose"
        if live.status is Status.SENSOR_FAULT or not (live.valid or (believed and not doubt)):
            status, reason = live.status, live.reason
        elif believed and not doubt:
            status, reason = Status.TRACKING, ""
        else:
            status, reason = Status.LOST, doubt or "track was lost a moment later"
        pose = self._odometry.place(pose) if math.isfinite(sum(angles)) else None
        return Estimate(live.stamp_ns, status, reason, angles, rates, stddevs, pose, live.phase)


def _believed(entries: list[_Entry]) -> list[bool]:
    """Trust that a filter earns holds back to its start or its last doubt."""
    believed, trusted, loss_ns = [], False, None
    for entry in reversed(entries):
        stamp_ns = entry.live.stamp_ns
        trusted = not entry.doubted and (trusted or entry.trusted)
        loss_ns = stamp_ns if entry.doubted else loss_ns
        believed.append(trusted and (loss_ns is None or loss_ns - stamp_ns > _BEFORE_LOSS_NS))
    return believed[::-1]
