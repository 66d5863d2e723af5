"""The paper's estimator as an `Estimator`. It carries nothing across a break in the frames."""

from ckf_gait_ros.core._signals.frame import FrameSignals
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.estimate import Estimate
from ckf_gait_ros.core.paper.estimator import PaperEstimator
from ckf_gait_ros.core.samples import FootContacts


class RestartingEstimator:
    bank = None

    def __init__(self, config: Config, calibration: Calibration) -> None:
        self._config, self.calibration = config, calibration
        self._running: PaperEstimator | None = None

    def step(self, signals: FrameSignals, contacts: FootContacts) -> Estimate:
        # It knows nothing of lost samples, so a concealed dropout is a break too.
        if self._running is None or signals.is_concealed():
            self._running = PaperEstimator(self._config, self.calibration)
        return self._running.update(signals.frame, contacts)
