"""The constants of the paper's filter and step detector."""

from dataclasses import dataclass

from ckf_gait_ros.core.parameters._spec import check_fields, parameter


@dataclass(frozen=True, kw_only=True)
class PaperParameters:
    """The constants of the paper's filter and step detector."""

    acc_variance_m2_s4: float = parameter(100.0, "Process noise, σ²acc", "m²/s⁴", (1e-6, 1e6))

    def __post_init__(self) -> None:
        check_fields(self, "paper.")
