"""From a frame to the filter's inputs: segment orientations and free accelerations in one world."""

import math
from collections.abc import Sequence

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.paper._orientation import SensorOrientation, about_vertical
from ckf_gait_ros.core.parameters.paper import PaperParameters
from ckf_gait_ros.core.samples import GRAVITY_M_S2, ImuFrame, Quat, Vec


class FilterInputs:
    """Each sensor has a world of its own heading; this turns all three into the pelvis's.

    The knee is a hinge and the hip turns little, so on average each knee's axis points as the line
    between the hips does. That gives each shank's heading offset at the start, and a slow pull
    towards it holds the offset against drift. Given `headings` replace both.
    """

    def __init__(
        self,
        parameters: PaperParameters,
        calibration: Calibration,
        headings: Sequence[float] | None,
    ) -> None:
        self._sensors = calibration.sensors
        self._sources = [SensorOrientation(s, parameters.tilt_time_s) for s in self._sensors]
        self._heading_time_s = parameters.heading_time_s
        self._fixed = headings is not None
        self._offsets = [0.0, 0.0, 0.0] if headings is None else list(headings)
        self._age_s = 0.0

    @property
    def tilt_age_s(self) -> float:
        """For how long the least certain tilt has been averaged."""
        return min(source.tilt_age_s for source in self._sources)

    def update(self, frame: ImuFrame, dt_s: float) -> tuple[list[Vec], list[Quat]]:
        """u and the segment orientations. `dt_s` is 0 on the first frame."""
        self._age_s += dt_s
        # A running mean at first, which becomes a low-pass.
        pull = dt_s / min(self._age_s + dt_s, self._heading_time_s) if dt_s else 1.0
        accelerations, orientations = [], []
        across = (0.0, 1.0, 0.0)  # the pelvis starts facing +x
        for index, sample in enumerate(frame.samples):
            sensor = self._sensors[index]
            quat = self._sources[index].update(sample, dt_s)
            quat = vec.multiply(about_vertical(self._offsets[index]), quat)
            segment = vec.multiply(quat, sensor.mounting)
            if not self._fixed and (index or not dt_s):
                turn = pull * _heading_between(vec.y_axis(segment), across)
                self._offsets[index] += turn
                quat = vec.multiply(about_vertical(turn), quat)
                segment = vec.multiply(quat, sensor.mounting)
            if index == 0:
                across = vec.y_axis(segment)
            x, y, z = vec.rotate(quat, sample.acc)
            scale = sensor.acc_scale
            accelerations.append((x / scale, y / scale, z / scale - GRAVITY_M_S2))
            orientations.append(segment)
        return accelerations, orientations


def _heading_between(a: Vec, b: Vec) -> float:
    """The turn about the vertical that takes the direction of `a` to that of `b`, in rad."""
    return math.atan2(a[0] * b[1] - a[1] * b[0], a[0] * b[0] + a[1] * b[1])
