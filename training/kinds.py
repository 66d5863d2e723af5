"""The kinds of made movement. Any can be left out of training, to be scored as unseen."""

import re
from collections.abc import Collection
from enum import IntEnum


class Kind(IntEnum):
    """Numbered from 1, so that 0 can mark a frame with none."""

    SEAT = 1
    """Of any height. Ordinary chairs are not a kind, and are never left out."""
    PICK_UP = 2
    CROUCH = 3
    LUNGE = 4
    KNEEL = 5
    ONE_LEG = 6
    BACKWARD = 7
    STUMBLE = 8
    LIE = 9
    FALL = 10
    FREE = 11
    """Poses drawn at random. They have no shape to be known by, so the physics must tell them."""


KINDS = {kind.name.lower(): kind for kind in Kind}
Kinds = Collection[Kind]

# The optical clips that show each kind: by their names, and for CMU's by its index.
_CLIPS = {
    Kind.SEAT: r"_13_0[1-6]|_14_(2[7-9]|3[0-26])",
    Kind.PICK_UP: r"pickup|liftbox|putdown|_02_06|_13_(29|31)|_14_20",
    Kind.CROUCH: r"crouch|squat|_13_(29|30)|_14_(06|14)",
    Kind.LUNGE: r"lunge",
    Kind.KNEEL: r"crawl|lieto|tolie",
    Kind.ONE_LEG: r"leg_raise|hurdle_step|_49_(18|19|20)",
    Kind.BACKWARD: r"back|_09_12",
    Kind.LIE: r"lieto|tolie|liedown",
}


def shown_in(clip_name: str) -> set[Kind]:
    return {kind for kind, names in _CLIPS.items() if re.search(names, clip_name.lower())}
