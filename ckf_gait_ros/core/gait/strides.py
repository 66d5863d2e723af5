"""Time, length, speed, stance share and ranges of motion of each stride."""

import math
from collections import deque

from ckf_gait_ros.core.estimate import ANGLES, POINTS, Estimate, Stride
from ckf_gait_ros.core.gait._edges import ContactEdges
from ckf_gait_ros.core.samples import SIDES, FootContacts

_MIN_STRIDE_NS = 300_000_000
_MAX_STRIDE_NS = 5_000_000_000
_MAX_GAP_NS = 250_000_000
# Both feet down for longer than this, and than twice the last swing, is standing and not walking.
_PAUSE_NS = 1_000_000_000
# A knee that never gets straighter than this is not carrying the wearer.
_SEATED_KNEE_RAD = math.radians(60.0)
# A stride and its late report, at 500 Hz.
_MAX_FRAMES = 3000

_HIP = tuple(ANGLES.index(f"{side}_hip_flexion") for side in SIDES)
_KNEE = tuple(ANGLES.index(f"{side}_knee_flexion") for side in SIDES)
_ANKLE = tuple(POINTS.index(f"{side}_ankle") for side in SIDES)


class StrideMeter:
    """Measures each cycle from one initial contact to the next that was valid throughout."""

    def __init__(self) -> None:
        # Since the last invalid frame: stamp, then for each leg hip, knee and the ankle's x and y.
        self._history: deque[tuple[float, ...]] = deque(maxlen=_MAX_FRAMES)
        self._stamp_ns = 0
        self._edges: ContactEdges | None = None
        self._contact_ns: list[int | None] = [None, None]
        self._toe_off_ns: list[int | None] = [None, None]
        self._landed_ns = 0
        self._pause_ns = _PAUSE_NS
        self._speeds: dict[int, float] = {}
        self.speed_m_s = math.nan
        """As `Estimate.speed_m_s`, for the last frame."""

    def update(self, estimate: Estimate, contacts: FootContacts) -> tuple[Stride, ...]:
        """Take one frame's results; give the strides that end with it."""
        now_ns, angles, pose = estimate.stamp_ns, estimate.angles, estimate.pose
        if self._edges is None or not 0 <= now_ns - self._stamp_ns <= _MAX_GAP_NS:
            self._history.clear()
            self._edges = ContactEdges(contacts, now_ns)
            self._contact_ns, self._toe_off_ns = [None, None], [None, None]
        self._stamp_ns = now_ns
        if pose is not None and estimate.valid:
            left, right = pose.positions[_ANKLE[0]], pose.positions[_ANKLE[1]]
            self._history.append(
                (
                    now_ns,
                    angles[_HIP[0]],
                    angles[_KNEE[0]],
                    left[0],
                    left[1],
                    angles[_HIP[1]],
                    angles[_KNEE[1]],
                    right[0],
                    right[1],
                )
            )
        else:
            self._history.clear()
        left_down, right_down = self._edges.on_ground
        strides: tuple[Stride, ...] = ()
        for stamp_ns, side, landed in self._edges.update(contacts, now_ns):
            if landed:
                stride = self._land(side, stamp_ns)
                strides += () if stride is None else (stride,)
            else:
                if left_down and right_down and stamp_ns - self._landed_ns > self._pause_ns:
                    self._contact_ns = [None, None]
                self._toe_off_ns[side] = stamp_ns
        if not self._history or math.isnan(estimate.phase[0]):
            self._speeds.clear()
            self.speed_m_s = 0.0 if self._history else math.nan
        elif strides:
            self._speeds.update((stride.side, stride.speed_m_s) for stride in strides)
            self.speed_m_s = sum(self._speeds.values()) / len(self._speeds)
        elif not self._speeds:
            self.speed_m_s = math.nan
        return strides

    def _land(self, side: int, end_ns: int) -> Stride | None:
        start_ns, toe_off_ns = self._contact_ns[side], self._toe_off_ns[side]
        self._contact_ns[side] = self._landed_ns = end_ns
        if toe_off_ns is None:
            return None
        self._pause_ns = max(_PAUSE_NS, 2 * (end_ns - toe_off_ns))
        if (
            start_ns is None
            or not start_ns < toe_off_ns < end_ns
            or not _MIN_STRIDE_NS <= end_ns - start_ns <= _MAX_STRIDE_NS
        ):
            return None
        rows = self._rows_spanning(start_ns, end_ns)
        if len(rows) < 4:
            return None
        columns = (0, *range(1 + 4 * side, 5 + 4 * side))
        stamps, hip, knee, x, y = ([row[column] for row in rows] for column in columns)
        if min(knee) > _SEATED_KNEE_RAD:
            return None
        first = (start_ns - stamps[0]) / max(stamps[1] - stamps[0], 1)
        last = (stamps[-1] - end_ns) / max(stamps[-1] - stamps[-2], 1)
        length_m = math.hypot(_moved(x, first, last), _moved(y, first, last))
        duration_s = (end_ns - start_ns) / 1e9
        return Stride(
            start_ns=start_ns,
            end_ns=end_ns,
            side=side,
            duration_s=duration_s,
            length_m=length_m,
            speed_m_s=length_m / duration_s,
            stance_share=(toe_off_ns - start_ns) / (end_ns - start_ns),
            knee_range_rad=max(knee) - min(knee),
            hip_range_rad=max(hip) - min(hip),
        )

    def _rows_spanning(self, start_ns: int, end_ns: int) -> list[tuple[float, ...]]:
        """The fewest rows that enclose both times; none if the history starts too late."""
        rows: list[tuple[float, ...]] = []
        for row in reversed(self._history):
            if row[0] >= end_ns:
                rows.clear()
            rows.append(row)
            if row[0] <= start_ns:
                return rows[::-1]
        return []


def _moved(values: list[float], first: float, last: float) -> float:
    """The change between two times that lie these shares of a frame inside the ends."""
    start = values[0] + first * (values[1] - values[0])
    return values[-1] - last * (values[-1] - values[-2]) - start
