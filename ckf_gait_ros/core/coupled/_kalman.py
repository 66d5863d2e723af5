"""An error-state Kalman filter's linear algebra, for sparse scalar measurements."""

import math

import cython

from ckf_gait_ros.core._arrays import zeros
from ckf_gait_ros.core.samples import Vec

# These sizes are those of the C arrays in _kalman.pxd.
SIZE = 72
MAX_ROWS = 32  # measurements in one step, and one to spare
MAX_LINKS = 128  # entries of one transition, off its diagonal
MAX_TERMS = 32  # non-zero entries in one row

_OUTLIER = 2.5  # standard deviations: one sound sample in a hundred is further off


class Step:
    """What one step of the filter did: all that a smoother needs of it."""

    def __init__(self) -> None:
        self.rows = self.links = 0
        self.shared_index, self.shared_stride, self.shared_noise = 0, SIZE, 0.0
        if not cython.compiled:
            self.link_index = zeros(MAX_LINKS, 2)
            self.link_factor = zeros(MAX_LINKS)
            self.noise = zeros(SIZE)  # the diagonal of Q
            self.terms = zeros(MAX_ROWS)
            self.index = zeros(MAX_ROWS, MAX_TERMS)
            self.value = zeros(MAX_ROWS, MAX_TERMS)
            self.gain = zeros(MAX_ROWS, SIZE)  # P h / √S
            self.surprise = zeros(MAX_ROWS)  # innovation / √S
            self.precision = zeros(MAX_ROWS)  # 1 / √S
            self.error = zeros(SIZE)  # the correction to the state

    def copy(self, other: "Step") -> None:
        self.rows, self.links = other.rows, other.links
        self.shared_index, self.shared_stride = other.shared_index, other.shared_stride
        self.shared_noise = other.shared_noise
        for link in range(other.links):
            self.link_index[link][0] = other.link_index[link][0]
            self.link_index[link][1] = other.link_index[link][1]
            self.link_factor[link] = other.link_factor[link]
        for i in range(SIZE):
            self.noise[i], self.error[i] = other.noise[i], other.error[i]
        for row in range(other.rows):
            self.terms[row] = other.terms[row]
            self.surprise[row], self.precision[row] = other.surprise[row], other.precision[row]
            for term in range(other.terms[row]):
                self.index[row][term] = other.index[row][term]
                self.value[row][term] = other.value[row][term]
            for i in range(SIZE):
                self.gain[row][i] = other.gain[row][i]


class Kalman(Step):
    """`begin` a step, `couple` and `propagate`; then build each row and `measure` it; `finish`.

    The covariance is brought up to date once, in `finish`, which is cheaper than after each row.
    """

    def __init__(self) -> None:
        Step.__init__(self)
        if not cython.compiled:
            self.covariance = zeros(SIZE, SIZE)
            self._triple = zeros(MAX_LINKS)  # links that `couple3` made, to be applied at once

    def begin(self) -> None:
        self.rows = self.links = 0
        for i in range(SIZE):
            self.error[i] = self.noise[i] = 0.0

    def new_row(self) -> None:
        self.terms[self.rows] = 0

    def add(self, index: int, value: float) -> None:
        row, term = self.rows, self.terms[self.rows]
        self.index[row][term] = index
        self.value[row][term] = value
        self.terms[row] = term + 1

    def add3(self, index: int, value: Vec) -> None:
        self.add(index, value[0])
        self.add(index + 1, value[1])
        self.add(index + 2, value[2])

    def error3(self, index: int) -> Vec:
        return (self.error[index], self.error[index + 1], self.error[index + 2])

    def row_variance(self) -> float:
        """h P hᵀ for the row being built, as of the last `finish`."""
        row, total = self.rows, 0.0
        for a in range(self.terms[row]):
            partial = 0.0
            for b in range(a):  # P is symmetric
                partial += (
                    self.covariance[self.index[row][a]][self.index[row][b]] * self.value[row][b]
                )
            own = self.covariance[self.index[row][a]][self.index[row][a]] * self.value[row][a]
            total += self.value[row][a] * (2.0 * partial + own)
        return total

    def measure(self, residual: float, stddev: float, share: float) -> float:
        """Apply the row, and give its innovation in standard deviations.

        `share` is how much of one independent measurement this sample is. Past a few standard
        deviations, the pull stops growing (Huber's rule).
        """
        row = self.rows
        # u = P h, less what this step's earlier rows took out of P
        self.project()
        for term in range(self.terms[row]):
            residual -= self.value[row][term] * self.error[self.index[row][term]]
        for earlier in range(row):
            overlap = self.row_times_gain(earlier)
            for i in range(SIZE):
                self.gain[row][i] -= overlap * self.gain[earlier][i]
        # S = h P hᵀ + R
        predicted = max(self.row_times_gain(row), 0.0)
        deviations = residual / math.sqrt(predicted + stddev * stddev)
        variance = (predicted + stddev * stddev / share) * max(1.0, abs(deviations) / _OUTLIER)
        # x += u ν / S
        precision = 1.0 / math.sqrt(variance)
        surprise = residual * precision
        for i in range(SIZE):
            self.gain[row][i] *= precision
            self.error[i] += self.gain[row][i] * surprise
        self.precision[row], self.surprise[row] = precision, surprise
        self.rows = row + 1
        return deviations

    def project(self) -> None:
        """Put P h, as of the last `finish`, in the `gain` of the row being built."""
        row = self.rows
        for i in range(SIZE):
            self.gain[row][i] = 0.0
        term = 0
        while term + 3 <= self.terms[row]:  # three at a time: storing is the slow part
            i0, i1, i2 = self.index[row][term], self.index[row][term + 1], self.index[row][term + 2]
            h0, h1, h2 = self.value[row][term], self.value[row][term + 1], self.value[row][term + 2]
            for i in range(SIZE):
                self.gain[row][i] += (
                    h0 * self.covariance[i0][i]
                    + h1 * self.covariance[i1][i]
                    + h2 * self.covariance[i2][i]
                )
            term += 3
        for rest in range(term, self.terms[row]):
            i0, h0 = self.index[row][rest], self.value[row][rest]
            for i in range(SIZE):
                self.gain[row][i] += h0 * self.covariance[i0][i]

    def row_times_gain(self, which: int) -> float:
        row, total = self.rows, 0.0
        for term in range(self.terms[row]):
            total += self.value[row][term] * self.gain[which][self.index[row][term]]
        return total

    def finish(self) -> None:
        """P −= Σ u uᵀ / S, on the lower triangle, mirrored so that P stays exactly symmetric."""
        groups = (self.rows + 3) // 4
        for row in range(self.rows, 4 * groups):  # four rows at a time, filled up with zeros
            for i in range(SIZE):
                self.gain[row][i] = 0.0
        for i in range(SIZE):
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

    def couple(self, target: int, source: int, factor: float) -> None:
        """Add the step x[target] += factor · x[source] to the transition F."""
        link = self.links
        self.link_index[link][0], self.link_index[link][1] = target, source
        self.link_factor[link] = factor
        self._triple[link] = False
        self.links = link + 1

    def couple3(self, target: int, source: int, factors: Vec) -> None:
        """x[target] += factors · x[source : source + 3], which must not hold the target."""
        self.couple(target, source, factors[0])
        self.couple(target, source + 1, factors[1])
        self.couple(target, source + 2, factors[2])
        self._triple[self.links - 3] = True

    def propagate(self) -> None:
        """P = F P Fᵀ, where F is the steps given to `couple`, in their order."""
        self._transform_rows()
        for i in range(SIZE):
            for j in range(i):
                upper = self.covariance[j][i]
                self.covariance[j][i] = self.covariance[i][j]
                self.covariance[i][j] = upper
        self._transform_rows()

    def _transform_rows(self) -> None:
        link = 0
        while link < self.links:
            target, source = self.link_index[link][0], self.link_index[link][1]
            f0 = self.link_factor[link]
            if self._triple[link]:
                f1, f2 = self.link_factor[link + 1], self.link_factor[link + 2]
                for i in range(SIZE):
                    self.covariance[target][i] += (
                        f0 * self.covariance[source][i]
                        + f1 * self.covariance[source + 1][i]
                        + f2 * self.covariance[source + 2][i]
                    )
                link += 3
            else:
                for i in range(SIZE):
                    self.covariance[target][i] += f0 * self.covariance[source][i]
                link += 1

    def add_noise(self, index: int, count: int, variance: float) -> None:
        for i in range(index, index + count):
            self.covariance[i][i] += variance
            self.noise[i] += variance

    def add_shared_noise(self, index: int, stride: int, variance: float) -> None:
        """Noise on two states from `index`, the same in each block of `stride` states."""
        self.shared_index, self.shared_stride, self.shared_noise = index, stride, variance
        for axis in range(index, index + 2):
            for i in range(SIZE // stride):
                for j in range(SIZE // stride):
                    self.covariance[axis + i * stride][axis + j * stride] += variance

    def add_spread(self, index: int, spread: Vec) -> None:
        """Add uncertainty of one standard deviation `spread` to three states."""
        values = [spread[0], spread[1], spread[2]]
        for i in range(3):
            for j in range(3):
                self.covariance[index + i][index + j] += values[i] * values[j]
