"""Trying a rough calibration in the coupled filter, beside its mirror image."""

from dataclasses import replace
from enum import Enum

from ckf_gait_ros.core import _vector as vec
from ckf_gait_ros.core._signals import Sensed
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.coupled._follower import Follower
from ckf_gait_ros.core.samples import FootContacts

_MAX_MISFIT = 2.0  # the hardest real steps stay under this
CLEARLY_WORSE = 1.5  # a ratio of misfits; two guesses at one mounting differ by less


class Verdict(Enum):
    """The value says what is wrong."""

    FITS = ""
    MISFITS = "the steps did not fit a pair of legs; check the height and the straps"
    SWAPPED = (
        "the left and right sensors seem swapped; exchange their topics or files, or, if all "
        "three accelerometers have their sign inverted, set each sync.<sensor>_acc_scale to -1"
    )


class Audition:
    """With the shanks swapped, the body's sway suggests a pelvis that faces backwards.

    So the mirror image exchanges the legs and turns the pelvis round. Only one of the two also
    explains how the pelvis speeds up and slows down.
    """

    def __init__(self, config: Config, calibration: Calibration) -> None:
        pelvis, left, right = calibration.sensors
        turned = replace(pelvis, mounting=vec.multiply(pelvis.mounting, (0.0, 0.0, 0.0, 1.0)))
        self._tracking = False
        self.follower = Follower(config, calibration)
        self._mirror = Follower(config, replace(calibration, sensors=(turned, right, left)))

    def update(self, sensed: Sensed, contacts: FootContacts) -> None:
        stamp_ns = contacts.stamp_ns
        self._tracking = self.follower.update(stamp_ns, sensed, contacts).valid
        mirrored = FootContacts(stamp_ns, contacts.on_ground[::-1], contacts.still[::-1])
        self._mirror.update(stamp_ns, sensed.mirrored(), mirrored)

    def verdict(self) -> Verdict:
        own, mirror = self.follower.walking_misfit(), self._mirror.walking_misfit()
        if mirror < _MAX_MISFIT and own > CLEARLY_WORSE * mirror:
            return Verdict.SWAPPED
        fits = self._tracking and own < _MAX_MISFIT and mirror > CLEARLY_WORSE * own
        return Verdict.FITS if fits else Verdict.MISFITS
