"""One encoder's readings as a joint angle at each frame, and the faults that they show alone."""

import math
from collections import deque

from ckf_gait_ros.core._rig import Joint
from ckf_gait_ros.core.parameters.joints import JointParameters

_KEPT = 2048  # two seconds at the fastest control loops' rate
_SAME_CLOCK_NS = 1_000_000_000  # stamps this near the frames' are on their clock
_OLDEST_NS = 100_000_000  # a quarter of a swing: an older reading cannot be carried forward
_SILENT_NS = 500_000_000  # two readings at the lowest rate that is of use
_SLOPE_NS = 15_000_000  # over less, an encoder's steps would swamp the rate
_LONGEST_SLOPE_NS = 250_000_000  # over more, the joint may have turned back
_HOLD_S = 0.02  # a fast loop may repeat a slower sensor's reading for about this long
_JUMP_RAD, _FASTEST_RAD_S = 0.15, 12.0  # a knock on the brace, and a sprinter's knee
_DEGREES_FROM = 7.0  # more than a whole turn, were it radians
_RANGES_RAD = {"hip": (-0.9, 2.5), "knee": (-0.45, 2.9)}  # a supple adult's, and a poor zero


class Channel:
    """After `advance`, `angle` and `rate` are those at the frame's stamp, if it is `current`.

    `age_s` is the age of the reading, which is `fresh` at only one frame. `deflection` was
    taken off the angle for the effort. `flaw` is what is wrong with the latest readings.
    """

    def __init__(self, joint: Joint, parameters: JointParameters) -> None:
        self.joint, self.name = joint, parameters.names[joint.name]
        self.sign: float = getattr(parameters, f"{joint.name}_sign")
        self.offset_rad: float = getattr(parameters, f"{joint.name}_offset_rad")
        self._stiffness: float = getattr(parameters, f"{joint.name}_stiffness_nm_rad")
        self._range = _RANGES_RAD[joint.kind]
        self._coming: deque[tuple[int, float, float]] = deque(maxlen=_KEPT)
        self._past: deque[tuple[int, float, float]] = deque()
        self._frame_ns: int | None = None
        self._changed_ns, self._heard_ns = 0, -math.inf
        self._on_frames_clock = False
        self.readings = 0
        self.position = self.angle = math.nan
        self.rate = self.age_s = self.deflection = 0.0
        self.fresh = self.current = self.ever_moved = False
        self.silent, self.flaw = True, ""

    def push(self, stamp_ns: int, position: float, effort: float) -> None:
        if not math.isfinite(position):
            return
        self.readings += 1
        if self._frame_ns is not None:
            near = abs(stamp_ns - self._frame_ns) < _SAME_CLOCK_NS and stamp_ns != 0
            self._on_frames_clock = self._on_frames_clock or near
            if not self._on_frames_clock or stamp_ns == 0:
                stamp_ns = self._frame_ns + 1  # it arrived after that frame, and before the next
        while self._coming and self._coming[-1][0] >= stamp_ns:
            self._coming.pop()
        deflection = effort / self._stiffness if self._stiffness and math.isfinite(effort) else 0.0
        self._coming.append((stamp_ns, position, deflection))

    def advance(self, frame_ns: int) -> None:
        """Take the readings up to a frame's stamp, and no later one."""
        past, self._frame_ns = self._past, frame_ns
        self.fresh, self.flaw = False, ""
        if past and past[-1][0] > frame_ns:  # a bag has looped
            past.clear()
        while self._coming and self._coming[0][0] <= frame_ns:
            self._take(*self._coming.popleft())
        self.current = bool(past) and frame_ns - past[-1][0] <= _OLDEST_NS
        self._heard_ns = frame_ns if self.current else self._heard_ns
        self.silent = not 0 <= frame_ns - self._heard_ns <= _SILENT_NS
        if not self.current:
            self.fresh = False
            return
        (first_ns, first, _), (stamp_ns, self.position, deflection) = past[0], past[-1]
        span_ns = stamp_ns - first_ns
        known = _SLOPE_NS // 2 < span_ns < _LONGEST_SLOPE_NS
        self.rate = self.sign * (self.position - first) / (span_ns * 1e-9) if known else 0.0
        self.age_s, self.deflection = (frame_ns - stamp_ns) * 1e-9, self.sign * deflection
        read = self.sign * self.position + self.offset_rad
        self.angle = read - self.deflection + self.rate * self.age_s
        if abs(self.position) > _DEGREES_FROM:
            self.flaw = "degrees"
        elif not self._range[0] <= read <= self._range[1]:
            self.flaw = "range"

    def _take(self, stamp_ns: int, position: float, deflection: float) -> None:
        past = self._past
        if past and stamp_ns <= past[-1][0]:
            return
        if past and position != past[-1][1]:
            since_s = (stamp_ns - past[-1][0]) * 1e-9
            held_s = min((stamp_ns - self._changed_ns) * 1e-9, _HOLD_S)
            if abs(position - past[-1][1]) > _JUMP_RAD + _FASTEST_RAD_S * max(since_s, held_s):
                self.flaw = "jump"
            self._changed_ns, self.ever_moved = stamp_ns, True
        past.append((stamp_ns, position, deflection))
        while len(past) > 2 and stamp_ns - past[1][0] >= _SLOPE_NS:
            past.popleft()
        self.fresh = True
