"""What got worse between two results of one recording, and whether that is too much."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple


class Rule(NamedTuple):
    words: str
    unit: str
    worse: int
    """1 if a rise is worse, and -1 if a fall is."""
    shown: float
    """A change for the worse is printed if it is larger than this, which rounding is not."""
    allowed: float = math.inf
    """A larger one fails the comparison."""
    if_unknown: float = math.nan
    """What the figure counts as where no frame is valid."""


RULES = {
    "knee": Rule("knee error", "°", 1, shown=0.05, allowed=0.5),
    "hip": Rule("hip error", "°", 1, shown=0.05, allowed=0.5),
    "valid": Rule("valid share", " %", -1, shown=0.1, allowed=3.0, if_unknown=0.0),
    "wrong": Rule("wrong share", " %", 1, shown=0.05, allowed=0.5, if_unknown=0.0),
    "cover": Rule("coverage", " %", -1, shown=0.5),
    "alarm": Rule("false alarms", " %", 1, shown=0.0, if_unknown=0.0),
}


class Loss(NamedTuple):
    words: str
    fails: bool


def losses(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[Loss]:
    """A warning is not new if only its numbers are."""
    for name, rule in RULES.items():
        was, now = (each["figures"].get(name, math.nan) for each in (old, new))
        was, now = (rule.if_unknown if math.isnan(value) else value for value in (was, now))
        if (loss := rule.worse * (now - was)) > rule.shown:
            words = f"{rule.words} from {was:.2f}{rule.unit} to {now:.2f}{rule.unit}"
            yield Loss(words, fails=loss > rule.allowed)
    known = set(map(_without_numbers, old["warnings"]))
    for warning in new["warnings"]:
        if _without_numbers(warning) not in known:
            yield Loss(f"new warning: {warning}", fails=False)


def _without_numbers(text: str) -> str:
    return re.sub(r"[-+]?\d+(\.\d+)?", "#", text)
