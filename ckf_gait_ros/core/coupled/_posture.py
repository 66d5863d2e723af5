"""Weak knowledge of the whole body. The sensors and the observer choose it, never the filter."""

import math

from ckf_gait_ros.core import _signals
from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core._observer import opinion
from ckf_gait_ros.core._observer.features import PERIOD_S
from ckf_gait_ros.core._observer.opinion import VELOCITY
from ckf_gait_ros.core.coupled import _model, _sensor, _skeleton, _stance
from ckf_gait_ros.core.estimate import Activity

_PERIOD_S, _HIPS, _LEFT, _RIGHT = PERIOD_S, VELOCITY, VELOCITY + 3, VELOCITY + 6  # as C numbers
_STAIR_M = 0.1  # lower than any stair's rise
_RESTING_S = 1.0  # longer than any pause within a movement
_RESTING_RATE_RAD_S = 0.03  # postural sway about the vertical
_RESTING_M_S = 0.07  # hips on a seat stay below this; the slowest rise does not
_SEATED = 0.9  # the probability of sitting, which a descent reaches only at its end
_MOVED_M = 0.08  # hips that the filter has moved this far have changed their seat
_ANKLE_WEIGHT = 0.3  # an ankle moves about three times as fast as the hips
_FIRST_NEWS = 4.0  # a new filter knows less than the observer, and leans on it harder
_NEWS_S = 1.5  # the observer goes on refining a pose for this long after the movement


class Posture:
    """`stirring` is how much the observer sees the body move: 0 at rest, and 1 if briskly."""

    def __init__(self, model: _model.Model, skeleton: _skeleton.Skeleton) -> None:
        self.model, self.skeleton, self.kalman = model, skeleton, skeleton.kalman
        self._rest_height_m = -1.0
        self.stirring, self._news = 0.0, _FIRST_NEWS

    def measure(
        self, sensed: _signals.Sensed, stance: _stance.Stance, said: opinion.Opinion
    ) -> None:
        """Once for each opinion."""
        skeleton, share = self.skeleton, _PERIOD_S / 0.01
        left, right = skeleton.left.shank, skeleton.right.shank
        self._hear_velocity(skeleton.pelvis, said, _HIPS, self.model.hips_share)
        if not stance.left_still:
            self._hear_velocity(left, said, _LEFT, self.model.ankle_share)
        if not stance.right_still:
            self._hear_velocity(right, said, _RIGHT, self.model.ankle_share)
        speed = vec.norm(said.vector(_HIPS)) + vec.norm(said.spread(_HIPS))  # at the most
        ankles = vec.norm(said.vector(_LEFT)) + vec.norm(said.vector(_RIGHT))
        self.stirring = min((speed + _ANKLE_WEIGHT * ankles) / self.model.brisk, 1.0) ** 2
        self._news = max(self.stirring, self._news * (1.0 - _PERIOD_S / _NEWS_S))
        if said.posture_known:
            self._hear_thighs(said)
        self._keep_seat(said.chance(Activity.SITTING) * said.posture_known)
        if stance.left_still and stance.right_still:
            self._share_floor(share)
            self._keep_height(speed, share)
        else:
            self._rest_height_m = -1.0
        if sensed.rest_s > _RESTING_S:
            self._hold_heading(skeleton.pelvis, share)
            self._hold_heading(left, share)
            self._hold_heading(right, share)

    def _hear_velocity(
        self, sensor: _sensor.Sensor, said: opinion.Opinion, at: int, share: float
    ) -> None:
        facing = vec.from_z_and_y((0.0, 0.0, 1.0), vec.y_axis(sensor.segment))
        for axis in range(3):
            along = vec.rotate(facing, vec.basis(axis))
            mean, stddev = said.mean[at + axis], said.stddev[at + axis]
            # A speed within its deviation is taken as none, or a long rest would add it up.
            mean *= mean * mean / (mean * mean + stddev * stddev)
            stddev += self.model.heard_speed
            self.kalman.measure(mean - sensor.velocity_row(self.kalman, along), stddev, share)

    def _hear_thighs(self, said: opinion.Opinion) -> None:
        """The observer's errors last until the wearer moves, so at rest it says little anew."""
        model = self.model
        share = model.thigh_share * max(self._news, model.thigh_at_rest)
        share = max(share, model.standing_share * said.chance(Activity.STANDING))
        for side in range(2):
            leg = self.skeleton.left if side == 0 else self.skeleton.right
            stddev = said.stddev[side] + model.heard_thigh
            more = 1.0 + model.thigh_by_raise * min(max(said.mean[side], 0.0), 0.5 * math.pi) ** 2
            self.kalman.measure(said.mean[side] - leg.raise_row(), stddev, share * more)

    def _keep_seat(self, chance: float) -> None:
        """A seat stops the hips, so the speed that is left after a landing is an error."""
        if chance > _SEATED:
            climb = self.skeleton.pelvis.velocity_row(self.kalman, (0.0, 0.0, 1.0))
            self.kalman.measure(-climb, self.model.seated_speed, 1.0)

    def _share_floor(self, share: float) -> None:
        """Two still ankles are level, unless a stair apart."""
        left, right = self.skeleton.left.shank, self.skeleton.right.shank
        apart = vec.sub(left.joint_ahead(0.0), right.joint_ahead(0.0))
        if abs(apart[2]) < _STAIR_M:
            stride = abs(vec.dot(apart, vec.x_axis(self.skeleton.pelvis.segment)))
            self.kalman.new_row()
            left.add_joint_position(self.kalman, (0.0, 0.0, 1.0))
            right.add_joint_position(self.kalman, (0.0, 0.0, -1.0))
            stddev = self.model.floor + self.model.floor_slope * stride
            self.kalman.measure(-apart[2], stddev, share)

    def _keep_height(self, speed: float, share: float) -> None:
        """Hips at rest keep their height above the feet, so that an hour adds no drift."""
        pelvis, left, right = self.skeleton.pelvis, self.skeleton.left, self.skeleton.right
        feet = vec.toward(left.shank.joint_ahead(0.0), right.shank.joint_ahead(0.0), 0.5)
        height = pelvis.joint_ahead(0.0)[2] - feet[2]
        if speed > _RESTING_M_S or abs(height - self._rest_height_m) > _MOVED_M:
            self._rest_height_m = height
            return
        self.kalman.new_row()
        pelvis.add_joint_position(self.kalman, (0.0, 0.0, 1.0))
        left.shank.add_joint_position(self.kalman, (0.0, 0.0, -0.5))
        right.shank.add_joint_position(self.kalman, (0.0, 0.0, -0.5))
        self.kalman.measure(self._rest_height_m - height, self.model.seat, share)

    def _hold_heading(self, sensor: _sensor.Sensor, share: float) -> None:
        """At rest, what the gyroscope reads about the vertical is its bias."""
        self.kalman.new_row()
        self.kalman.add3(sensor.at_gyro_bias, vec.unrotate(sensor.orientation, (0.0, 0.0, 1.0)))
        self.kalman.measure(sensor.rate[2], _RESTING_RATE_RAD_S, share)
