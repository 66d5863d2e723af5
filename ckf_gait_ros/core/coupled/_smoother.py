"""Smoothing the coupled estimator's output with what came later, in a window of bounded length."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ckf_gait_ros.core._math.odometry import Odometry
from ckf_gait_ros.core._observer.informed import HALF_SEATED_RAD
from ckf_gait_ros.core.coupled._adjoint import Backward, Forward, Record
from ckf_gait_ros.core.coupled._bank import FilterBank
from ckf_gait_ros.core.coupled._filter import Filter
from ckf_gait_ros.core.coupled._integrity.monitor import IntegrityMonitor
from ckf_gait_ros.core.estimate import Activity, Estimate, Status
from ckf_gait_ros.core.parameters.coupled import CoupledParameters

_WINDOW = 2400  # frames, about 100 MB
_LOOK_AHEAD = 900  # frames: at least this much of the future corrects each one
_BEFORE_LOSS_NS = 500_000_000  # a loss begins before it shows


class _Entry(NamedTuple):
    live: Estimate
    record: Record
    covariance: NDArray[np.float64] | None
    """P, kept where the filter anchors its errors anew: a block starts here."""
    trusted: bool
    failed: bool


class Smoother:
    """Watches the filters. It gives one estimate for each that it took, in order, later.

    While two filters try standing and sitting it records both, and smooths the one that won.
    """

    def __init__(self, parameters: CoupledParameters) -> None:
        self._delay_s = parameters.sensor_delay_s
        self._monitor = IntegrityMonitor(parameters)
        self._tracks: dict[Filter, list[_Entry]] = {}
        self._spare: list[Record] = []
        self._odometry = Odometry()
        self._continues = False

    def add(self, live: Estimate, bank: FilterBank | None) -> list[Estimate]:
        """Take a frame's estimate, and the estimator that gave it, if any."""
        filters = bank.filters if bank and live.pose else ()
        done = [] if filters and filters[0] in self._tracks else self.flush()
        if bank is None or not filters:
            return [*done, live]
        self._tracks = {each: self._tracks.get(each, []) for each in filters}  # the leader first
        monitor = bank.monitor
        for each, entries in self._tracks.items():
            record = self._spare.pop() if self._spare else Record(each.calibration)
            record.take(each.skeleton)
            covariance = (
                each.kalman.buffers.arrays["covariance"].copy()
                if each.process.anchored or not entries
                else None
            )
            entries.append(_Entry(live, record, covariance, monitor.trusted, monitor.refuted))
        if len(entries) >= _WINDOW:
            starts = range(len(entries) - _LOOK_AHEAD, len(entries))
            end = next((i for i in starts if entries[i].covariance is not None), len(entries))
            done.extend(self._smooth(end))
        return done

    def flush(self) -> list[Estimate]:
        """All that is still held."""
        done = list(self._smooth(_WINDOW))
        self._tracks, self._spare = {}, []  # the next filter's state may have another layout
        return done

    def _smooth(self, count: int) -> Iterator[Estimate]:
        if not self._tracks:
            return
        leader, entries = next(iter(self._tracks.items()))
        self._tracks = {each: held[count:] for each, held in self._tracks.items()}
        backward, forward = Backward(leader.kalman.size), Forward(leader.calibration)
        for index in reversed(range(len(entries))):
            backward.through(entries[index].record, index < count)
        for entry, accepted in zip(entries[:count], _accepted(entries), strict=False):
            if entry.covariance is None:
                forward.advance(entry.record)
            else:
                forward.restart(entry.record, entry.covariance)
                self._odometry.rejoin(coasting=entry is not entries[0] or self._continues)
            yield self._estimate(entry, accepted, forward)
            self._spare.append(entry.record)
        self._continues = count < len(entries)

    def _estimate(self, entry: _Entry, accepted: bool, forward: Forward) -> Estimate:
        live = entry.live
        angles, rates, pose = forward.skeleton.read(self._delay_s)
        stddevs = forward.stddevs(entry.record)
        status, reason = self._monitor.in_hindsight(
            live, accepted, forward.knee_correction, (angles, rates, stddevs)
        )
        activity = live.activity, live.activity_probability
        if status is Status.TRACKING and live.activity is Activity.UNKNOWN:
            seated = min(leg.raised() for leg in forward.skeleton.legs) > HALF_SEATED_RAD
            activity = Activity.SITTING if seated else Activity.STANDING, 1.0
        pose = self._odometry.place(pose) if math.isfinite(sum(angles)) else None
        return Estimate(
            live.stamp_ns, status, reason, angles, rates, stddevs, pose, live.phase, *activity
        )


def _accepted(entries: list[_Entry]) -> list[bool]:
    """A filter that comes to be trusted was right since its start or its last failed check."""
    accepted, trusted, loss_ns = [], False, None
    for entry in reversed(entries):
        stamp_ns = entry.live.stamp_ns
        trusted = not entry.failed and (trusted or entry.trusted)
        loss_ns = stamp_ns if entry.failed else loss_ns
        accepted.append(trusted and (loss_ns is None or loss_ns - stamp_ns > _BEFORE_LOSS_NS))
    return accepted[::-1]
