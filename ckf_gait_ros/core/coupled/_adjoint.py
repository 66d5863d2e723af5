"""The smoother's two passes over recorded filter steps (Bryson and Frazier's form, no inverse).

Backwards, the adjoint λ and its covariance Λ gather what later measurements say of each step.
Forwards, the smoothed error is P λ at the start of a block, and F δx + Q λ from there on.
"""

from collections.abc import Sequence

import cython

from ckf_gait_ros.core._arrays import zeros
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.coupled import _kalman, _sensor, _skeleton


class Record:
    """A copy of one step of the filter. Records are reused."""

    def __init__(self, calibration: Calibration) -> None:
        self.step = _kalman.Step()
        self.pelvis = _sensor.Sensor(0, calibration.sensors[0], 0.0, True)
        self.left = _sensor.Sensor(1, calibration.sensors[1], 0.0, True)
        self.right = _sensor.Sensor(2, calibration.sensors[2], 0.0, True)
        if not cython.compiled:
            self.probe = zeros(8, _kalman.SIZE)  # P h of each angle
            self.variance = zeros(8)  # h P hᵀ
            self.explained = zeros(8)  # what later measurements take off that
            self.after = zeros(_kalman.SIZE)  # λ after the step's measurements
            self.before = zeros(_kalman.SIZE)

    def take(self, skeleton: _skeleton.Skeleton) -> None:
        kalman = skeleton.kalman
        self.step.copy(kalman)
        self.pelvis.copy(skeleton.pelvis)
        self.left.copy(skeleton.left.shank)
        self.right.copy(skeleton.right.shank)
        for angle in range(8):
            skeleton.angle_row(angle)
            kalman.project()
            self.variance[angle] = kalman.row_times_gain(kalman.rows)
            for i in range(_kalman.SIZE):
                self.probe[angle][i] = kalman.gain[kalman.rows][i]


class Backward:
    """Give it the records of one window, newest first."""

    def __init__(self) -> None:
        self._scratch = _kalman.Kalman()  # its covariance is Λ
        if not cython.compiled:
            self._adjoint = zeros(_kalman.SIZE)
            self._vector = zeros(_kalman.SIZE)
            self._product = zeros(_kalman.SIZE)

    def through(self, record: Record, wanted: bool) -> None:
        """Go back through one step; `wanted` also finds its smoothed variances."""
        step = record.step
        for angle in range(8 if wanted else 0):
            for i in range(_kalman.SIZE):
                self._vector[i] = record.probe[angle][i]
            record.explained[angle] = self._multiply()
        for i in range(_kalman.SIZE):
            record.after[i] = self._adjoint[i]
        for row in range(step.rows - 1, -1, -1):
            self._unmeasure(step, row)
        for i in range(_kalman.SIZE):
            record.before[i] = self._adjoint[i]
        # λ = Fᵀ λ, Λ = Fᵀ Λ F
        self._scratch.begin()
        for link in range(step.links - 1, -1, -1):
            target, source = step.link_index[link][0], step.link_index[link][1]
            self._adjoint[source] += step.link_factor[link] * self._adjoint[target]
            self._scratch.couple(source, target, step.link_factor[link])
        self._scratch.propagate()

    def _unmeasure(self, step: _kalman.Step, row: int) -> None:
        """λ = Cᵀ λ + g ν / √S and Λ = Cᵀ Λ C + g gᵀ, with g = h / √S and C = I − P g gᵀ."""
        kalman, pull = self._scratch, step.surprise[row]
        for i in range(_kalman.SIZE):
            self._vector[i] = step.gain[row][i]
            pull -= step.gain[row][i] * self._adjoint[i]
        half = 0.5 * (self._multiply() + 1.0)
        for term in range(step.terms[row]):
            weight = step.value[row][term] * step.precision[row]
            self._adjoint[step.index[row][term]] += weight * pull
            self._product[step.index[row][term]] -= weight * half
        for term in range(step.terms[row]):
            index, weight = step.index[row][term], step.value[row][term] * step.precision[row]
            for i in range(_kalman.SIZE):
                kalman.covariance[index][i] -= weight * self._product[i]
            for i in range(_kalman.SIZE):
                kalman.covariance[i][index] -= weight * self._product[i]

    def _multiply(self) -> float:
        """product = Λ vector; gives vector · product."""
        kalman, total = self._scratch, 0.0
        for i in range(_kalman.SIZE):
            self._product[i] = 0.0
        for i in range(_kalman.SIZE):
            factor = self._vector[i]
            for j in range(_kalman.SIZE):
                self._product[j] += factor * kalman.covariance[i][j]
        for i in range(_kalman.SIZE):
            total += self._vector[i] * self._product[i]
        return total


class Forward:
    """Give it the same records, oldest first; `skeleton` then holds each one's smoothed state.

    `knee_correction` is how far smoothing moved a knee, in rad.
    """

    def __init__(self, calibration: Calibration) -> None:
        self.knee_correction = 0.0
        self.skeleton = _skeleton.Skeleton(calibration)
        self._scratch = self.skeleton.kalman  # its error is δx

    def restart(self, record: Record, error: Sequence[float]) -> None:
        for i in range(_kalman.SIZE):
            self._scratch.error[i] = error[i]
        self._restore(record)

    def advance(self, record: Record) -> None:
        step, kalman = record.step, self._scratch
        for link in range(step.links):
            source = kalman.error[step.link_index[link][1]]
            kalman.error[step.link_index[link][0]] += step.link_factor[link] * source
        for i in range(_kalman.SIZE):
            kalman.error[i] += step.noise[i] * record.before[i] - step.error[i]
        for axis in range(step.shared_index, step.shared_index + 2):
            shared = 0.0
            for block in range(_kalman.SIZE // step.shared_stride):
                shared += step.shared_noise * record.before[axis + block * step.shared_stride]
            for block in range(_kalman.SIZE // step.shared_stride):
                kalman.error[axis + block * step.shared_stride] += shared
        self._restore(record)

    def stddevs(self, record: Record) -> tuple:
        stddevs = []
        for angle in range(8):
            variance = record.variance[angle] - record.explained[angle]
            stddevs.append(self.skeleton.stated_stddev(angle, variance))
        return tuple(stddevs)

    def _restore(self, record: Record) -> None:
        self.skeleton.pelvis.copy(record.pelvis)
        self.skeleton.left.shank.copy(record.left)
        self.skeleton.right.shank.copy(record.right)
        self.skeleton.refresh()
        left, right = self.skeleton.left, self.skeleton.right
        before = left.knee_flexion(), right.knee_flexion()
        self.skeleton.correct()
        self.knee_correction = max(
            abs(left.knee_flexion() - before[0]), abs(right.knee_flexion() - before[1])
        )
