"""`make compare` tells what got worse, fails past its limits, and really runs the release."""

import ast
import json
import math
import shutil
import subprocess

import pytest

from ckf_gait_ros.core.errors import GaitError
from comparison import checkouts
from comparison.command import main, report
from comparison.verdict import losses
from evaluation.recordings import Recording
from support.checkout import BENCHMARKS, ROOT, running

FIGURES = {"knee": 4.0, "hip": 5.0, "valid": 90.0, "wrong": 1.0, "cover": 95.0, "alarm": 0.0}
NONE_VALID = dict.fromkeys(("knee", "hip", "wrong", "cover"), math.nan) | {"valid": 0.0}


def result(*warnings, **changed):
    return {"figures": FIGURES | changed, "warnings": warnings}


@pytest.mark.parametrize(
    ("changed", "words", "fails"),
    [
        ({"knee": 4.49}, "knee error from 4.00° to 4.49°", False),
        ({"knee": 4.51}, "knee error", True),
        ({"hip": 5.49}, "hip error", False),
        ({"hip": 5.51}, "hip error", True),
        ({"valid": 87.1}, "valid share", False),
        ({"valid": 86.9}, "valid share", True),
        ({"wrong": 1.49}, "wrong share", False),
        ({"wrong": 1.51}, "wrong share", True),
        ({"cover": 50.0}, "coverage", False),
        ({"alarm": 0.01}, "false alarms", False),
        (NONE_VALID, "valid share from 90.00 % to 0.00 %", True),
    ],
)
def test_a_loss_is_told_and_fails_only_past_its_limit(changed, words, fails):
    (loss,) = losses(result(), result(**changed))
    assert loss.words.startswith(words) and loss.fails == fails


def test_gains_and_rounding_are_no_loss():
    assert not list(losses(result(), result(knee=1.0, hip=5.001, valid=99.0, wrong=0.0, cover=97)))


def test_wrong_angles_fail_where_none_was_valid_before():
    (loss,) = losses(result(**NONE_VALID), result())
    assert loss.words.startswith("wrong share") and loss.fails


def test_a_warning_is_new_unless_only_its_numbers_changed():
    found = losses(result("pelvis: 12 are lost"), result("pelvis: 3.5 are lost", "left: 1 is lost"))
    assert list(found) == [("new warning: left: 1 is lost", False)]


def test_one_way_fails_its_recording_however_the_others_do(capsys):
    old = [{"live": result(), "cold": result()}] * 3
    new = [
        old[0],
        {"live": result(knee=5.0), "cold": result(cover=9)},
        old[0] | {"cold": result("x")},
    ]
    assert report(["a", "b", "c"], old, new) == ["b"]
    printed = capsys.readouterr().out
    assert "FAILS  b, live: knee error" in printed and "worse  c, cold: new warning" in printed


def test_missing_recordings_are_named(tmp_path, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["--data", str(tmp_path / "shared")])
    assert "put them in ../shared" in capsys.readouterr().err


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_a_commit_that_the_clone_lacks_is_named(tmp_path):
    subprocess.run(["git", "init", "--quiet", tmp_path], check=True)
    with pytest.raises(GaitError, match=r"65204ca is not in .* --unshallow"):
        checkouts.commit_of("65204ca", tmp_path)


def test_the_installed_package_cannot_stand_in_for_a_release(tmp_path, capfd):
    code = "from support.checkout import *\ndef main(): check_imported_from(Path.cwd())"
    (tmp_path / "probe.py").write_text(f"import sys\nsys.path.append({str(ROOT)!r})\n{code}")
    with (
        pytest.raises(GaitError, match="probe failed"),
        running(tmp_path, "probe", "main") as probe,
    ):
        probe.communicate()
    assert f"and not from {tmp_path.resolve()}" in capfd.readouterr().err


def test_what_the_release_runs_imports_only_what_it_made_public():
    surface = ROOT / "test" / "released" / checkouts.last_release() / "surface.json"
    names = set(json.loads(surface.read_text())["names"])
    public = {name.replace(":", ".") for name in names} | {name.split(":")[0] for name in names}
    files, used = [BENCHMARKS / "comparison" / "side.py", BENCHMARKS / "frame_cost.py"], set()
    for file in files:  # it grows as it is read
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                imported = [f"{node.module}.{each.name}" for each in node.names]
                used.update(name for name in imported if name.startswith("ckf_gait_ros."))
                paths = (BENCHMARKS / f"{n.replace('.', '/')}.py" for n in [node.module, *imported])
                files += [path for path in paths if path.exists() and path not in files]
    assert set(checkouts.SCORING_CODE) <= set(files)
    assert used and used <= public


def test_results_are_kept_until_an_input_changes(tmp_path):
    for name, about in ("made_walk", "{}"), ("made_sit", "calibrate_on: made_walk"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "about.yaml").write_text(about)
    (tmp_path / "thighs" / "made_sit").mkdir(parents=True)
    recording, digests = Recording(tmp_path / "made_sit"), []
    for changed in "other", "made_sit/optical", "made_walk/pelvis", "thighs/made_sit/left_thigh":
        (tmp_path / f"{changed}.csv").write_text("time")
        digests.append(checkouts.input_digest(recording, {}))
    assert len({*digests, checkouts.input_digest(recording, {"estimator": "paper"})}) == 5
    (tmp_path / f"made_sit-{digests[-1]}.json").write_text('{"live": 1}')
    assert checkouts.results(tmp_path / "absent", [recording], {}, tmp_path, 1) == [{"live": 1}]
