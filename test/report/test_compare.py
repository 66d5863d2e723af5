"""`ckf-gait compare`, and what `process` takes to describe a session."""

import datetime
import json
import re
import shutil
from pathlib import Path

import pytest
from checks import nonempty
from report_browser import MARKUP, needs_browser, visit
from report_results import estimated, write

from ckf_gait_ros.analysis.report import write_report
from ckf_gait_ros.cli.main import main
from ckf_gait_ros.sim.activities import Sit, Stairs, Stand, Walk
from ckf_gait_ros.sim.wearer import simulate

RELEASE = Path(__file__).parents[1] / "released" / "b65fdf7"


@pytest.fixture(scope="module")
def visits(tmp_path_factory):
    """A limp, the same limp on another day, and an even walk with a chair and stairs."""
    limp = [Stand(2), Walk(12, speed_m_s=0.7, asymmetry=0.9)]
    better = [Stand(2), Walk(14, speed_m_s=1.1), Sit(2), Walk(2), Stairs(8), Stand(1)]
    folders = []
    for day, script in enumerate([limp, limp, better], 1):
        folder = tmp_path_factory.mktemp("visit")
        write(folder, estimated(simulate(script, rate_hz=50, seed=day)))
        about = {"date": datetime.date(2026, 3, day), "affected_side": "right"}
        write_report(folder, name="walk", label=MARKUP if day == 3 else None, **about)
        folders.append(folder)
    return folders


def compare(capsys, *words):
    code = main(["compare", *map(str, words)])
    out, err = capsys.readouterr()
    rows = (re.split(r"  +", line) for line in out.splitlines())
    return code, {row[0]: row[1:] for row in rows}, err


def test_a_real_change_is_marked_and_a_repeat_is_not(visits, tmp_path, capsys):
    code, rows, _ = compare(capsys, *visits, "--out", tmp_path)
    assert code == 0 and (tmp_path / "comparison.html").exists()
    assert rows["Figure"][:3] == ["Error", "2026-03-01", "2026-03-02"]
    error, first, _, _, third, change = rows["Speed (m/s)"]
    assert error == "±0.02" and change.endswith("*")
    assert [float(first), float(third), float(change[:-1])] == pytest.approx(
        [0.7, 1.1, 0.4], abs=0.05
    )
    assert rows["Peak knee flexion in swing, right (affected) (°)"][-1].endswith("*")
    assert not any(nonempty([row[3].endswith("*") for row in rows.values() if len(row) == 6]))
    assert rows["Rise, duration (s)"][1] == rows["Rise, duration (s)"][-1] == "–"
    assert "Timed-Up-and-Go (s)" not in rows


def test_results_of_the_first_release_open_and_stay_untouched(visits, tmp_path, capsys):
    old = shutil.copytree(RELEASE / "results", tmp_path / "old")
    stored = {path.name: path.read_bytes() for path in old.iterdir()}
    code, rows, warnings = compare(capsys, old, visits[2], "--out", tmp_path / "both.html")
    assert code == 0 and "old: It has no activities" in warnings
    speed_m_s = json.loads(stored["summary.json"])["speed_m_s"]
    assert float(rows["Speed (m/s)"][1]) == pytest.approx(speed_m_s, abs=0.01)
    assert float(rows["Step length, left (m)"][1]) == pytest.approx(0.67, abs=0.04)
    assert {path.name: path.read_bytes() for path in old.iterdir()} == stored


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (shutil.rmtree, "is not a folder"),
        (lambda folder: (folder / "pose.csv").unlink(), "has no pose.csv"),
        (lambda folder: (folder / "summary.json").write_text("{"), "is not JSON"),
        (lambda folder: (folder / "summary.json").write_text("[]"), "is not of format 1"),
        (lambda folder: (folder / "summary.json").write_text('{"format_version": 2}'), "later"),
        (lambda folder: (folder / "angles.csv").write_text("time\n0\n"), "angles.csv is not as"),
    ],
)
def test_a_damaged_folder_is_named_and_nothing_is_written(visits, tmp_path, capsys, damage, said):
    damage(folder := shutil.copytree(RELEASE / "results", tmp_path / "old"))
    code, _, error = compare(capsys, visits[0], folder, "--out", tmp_path / "out")
    assert code == 1 and said in error and str(folder) in error
    assert not (tmp_path / "out").exists()


def test_one_folder_and_an_existing_page_are_refused(visits, tmp_path, capsys):
    assert "two or more" in compare(capsys, visits[0], "--out", tmp_path)[2]
    (page := tmp_path / "mine.html").write_text("mine")
    assert "--overwrite" in compare(capsys, *visits, "--out", page)[2]
    assert page.read_text() == "mine"


@needs_browser
def test_the_curves_are_overlaid_and_a_label_stays_text(visits, tmp_path, capsys):
    compare(capsys, *visits, "--out", tmp_path)
    seen = visit(
        tmp_path,
        """
        const lines = (id) => byId(id).data.filter((trace) => !trace.fill).length;
        seen.lines = ["walking", "stairs_up"].map(lines);
        seen.legend = all("#walking .legendtext").map((entry) => entry.textContent);
        seen.theirs = all(".theirs").length;
        """,
        "comparison.html",
    )
    assert seen["lines"] == [3 * 4, 4] and seen["theirs"] == 0
    assert seen["legend"] == ["2026-03-01", "2026-03-02", f"{MARKUP}, 2026-03-03"]
    assert MARKUP in seen["text"] and "Stairs down" not in seen["text"]


def test_process_keeps_the_label_the_date_and_the_side(tmp_path, capsys):
    words = ["process", str(RELEASE / "imu.mcap"), "--out", str(tmp_path), "--label", "=Week 3"]
    with pytest.raises(SystemExit):
        main([*words, "--date", "31/03/2026"])
    assert "is not a date such as" in capsys.readouterr().err
    assert main([*words, "--date", "2026-03-31", "--affected-side", "left"]) == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    about = [summary[key] for key in ("label", "date", "affected_side", "zero_inferred")]
    assert about == ["=Week 3", "2026-03-31", "left", False]
