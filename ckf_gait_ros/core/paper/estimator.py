"""The paper's method on raw frames: orientations, headings, the filter, and when to trust it."""

import math

from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.estimate import Estimate, Status
from ckf_gait_ros.core.paper._first_pose import first_positions, standing_height_m
from ckf_gait_ros.core.paper._inputs import FilterInputs
from ckf_gait_ros.core.paper.filter import PaperFilter
from ckf_gait_ros.core.samples import FootContacts, ImuFrame


class PaperEstimator:
    """Starts on its first frame. Make a new one after a gap or a jump of the clock."""

    def __init__(
        self, config: Config, calibration: Calibration, headings: tuple[float, float] | None = None
    ) -> None:
        self._parameters = config.paper
        self._body = calibration.body
        self._inputs = FilterInputs(config.paper, calibration, headings)
        self._filter: PaperFilter | None = None
        self._last_ns = 0
        self._angles: tuple[float, ...] = ()
        self._rates: tuple[float, ...] = (0.0,) * 8

    def update(self, frame: ImuFrame, contacts: FootContacts) -> Estimate:
        """The estimate for one frame. The paper's contacts are `contacts.still`."""
        dt_s = (frame.stamp_ns - self._last_ns) * 1e-9 if self._filter else 0.0
        self._last_ns = frame.stamp_ns
        accelerations, orientations = self._inputs.update(frame, dt_s)
        if self._filter is None:
            self._filter = PaperFilter(
                self._parameters,
                self._body,
                first_positions(self._body, orientations, (0.0, 0.0, 0.0)),
                pelvis_height_m=standing_height_m(self._body),
            )
        self._filter.step(dt_s, accelerations, orientations, contacts.still)
        angles = self._filter.angles()
        if not math.isfinite(sum(angles)):
            self._filter = None
            return Estimate(frame.stamp_ns, Status.LOST, "the pose is not finite")
        if dt_s:
            smoothing_s = self._parameters.rate_smoothing_s
            self._rates = tuple(
                (new - old + smoothing_s * rate) / (smoothing_s + dt_s)
                for new, old, rate in zip(angles, self._angles, self._rates, strict=True)
            )
        self._angles = angles
        return Estimate(
            frame.stamp_ns, Status.TRACKING, "", angles, self._rates, pose=self._filter.pose()
        )
