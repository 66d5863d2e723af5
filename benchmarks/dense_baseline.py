"""The paper's filter as its equations stand, in dense NumPy: a yardstick and a test oracle.

It shares no code with the package. Constant matrices are built once, as anyone would, but no use is
made of sparsity or symmetry. A step does what `PaperFilter.step` does, and no more.
"""

import numpy as np

I9, I18 = np.eye(9), np.eye(18)
LIMITER_ROWS = I18[:9]
PELVIS_ROWS = np.vstack([I18[:2] - 0.5 * (I18[3:5] + I18[6:8]), I18[2:3]])
CONTACT_ROWS = (I18[[12, 13, 14, 5]], I18[[15, 16, 17, 8]])


def matrix(quat):
    w, x, y, z = quat
    return np.array(
        [
            [1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)],
            [2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)],
            [2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)],
        ]
    )


def gain(P, H, R):
    """K = P Hᵀ (H P Hᵀ + R)⁻¹."""
    HP = H @ P
    return np.linalg.solve(HP @ H.T + R, HP).T


class DenseFilter:
    """Takes the arguments of `PaperFilter`."""

    def __init__(self, parameters, body, positions, velocities=((0.0, 0.0, 0.0),) * 3):
        self.parameters, self.body = parameters, body
        self.x = np.ravel([positions, velocities]).astype(float)
        self.P = parameters.initial_variance * I18
        self.pelvis_height, self.floor = self.x[2], min(self.x[5], self.x[8])
        self.knee_min = np.radians([parameters.left_knee_min_deg, parameters.right_knee_min_deg])
        self.knee_max = np.radians(parameters.knee_max_deg)
        self.dt = None

    def step(self, dt, accelerations, orientations, contacts):
        p = self.parameters
        if dt != self.dt:
            self.dt = dt
            self.F = np.block([[I9, dt * I9], [0 * I9, I9]])
            self.G = np.vstack([0.5 * dt**2 * I9, dt * I9])
            self.Q = p.acc_variance_m2_s4 * self.G @ self.G.T
        self.R_p, *self.R_s = map(matrix, orientations)

        # Predict
        x = self.F @ self.x + self.G @ np.ravel(accelerations)
        P = self.F @ self.P @ self.F.T + self.Q

        # Measure
        rows, y = [PELVIS_ROWS], [0.0, 0.0, self.pelvis_height]
        variances = [p.pelvis_xy_variance_m2] * 2 + [p.pelvis_z_variance_m2]
        for side in (0, 1):
            if contacts[side]:
                rows.append(CONTACT_ROWS[side])
                y += [0.0, 0.0, 0.0, self.floor]
                variances += [p.zero_velocity_variance_m2_s2] * 3 + [p.floor_variance_m2]
        H = np.vstack(rows)
        self.x = x + gain(P, H, np.diag(variances)) @ (y - H @ x)

        # Limit the covariance
        H = np.vstack([H, LIMITER_ROWS])
        R = np.diag(variances + [p.limiter_variance_m2] * 9)
        K = gain(P, H, R)
        A = I18 - K @ H
        self.P = A @ P @ A.T + K @ R @ K.T

        # Constrain
        most = [min(self.knee_max, self.knee_angle(s, self.thigh(s))) for s in (0, 1)]
        Pc = self.P
        for i in range(p.constraint_max_rounds):
            D, r = self.constraints(most)
            DP = D @ Pc
            S = DP @ D.T
            largest, s = (D**2 * np.diag(Pc)).max(axis=1), np.diag(S)
            if np.all(
                (largest >= p.constraint_stop_ratio * s) | (s < p.constraint_stop_variance_m2)
            ):
                break
            W = p.constraint_weakening * np.exp(-p.constraint_decay * i) * S
            K = np.linalg.solve(S + W, DP).T
            self.x = self.x + K @ r
            A = I18 - K @ D
            Pc = A @ Pc @ A.T + K @ W @ K.T

    def thigh(self, side):
        hip = self.x[:3] + (0.5 - side) * self.body.hip_width_m * self.R_p[:, 1]
        ankle = self.x[3 + 3 * side : 6 + 3 * side]
        return hip - (ankle + self.body.shank_m[side] * self.R_s[side][:, 2])

    def knee_angle(self, side, tau):
        R = self.R_s[side]
        return np.arctan2(-tau @ R[:, 2], -tau @ R[:, 0]) + np.pi / 2

    def constraints(self, most):
        D, r = np.zeros((6, 18)), []
        for side in (0, 1):
            R, tau = self.R_s[side], self.thigh(side)
            length, angle = np.linalg.norm(tau), self.knee_angle(side, tau)
            rows = [(tau / length, self.body.thigh_m[side] - length), (R[:, 1], -tau @ R[:, 1])]
            if not self.knee_min[side] <= angle <= most[side]:
                turn = max(self.knee_min[side], min(angle, most[side])) - np.pi / 2
                psi = R[:, 2] * np.cos(turn) - R[:, 0] * np.sin(turn)
                rows.append((psi, -tau @ psi))
            for direction, residual in rows:
                D[len(r), :3] = direction
                D[len(r), 3 + 3 * side : 6 + 3 * side] = -direction
                r.append(residual)
        return D[: len(r)], np.array(r)
