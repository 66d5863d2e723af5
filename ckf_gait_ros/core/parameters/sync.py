"""Aligning and screening the three streams."""

from dataclasses import dataclass

from ckf_gait_ros.core.parameters._spec import check_fields, parameter


def _acc_scale(where: str) -> float:
    return parameter(
        0.0,
        f"Multiplies the {where}'s acceleration: 9.81 for g, negative to invert; 0 detects it",
        limits=(-1000.0, 1000.0),
    )


def _gyr_scale(where: str) -> float:
    return parameter(
        0.0,
        f"Multiplies the {where}'s rate: 0.0174533 for deg/s, negative to invert; 0 detects it",
        limits=(-1000.0, 1000.0),
    )


def _add_gravity(where: str) -> bool:
    return parameter(False, f"Put gravity back into the {where}'s acceleration, by its orientation")


def _time_offset(where: str) -> float:
    return parameter(0.0, f"Added to the {where}'s stamps", "s", (-4e9, 4e9))


@dataclass(frozen=True, kw_only=True)
class SyncParameters:
    """Aligning and screening the three streams."""

    max_gap_s: float = parameter(
        0.1, "The longest gap in a stream that is bridged", "s", (0.03, 1.0)
    )
    max_latency_s: float = parameter(
        0.09,
        "How much later than the others a stream may arrive; from twice this, its clock is "
        "taken to be offset, and between the two it is refused",
        "s",
        (0.01, 10.0),
    )
    stamps: str = parameter(
        "auto",
        "auto corrects missing, offset and drifting stamps; header trusts them; "
        "receive uses the times of arrival",
        choices=("auto", "header", "receive"),
    )
    burst_stamp: str = parameter(
        "last", "Whose time a stamp is, where several samples share it", choices=("last", "first")
    )
    orientation: str = parameter(
        "auto",
        "auto keeps the drivers' orientations where they fit the other readings; "
        "ned first turns them from north-east-down; ignore drops them",
        choices=("auto", "ned", "ignore"),
    )
    pelvis_acc_scale: float = _acc_scale("pelvis")
    pelvis_gyr_scale: float = _gyr_scale("pelvis")
    pelvis_add_gravity: bool = _add_gravity("pelvis")
    pelvis_time_offset_s: float = _time_offset("pelvis")
    left_shank_acc_scale: float = _acc_scale("left shank")
    left_shank_gyr_scale: float = _gyr_scale("left shank")
    left_shank_add_gravity: bool = _add_gravity("left shank")
    left_shank_time_offset_s: float = _time_offset("left shank")
    right_shank_acc_scale: float = _acc_scale("right shank")
    right_shank_gyr_scale: float = _gyr_scale("right shank")
    right_shank_add_gravity: bool = _add_gravity("right shank")
    right_shank_time_offset_s: float = _time_offset("right shank")
    left_thigh: bool = parameter(
        False, "Also read imu/left_thigh, an optional sensor on that thigh"
    )
    left_thigh_acc_scale: float = _acc_scale("left thigh")
    left_thigh_gyr_scale: float = _gyr_scale("left thigh")
    left_thigh_add_gravity: bool = _add_gravity("left thigh")
    left_thigh_time_offset_s: float = _time_offset("left thigh")
    right_thigh: bool = parameter(
        False, "Also read imu/right_thigh, an optional sensor on that thigh"
    )
    right_thigh_acc_scale: float = _acc_scale("right thigh")
    right_thigh_gyr_scale: float = _gyr_scale("right thigh")
    right_thigh_add_gravity: bool = _add_gravity("right thigh")
    right_thigh_time_offset_s: float = _time_offset("right thigh")

    def __post_init__(self) -> None:
        check_fields(self, "sync.")
