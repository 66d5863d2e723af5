"""The Kalman algebra of one world axis.

No row of F, G or H mixes axes, and the constraints' covariance is dropped after each step. So the
paper's 18 × 18 P is three 6 × 6 blocks, each over one axis of (pelvis, left ankle, right ankle)
positions and then velocities. The x and y blocks are equal.
"""

from ckf_gait_ros.core.samples import Vec


class AxisCovariance:
    """One block of P, row by row in `p`."""

    def __init__(self, variance: float) -> None:
        self.p = [variance if i % 7 == 0 else 0.0 for i in range(36)]
        self.gain = [0.0 for _ in range(6)]
        """K of the last update."""
        self._ph = [0.0 for _ in range(6)]

    def predict(self, dt: float, acc_variance: float) -> None:
        """P = F P Fᵀ + σ²acc G Gᵀ, with F = [[I, dt I], [0, I]] and G = [[dt²/2 I], [dt I]]."""
        p = self.p
        for i in range(3):
            for j in range(3):
                p[6 * i + j] += dt * (
                    p[6 * i + j + 3] + p[6 * j + i + 3] + dt * p[6 * (i + 3) + j + 3]
                )
        for i in range(3):
            for j in range(3):
                p[6 * i + j + 3] += dt * p[6 * (i + 3) + j + 3]
            p[7 * i] += acc_variance * 0.25 * dt * dt * dt * dt
            p[7 * i + 3] += acc_variance * 0.5 * dt * dt * dt
            for j in range(3):
                p[6 * (j + 3) + i] = p[6 * i + j + 3]
        for i in range(3, 6):
            p[7 * i] += acc_variance * dt * dt

    def observe_state(self, state: int, variance: float) -> None:
        """Update with a row of H that picks one state."""
        for i in range(6):
            self._ph[i] = self.p[6 * state + i]
        self._update(self._ph[state] + variance)

    def observe_positions(self, h: Vec, variance: float) -> None:
        """Update with a row of H that weighs the three positions by `h`."""
        p, ph = self.p, self._ph
        for i in range(6):
            ph[i] = h[0] * p[i] + h[1] * p[6 + i] + h[2] * p[12 + i]
        self._update(h[0] * ph[0] + h[1] * ph[1] + h[2] * ph[2] + variance)

    def _update(self, innovation_variance: float) -> None:
        """K = P Hᵀ / S and P = P − K H P, which is kept exactly symmetric."""
        p, ph = self.p, self._ph
        for i in range(6):
            self.gain[i] = ph[i] / innovation_variance
            for j in range(i, 6):
                p[6 * i + j] -= self.gain[i] * ph[j]
                p[6 * j + i] = p[6 * i + j]
