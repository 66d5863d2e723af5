"""The paper's estimator as an `Estimator`. It carries nothing across a break in the frames."""

from ckf_gait_ros.core._frame import Frame, Solution
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.paper.estimator import PaperEstimator


class RestartingEstimator:
    def __init__(self, config: Config, calibration: Calibration) -> None:
        self._config, self.calibration = config, calibration
        self.aids: list = []
        self._running: PaperEstimator | None = None

    def step(self, frame: Frame) -> Solution:
        # It knows nothing of lost samples, so a concealed dropout is a break too.
        if self._running is None or frame.is_concealed():
            self._running = PaperEstimator(self._config, self.calibration)
        estimate = self._running.update(frame.imu, frame.contacts)
        solution = Solution(estimate.status, estimate.reason)
        solution.angles, solution.rates = estimate.angles, estimate.rates
        solution.pose, solution.world = estimate.pose, self._running
        return solution
