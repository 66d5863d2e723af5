"""Signs that a filter has lost track."""

from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core.coupled import _activity, _filter

_LOST_MISFIT = 3.0
_TWIST_MEMORY_S = 1.0
_MAX_TWIST_RAD = 0.61
_SEATED_SPEED_M_S = 0.45
_MAX_STANDING_EXTENSION_RAD = 0.38
_ODD_S = 0.5


class Plausibility:
    """Watches one filter, after each of its steps."""

    def __init__(self, watched: _filter.Filter) -> None:
        self._watched = watched
        self._odd_s = self._left_twist = self._right_twist = 0.0

    def doubt(self, activity: _activity.Activity) -> str:
        """Why the pose is wrong; empty if nothing says so."""
        if not self._watched.misfit < _LOST_MISFIT:  # NaN too
            return "the sensors disagree with the joints"
        skeleton, seated = self._watched.skeleton, self._watched.posture.seated
        if seated:
            odd = activity.stepping and vec.norm(skeleton.pelvis.velocity) > _SEATED_SPEED_M_S
        else:  # a pelvis tipped far back over straight legs belongs to someone who sat down unseen
            odd = (
                max(skeleton.left.hip_flexion(), skeleton.right.hip_flexion())
                < -_MAX_STANDING_EXTENSION_RAD
            )
        self._odd_s = self._odd_s + activity.dt if odd else 0.0
        if self._odd_s > _ODD_S:
            return "the pose does not fit the movement"
        follow = activity.dt / _TWIST_MEMORY_S
        walking = 1.0 if activity.stepping and not seated else 0.0
        self._left_twist += follow * (walking * skeleton.left.hip_rotation() - self._left_twist)
        self._right_twist += follow * (walking * skeleton.right.hip_rotation() - self._right_twist)
        if abs(self._left_twist) > _MAX_TWIST_RAD or abs(self._right_twist) > _MAX_TWIST_RAD:
            return "a knee points away from the pelvis; a sensor may have turned on its strap"
        return ""
