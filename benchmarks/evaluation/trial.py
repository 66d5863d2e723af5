"""One run of an estimator, as arrays."""

import math
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ckf_gait_ros.analysis.metrics import Motion
from ckf_gait_ros.core import offline
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.estimate import Status
from ckf_gait_ros.core.pipeline import Output, Pipeline
from ckf_gait_ros.core.samples import INITIAL_CONTACT, ContactEvent, ImuFrame, JointSample

Inputs = Sequence[ImuFrame | JointSample]
KNEES = [3, 7]
FLEXION = [*KNEES, 0, 4]  # of an estimate's angles, in the order of `recordings.ANGLES`
_NO_POSE = (math.nan,) * 21


def outputs(
    inputs: Inputs, config: Config, calibration: Calibration | None, way: str = "live"
) -> Iterable[Output]:
    if way == "offline":
        return offline.process(lambda: inputs, config, calibration)
    return Pipeline(config, calibration).run(inputs)


@dataclass
class Trial:
    """Each array has a row for each frame."""

    motion: Motion
    """NaN where the estimate is not valid."""
    stddevs: np.ndarray
    phases: np.ndarray
    status: np.ndarray
    activity: np.ndarray
    events: list[ContactEvent]

    @classmethod
    def of(cls, outputs: Iterable[Output]) -> "Trial":
        values, events = array("d"), []
        for output in outputs:
            e = output.estimate
            events += output.events
            values.extend((e.stamp_ns * 1e-9, e.status, e.activity, *e.phase, *e.stddevs))
            values.extend((*e.angles, *(sum(e.pose.positions, ()) if e.pose else _NO_POSE)))
        table = np.frombuffer(values).reshape(-1, 42)
        table[table[:, 1] != Status.TRACKING, 13:] = np.nan
        positions = table[:, 21:].reshape(-1, 7, 3)
        motion = Motion(time_s=table[:, 0], angles=table[:, 13:21], positions=positions)
        return cls(motion, table[:, 5:13], table[:, 3:5], table[:, 1], table[:, 2], events)

    @classmethod
    def run(
        cls, inputs: Inputs, config: Config, calibration: Calibration | None, way: str = "live"
    ) -> "Trial":
        return cls.of(outputs(inputs, config, calibration, way))

    @classmethod
    def self_calibrated(cls, inputs: Inputs, config: Config, way: str = "live") -> "Trial":
        """With the calibration of these same inputs."""
        calibration = None if way == "offline" else offline.calibrate(lambda: inputs, config)
        return cls.run(inputs, config, calibration, way)

    @property
    def time_s(self) -> np.ndarray:
        return self.motion.time_s

    @property
    def valid(self) -> np.ndarray:
        return self.status == Status.TRACKING

    @property
    def alarm(self) -> np.ndarray:
        return self.status == Status.SENSOR_FAULT

    @property
    def first_valid_s(self) -> float:
        return self.time_s[self.valid].min(initial=math.inf)

    def contacts_s(self, sides: Sequence[int] = (0, 1)) -> np.ndarray:
        """The times of the initial contacts."""
        contacts = (e for e in self.events if e.kind == INITIAL_CONTACT and e.side in sides)
        return np.array([event.stamp_ns * 1e-9 for event in contacts])

    def differences_deg(self, other: "Trial") -> np.ndarray:
        """Of the four flexion angles, at each of this trial's frames; NaN unless both are valid."""
        return np.degrees(self.motion.angles - other.motion.at(self.time_s).angles)[:, FLEXION]
