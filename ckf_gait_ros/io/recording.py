"""A recording of the three sensors, whatever it is stored as."""

import os
from collections.abc import Callable, Iterator, Sequence

from ckf_gait_ros.core.samples import _THIGHS, SENSORS
from ckf_gait_ros.io._breaks import Moves
from ckf_gait_ros.io.inputs import Input, Reading, open_input
from ckf_gait_ros.io.matching import _match_thighs, match_sensors


class Recording:
    """Three sensors of an input, matched to the segments."""

    def __init__(
        self,
        source: Input,
        sources: tuple[str, str, str],
        thighs: tuple[str | None, str | None] = (None, None),
    ):
        self.input = source
        """All that it is a part of."""
        self.path = source.path
        self.name = source.name
        self.format = source.format
        self.sources = sources
        """The topic, file or device of each sensor, in the order of `SENSORS`."""
        self.thighs = thighs
        """Those of the left and the right thigh, where they were asked for."""
        self.warnings = source.warnings
        """Complete only after `samples` has been read to its end."""
        source._note_used(source._files_of([*sources, *filter(None, thighs)]))

    def _named(self) -> dict[int, str]:
        """The name of each sensor that `samples` gives, such as "left_thigh", by its number."""
        every = zip(SENSORS + _THIGHS, (*self.sources, *self.thighs), strict=True)
        return {sensor: name for sensor, (name, source) in enumerate(every) if source}

    def samples(self, offsets_ns: Sequence[int] = ()) -> Iterator[Reading]:
        """Stream `(sensor, sample, received_ns)`, merged in time. Each call starts afresh.

        `offsets_ns` are what the caller will add to each sensor's stamps, if it knows of any.
        """
        return self._moved(offsets_ns, dict)

    def _moved(self, offsets_ns: Sequence[int], moves: Callable[[], Moves]) -> Iterator[Reading]:
        if not any(self.thighs):
            return self.input._moved(self.sources, offsets_ns[: len(self.sources)], moves)
        sensors = list(self._named())
        offsets_ns = [offsets_ns[s] if s < len(offsets_ns) else 0 for s in sensors]
        readings = self.input._moved([*self.sources, *filter(None, self.thighs)], offsets_ns, moves)
        return ((sensors[index], sample, received_ns) for index, sample, received_ns in readings)


def open_recording(
    path: str | os.PathLike[str],
    *,
    pelvis: str | None = None,
    left: str | None = None,
    right: str | None = None,
    rate_hz: float | None = None,
    columns: str | None = None,
    left_thigh: str | None = None,
    right_thigh: str | None = None,
) -> Recording:
    """Open a bag, a table or a folder of tables. Raises `GaitError`, which names the cause.

    `pelvis`, `left` and `right` name a topic, file or device where the names do not tell.
    `rate_hz` serves tables that give no time, and `columns` those with unknown headings.
    A sensor on a thigh is read only if `left_thigh` or `right_thigh` names it.
    """
    named = [name for name in (pelvis, left, right, left_thigh, right_thigh) if name is not None]
    source = open_input(path, rate_hz=rate_hz, named=named, columns=columns)
    sources = match_sensors(source, pelvis=pelvis, left=left, right=right)
    return Recording(source, sources, _match_thighs(source, sources, left_thigh, right_thigh))
