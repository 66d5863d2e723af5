"""The paper's step detector: a foot is in contact while its acceleration hardly varies."""

from collections import deque

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.parameters.paper import PaperParameters
from ckf_gait_ros.core.samples import (
    INITIAL_CONTACT,
    TOE_OFF,
    ContactEvent,
    FootContacts,
    ImuFrame,
    ImuSample,
    Quat,
    Vec,
)


class VarianceDetector:
    """Strictly causal: the variance is that of a trailing window, summed over the three axes.

    `still` is the paper's contact. `on_ground` starts with it and lasts until the variance is well
    above the threshold, so that a tremor at the threshold is not reported as a step.
    """

    def __init__(self, parameters: PaperParameters) -> None:
        self._window_ns = round(parameters.contact_window_s * 1e9)
        self._contact_variance = parameters.contact_variance_m2_s4
        self._toe_off_variance = parameters.contact_variance_m2_s4 * parameters.toe_off_ratio
        self._restart(None)

    def _restart(self, epoch: int | None) -> None:
        self._epoch = epoch
        self._first_ns: int | None = None
        self._windows = (_TrailingVariance(self._window_ns), _TrailingVariance(self._window_ns))
        self._on_ground: list[bool | None] = [None, None]
        self._changed_ns = [0, 0]

    def update(self, frame: ImuFrame) -> tuple[FootContacts, tuple[ContactEvent, ...]]:
        """The state of both feet, and the events that this frame revealed."""
        now = frame.stamp_ns
        if frame.epoch != self._epoch:
            self._restart(frame.epoch)
        if self._first_ns is None:
            self._first_ns = now
        # A few samples of a swing vary as little as those of a stance do.
        filling = now - self._first_ns < self._window_ns
        events: tuple[ContactEvent, ...] = ()
        still = [False, False]
        for side in (0, 1):
            variance = self._windows[side].update(now, frame.samples[1 + side])
            if filling:
                continue
            still[side] = variance < self._contact_variance
            was = self._on_ground[side]
            on_ground = still[side] or (bool(was) and variance < self._toe_off_variance)
            self._on_ground[side] = on_ground
            if was is not None and on_ground != was:
                # The foot has been quiet for a whole window by the time that the window shows it.
                happened = now - self._window_ns if on_ground else now
                happened = self._changed_ns[side] = max(happened, self._changed_ns[side] + 1)
                kind = INITIAL_CONTACT if on_ground else TOE_OFF
                events += (ContactEvent(happened, side, kind, now),)
        contacts = FootContacts(
            now,
            (bool(self._on_ground[0]), bool(self._on_ground[1])),
            (still[0], still[1]),
            (self._changed_ns[0], self._changed_ns[1]),
        )
        return contacts, events


class _TrailingVariance:
    """The variance of one sensor's acceleration in the world, in m²/s⁴.

    Summed over the axes, it is the same in every frame that does not turn, and gravity is constant
    in all of them. So the gyroscope alone gives the frame, and no orientation filter is needed.
    """

    def __init__(self, window_ns: int) -> None:
        self._window_ns = window_ns
        self._window: deque[tuple[int, Vec, float]] = deque()
        self._turn: Quat = (1.0, 0.0, 0.0, 0.0)
        self._sum: Vec = (0.0, 0.0, 0.0)
        self._sum_of_squares = 0.0

    def update(self, now_ns: int, sample: ImuSample) -> float:
        window = self._window
        if window:
            step = vec.from_rotation_vector(vec.scale(sample.gyr, (now_ns - window[-1][0]) * 1e-9))
            self._turn = vec.normalized(vec.multiply(self._turn, step))
        acc = vec.rotate(self._turn, sample.acc)
        square = vec.dot(acc, acc)
        window.append((now_ns, acc, square))
        total, squares = vec.add(self._sum, acc), self._sum_of_squares + square
        while len(window) > 2 and now_ns - window[0][0] >= self._window_ns:
            _, acc, square = window.popleft()
            total, squares = vec.sub(total, acc), squares - square
        self._sum, self._sum_of_squares = total, squares
        count = len(window)
        return (squares - vec.dot(total, total) / count) / max(count - 1, 1)
