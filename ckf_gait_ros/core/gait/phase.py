"""A continuous gait phase for each leg, from the foot contacts."""

import math

from ckf_gait_ros.core.samples import FootContacts, ImuFrame


class GaitPhase:
    """The share of the cycle since each leg's initial contact."""

    def __init__(self) -> None:
        self._on_ground = (True, True)
        self._contact_ns = [0, 0]
        self._period_ns = [0, 0]

    def update(self, frame: ImuFrame, contacts: FootContacts) -> tuple[float, float]:
        """The left and right phase in [0, 1), or NaN while the wearer is not walking."""
        phase = [math.nan, math.nan]
        for side in range(2):
            if contacts.on_ground[side] and not self._on_ground[side]:
                stamp_ns = contacts.changed_ns[side] or frame.stamp_ns
                self._period_ns[side] = stamp_ns - self._contact_ns[side]
                self._contact_ns[side] = stamp_ns
            elapsed_ns = frame.stamp_ns - self._contact_ns[side]
            if 0 <= elapsed_ns < 1.3 * self._period_ns[side] < 5e9:
                phase[side] = min(elapsed_ns / self._period_ns[side], 0.999)
        self._on_ground = contacts.on_ground
        return phase[0], phase[1]
