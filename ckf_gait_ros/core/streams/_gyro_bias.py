"""A gyroscope's bias, where it is too large for the estimators to find for themselves.

A reading that is steady while gravity stays put is the bias, whatever its size. Motion cannot give
it, since its vertical part looks like a wearer who walks in a circle.
"""

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.samples import Vec

LARGE_RAD_S = 0.13  # `TiltFilter` sees rest, and a calibration holds a bias, up to a little more
LARGEST_RAD_S = 0.8  # 25 deg/s on each axis at once
_SMOOTHING_S = 0.04  # takes out sensor noise
_SWAY_RAD_S, _SWAY_M_S2 = 0.05, 0.15  # a real tilt at `LARGE_RAD_S` passes the second in 0.25 s
# A stream may begin at rest. Later, a slow and even turn must not pass for one.
_FIRST_REST_S, _LATER_REST_S, _LONGEST_REST_S = 0.3, 1.0, 5.0


class GyroBias:
    """`removed` is zero unless the bias is large, and `stepped` is set when it jumps."""

    def __init__(self, known: Vec) -> None:
        self.removed = known
        self.measured = self._large = vec.norm(known) > 0.0
        self.stepped = False
        self._rested_s = self._steady_s = self._age_s = 0.0
        self._acc = self._gyr = self._mean_acc = self._mean_gyr = (0.0, 0.0, 0.0)

    def update(self, dt: float, acc: Vec, gyr: Vec) -> None:
        """Take readings that are thought to be in SI units."""
        gain = dt / (dt + min(_SMOOTHING_S, self._age_s))
        self._age_s, self.stepped = self._age_s + dt, False
        self._acc, self._gyr = vec.toward(self._acc, acc, gain), vec.toward(self._gyr, gyr, gain)
        if (
            vec.norm(vec.sub(self._gyr, self._mean_gyr)) > _SWAY_RAD_S
            or vec.norm(vec.sub(self._acc, self._mean_acc)) > _SWAY_M_S2
        ):
            self._steady_s = 0.0
        self._steady_s += dt
        self._mean_acc = vec.toward(self._mean_acc, self._acc, dt / self._steady_s)
        self._mean_gyr = vec.toward(self._mean_gyr, self._gyr, dt / self._steady_s)
        needed_s = max(min(self._age_s - self._steady_s, _LATER_REST_S), _FIRST_REST_S)
        # A longer rest overrules a shorter one. A reading near zero is no even turn, so it wins.
        if vec.norm(self._mean_gyr) > LARGE_RAD_S:
            needed_s = max(needed_s, self._rested_s)
        if self._steady_s >= needed_s:
            self._take_rest()

    def _take_rest(self) -> None:
        if vec.norm(self._mean_gyr) > LARGEST_RAD_S:
            return
        self.measured = True
        self._rested_s = min(max(self._steady_s, self._rested_s), _LONGEST_REST_S)
        self.stepped = vec.norm(vec.sub(self._mean_gyr, self.removed)) > LARGE_RAD_S
        self._large = self._large or self.stepped
        if self._large:
            self.removed = self._mean_gyr
