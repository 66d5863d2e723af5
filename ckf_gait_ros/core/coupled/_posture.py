"""Weak knowledge of the whole body, each piece used only in the activity for which it holds."""

import math

from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core.coupled import _activity, _leg, _model, _sensor, _skeleton
from ckf_gait_ros.core.samples import Vec

_SEATED_THIGH_Z = 0.6  # both thighs are over 53° from upright
_UPRIGHT_THIGH_Z = 0.96
_SETTLED_S = 2.0
_STAIR_M = 0.1
_SEAT_THIGH_Z = 0.3
_LOWEST_THIGH_Z = 0.0
_SAME_SEAT_M = 0.08
_PLANTED_S = 0.3
_SWAY_M_S = 0.3
_STANCE_KNEE_RAD = 0.17
_SWING_HIP_RAD = 0.3
_RESTING_RATE_RAD_S = 0.03


class Posture:
    """`seated` is how the estimate sits. While `guided_s` lasts, the legs are taken to walk."""

    def __init__(self, model: _model.Model, skeleton: _skeleton.Skeleton) -> None:
        self.model, self.skeleton, self.kalman = model, skeleton, skeleton.kalman
        self.seated = False
        self.guided_s = 0.0
        self._seat_m = -1.0

    def measure(self, activity: _activity.Activity) -> None:
        left, right = self.skeleton.left, self.skeleton.right
        self._share = activity.dt / 0.01
        if self.guided_s > 0.0:
            self.guided_s -= activity.dt
            self._guide(left, activity.left_on_ground)
            self._guide(right, activity.right_on_ground)
        if not (left.attached and right.attached):
            return
        upright = max(vec.unit(left.thigh)[2], vec.unit(right.thigh)[2])
        self.seated = upright < _SEATED_THIGH_Z
        if activity.planted_s > 0.0:
            self._share_floor()
        if self.seated or activity.planted_s > _PLANTED_S:
            self._hold_pelvis(activity, upright)
        if not self.seated:
            self._seat_m = -1.0
        if upright < _LOWEST_THIGH_Z:
            self._stop_at_seat(left)
            self._stop_at_seat(right)
        if upright > _UPRIGHT_THIGH_Z and activity.planted_s > _PLANTED_S:
            self._balance(activity.pelvis_stir)
        if activity.stepping and upright > 0.8:
            if activity.left_still and not activity.right_on_ground:
                self._bear_weight(left)
            if activity.right_still and not activity.left_on_ground:
                self._bear_weight(right)
        if activity.rest_s > 1.0:
            self._hold_heading(self.skeleton.pelvis)
            self._hold_heading(left.shank)
            self._hold_heading(right.shank)

    def _guide(self, leg: _leg.Leg, on_ground: bool) -> None:
        """A filter that starts in mid-stride stays near a walking pose until its speed is known."""
        if not leg.attached:
            return
        stddev = self.model.starting_leg
        if on_ground:
            lean = math.asin(max(-1.0, min(1.0, -vec.x_axis(leg.shank.segment)[2])))
            knee = max(_STANCE_KNEE_RAD, lean - 0.25)
            self.kalman.measure(knee - leg.knee_row(), stddev, self._share)
        else:
            self.kalman.measure(_SWING_HIP_RAD - leg.hip_row(), 1.5 * stddev, self._share)

    def _share_floor(self) -> None:
        """Two still ankles are level, unless a stair apart."""
        left, right = self.skeleton.left.shank, self.skeleton.right.shank
        apart = vec.sub(left.joint_ahead(0.0), right.joint_ahead(0.0))
        if abs(apart[2]) < _STAIR_M:
            stride = abs(vec.dot(apart, vec.x_axis(self.skeleton.pelvis.segment)))
            self.kalman.new_row()
            left.add_joint_position(self.kalman, (0.0, 0.0, 1.0))
            right.add_joint_position(self.kalman, (0.0, 0.0, -1.0))
            stddev = self.model.floor + self.model.floor_slope * stride
            self.kalman.measure(-apart[2], stddev, self._share)

    def _hold_pelvis(self, activity: _activity.Activity, upright: float) -> None:
        """The hips move no faster than the sensors suggest.

        On a seat the trunk and the feet move while the hips stay, so only rising counts. Over
        planted feet, even the slowest rise or descent turns both shanks.
        """
        pelvis, model = self.skeleton.pelvis, self.model
        stir = activity.pelvis_heave if self.seated else activity.pelvis_stir
        if activity.planted_s > _PLANTED_S:
            stir += model.hold_by_shank * activity.shank_stir
        # A steady glide reads like rest, so the speed already gathered counts too, unless it
        # leads down through the height of any seat.
        velocity = pelvis.joint_velocity()
        if activity.rest_s < _SETTLED_S and (velocity[2] > 0.0 or upright > _SEAT_THIGH_Z):
            stir += model.hold_by_speed * vec.norm(velocity)
        loosening = 1.0 + (stir / model.hold_stir) ** 2
        pelvis.hold_joint(self.kalman, model.hold * loosening, model.hold * loosening, self._share)
        if self.seated and activity.planted_s > 0.0:
            self._hold_seat(activity, loosening)

    def _hold_seat(self, activity: _activity.Activity, loosening: float) -> None:
        """A seat keeps its height, so that an hour on it adds no drift."""
        height = self._hips_from_feet((0.0, 0.0, 1.0))
        if activity.rest_s > _SETTLED_S and abs(height - self._seat_m) > _SAME_SEAT_M:
            self._seat_m = height
        if abs(height - self._seat_m) <= _SAME_SEAT_M:
            self.kalman.measure(self._seat_m - height, self.model.seat * loosening, self._share)

    def _stop_at_seat(self, leg: _leg.Leg) -> None:
        """Hips seldom sink far below the knees."""
        below = -leg.rise_row()
        self.kalman.measure(below + _LOWEST_THIGH_Z * leg.length, self.model.low_seat, self._share)

    def _hips_from_feet(self, along: Vec) -> float:
        """Builds the row of mid-hip's distance from the middle of the ankles, and gives it."""
        pelvis, left, right = self.skeleton.pelvis, self.skeleton.left, self.skeleton.right
        self.kalman.new_row()
        pelvis.add_joint_position(self.kalman, along)
        left.shank.add_joint_position(self.kalman, vec.scale(along, -0.5))
        right.shank.add_joint_position(self.kalman, vec.scale(along, -0.5))
        feet = vec.toward(left.shank.joint_ahead(0.0), right.shank.joint_ahead(0.0), 0.5)
        return vec.dot(vec.sub(pelvis.joint_ahead(0.0), feet), along)

    def _balance(self, stir: float) -> None:
        """In quiet standing the hips are somewhere between the ankles."""
        left, right = self.skeleton.left.shank, self.skeleton.right.shank
        forward = vec.unit(vec.cross(vec.y_axis(self.skeleton.pelvis.segment), (0.0, 0.0, 1.0)))
        reach = 0.5 * abs(vec.dot(vec.sub(left.joint_ahead(0.0), right.joint_ahead(0.0)), forward))
        lead = self._hips_from_feet(forward)
        stddev = self.model.balance * (1.0 + (stir / _SWAY_M_S) ** 2)
        self.kalman.measure(max(-reach, min(lead, reach)) - lead, stddev, self._share)

    def _bear_weight(self, leg: _leg.Leg) -> None:
        """A knee that carries the body alone is nearly straight. Too weak to shape a stride."""
        self.kalman.measure(_STANCE_KNEE_RAD - leg.knee_row(), self.model.stance_knee, self._share)

    def _hold_heading(self, sensor: _sensor.Sensor) -> None:
        """At rest, what the gyroscope reads about the vertical is its bias."""
        self.kalman.new_row()
        self.kalman.add3(sensor.at_gyro_bias, vec.unrotate(sensor.orientation, (0.0, 0.0, 1.0)))
        self.kalman.measure(sensor.rate[2], _RESTING_RATE_RAD_S, self._share)
