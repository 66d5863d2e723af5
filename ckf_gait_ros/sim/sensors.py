"""Where the simulated sensors sit, and how they err."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ckf_gait_ros.core.body import Body
from ckf_gait_ros.core.calibration import Calibration, SensorCalibration
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.samples import Quat, Vec


@dataclass(frozen=True, kw_only=True)
class Sensors:
    """The three IMUs. Each noise and bias is one standard deviation on each axis."""

    mountings: tuple[Quat, Quat, Quat] | None = None
    """As in `SensorCalibration`; None draws any orientation from the seed."""
    levers_m: tuple[Vec, Vec, Vec] | None = None
    """As in `SensorCalibration`; None is the sacrum and the outer side of each shank."""
    shank_share: float = 0.2
    """How far up the shank its sensor sits, from 0 at the ankle to 1 at the knee."""
    acc_noise_m_s2: float = 0.03
    """Of one sample at 100 Hz; both noises grow with the root of the rate."""
    gyro_noise_rad_s: float = 0.004
    acc_bias_m_s2: float = 0.03
    gyro_bias_rad_s: float = 0.005
    acc_scale: float = 1.0
    """0.97 reads 3 % low."""
    gyro_scale: float = 1.0
    orientation: bool = False
    """Whether samples carry a driver's orientation: the true one, but for its heading."""
    heading_error_deg: float = 20.0
    """The standard deviation of each driver's constant heading error."""

    def __post_init__(self) -> None:
        ranges = {"shank_share": (0.0, 1.0), "acc_scale": (0.5, 1.5), "gyro_scale": (0.5, 1.5)}
        for name, value in vars(self).items():
            low, high = ranges.get(name, (0.0, 360.0))
            if isinstance(value, int | float) and not low <= value <= high:
                raise GaitError(f"Sensors: {name} is {value}; give {low:g} to {high:g}")
        for name, size in (("mountings", 4), ("levers_m", 3)):
            given = getattr(self, name)
            if given is not None and not (
                len(given) == 3
                and all(len(each) == size and np.isfinite(each).all() for each in given)
            ):
                raise GaitError(f"Sensors: {name} needs {size} numbers for each of three sensors")
        if self.mountings is not None and not np.any(self.mountings, axis=1).all():
            raise GaitError("Sensors: one of the mountings is all zeros; give unit quaternions")

    def flawless(self) -> "Sensors":
        """The same placement, with no error of any kind."""
        placement = Sensors(
            mountings=self.mountings,
            levers_m=self.levers_m,
            shank_share=self.shank_share,
            orientation=self.orientation,
        )
        return replace(
            placement,
            acc_noise_m_s2=0.0,
            gyro_noise_rad_s=0.0,
            acc_bias_m_s2=0.0,
            gyro_bias_rad_s=0.0,
            heading_error_deg=0.0,
        )

    def _strap_on(self, body: Body, random: np.random.Generator) -> Calibration:
        """The true calibration. The draws are the same whichever of them are used."""
        drawn = random.normal(size=(3, 4))
        slips = random.uniform(-0.012, 0.012, size=(3, 3))
        biases = self.gyro_bias_rad_s * random.normal(size=(3, 3))
        usual = [
            (0.068 * body.height_m, 0.0, -0.04 * body.height_m),
            (0.0, -0.024 * body.height_m, -self.shank_share * body.left_shank_m),
            (0.0, 0.024 * body.height_m, -self.shank_share * body.right_shank_m),
        ]
        mountings = drawn if self.mountings is None else np.array(self.mountings, float)
        levers = usual + slips if self.levers_m is None else np.array(self.levers_m, float)
        axes = None, (0.0, 0.0, 1.0), (0.0, 0.0, 1.0)  # the simulated shanks stand upright
        pelvis, left, right = (
            SensorCalibration(
                mounting=tuple((mounting / math.hypot(*mounting)).tolist()),
                lever_m=tuple(lever.tolist()),
                gyro_bias_rad_s=tuple(bias.tolist()),
                acc_scale=self.acc_scale,
                long_axis=axis,
            )
            for mounting, lever, bias, axis in zip(mountings, levers, biases, axes, strict=True)
        )
        return Calibration(body=body, sensors=(pelvis, left, right))
