"""What every kind of input has in common."""

import abc
import os
import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from ckf_gait_ros.core._hindsight.breaks import Moves, Timeline
from ckf_gait_ros.core._hindsight.retiming import Reading
from ckf_gait_ros.core.samples import JointSample
from ckf_gait_ros.io._files import TABLE_SUFFIXES
from ckf_gait_ros.io._unread import unread_warning

# The outer ones come first.
_SUFFIXES = ".gz", ".zip", ".zstd", ".active", ".mcap", ".db3", ".bag", *TABLE_SUFFIXES, ".xlsx"


def input_name(path: str | os.PathLike[str]) -> str:
    """The name of the folder, or of the file without its ending."""
    name = whole = Path(os.path.abspath(path)).name
    for suffix in _SUFFIXES:
        if name.lower().endswith(suffix):
            name = name[: -len(suffix)]
    return name or whole or "recording"


class Input(abc.ABC):
    """A bag, a table or a folder of tables, with however many sensors it holds."""

    has_arrivals = False
    """Whether its readings have times of arrival."""
    assumed_rate_hz: float | None = None
    """The sample rate that the user gave, if a sensor's stamps rest on it."""

    doubt = ""
    """Why the sensors that were read last may be of different recordings."""

    def __init__(self, path: Path):
        self.path = path
        self.name = input_name(path)
        self.format = ""
        """The kind of input, in words."""
        self.sources: tuple[str, ...] = ()
        """The topics, files or devices that can be read."""
        self.problems: dict[str, str] = {}
        """Those that cannot, with the reason."""
        self.warnings: list[str] = []
        """Complete only after `samples` has been read to its end."""
        self._used: set[Path] = set()
        self._unread = ""

    @abc.abstractmethod
    def samples(self, sources: Sequence[str], offsets_ns: Sequence[int] = ()) -> Iterator[Reading]:
        """Stream these sources, merged in time. Each call starts from the beginning.

        `offsets_ns` are what the caller will add to each one's stamps. They set the order where
        no time of arrival does, and then no other offset is looked for.
        """

    def readings(
        self, sensors: Mapping[int, str], offsets_ns: Sequence[int], moves: Callable[[], Moves]
    ) -> Iterator[Reading]:
        """`samples`, where each sensor and its offset go by its number in the rig.

        `moves` are added where no time of arrival would show a clock's jump.
        """
        numbers = list(sensors)
        offsets_ns = [offsets_ns[each] if each < len(offsets_ns) else 0 for each in numbers]
        readings = self._moved(list(sensors.values()), offsets_ns, moves)
        if numbers == list(range(len(numbers))):
            return readings
        return ((numbers[index], sample, received_ns) for index, sample, received_ns in readings)

    def joint_topics(self) -> list[str]:
        """Those of a robot, with `sensor_msgs/JointState`. Only a bag has any."""
        return []

    def joints(self, topic: str) -> Iterator[tuple[JointSample, int]]:
        """Stream one of `joint_topics`, with the times of arrival."""
        return iter(())

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def _moved(
        self, sources: Sequence[str], offsets_ns: Sequence[int], moves: Callable[[], Moves]
    ) -> Iterator[Reading]:
        return self.samples(sources, offsets_ns)

    def timelines(self, sources: Sequence[str], offsets_ns: Sequence[int]) -> list[Timeline]:
        """On the frames' clock. An input that asks for `moves` gives them."""
        return []

    def files_of(self, sources: Sequence[str]) -> list[Path]:
        return []

    def note_used(self, files: Iterable[Path]) -> None:
        """Keep one warning that lists the rest of the folder."""
        self._used |= {file.resolve() for file in files}
        if self._unread:
            self.warnings.remove(self._unread)
        self._unread = unread_warning(self.path, self._used)
        if self._unread:
            self.warn(self._unread)

    def _scratch(self) -> Path:
        """A folder for an unpacked copy, which lasts as long as this does."""
        folder = tempfile.mkdtemp(prefix="ckf_gait_")
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        return Path(folder)
