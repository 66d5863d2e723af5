"""Opening any input, to list and read the sensors in it. `recording` picks three of them."""

import os
from collections.abc import Sequence
from pathlib import Path

from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.samples import SENSORS
from ckf_gait_ros.io._bags.files import bag_files
from ckf_gait_ros.io._files import archive_of
from ckf_gait_ros.io._input import Input, Reading
from ckf_gait_ros.io._optional import needing_rosbags
from ckf_gait_ros.io._tables.clocks import RATE_LIMITS_HZ
from ckf_gait_ros.io._tables.files import TableInput
from ckf_gait_ros.io._tables.folders import is_plain_folder
from ckf_gait_ros.io._tables.naming import read_naming

__all__ = ["Input", "Reading", "open_input"]


def open_input(
    path: str | os.PathLike[str],
    *,
    rate_hz: float | None = None,
    named: Sequence[str] = (),
    columns: str | None = None,
) -> Input:
    """Open a bag, a table or a folder of tables. Tables may be packed as gzip or zip.

    `rate_hz` serves tables that give no time. `named` are the sensors that will be asked for:
    a file among them is opened wherever it lies. `columns` is as for --columns.
    """
    path = Path(path)
    if not path.exists():
        if archive := archive_of(path):
            raise GaitError(f"{path} is inside an archive; give {archive} itself, or unpack it")
        raise GaitError(f"{path} does not exist")
    if not path.is_dir() and not path.is_file():
        raise GaitError(f"{path} is not a file or folder; a pipe cannot be read more than once")
    low, high = RATE_LIMITS_HZ
    if rate_hz is not None and not low <= rate_hz <= high:
        remedy = "; resample a faster table to 500 Hz or less" * (rate_hz > high)
        raise GaitError(
            f"--sample-rate must be between {low:g} and {high:g} Hz, not {rate_hz:g}{remedy}"
        )
    naming = read_naming(columns) if columns else ()
    bag: Input | GaitError | None
    try:
        bag = None if is_plain_folder(path) else _bag(path)  # there, a bag was made from the tables
    except GaitError as error:
        bag = error
    if bag is None:
        return TableInput(path, rate_hz, named, naming)
    if path.is_dir() and (isinstance(bag, GaitError) or len(bag.sources) < len(SENSORS)):
        tables = TableInput(path, rate_hz, named, naming)
        if len(tables.sources) >= len(SENSORS):
            return tables  # the bag is of something else, such as a camera
    if isinstance(bag, GaitError):
        raise bag
    return bag


def _bag(path: Path) -> Input | None:
    if not (files := bag_files(path)):
        return None
    with needing_rosbags():
        from ckf_gait_ros.io._bags.reader import BagInput

    return BagInput(path, files)
