"""--joints: a table of what a robot's encoders read."""

import argparse
import contextlib
from dataclasses import replace
from pathlib import Path

from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.estimate import ANGLES
from ckf_gait_ros.core.parameters.joints import JointParameters
from ckf_gait_ros.core.samples import JOINTS
from ckf_gait_ros.io._input import Input
from ckf_gait_ros.io._joints import JointSource, JointTable, bag_joints


def add_joints_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--joints",
        type=Path,
        metavar="FILE",
        help="a robot's encoders: a table with time and any …_flexion_deg columns of angles.csv",
    )


def joints_of(
    source: Input, config: Config, table: Path | None
) -> tuple[Config, JointSource | None]:
    """The encoders in the table, or else in the bag; and the parameters that name just those."""
    if table is not None:
        joints = read_joints(table, source)
        return joints.configure(config), joints.readings
    found = bag_joints(source, config)
    return config if found else replace(config, joints=JointParameters()), found


def read_joints(path: Path, source: Input) -> JointTable:
    """The table, joined with the files beside it that follow on in time."""
    import numpy as np

    from ckf_gait_ros.io._series import JOINED, Span, in_series
    from ckf_gait_ros.io._tables.folders import kin_beside

    if not path.is_file():
        raise GaitError(f"--joints: {path} is not a file")
    parts = {path: (given := _read_part(path))}
    for file in sorted(set(kin_beside(path)) - {path}):
        with contextlib.suppress(GaitError, OSError):
            if (part := _read_part(file)).angles.keys() == given.angles.keys():
                parts[file] = part
    spans = {f: Span(round(t[0] * 1e9), round(t[-1] * 1e9)) for f, (t, _) in parts.items()}
    files = next(run for run in in_series(spans) if path in run)
    source.note_used(files)
    if len(files) > 1:
        source.warn(f"{JOINED}: {' + '.join(f.name for f in files)}")
    time_s = np.concatenate([parts[file].time_s for file in files])
    is_new = np.diff(np.maximum.accumulate(time_s), prepend=-np.inf) > 0.0
    angles = {j: np.concatenate([parts[f].angles[j] for f in files])[is_new] for j in given.angles}
    return JointTable(time_s[is_new], angles)  # type: ignore[arg-type]


def _read_part(path: Path) -> JointTable:
    import numpy as np

    from ckf_gait_ros.analysis.reference import load_motion

    motion = load_motion(path)
    columns = {joint: motion.angles[:, ANGLES.index(f"{joint}_flexion")] for joint in JOINTS}
    angles = {joint: column for joint, column in columns.items() if np.isfinite(column).any()}
    if not angles:
        raise GaitError(f"{path} has no flexion angle, such as a column left_knee_flexion_deg")
    return JointTable(motion.time_s, angles)  # type: ignore[arg-type]
