"""What is particular to the exports of Xsens MT Manager and Movella DOT."""

import re
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from ckf_gait_ros.io._tables import motion
from ckf_gait_ros.io._tables.clocks import (
    Clock,
    CounterClock,
    check_rate,
    read_counts,
    typical_step,
)
from ckf_gait_ros.io._tables.fields import Header
from ckf_gait_ros.io._tables.numbers import is_missing
from ckf_gait_ros.io._tables.rows import Rows

MT_MANAGER, DOT = "Xsens MT Manager", "Movella DOT"

_USUAL_RATES_HZ = (20, 25, 30, 40, 50, 60, 75, 80, 100, 120, 150, 200, 240, 250, 400, 500, 1000)
_MT_TICK_NS, _DOT_TICK_NS = 100_000, 1000


def product(header: Header, rows: Rows) -> str:
    """Which Xsens program wrote the table; empty if none did."""
    if not header.find("counter") and not header.find("ticks"):
        return ""
    if re.search(r"DeviceTag|OutputRate", header.layout.preamble, re.IGNORECASE):
        return DOT
    # Without the preamble: a DOT counts microseconds, the others tenths of a millisecond.
    ticks = _counts(header, rows, "ticks")
    return DOT if ticks is not None and typical_step(ticks) > 2000 else MT_MANAGER


def setting(header: Header, name: str) -> str:
    """A value in the preamble, such as that of "// Update Rate: 100.0Hz"."""
    pattern = rf"""{name}\s*:[ \t,;|"]*([^\n;|\t"]*)"""
    match = re.search(pattern, header.layout.preamble, re.IGNORECASE)
    return match[1].strip(" ,") if match else ""


def counter_clock(header: Header, rows: Rows, kind: str, rate_hz: float | None) -> Clock | None:
    """The clock that the devices of a recording share; None where the rate is not known."""
    counts, ticks = _counts(header, rows, "counter"), _counts(header, rows, "ticks")
    if ticks is not None and (kind == DOT or counts is None):
        return CounterClock(
            columns=(header.find("ticks")[0],),
            tick_ns=Fraction(_DOT_TICK_NS if kind == DOT else _MT_TICK_NS),
            wrap=2**32,
            first=int(ticks[0]),
            from_zero=False,
        )
    if counts is None:
        raise header.missing("PacketCounter or SampleTimeFine with numbers in it")
    if stated := re.match(r"\d+([.,]\d+)?", setting(header, "(?:Update|Sample|Output) ?Rate")):
        rate_hz = float(stated[0].replace(",", "."))
    elif ticks is not None and typical_step(ticks) > 0:
        measured = 1e9 / _MT_TICK_NS * typical_step(counts) / typical_step(ticks)
        rate_hz = _usual(measured) or measured
    if rate_hz is None:
        return None
    check_rate(rate_hz, f"{header.layout.path} has", "the rate that it states")
    column = header.find("counter")[0]
    tick_ns = 10**9 / Fraction(rate_hz)
    return CounterClock(columns=(column,), tick_ns=tick_ns, wrap=2**16, first=int(counts[0]))


def rate_from_motion(blocks: Iterable[tuple[np.ndarray, np.ndarray, np.ndarray]]) -> float | None:
    """The sample rate at which the gyroscope turns the sensor as far as its orientation does.

    Newer exports state no rate. Each block is counts, angular rates and orientations.
    """
    ratios: list[float] = []
    for counts, gyr, quat in blocks:
        turn, rate = motion.turns(quat), gyr[1:]
        moving = (np.diff(counts) == 1) & (np.linalg.norm(rate, axis=1) > 0.3)
        moving &= np.linalg.norm(turn, axis=1) > 1e-5
        ratios += (np.sum(rate * turn, axis=1)[moving] / np.sum(turn**2, axis=1)[moving]).tolist()
        if len(ratios) >= 200:
            break
    return _usual(float(np.median(ratios))) if len(ratios) >= 50 else None


def _usual(rate_hz: float) -> float | None:
    return next((float(rate) for rate in _USUAL_RATES_HZ if abs(rate_hz / rate - 1) < 0.015), None)


def _counts(header: Header, rows: Rows, quantity: str) -> np.ndarray | None:
    for column in header.find(quantity):
        rows = rows.where([not is_missing(cell) for cell in rows.column(column)])
        return read_counts(rows, column) if len(rows.cells) > 1 else None
    return None
