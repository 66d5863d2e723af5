"""The wearer's segment lengths."""

from dataclasses import dataclass, fields, replace

from ckf_gait_ros.core.parameters.body import BodyParameters

DEFAULT_HEIGHT_M = 1.72
DEFAULT_HEIGHT_NOTICE = f"no height was given, so {DEFAULT_HEIGHT_M} m is assumed"

# Shares of the height. Thigh, shank and ankle height are Drillis and Contini's proportions.
_THIGH, _SHANK, _ANKLE_HEIGHT, _HIP_WIDTH = 0.245, 0.246, 0.039, 0.105


@dataclass(frozen=True, kw_only=True)
class Body:
    """Distances between joint centres, in m."""

    height_m: float
    hip_width_m: float
    left_thigh_m: float
    right_thigh_m: float
    left_shank_m: float
    right_shank_m: float
    height_assumed: bool = False
    """Nobody gave the height."""

    @classmethod
    def from_height(cls, height_m: float) -> "Body":
        return cls(
            height_m=height_m,
            hip_width_m=_HIP_WIDTH * height_m,
            left_thigh_m=_THIGH * height_m,
            right_thigh_m=_THIGH * height_m,
            left_shank_m=_SHANK * height_m,
            right_shank_m=_SHANK * height_m,
        )

    @classmethod
    def from_parameters(cls, given: BodyParameters, saved: "Body | None" = None) -> "Body":
        """What is given wins; the rest comes from `saved` unless the height differs from it."""
        if saved is not None and given.height_m in (0.0, saved.height_m):
            body = replace(saved, height_assumed=saved.height_assumed and not given.height_m)
        else:
            body = cls.from_height(given.height_m or DEFAULT_HEIGHT_M)
            body = replace(body, height_assumed=not given.height_m)
        lengths: dict = {item.name: getattr(given, item.name, 0.0) for item in fields(cls)}
        return replace(body, **{name: value for name, value in lengths.items() if value})

    @property
    def thigh_m(self) -> tuple[float, float]:
        return self.left_thigh_m, self.right_thigh_m

    @property
    def shank_m(self) -> tuple[float, float]:
        return self.left_shank_m, self.right_shank_m

    @property
    def ankle_height_m(self) -> float:
        """Above the floor, standing."""
        return _ANKLE_HEIGHT * self.height_m
