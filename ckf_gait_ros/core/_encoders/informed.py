"""The observer's prediction, corrected by the encoders."""

import math
from collections.abc import Sequence

from ckf_gait_ros.core._encoders.monitor import EncoderMonitor
from ckf_gait_ros.core._observer.informed import CONFUSED_RAD, HALF_SEATED_RAD, informed
from ckf_gait_ros.core._observer.output import ObserverOutput
from ckf_gait_ros.core._signals.frame import FrameSignals
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.coupled._start import lean_from_standing
from ckf_gait_ros.core.samples import FootContacts

_STANDING_RAD, _LEANING_RAD = math.radians(5.0), math.radians(25.0)
_RATE_MEMORY_S = 0.3  # takes the encoder's steps out of a slow rise


class InformedObserver:
    """Before each frame, set `unaided` to the observer's new prediction, if any, `monitors` to
    those in use, and `raised` to how far they say that the thigh of a side is raised.
    """

    def __init__(self, calibration: Calibration) -> None:
        self.unaided: ObserverOutput | None = None
        self.monitors: Sequence[EncoderMonitor] = ()
        self.raised: dict[int, float] = {}
        self._calibration = calibration
        self._posture_known, self._rate = False, 0.0

    def use(self, calibration: Calibration) -> None:
        self._calibration = calibration

    def update(self, signals: FrameSignals, contacts: FootContacts) -> ObserverOutput | None:
        planted = all(contacts.still)
        rate = max((each.channel.rate for each in self.monitors), key=abs, default=0.0) * planted
        self._rate += (rate - self._rate) * signals.dt / (signals.dt + _RATE_MEMORY_S)
        raised = self.raised
        if self.unaided is None or not raised:
            return self.unaided
        thigh = sum(raised.values()) / len(raised)
        self._posture_known = self._posture_known or (
            planted and self._shows_posture(thigh, signals)
        )
        if not (self._posture_known or self.unaided.posture_known):
            return self.unaided
        return informed(self.unaided, raised, self._rate, contacts)

    def _shows_posture(self, thigh: float, signals: FrameSignals) -> bool:
        """Nothing checks an encoder at rest, so one that may be dead or in degrees is ignored."""
        if any(e.channel.position == 0.0 and not e.channel.ever_moved for e in self.monitors):
            return False
        lean = lean_from_standing(self._calibration, signals)
        if thigh < HALF_SEATED_RAD:  # nobody rests half-way to a seat
            return abs(thigh) < CONFUSED_RAD and lean < _LEANING_RAD
        verified = all(each.verified for each in self.monitors)
        return verified or lean > _STANDING_RAD
