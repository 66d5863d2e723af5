"""The paper's constrained Kalman filter: predict, measure, limit the covariance, constrain."""

import math
from collections.abc import Sequence

from ckf_gait_ros.core._math import kinematics
from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.body import Body
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.estimate import Pose
from ckf_gait_ros.core.paper._axis import AxisCovariance
from ckf_gait_ros.core.paper._smooth_constraints import SmoothConstraints
from ckf_gait_ros.core.parameters.paper import PaperParameters
from ckf_gait_ros.core.samples import Quat, Vec


class PaperFilter:
    """World accelerations, segment orientations and contacts in; joint positions and angles out.

    The world has z up, and every triple is in the order mid-pelvis, left ankle, right ankle. The
    state x is their three positions (m) and then their three velocities (m/s). The pelvis is held
    near `pelvis_height_m`, by default its first z; the floor is at the lower ankle's first z.
    """

    def __init__(
        self,
        parameters: PaperParameters,
        body: Body,
        positions: Sequence[Vec],
        velocities: Sequence[Vec] = ((0.0, 0.0, 0.0),) * 3,
        *,
        pelvis_height_m: "float | None" = None,
    ) -> None:
        state = [float(value) for part in (*positions, *velocities) for value in part]
        if len(positions) != 3 or len(state) != 18 or not abs(sum(state)) < float("inf"):
            raise GaitError("the first state must be three finite positions and three velocities")
        self._x = state
        self._pelvis_height = state[2] if pelvis_height_m is None else pelvis_height_m
        self._floor = min(state[5], state[8])
        self._horizontal = AxisCovariance(parameters.initial_variance)
        self._vertical = AxisCovariance(parameters.initial_variance)
        self._constraints = SmoothConstraints(
            parameters.constraint_stop_ratio, parameters.constraint_stop_variance_m2
        )
        self._acc_variance = parameters.acc_variance_m2_s4
        self._pelvis_xy_variance = parameters.pelvis_xy_variance_m2
        self._pelvis_z_variance = parameters.pelvis_z_variance_m2
        self._zero_velocity_variance = parameters.zero_velocity_variance_m2_s2
        self._floor_variance = parameters.floor_variance_m2
        self._limiter_variance = parameters.limiter_variance_m2
        degree = math.pi / 180.0
        self._knee_min = [
            parameters.left_knee_min_deg * degree,
            parameters.right_knee_min_deg * degree,
        ]
        self._knee_max = parameters.knee_max_deg * degree
        self._weakening = parameters.constraint_weakening
        self._decay = parameters.constraint_decay
        self._max_rounds = parameters.constraint_max_rounds
        self._hip_width = body.hip_width_m
        self._thigh_length = list(body.thigh_m)
        self._shank_length = list(body.shank_m)
        self._pelvis = self._left_shank = self._right_shank = (1.0, 0.0, 0.0, 0.0)

    def step(
        self,
        dt_s: float,
        accelerations: Sequence[Vec],
        orientations: Sequence[Quat],
        contacts: Sequence[bool],
    ) -> None:
        """Advance by one sample.

        `accelerations` is u, in the world and without gravity, in m/s². `orientations` are of the
        pelvis and both shanks, segment to world. `contacts` is (left, right).
        """
        # Item by item, since Cython 0.29 makes a C tuple of a tuple but not of an array.
        (ax, ay, az), (bx, by, bz), (cx, cy, cz) = accelerations
        p, left, right = orientations
        self._pelvis = (p[0], p[1], p[2], p[3])
        self._left_shank = (left[0], left[1], left[2], left[3])
        self._right_shank = (right[0], right[1], right[2], right[3])
        left_contact, right_contact = contacts

        self._predict(dt_s, (ax, ay, az), (bx, by, bz), (cx, cy, cz))
        self._measure_pelvis_between_ankles()
        self._measure_pelvis_height()
        if left_contact:
            self._measure_zero_velocity(0)
            self._measure_flat_floor(0)
        if right_contact:
            self._measure_zero_velocity(1)
            self._measure_flat_floor(1)
        self._limit_covariance()
        self._constrain()

    def pose(self) -> Pose:
        """The joint centres and segment orientations after the last step."""
        return Pose(
            (
                self._point(0),
                self._hip(0),
                self._knee(0),
                self._point(1),
                self._hip(1),
                self._knee(1),
                self._point(2),
            ),
            (self._pelvis, self._thigh(0), self._left_shank, self._thigh(1), self._right_shank),
        )

    def angles(self) -> "Sequence[float]":
        """The joint angles after the last step, in rad, in the order of `ANGLES`."""
        left = kinematics.leg_angles(0, self._pelvis, self._thigh(0), self._left_shank)
        right = kinematics.leg_angles(1, self._pelvis, self._thigh(1), self._right_shank)
        return (left[0], left[1], left[2], left[3], right[0], right[1], right[2], right[3])

    def state(self) -> "list[float]":
        """A copy of x, (18,)."""
        return [self._x[i] for i in range(18)]

    def covariance(self) -> "list[list[float]]":
        """A copy of P, (18, 18)."""
        rows = [[0.0] * 18 for _ in range(18)]
        for axis in range(3):
            block = self._vertical if axis == 2 else self._horizontal
            for i in range(6):
                for j in range(6):
                    rows[3 * i + axis][3 * j + axis] = block.p[6 * i + j]
        return rows

    # 1. Prediction

    def _predict(self, dt: float, pelvis_acc: Vec, left_acc: Vec, right_acc: Vec) -> None:
        """x = F x + G u, P = F P Fᵀ + σ²acc G Gᵀ."""
        for point in range(3):
            u = pelvis_acc if point == 0 else left_acc if point == 1 else right_acc
            self._integrate(3 * point, u[0], dt)
            self._integrate(3 * point + 1, u[1], dt)
            self._integrate(3 * point + 2, u[2], dt)
        self._horizontal.predict(dt, self._acc_variance)
        self._vertical.predict(dt, self._acc_variance)

    def _integrate(self, position: int, acc: float, dt: float) -> None:
        self._x[position] += dt * self._x[9 + position] + 0.5 * dt * dt * acc
        self._x[9 + position] += dt * acc

    # 2. Measurement. The rows' noises are independent, so one row at a time equals all at once.

    def _measure_pelvis_between_ankles(self) -> None:
        """Pelvis x and y, less the mean of the ankles', are 0."""
        self._horizontal.observe_positions((1.0, -0.5, -0.5), self._pelvis_xy_variance)
        for axis in range(2):
            middle = 0.5 * (self._x[3 + axis] + self._x[6 + axis])
            self._correct(axis, middle - self._x[axis])

    def _measure_pelvis_height(self) -> None:
        """Pelvis z is its standing height."""
        self._vertical.observe_state(0, self._pelvis_z_variance)
        self._correct(2, self._pelvis_height - self._x[2])

    def _measure_zero_velocity(self, side: int) -> None:
        """The ankle's velocity is 0."""
        self._horizontal.observe_state(4 + side, self._zero_velocity_variance)
        self._vertical.observe_state(4 + side, self._zero_velocity_variance)
        for axis in range(3):
            self._correct(axis, -self._x[12 + 3 * side + axis])

    def _measure_flat_floor(self, side: int) -> None:
        """The ankle's z is the floor's."""
        self._vertical.observe_state(1 + side, self._floor_variance)
        self._correct(2, self._floor - self._x[5 + 3 * side])

    def _correct(self, axis: int, innovation: float) -> None:
        """x += K (y − H x), with the gain of the row that was just observed."""
        block = self._vertical if axis == 2 else self._horizontal
        for i in range(6):
            self._x[3 * i + axis] += block.gain[i] * innovation

    # 3. Covariance limiter

    def _limit_covariance(self) -> None:
        """Update P, and not x, as if all nine positions were measured with variance σ²lim."""
        for point in range(3):
            self._horizontal.observe_state(point, self._limiter_variance)
            self._vertical.observe_state(point, self._limiter_variance)

    # 4. Constraints

    def _constrain(self) -> None:
        """Draw x onto the constraints, in rounds that are ever less soft. P is left as it is."""
        # α_hi: this step never bends a knee further.
        left_most = min(self._knee_max, self._knee_angle(0))
        right_most = min(self._knee_max, self._knee_angle(1))
        self._constraints.start(self._horizontal, self._vertical)
        for i in range(self._max_rounds):
            self._constraints.clear_rows()
            for side in range(2):
                self._constrain_thigh_length(side)
                self._constrain_hinge(side)
                self._constrain_knee_range(side, right_most if side else left_most)
            if self._constraints.are_tight():
                break
            self._constraints.apply(self._weakening * math.exp(-self._decay * i))
            for j in range(18):
                self._x[j] += self._constraints.correction[j]

    def _constrain_thigh_length(self, side: int) -> None:
        """|τ| = l_thigh, linearised at the current x."""
        tau = self._thigh_vector(side)
        self._constraints.add_row(side, vec.unit(tau), self._thigh_length[side] - vec.norm(tau))

    def _constrain_hinge(self, side: int) -> None:
        """τ·R_s.y = 0."""
        axis = vec.y_axis(self._shank(side))
        self._constraints.add_row(side, axis, -vec.dot(self._thigh_vector(side), axis))

    def _constrain_knee_range(self, side: int, most: float) -> None:
        """τ·ψ = 0 while α is out of range, with ψ at right angles to the thigh at the bound α′."""
        angle = self._knee_angle(side)
        if self._knee_min[side] <= angle <= most:
            return
        turn = max(self._knee_min[side], min(angle, most)) - 0.5 * math.pi
        shank = self._shank(side)
        # ψ = R_s.z cos(α′ − π/2) − R_s.x sin(α′ − π/2)
        psi = vec.rotate(shank, (-math.sin(turn), 0.0, math.cos(turn)))
        self._constraints.add_row(side, psi, -vec.dot(self._thigh_vector(side), psi))

    # The body model

    def _thigh_vector(self, side: int) -> Vec:
        """τ, from the knee to the hip."""
        return vec.sub(self._hip(side), self._knee(side))

    def _knee_angle(self, side: int) -> float:
        """α = atan2(−τ·R_s.z, −τ·R_s.x) + π/2."""
        tau = vec.unrotate(self._shank(side), self._thigh_vector(side))
        return math.atan2(-tau[2], -tau[0]) + 0.5 * math.pi

    def _thigh(self, side: int) -> Quat:
        """The thigh's orientation: z = τ/|τ|, x = R_s.y × z, y = z × x."""
        return kinematics.thigh_orientation(self._thigh_vector(side), self._shank(side))

    def _hip(self, side: int) -> Vec:
        """p_pelvis ± w/2 R_p.y."""
        offset = (0.5 - side) * self._hip_width
        return vec.add_scaled(self._point(0), vec.y_axis(self._pelvis), offset)

    def _knee(self, side: int) -> Vec:
        """p_ankle + l_shank R_s.z."""
        up = vec.z_axis(self._shank(side))
        return vec.add_scaled(self._point(1 + side), up, self._shank_length[side])

    def _shank(self, side: int) -> Quat:
        return self._right_shank if side else self._left_shank

    def _point(self, point: int) -> Vec:
        return (self._x[3 * point], self._x[3 * point + 1], self._x[3 * point + 2])
