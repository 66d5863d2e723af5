"""Dates and times of day as nanoseconds."""

import datetime
import functools
import re

from ckf_gait_ros.io._tables.numbers import CellError

DAY_NS = 86_400 * 10**9

_MOMENT = re.compile(
    r"(?:(?P<date>.*?\w)(?:T|,? +|_))??(?:(?P<hour>\d{1,3}):)?(?P<minute>\d{1,2}):(?P<second>\d\d)"
    r"(?:[.,](?P<fraction>\d+))? ?(?P<half>[AP]M)? ?(?:Z|UTC|GMT)?"
    r"(?:(?P<sign>[-+])(?P<zone_hours>\d\d?):?(?P<zone_minutes>\d\d)?)?",
    re.IGNORECASE,
)
_NUMERIC_DATE = re.compile(r"(\d{1,4})([-/.])(\d\d?)\2(\d{1,4})")
_WORDED_DATES = ("%Y%m%d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")


def parse_moment(cell: str) -> tuple[int | None, int]:
    """The day's start since 1970 (None where it is absent or ambiguous) and the time since."""
    match = _MOMENT.fullmatch(cell.strip()) if len(cell) < 200 else None
    if match is None or int(match["second"]) > 60 or (match["date"] and not match["hour"]):
        raise CellError(cell, "is not a time; write it like 2024-03-01 12:30:00.125")
    hour = int(match["hour"] or 0)
    if match["half"]:
        hour = hour % 12 + (12 if match["half"].upper() == "PM" else 0)
    minutes = 60 * hour + int(match["minute"])
    if match["sign"]:
        zone = 60 * int(match["zone_hours"]) + int(match["zone_minutes"] or 0)
        minutes -= zone if match["sign"] == "+" else -zone
    fraction = int((match["fraction"] or "").ljust(9, "0")[:9])
    try:
        day = _day_ns(match["date"]) if match["date"] else None
    except ValueError:
        raise CellError(cell, "has no date that is known; write it like 2024-03-01") from None
    return day, (60 * minutes + int(match["second"])) * 10**9 + fraction


def has_date(cell: str) -> bool:
    match = _MOMENT.fullmatch(cell.strip())
    return bool(match and match["date"])


@functools.lru_cache(maxsize=16)
def _day_ns(text: str) -> int | None:
    if days := re.fullmatch(r"(\d{1,4}) days?", text):
        return int(days[1]) * DAY_NS
    date = _date(text)
    if date is not None and not 1900 <= date.year <= 2200:
        raise ValueError
    return None if date is None else (date - datetime.date(1970, 1, 1)).days * DAY_NS


def _date(text: str) -> datetime.date | None:
    if match := _NUMERIC_DATE.fullmatch(text):
        first, second, third = int(match[1]), int(match[3]), int(match[4])
        if len(match[1]) == 4:
            return datetime.date(first, second, third)
        if len(match[4]) < 4:
            return None
        if match[2] == "." or first > 12 or first == second:
            return datetime.date(third, second, first)
        return datetime.date(third, first, second) if second > 12 else None
    spaced = " ".join(re.findall(r"\w+", text))
    for pattern in _WORDED_DATES:
        try:
            return datetime.datetime.strptime(spaced, pattern).date()
        except ValueError:
            continue
    raise ValueError
