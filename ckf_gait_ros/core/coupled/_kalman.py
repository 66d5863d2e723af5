"""An error-state Kalman filter's linear algebra, for sparse scalar measurements.

Bounds checks are off in the compiled module, so every buffer grows before it is written to.
"""

import math
from collections.abc import Sequence

import numpy as np

from ckf_gait_ros.core._math.buffers import Buffers
from ckf_gait_ros.core.samples import Vec

_HUBER_STDDEVS = 2.5  # one sound sample in a hundred is further off


class Step:
    """What one step of the filter did: all that a smoother needs of it.

    Row r of H has `value[t]` in column `index[t]`, for t from `first[r]` up to `first[r + 1]`.
    F is a product of row operations: x[link[3 k]] += factor[k] · x[link[3 k + 1]].
    link[3 k + 2] is 3 where this operation and the next two are applied at once, and else 1.
    """

    def __init__(self, size: int) -> None:
        self.size, self.rows, self.terms, self.links = size, 0, 0, 0
        self.shared_noise, self.buffers = 0.0, Buffers()
        self.noise = self.buffers.vector("noise", size)  # the diagonal of Q
        self.error = self.buffers.vector("error", size)  # δx
        self._most_rows = self._most_terms = self._most_links = -1
        self.reserve(0, 0, 0)

    def reserve(self, rows: int, terms: int, links: int) -> None:
        if rows > self._most_rows:
            self.gain = self.buffers.matrix("gain", rows, self.size)  # P h / √S
            self.innovation = self.buffers.vector("innovation", rows)  # ν / √S
            self.precision = self.buffers.vector("precision", rows)  # 1 / √S
            self.first, self._most_rows = self.buffers.indices("first", rows + 1), rows
        if terms > self._most_terms:
            self.index = self.buffers.indices("index", terms)
            self.value, self._most_terms = self.buffers.vector("value", terms), terms
        if links > self._most_links:
            self.link = self.buffers.indices("link", 3 * links)
            self.factor, self._most_links = self.buffers.vector("factor", links), links

    def copy(self, other: "Step") -> None:
        self.rows, self.terms, self.links = other.rows, other.first[other.rows], other.links
        self.reserve(self.rows, self.terms, self.links)
        self.shared_noise = other.shared_noise
        for k in range(self.links):
            self.link[3 * k], self.link[3 * k + 1] = other.link[3 * k], other.link[3 * k + 1]
            self.factor[k] = other.factor[k]
        for term in range(self.terms):
            self.index[term], self.value[term] = other.index[term], other.value[term]
        for i in range(self.size):
            self.noise[i], self.error[i] = other.noise[i], other.error[i]
        for row in range(self.rows):
            self.first[row + 1] = other.first[row + 1]
            self.innovation[row], self.precision[row] = other.innovation[row], other.precision[row]
            for i in range(self.size):
                self.gain[row][i] = other.gain[row][i]


class Kalman(Step):
    """A step is `begin`, `add_transition`, `propagate`; `new_row`, `add`, `measure`; `finish`.

    The covariance is brought up to date once, in `finish`, which is cheaper than after each row.
    """

    def __init__(self, size: int, velocities: Sequence[int] = ()) -> None:
        """`velocities` are the offsets of the blocks that `add_shared_noise` acts on."""
        Step.__init__(self, size)
        self.covariance = self.buffers.matrix("covariance", size, size)
        self.sensors = len(velocities)
        self.velocities = self.buffers.indices("velocities", self.sensors)
        self.buffers.arrays["velocities"][:] = velocities

    def begin(self) -> None:
        self.rows = self.links = 0
        for i in range(self.size):
            self.error[i] = self.noise[i] = 0.0

    def new_row(self) -> None:
        """Start a row of H. One that was built and not measured is dropped."""
        self.reserve(self.rows + 4, 0, 0)  # `finish` fills the rows up to a multiple of four
        self.terms = self.first[self.rows]

    def add(self, index: int, value: float) -> None:
        term = self.terms
        if term == self._most_terms:
            self.reserve(0, term + self.size, 0)
        self.index[term], self.value[term], self.terms = index, value, term + 1

    def add3(self, index: int, value: Vec) -> None:
        self.add(index, value[0])
        self.add(index + 1, value[1])
        self.add(index + 2, value[2])

    def error3(self, index: int) -> Vec:
        return (self.error[index], self.error[index + 1], self.error[index + 2])

    def row_variance(self) -> float:
        """h P hᵀ for the row being built, as of the last `finish`."""
        first, total = self.first[self.rows], 0.0
        for a in range(first, self.terms):
            i, partial = self.index[a], 0.0
            for b in range(first, a):  # P is symmetric
                partial += self.covariance[i][self.index[b]] * self.value[b]
            total += self.value[a] * (2.0 * partial + self.covariance[i][i] * self.value[a])
        return total

    def measure(self, residual: float, stddev: float, weight: float) -> float:
        """Apply the row, and give its innovation in standard deviations.

        `weight` is how much of one independent measurement this sample is. Past a few standard
        deviations, the correction stops growing (Huber's rule).
        """
        row, size = self.rows, self.size
        # u = P h, less what this step's earlier rows took out of P
        self.project()
        for term in range(self.first[row], self.terms):
            residual -= self.value[term] * self.error[self.index[term]]
        for earlier in range(row):
            overlap = self.row_times_gain(earlier)
            for i in range(size):
                self.gain[row][i] -= overlap * self.gain[earlier][i]
        # S = h P hᵀ + R
        predicted = max(self.row_times_gain(row), 0.0)
        deviations = residual / math.sqrt(predicted + stddev * stddev)
        huber = max(1.0, abs(deviations) / _HUBER_STDDEVS)
        # δx += u ν / S
        precision = 1.0 / math.sqrt((predicted + stddev * stddev / weight) * huber)
        innovation = residual * precision
        for i in range(size):
            self.gain[row][i] *= precision
            self.error[i] += self.gain[row][i] * innovation
        self.innovation[row], self.precision[row] = innovation, precision
        self.rows, self.first[row + 1] = row + 1, self.terms
        return deviations

    def project(self) -> None:
        """Put P h, as of the last `finish`, in the `gain` of the row being built."""
        row, size, term = self.rows, self.size, self.first[self.rows]
        for i in range(size):
            self.gain[row][i] = 0.0
        while term + 3 <= self.terms:  # three at a time: storing is the slow part
            i0, i1, i2 = self.index[term], self.index[term + 1], self.index[term + 2]
            h0, h1, h2 = self.value[term], self.value[term + 1], self.value[term + 2]
            for i in range(size):
                self.gain[row][i] += (
                    h0 * self.covariance[i0][i]
                    + h1 * self.covariance[i1][i]
                    + h2 * self.covariance[i2][i]
                )
            term += 3
        for rest in range(term, self.terms):
            i0, h0 = self.index[rest], self.value[rest]
            for i in range(size):
                self.gain[row][i] += h0 * self.covariance[i0][i]

    def row_times_gain(self, which: int) -> float:
        total = 0.0
        for term in range(self.first[self.rows], self.terms):
            total += self.value[term] * self.gain[which][self.index[term]]
        return total

    def finish(self) -> None:
        """P −= Σ u uᵀ / S, on the lower triangle, mirrored so that P stays exactly symmetric."""
        groups, size = (self.rows + 3) // 4, self.size
        for row in range(self.rows, 4 * groups):  # four rows at a time, filled up with zeros
            for i in range(size):
                self.gain[row][i] = 0.0
        for i in range(size):
            for group in range(groups):
                row = 4 * group
                u0, u1 = self.gain[row][i], self.gain[row + 1][i]
                u2, u3 = self.gain[row + 2][i], self.gain[row + 3][i]
                for j in range(i + 1):
                    self.covariance[i][j] -= (
                        u0 * self.gain[row][j]
                        + u1 * self.gain[row + 1][j]
                        + u2 * self.gain[row + 2][j]
                        + u3 * self.gain[row + 3][j]
                    )
            for j in range(i):
                self.covariance[j][i] = self.covariance[i][j]

    def add_transition(self, target: int, source: int, factor: float) -> None:
        """Add the row operation x[target] += factor · x[source] to the transition F."""
        k = self.links
        if k == self._most_links:
            self.reserve(0, 0, k + self.size)
        self.link[3 * k], self.link[3 * k + 1], self.link[3 * k + 2] = target, source, 1
        self.factor[k], self.links = factor, k + 1

    def add_transition3(self, target: int, source: int, factors: Vec) -> None:
        """x[target] += factors · x[source : source + 3], which must not hold the target."""
        self.add_transition(target, source, factors[0])
        self.add_transition(target, source + 1, factors[1])
        self.add_transition(target, source + 2, factors[2])
        self.link[3 * self.links - 7] = 3

    def propagate(self) -> None:
        """P = F P Fᵀ, where F is the operations given to `add_transition`, in their order."""
        self._transform_rows()
        for i in range(self.size):
            for j in range(i):
                upper = self.covariance[j][i]
                self.covariance[j][i] = self.covariance[i][j]
                self.covariance[i][j] = upper
        self._transform_rows()

    def _transform_rows(self) -> None:
        k, size = 0, self.size
        while k < self.links:
            target, source, f0 = self.link[3 * k], self.link[3 * k + 1], self.factor[k]
            if self.link[3 * k + 2] == 3:
                f1, f2 = self.factor[k + 1], self.factor[k + 2]
                for i in range(size):
                    self.covariance[target][i] += (
                        f0 * self.covariance[source][i]
                        + f1 * self.covariance[source + 1][i]
                        + f2 * self.covariance[source + 2][i]
                    )
            else:
                for i in range(size):
                    self.covariance[target][i] += f0 * self.covariance[source][i]
            k += self.link[3 * k + 2]

    def add_noise(self, index: int, count: int, variance: float) -> None:
        for i in range(index, index + count):
            self.covariance[i][i] += variance
            self.noise[i] += variance

    def add_shared_noise(self, variance: float) -> None:
        """Noise on the horizontal velocities that is the same for every sensor."""
        self.shared_noise = variance
        for axis in range(2):
            for i in range(self.sensors):
                for j in range(self.sensors):
                    row, column = self.velocities[i] + axis, self.velocities[j] + axis
                    self.covariance[row][column] += variance

    def add_spread(self, index: int, spread: Vec) -> None:
        """Add uncertainty of one standard deviation `spread` to three states."""
        self.buffers.arrays["covariance"][index : index + 3, index : index + 3] += np.outer(
            spread, spread
        )
