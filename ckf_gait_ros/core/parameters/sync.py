"""Aligning and screening the three streams."""

from dataclasses import dataclass

from ckf_gait_ros.core.parameters._spec import check_fields, parameter


@dataclass(frozen=True, kw_only=True)
class SyncParameters:
    """Aligning and screening the three streams."""

    max_gap_s: float = parameter(
        0.1, "The longest gap in a stream that is bridged", "s", (0.03, 1.0)
    )

    def __post_init__(self) -> None:
        check_fields(self, "sync.")
