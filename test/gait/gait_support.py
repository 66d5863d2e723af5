"""The benchmark's scoring, and contacts made from a timetable."""

from ckf_gait_ros.core.samples import FootContacts
from evaluation import events as scoring

__all__ = ["START_NS", "contacts_for", "scoring", "steady_swings"]

START_NS = 1_700_000_000 * 10**9


def steady_swings(start_s, strides, cycle_s=1.2, swing=(0.38, 0.38), offset=0.5):
    """(side, toe-off, contact) in s. The right foot lands `offset` of a cycle after the left."""
    landings = [
        (side, start_s + (k + swing[0] + side * offset) * cycle_s)
        for k in range(strides)
        for side in range(2)
    ]
    return [(side, end - swing[side] * cycle_s, end) for side, end in landings]


def contacts_for(swings, duration_s, rate_hz=100, delay_s=None):
    """(time, FootContacts) as foot switches give them, or as a detector `delay_s` late does."""
    for k in range(round(duration_s * rate_hz)):
        time = k / rate_hz
        seen = time - (delay_s or 0.0) + 1e-9
        on_ground, changed = [True, True], [0, 0]
        for side, start, end in swings:
            if start <= seen:
                on_ground[side] = end <= seen
                if delay_s is not None:
                    changed[side] = START_NS + round((end if end <= seen else start) * 1e9)
        stamp_ns = START_NS + round(time * 1e9)
        yield time, FootContacts(stamp_ns, tuple(on_ground), (False, False), tuple(changed))
