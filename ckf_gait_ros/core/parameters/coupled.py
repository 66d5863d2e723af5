"""The coupled estimator."""

from dataclasses import dataclass

from ckf_gait_ros.core.parameters._spec import check_fields, parameter


@dataclass(frozen=True, kw_only=True)
class CoupledParameters:
    """The coupled estimator."""

    thigh_stddev_m: float = parameter(0.015, "Slack in the thigh length", "m", (0.001, 0.2))

    def __post_init__(self) -> None:
        check_fields(self, "coupled.")
