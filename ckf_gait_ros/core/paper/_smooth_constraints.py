"""The smoothly constrained Kalman filter (De Geeter et al., 1997), for rows on the thigh vector.

Each constraint is on g·τ, and τ is the pelvis less one ankle plus what the orientations fix. So a
row of D is +g on the pelvis's position, −g on that ankle's, and zero elsewhere, and only the nine
position columns of Pc are ever needed.
"""

import math

from ckf_gait_ros.core.paper._axis import AxisCovariance
from ckf_gait_ros.core.samples import Vec


class SmoothConstraints:
    """Pc, and the rows D and residuals r of one round. There are at most six rows."""

    def __init__(self, stop_ratio: float, stop_variance: float) -> None:
        self._stop_ratio = stop_ratio
        self._stop_variance = stop_variance
        self._pc = [0.0 for _ in range(9 * 18)]  # column j starts at 18 j
        self._rows = 0
        self._ankle = [0 for _ in range(6)]  # where each row's ankle starts in the state
        self._g = [0.0 for _ in range(6 * 3)]
        self._r = [0.0 for _ in range(6)]
        self._u = [0.0 for _ in range(6 * 18)]  # Pc Dᵀ; the column of row i starts at 18 i
        self._s = [0.0 for _ in range(6)]  # the diagonal of S
        self.correction = [0.0 for _ in range(18)]
        """K r of the last round."""

    def start(self, horizontal: AxisCovariance, vertical: AxisCovariance) -> None:
        """Pc = P."""
        for i in range(9 * 18):
            self._pc[i] = 0.0
        for j in range(3):
            for i in range(6):
                at = 18 * 3 * j + 3 * i
                self._pc[at] = horizontal.p[6 * j + i]
                self._pc[at + 19] = horizontal.p[6 * j + i]
                self._pc[at + 38] = vertical.p[6 * j + i]

    def clear_rows(self) -> None:
        self._rows = 0

    def add_row(self, side: int, g: Vec, residual: float) -> None:
        """Ask that g·τ of one leg grow by `residual`."""
        row, ankle, pc = self._rows, 3 + 3 * side, self._pc
        self._rows += 1
        self._ankle[row] = ankle
        self._g[3 * row], self._g[3 * row + 1], self._g[3 * row + 2] = g[0], g[1], g[2]
        self._r[row] = residual
        at = 18 * ankle
        for i in range(18):
            self._u[18 * row + i] = (
                g[0] * (pc[i] - pc[at + i])
                + g[1] * (pc[18 + i] - pc[at + 18 + i])
                + g[2] * (pc[36 + i] - pc[at + 36 + i])
            )
        self._s[row] = self._s_entry(row, row)

    def are_tight(self) -> bool:
        """The stopping rule: every row has max_j(D_ij² Pc_jj) / S_ii large, or S_ii tiny."""
        for row in range(self._rows):
            largest = 0.0
            for axis in range(3):
                g = self._g[3 * row + axis]
                variance = max(self._pc[19 * axis], self._pc[19 * (self._ankle[row] + axis)])
                largest = max(largest, g * g * variance)
            if self._s[row] >= self._stop_variance and largest < self._stop_ratio * self._s[row]:
                return False
        return True

    def apply(self, weakening: float) -> None:
        """One round with W = `weakening` S: find `correction` = K r, and update Pc.

        With S = L Lᵀ and U = Pc Dᵀ L⁻ᵀ, the gain Pc Dᵀ (S + W)⁻¹ is U L⁻¹ / (1 + weakening), and
        the Joseph form (I − K D) Pc (I − K D)ᵀ + K W Kᵀ is Pc − U Uᵀ / (1 + weakening).
        """
        u, pc, share = self._u, self._pc, 1.0 / (1.0 + weakening)
        for i in range(18):
            self.correction[i] = 0.0
        for row in range(self._rows):
            at = 18 * row
            pivot = self._s_entry(row, row)
            if not pivot > 1e-9 * self._s[row] > 0.0:  # the rows before it say the same
                continue
            scale = 1.0 / math.sqrt(pivot)
            residual = self._r[row] * scale
            for i in range(18):
                u[at + i] *= scale
                self.correction[i] += share * residual * u[at + i]
            for later in range(row + 1, self._rows):
                factor = self._s_entry(later, row)
                self._r[later] -= factor * residual
                for i in range(18):
                    u[18 * later + i] -= factor * u[at + i]
            for j in range(9):
                factor = share * u[at + j]
                for i in range(18):
                    pc[18 * j + i] -= factor * u[at + i]

    def _s_entry(self, row: int, column: int) -> float:
        """One row of D times one column of Pc Dᵀ."""
        total, at, ankle = 0.0, 18 * column, self._ankle[row]
        for axis in range(3):
            total += self._g[3 * row + axis] * (self._u[at + axis] - self._u[at + ankle + axis])
        return total
