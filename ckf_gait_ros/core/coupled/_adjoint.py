"""The smoother's two passes over recorded filter steps (Bryson and Frazier's form, no inverse).

Backwards, the adjoint λ and its covariance Λ gather what later measurements say of each step.
Forwards, the smoothed error is P λ at the start of a block, and F δx + Q λ from there on.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.coupled._kalman import Kalman, Step
from ckf_gait_ros.core.coupled._state.skeleton import Skeleton


class Record:
    """A copy of one step of the filter. Records are reused."""

    def __init__(self, calibration: Calibration, aids: Sequence) -> None:
        self.skeleton = Skeleton(calibration, aids, filtered=False)
        self.step = Step(self.skeleton.layout.size)
        self.probe = np.zeros((8, self.step.size))  # P h of each angle
        self.variance = np.zeros(8)  # h P hᵀ, and then less what later measurements explain
        self.adjoint = np.zeros((2, self.step.size))  # λ before and after the measurements

    def take(self, skeleton: Skeleton) -> None:
        kalman = skeleton.kalman
        self.step.copy(kalman)
        self.skeleton.copy(skeleton)
        for angle in range(8):
            skeleton.angle_row(angle)
            kalman.project()
            self.variance[angle] = kalman.row_times_gain(kalman.rows)
            for i in range(kalman.size):
                self.probe[angle, i] = kalman.gain[kalman.rows][i]


class Backward:
    """Give it the records of one window, newest first."""

    def __init__(self, size: int) -> None:
        self._scratch = Kalman(size)  # its covariance is Λ
        self._adjoint, self._vector, self._product = np.zeros((3, size))

    def through(self, record: Record, wanted: bool) -> None:
        """Go back through one step; `wanted`, once for a record, also smooths its variances."""
        step = record.step
        for angle in range(8 if wanted else 0):
            for i in range(step.size):
                self._vector[i] = record.probe[angle, i]
            record.variance[angle] -= self._multiply()
        for i in range(step.size):
            record.adjoint[1, i] = self._adjoint[i]
        for row in range(step.rows - 1, -1, -1):
            self._unmeasure(step, row)
        for i in range(step.size):
            record.adjoint[0, i] = self._adjoint[i]
        # λ = Fᵀ λ, Λ = Fᵀ Λ F
        self._scratch.begin()
        for k in range(step.links - 1, -1, -1):
            target, source = step.link[3 * k], step.link[3 * k + 1]
            self._adjoint[source] += step.factor[k] * self._adjoint[target]
            self._scratch.add_transition(source, target, step.factor[k])
        self._scratch.propagate()

    def _unmeasure(self, step: Step, row: int) -> None:
        """λ = Cᵀ λ + g ν / √S and Λ = Cᵀ Λ C + g gᵀ, with g = h / √S and C = I − P g gᵀ."""
        kalman, size, innovation = self._scratch, step.size, step.innovation[row]
        for i in range(size):
            self._vector[i] = step.gain[row][i]
            innovation -= step.gain[row][i] * self._adjoint[i]
        half = 0.5 * (self._multiply() + 1.0)
        for term in range(step.first[row], step.first[row + 1]):
            g = step.value[term] * step.precision[row]
            self._adjoint[step.index[term]] += g * innovation
            self._product[step.index[term]] -= g * half
        for term in range(step.first[row], step.first[row + 1]):
            index, g = step.index[term], step.value[term] * step.precision[row]
            for i in range(size):
                kalman.covariance[index][i] -= g * self._product[i]
            for i in range(size):
                kalman.covariance[i][index] -= g * self._product[i]

    def _multiply(self) -> float:
        """product = Λ vector; gives vector · product."""
        kalman, size, total = self._scratch, self._scratch.size, 0.0
        for i in range(size):
            self._product[i] = 0.0
        for i in range(size):
            factor = self._vector[i]
            for j in range(size):
                self._product[j] += factor * kalman.covariance[i][j]
        for i in range(size):
            total += self._vector[i] * self._product[i]
        return total


class Forward:
    """Give it the same records, oldest first; `skeleton` then holds each one's smoothed state.

    `knee_correction` is how far smoothing moved a knee, in rad.
    """

    def __init__(self, calibration: Calibration, aids: Sequence) -> None:
        self.knee_correction = 0.0
        self.skeleton = Skeleton(calibration, aids)

    def restart(self, record: Record, covariance: Any) -> None:
        self.skeleton.kalman.buffers.arrays["error"][:] = covariance @ np.asarray(record.adjoint)[1]
        self._restore(record)

    def advance(self, record: Record) -> None:
        step, kalman = record.step, self.skeleton.kalman
        for k in range(step.links):
            kalman.error[step.link[3 * k]] += step.factor[k] * kalman.error[step.link[3 * k + 1]]
        for i in range(step.size):
            kalman.error[i] += step.noise[i] * record.adjoint[0, i] - step.error[i]
        for axis in range(2):
            shared = 0.0
            for i in range(kalman.sensors):
                shared += step.shared_noise * record.adjoint[0, kalman.velocities[i] + axis]
            for i in range(kalman.sensors):
                kalman.error[kalman.velocities[i] + axis] += shared
        self._restore(record)

    def stddevs(self, record: Record, apart_rad: Sequence[float]) -> tuple:
        """As `Skeleton.stddevs`."""
        stddevs = []
        for angle in range(8):
            stddevs.append(self.skeleton.stated_stddev(angle, record.variance[angle], apart_rad))
        return tuple(stddevs)

    def _restore(self, record: Record) -> None:
        self.skeleton.copy(record.skeleton)
        left, right = self.skeleton.left, self.skeleton.right
        before = left.knee_flexion(), right.knee_flexion()
        self.skeleton.correct()
        self.knee_correction = max(
            abs(left.knee_flexion() - before[0]), abs(right.knee_flexion() - before[1])
        )
