"""The paper's method on raw frames: orientations, headings, the filter, and when to trust it."""

import math
from collections.abc import Sequence

from ckf_gait_ros.core._math.limits import Ranges, possible, possible_ranges
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.estimate import Estimate, Pose, Status
from ckf_gait_ros.core.paper._assumptions import Assumptions
from ckf_gait_ros.core.paper._first_pose import first_positions, standing_height_m
from ckf_gait_ros.core.paper._inputs import FilterInputs
from ckf_gait_ros.core.paper.filter import PaperFilter
from ckf_gait_ros.core.parameters.paper import PaperParameters
from ckf_gait_ros.core.samples import FootContacts, ImuFrame, Quat, Vec

_IMPOSSIBLE = "the paper's filter gave an impossible pose"
_IMPOSSIBLE_S = 0.2  # a shorter spell is the constraints overshooting, and mends itself
_KNEE_SLACK_DEG = 2.0  # the constraints hold the knee's range to within this
_THIGH_SLACK_M = 0.02  # and the thigh's length


class PaperEstimator:
    """Starts on its first frame. Make a new one after a gap or a jump of the clock.

    The pelvis starts facing +x, unless a lab gives `headings` (see `lab`): the turn about the
    vertical, in rad, from each sensor's world to its own. Given headings are never corrected.
    """

    def __init__(
        self,
        config: Config,
        calibration: Calibration,
        *,
        headings: tuple[float, float, float] | None = None,
    ) -> None:
        self._parameters = config.paper
        self._body = calibration.body
        self._inputs = FilterInputs(config.paper, calibration, headings)
        self._assumptions = Assumptions(config.paper)
        self._filter: PaperFilter | None = None
        self._ranges = _possible_ranges(config.paper)
        self._impossible_s = 0.0
        self._last_ns: int | None = None
        self._pelvis: Vec = (0.0, 0.0, 0.0)
        self._angles: tuple[float, ...] = ()
        self._rates: tuple[float, ...] = ()

    @property
    def filter(self) -> PaperFilter | None:
        """The filter, for its state and covariance; None while it is about to start."""
        return self._filter

    def update(self, frame: ImuFrame, contacts: FootContacts) -> Estimate:
        """The estimate for one frame. The paper's contacts are `contacts.still`."""
        now = frame.stamp_ns
        if self._last_ns is not None and now <= self._last_ns:
            return Estimate(now, Status.LOST, "this frame is no later than the one before it")
        dt_s = 0.0 if self._last_ns is None else (now - self._last_ns) * 1e-9
        self._last_ns = now

        accelerations, orientations = self._inputs.update(frame, dt_s)
        status, reason = self._assumptions.update(
            dt_s, accelerations, orientations, contacts.still, self._inputs.tilt_age_s
        )
        if not math.isfinite(sum(map(sum, orientations))):
            return Estimate(now, Status.SENSOR_FAULT, "a sample was not finite; start again")
        if self._filter is None:
            self._filter = self._new_filter(orientations)
        self._filter.step(dt_s, accelerations, orientations, contacts.still)
        angles, pose = tuple(self._filter.angles()), self._filter.pose()

        if not self._is_possible(angles, pose):
            return self._withheld(now, dt_s, reason)
        rates = self._joint_rates(angles, dt_s + self._impossible_s)
        self._pelvis, self._impossible_s = pose.positions[0], 0.0
        return Estimate(now, status, reason, angles, rates, pose=pose)

    def _withheld(self, now_ns: int, dt_s: float, reason: str) -> Estimate:
        """No pose for this frame, and a new filter if that goes on."""
        self._impossible_s += dt_s
        if self._impossible_s > _IMPOSSIBLE_S:
            self._filter, self._angles, self._impossible_s = None, (), 0.0
            self._assumptions.doubt((Status.LOST, reason or _IMPOSSIBLE))
        return Estimate(now_ns, Status.LOST, reason or _IMPOSSIBLE)

    def _new_filter(self, orientations: Sequence[Quat]) -> PaperFilter:
        positions = first_positions(self._body, orientations, self._pelvis)
        height_m = standing_height_m(self._body)
        return PaperFilter(self._parameters, self._body, positions, pelvis_height_m=height_m)

    def _is_possible(self, angles: tuple[float, ...], pose: Pose) -> bool:
        """False for NaN as well."""
        _, left_hip, left_knee, _, right_hip, right_knee, _ = pose.positions
        return (
            abs(math.dist(left_hip, left_knee) - self._body.left_thigh_m) < _THIGH_SLACK_M
            and abs(math.dist(right_hip, right_knee) - self._body.right_thigh_m) < _THIGH_SLACK_M
            and possible(angles, self._ranges)
        )

    def _joint_rates(self, angles: tuple[float, ...], dt_s: float) -> tuple[float, ...]:
        """The angles' differences, low-passed: the state's velocities ignore the constraints."""
        if self._angles:
            smoothing_s = self._parameters.rate_smoothing_s
            self._rates = tuple(
                (new - old + smoothing_s * rate) / (smoothing_s + dt_s)
                for new, old, rate in zip(angles, self._angles, self._rates, strict=True)
            )
        else:
            self._rates = (0.0,) * len(angles)
        self._angles = angles
        return self._rates


def _possible_ranges(parameters: PaperParameters) -> Ranges:
    left, right = parameters.left_knee_min_deg, parameters.right_knee_min_deg
    least = left - _KNEE_SLACK_DEG, right - _KNEE_SLACK_DEG
    return possible_ranges(least, parameters.knee_max_deg + _KNEE_SLACK_DEG)
