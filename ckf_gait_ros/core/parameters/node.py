"""What only the ROS nodes use."""

from dataclasses import dataclass

from ckf_gait_ros.core.parameters._spec import check_fields, parameter


@dataclass(frozen=True, kw_only=True)
class NodeParameters:
    """What only the ROS nodes use."""

    frame_prefix: str = parameter("human_", "Put before every TF frame and joint name")

    def __post_init__(self) -> None:
        check_fields(self, "node.")
