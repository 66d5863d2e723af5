"""However a table is saved, it gives the clean file's samples or a message with the cause."""

import datetime
import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from io_support import HEADER, made_up_samples, numbers, read_one, rows_of, table_text

from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.io._tables.matrix import read_matrix

SAMPLES = made_up_samples()
CLEAN = table_text(rows_of(SAMPLES))
EPOCH_NS = 1_710_419_459_900_000_001  # 2024-03-14 12:30:59.900000001 UTC


@pytest.fixture(scope="module", autouse=True)
def short_blocks():
    """So that these short tables also cross blocks, and take the path for plain numbers."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ckf_gait_ros.io._tables.rows._BLOCK_ROWS", 7)
        yield


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("table") / "pelvis.csv"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_one(path, **options)

    return read


@settings(max_examples=150)
@given(
    st.lists(
        st.from_regex(r"[-+ ]?[0-9]{0,12}\.?[0-9]{1,12}(e-?[0-9])?", fullmatch=True), min_size=1
    )
)
def test_a_block_of_numbers_is_read_to_the_last_bit(cells):
    line = (",".join(cells) + "\n").encode()
    numbers = read_matrix(2 * line, ord(","), 2, len(cells))
    assert numbers.tobytes() == np.array([list(map(float, cells))] * 2).tobytes()


@pytest.mark.parametrize("line", ["1", "1,2,3", "1,", "1,-", "1,.", "1,2.3.4", "1,2-3", "1,x", ""])
def test_a_block_with_an_unusual_line_is_left_to_the_slow_path(line):
    with pytest.raises(ValueError):
        read_matrix(f"1,2\n{line}\n".encode(), ord(","), 2, 2)


@settings(max_examples=150)
@given(
    separator=st.sampled_from([",", ";", "\t", "|", " ", "   ", ", ", " ; ", ":"]),
    comma=st.booleans(),
    quoted=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    case=st.sampled_from([str, str.upper, str.title]),
    title=st.sampled_from(["", "Séance 3, Zoë\n\n", '"Trial";7\n', "# acc_x, acc_y in m/s²\n"]),
    units=st.booleans(),
    blank_at=st.sets(st.integers(0, len(SAMPLES)), max_size=3),
    order=st.permutations(range(len(HEADER))),
    trailing=st.booleans(),
    final_line_end=st.booleans(),
)
def test_any_way_of_saving_gives_the_same_samples(
    read,
    separator,
    comma,
    quoted,
    encoding,
    line_end,
    case,
    title,
    units,
    blank_at,
    order,
    trailing,
    final_line_end,
):
    unit = {"tim": " (s)", "acc": " [m/s²]", "gyr": " (rad/s)", "qua": ""}
    header = [case(name + (unit[name[:3]] if units else "")) for name in HEADER]
    rows = rows_of(SAMPLES)
    if comma and (quoted or "," not in separator):
        rows = [[cell.replace(".", ",") for cell in row] for row in rows]
    rows = [[f'"{row[i]}"' if quoted else row[i] for i in order] for row in [header, *rows]]
    lines = [separator.join(row) + separator * trailing for row in rows]
    for index in sorted(blank_at, reverse=True):
        lines.insert(index + 1, separator * (index % 2) * len(HEADER))
    text = title + "\n".join(lines) + "\n" * final_line_end
    assert read(text.replace("\n", line_end).encode(encoding)) == (SAMPLES, [])


@given(
    start_ns=st.integers(0, 2 * 10**18),
    step_ns=st.integers(2_000_000, 25_000_000),
    places=st.sampled_from([9, 6, 3, 0]),
    stated=st.booleans(),
)
def test_time_is_exact_in_every_unit(read, start_ns, step_ns, places, stated):
    samples = made_up_samples(start_ns=start_ns, step_ns=step_ns)
    unit = {9: "s", 6: "ms", 3: "µs", 0: "ns"}[places]
    rows = rows_of(samples, lambda ns: f"{ns // 10**places}.{ns % 10**places:0{places}d}")
    header = [f"Time ({unit})" if stated else "timestamp", *HEADER[1:]]
    assert read(table_text(rows, header))[0] == samples


@settings(max_examples=100)
@given(cut=st.integers(len(CLEAN) // 2, len(CLEAN)), zeros=st.booleans())
def test_a_file_cut_anywhere_gives_its_whole_rows(read, cut, zeros):
    text = CLEAN[:cut]
    samples, warnings = read(text + "\0" * 5000 * zeros)
    whole = CLEAN[: cut + 1].count("\n") - 1
    assert samples == SAMPLES[:whole]
    assert len(warnings) == ("\n" not in CLEAN[cut - 1 : cut + 1])


@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(0, len(CLEAN) - 1), st.binary(max_size=3)), max_size=4))
def test_damage_gives_samples_or_a_message_and_never_a_crash(read, edits):
    data = bytearray(CLEAN.encode())
    for place, replacement in edits:
        data[place : place + 1] = replacement
    try:
        samples, _ = read(bytes(data))
    except GaitError as error:
        assert "pelvis.csv" in str(error)
    else:
        kept = {sample.acc for sample in samples} & {sample.acc for sample in SAMPLES}
        assert len(kept) >= len(SAMPLES) - 2 * len(edits)


def dated(pattern, hours=0):
    def time(ns):
        moment = datetime.datetime(1970, 1, 1) + datetime.timedelta(
            hours=hours, seconds=ns // 10**9
        )
        return moment.strftime(pattern.replace("%N", f"{ns % 10**9:09d}"))

    return time


@pytest.mark.parametrize(
    "time",
    [
        dated("%Y-%m-%dT%H:%M:%S.%NZ"),
        dated("%Y-%m-%d %H:%M:%S.%N+02:00", hours=2),
        dated("%d.%m.%Y %H:%M:%S,%N"),
        dated("%m/%d/%Y %I:%M:%S.%N %p"),
        dated("%d/%m/%Y %H:%M:%S.%N"),
        dated("%d %b %Y %H:%M:%S.%N"),
    ],
)
def test_dates(read, time):
    samples = made_up_samples(start_ns=EPOCH_NS)
    assert read(table_text(rows_of(samples, time), separator=";")) == (samples, [])


def test_date_and_time_in_two_columns(read):
    samples = made_up_samples(start_ns=EPOCH_NS)
    rows = rows_of(samples, dated("%Y-%m-%d,%H:%M:%S.%N"))
    assert read(table_text(rows, ["Date", *HEADER]))[0] == samples


@pytest.mark.parametrize("date", ["", "01/02/2024 "])
def test_time_of_day_runs_on_past_midnight_and_an_ambiguous_date_is_reported(read, date):
    samples = made_up_samples(start_ns=86_399_900_000_000)
    found, warnings = read(table_text(rows_of(samples, dated(date + "%H:%M:%S.%N"))))
    assert found == samples
    assert ["ambiguous" in warning for warning in warnings] == [True] * bool(date)


@pytest.mark.parametrize(
    ("acc", "gyr", "acc_unit", "gyr_unit"),
    [
        ("Accelerometer {} (g)", "Gyroscope {} (deg/s)", 9.80665, math.pi / 180),
        ("a{}_mg", "g{}_dps", 0.00980665, math.pi / 180),
        ("acc_{}_m_s2", "gyro_{}_rad_s", 1, 1),
        ("Acc{} [m/s^2]", "Gyr{} [°/s]", 1, math.pi / 180),
        ("{} acceleration in g", "w{}", 9.80665, 1),
        ("field.linear_acceleration.{}", "field.angular_velocity.{}", 1, 1),
    ],
)
def test_names_and_units(read, acc, gyr, acc_unit, gyr_unit):
    header = ["t", *map(acc.format, "XYZ"), *map(gyr.format, "xyz"), "q0", "q1", "q2", "q3"]
    samples, _ = read(table_text(rows_of(SAMPLES), header).encode("cp1252"))
    expected = numbers(SAMPLES) * ([acc_unit] * 3 + [gyr_unit] * 3 + [1] * 4)
    np.testing.assert_allclose(numbers(samples), expected, rtol=1e-12)


def test_units_in_a_row_of_their_own(read):
    units = ["ms", *["g"] * 3, *["rad/s"] * 3, *[""] * 4]
    samples, _ = read(table_text([units, *rows_of(SAMPLES, lambda ns: str(ns // 10**6))]))
    assert samples[-1].stamp_ns == SAMPLES[-1].stamp_ns
    assert samples[0].acc[0] == pytest.approx(9.80665 * SAMPLES[0].acc[0])


def test_a_table_of_ros_messages_is_timed_by_their_stamps(read):
    samples = made_up_samples(start_ns=EPOCH_NS)
    rows = rows_of(samples, lambda ns: f"{ns + 777},{ns // 10**9},{ns % 10**9}")
    header = ["%time", "header.stamp.sec", "header.stamp.nanosec", *HEADER[1:]]
    assert read(table_text(rows, header))[0] == samples


def test_empty_cells_are_unknown(read):
    rows = rows_of(SAMPLES)
    rows[3][1], rows[4][5], rows[5][7], rows[6][0] = "", "#N/A", "NaN", ""
    samples, warnings = read(table_text(rows))
    assert math.isnan(samples[3].acc[0]) and math.isnan(samples[4].gyr[1])
    assert samples[5] == SAMPLES[5]._replace(quat=None)
    assert samples[6:] == SAMPLES[7:]
    assert warnings == ["pelvis.csv: rows with no time are left out, first at line 8"]


def test_a_last_number_that_is_short_by_chance_is_kept(read):
    text = re.sub(r"0+\n", "\n", CLEAN).rpartition(",")[0]
    assert read(text + ",0.1234")[0][-1].quat[3] == 0.1234
    samples, warnings = read(text + ",0.123")
    assert samples[-1].quat[3] == 0.123 and "may lack digits" in warnings[0]
    assert read(text + ",0.1")[0] == SAMPLES[:-1]


def test_each_column_has_its_own_decimal_mark_and_time_may_be_grouped(read):
    samples = made_up_samples(start_ns=980_000_000)
    rows = rows_of(samples, lambda ns: f"{ns // 10**6:,}".replace(",", "."))
    rows = [[*row[:2], *(cell.replace(".", ",") for cell in row[2:])] for row in rows]
    assert read(table_text(rows, ["time_ms", *HEADER[1:]], ";")) == (samples, [])


def test_a_repeated_header_and_comments_are_skipped(read):
    rows = rows_of(SAMPLES)
    assert read(table_text([*rows[:9], HEADER, ["# turned 180"], *rows[9:]])) == (SAMPLES, [])


def test_rows_are_counted_where_a_rate_is_given_for_want_of_time(read):
    text = table_text([row[1:] for row in rows_of(SAMPLES)], HEADER[1:])
    assert read(text, rate_hz=100.0)[0] == SAMPLES
    assert read(CLEAN, rate_hz=50.0)[0] == SAMPLES


def with_line(number, change):
    lines = CLEAN.splitlines()
    lines[number - 1] = change(lines[number - 1])
    return "\n".join(lines) + "\n"


def with_cell(value):
    return with_line(9, lambda line: line.replace(line.split(",")[2], value))


REFUSED = {
    "is empty": "",
    "has no column acc_y": CLEAN.replace("acc_y", "acc_why"),
    "has no column gyr_z": CLEAN.replace("gyr_z", "temperature"),
    "has no column time": CLEAN.replace("time", "zeit"),
    "has no header": CLEAN.partition("\n")[2],
    "mean the same": CLEAN.replace("quat_w", "Acc X"),
    r"unit of column acc_x \(counts\) is unknown": CLEAN.replace("acc_x", "acc_x (counts)"),
    "line 9, column acc_y: 'oops' is not a number": with_cell("oops"),
    "line 9, column acc_y: '1_0' is not a number": with_cell("1_0"),
    "line 9, column acc_y: '9,812' is ambiguous": with_cell('"9,812"'),
    "line 9: 10 cells, but the header has 11": with_line(9, lambda line: line.partition(",")[2]),
    "line 9: 12 cells": with_line(9, lambda line: line + ",1.0"),
    "line 2: 22 cells.*semicolons": CLEAN.replace(".", ","),
    "line 9: a quotation mark is never closed": with_line(9, lambda line: '"' + line),
    "line 9: a second header": with_line(9, lambda _: ",".join(reversed(HEADER))),
    "line 9: not text": with_line(9, lambda line: line + "\0"),
    "line 9, column time: '1e30' is not a possible time": with_line(9, lambda s: "1e30" + s[11:]),
    "unit cannot be told": table_text(rows_of(SAMPLES, lambda ns: str(ns // 10**7))),
    "does not advance": table_text(rows_of(SAMPLES, lambda _: "1.71042E+15")),
    "runs backwards": table_text(rows_of(SAMPLES[::-1])),
    "100000 samples a second|1e.05 samples a second": CLEAN.replace("time", "time_ms"),
    "too short": table_text(rows_of(SAMPLES[:1])),
    "line 9: longer than": with_line(9, lambda line: line + " " * 200_000),
    "more than 2000 columns": with_line(1, lambda line: line + ",more" * 2000),
    "in its first 200 lines": "title\n" * 201 + CLEAN,
    "a spreadsheet": "PK\x03\x04" + CLEAN,
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_read_is_refused_with_its_cause(read, message):
    with pytest.raises(GaitError, match=message) as error:
        read(REFUSED[message])
    assert "pelvis.csv" in str(error.value)


@pytest.mark.parametrize(
    "pattern",
    [
        "2024-03-14 11:15:0#+0100 [Europe/Berlin]",
        "2024-03-14T11:15:0#+01:00[Europe/Berlin]",
        "2024-03-14T10:15:0#Z[UTC]",
        "2024-03-14 11:15:0# +0100 CET",
        "2024-03-14 11:15:0# CET",
        "2024-03-14 10:15:0# UTC",
        "2024-03-14 11:15:0# Europe/Berlin",
        "2024-03-14 06:15:0# America/New_York",
        "03/14/2024 3:15:0# AM PDT",
        "Thu Mar 14 2024 11:15:0# GMT+0100 (Central European Standard Time)",
        "2024-03-14 10:15:0# IST",
    ],
)
def test_a_zones_name_after_the_time(read, pattern):
    samples = made_up_samples(start_ns=1_710_411_300 * 10**9)
    rows = rows_of(samples, lambda ns: pattern.replace("#", f"0.{ns % 10**9:09d}"))
    found, warnings = read(table_text(rows))
    assert found == samples
    assert ["'IST' is not known" in text for text in warnings] == [True] * ("IST" in pattern)


@pytest.mark.parametrize("heading", ["time", "time (s)"])
def test_a_rate_above_the_limit_is_refused_with_the_limit_and_the_remedy(read, heading):
    rows = rows_of(made_up_samples(step_ns=125_000))
    with pytest.raises(GaitError, match=r"8000 samples a second.*at most 5000.*resample it"):
        read(table_text(rows, [heading, *HEADER[1:]]))


def test_a_guessed_unit_that_makes_the_table_too_slow_is_told(read):
    rows = rows_of(made_up_samples(step_ns=50_000), lambda ns: str(ns // 1000))
    assert "its steps of 50 are taken as 50 ms" in read(table_text(rows))[1][0]
