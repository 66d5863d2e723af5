"""One step of the coupled filter: predict, apply each measurement in turn, and correct."""

import math
from collections.abc import Sequence

from ckf_gait_ros.core._frame import Frame
from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core._observer.output import ObserverOutput
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.coupled._inputs import Inputs
from ckf_gait_ros.core.coupled._process import ProcessModel
from ckf_gait_ros.core.coupled._stages import measurements
from ckf_gait_ros.core.coupled._stance import Stance
from ckf_gait_ros.core.coupled._state.skeleton import Skeleton
from ckf_gait_ros.core.parameters.coupled import CoupledParameters

_NIS_MEMORY_S = 0.4  # about a step


class Filter:
    """`start_filter` makes one that is ready to step.

    `mean_nis` is the recent mean of the joints' normalised innovations squared, summed over the
    joints. It is well under 1 on track.
    """

    def __init__(
        self,
        parameters: CoupledParameters,
        calibration: Calibration,
        aids: Sequence = (),
        inputs: Inputs | None = None,
    ) -> None:
        self.calibration, self.aids, self.mean_nis = calibration, tuple(aids), 0.0
        self.skeleton, self.inputs = Skeleton(calibration, aids), inputs or Inputs(parameters)
        self.kalman = self.skeleton.kalman
        self.process = ProcessModel(self.skeleton, self.inputs)
        self.measurements = list(measurements(self.skeleton, self.inputs, calibration))
        for aid in aids:
            self.measurements.extend(aid.measurements(self.skeleton, self.inputs))

    def step(self, frame: Frame, stance: Stance, prediction: ObserverOutput | None) -> None:
        """`prediction` is the observer's, if it is new."""
        self.inputs.begin(frame, stance, self.aids)
        self.process.predict()
        if prediction is not None:
            self.inputs.observe(prediction)
        nis = 0.0
        for measurement in self.measurements:
            nis += measurement.update()
        self.kalman.finish()
        self.skeleton.correct()
        self.mean_nis += (nis - self.mean_nis) * frame.dt / (frame.dt + _NIS_MEMORY_S)

    def unaided_copy(self) -> "Filter":
        """In the same state; from here on it takes no measurement from the observer."""
        other = Filter(self.inputs.parameters, self.calibration, self.aids)
        other.skeleton.copy(self.skeleton)
        other.kalman.buffers.arrays["covariance"][:] = self.kalman.buffers.arrays["covariance"]
        other.inputs.aided = False
        return other

    def refitted(self, calibration: Calibration, aids: Sequence) -> "Filter":
        """One to go on in its place, with these aids, whose states start afresh."""
        other = Filter(self.inputs.parameters, calibration, aids, self.inputs)
        other.skeleton.copy(self.skeleton, False)
        kept = (slice(self.skeleton.size_without_aids),) * 2
        other.kalman.buffers.arrays["covariance"][kept] = self.kalman.buffers.arrays["covariance"][
            kept
        ]
        other.mean_nis = self.mean_nis
        return other

    def is_finite(self) -> bool:
        left, right = self.skeleton.left, self.skeleton.right
        return math.isfinite(self.mean_nis + vec.dot(left.thigh, right.thigh))
