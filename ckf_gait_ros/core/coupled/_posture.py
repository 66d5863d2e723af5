"""Weak knowledge of the whole body. The sensors and the observer choose it, never the filter."""

from ckf_gait_ros.core import _signals
from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core._observer import opinion
from ckf_gait_ros.core.coupled import _model, _sensor, _skeleton, _stance

_PERIOD_S = 0.05  # of the opinions
_AT_VELOCITY = 2  # in an opinion
_STAIR_M = 0.1  # lower than any stair's rise
_RESTING_S = 1.0  # longer than any pause within a movement
_RESTING_RATE_RAD_S = 0.03  # postural sway about the vertical
_MOVED_M = 0.08  # hips that the filter has moved this far have changed their seat


class Posture:
    """`hears_thighs` is false for a filter that tries one of two postures, as yet untold."""

    def __init__(self, model: _model.Model, skeleton: _skeleton.Skeleton) -> None:
        self.model, self.skeleton, self.kalman = model, skeleton, skeleton.kalman
        self.hears_thighs = True
        self._rest_height_m = -1.0
        self.stirring = self._news = self.left_speed = self.right_speed = 0.0
        self._youth = model.youth

    def measure(
        self, sensed: _signals.Sensed, stance: _stance.Stance, said: opinion.Opinion
    ) -> None:
        """Once for each opinion."""
        skeleton, share = self.skeleton, _PERIOD_S / 0.01
        left, right = skeleton.left.shank, skeleton.right.shank
        self._hear_velocity(skeleton.pelvis, said, _AT_VELOCITY, self.model.hips_share)
        if not stance.left_still:
            self._hear_velocity(left, said, _AT_VELOCITY + 3, self.model.ankle_share)
        if not stance.right_still:
            self._hear_velocity(right, said, _AT_VELOCITY + 6, self.model.ankle_share)
        # About how fast the hips may be moving.
        speed = vec.norm(said.vector(_AT_VELOCITY)) + vec.norm(said.spread(_AT_VELOCITY))
        self.left_speed, self.right_speed = vec.norm(said.vector(5)), vec.norm(said.vector(8))
        self.stirring = (
            min(
                (speed + 0.3 * (self.left_speed + self.right_speed)) / self.model.thigh_news_m_s,
                1.0,
            )
            ** 2
        )
        self._news = max(self.stirring, self._news * (1.0 - _PERIOD_S / self.model.news_s))
        self._youth *= 1.0 - _PERIOD_S / self.model.youth_s
        if self.hears_thighs:
            self._hear_thighs(said)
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
        share = model.thigh_share * max(self._news, model.thigh_at_rest) * (1.0 + self._youth)
        share = max(share, model.standing_share * said.probability[1])
        for side in range(2):
            leg = self.skeleton.left if side == 0 else self.skeleton.right
            stddev = said.stddev[side] + model.heard_thigh
            self.kalman.measure(said.mean[side] - leg.raise_row(), stddev, share)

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
        if speed > self.model.resting_m_s or abs(height - self._rest_height_m) > _MOVED_M:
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
