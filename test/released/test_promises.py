"""What was written against a release, or stored with one, works with this code.

Each release has a line in releases.txt, the newest last, and a folder here that is never changed.
Its files are of a simulated wearer. The summary.json and the tables beside it are that release's
`ckf-gait process` of its imu.mcap.
"""

import functools
import json
import re
import shutil
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import surface
import yaml
from rclpy.serialization import deserialize_message
from rosbags.rosbag2 import Reader

from ckf_gait_ros import msg
from ckf_gait_ros.analysis.reference import load_results
from ckf_gait_ros.cli.main import main
from ckf_gait_ros.io.calibration_file import load_calibration, save_calibration
from ckf_gait_ros.io.config_file import load_config

ROOT = Path(__file__).parents[2]
HERE = Path(__file__).parent
RELEASES = [HERE / commit for commit in (HERE / "releases.txt").read_text().split()]
SURFACES = {each.name: json.loads((each / "surface.json").read_text()) for each in RELEASES}
MODULES = sorted(
    {(commit, name.partition(":")[0]) for commit, old in SURFACES.items() for name in old["names"]}
)
COMMANDS = [(commit, command) for commit, old in SURFACES.items() for command in old["flags"]]
MESSAGES = [
    path for each in RELEASES for path in sorted([*each.glob("msg/*"), *each.glob("srv/*")])
]
CALIBRATIONS = [path for each in RELEASES for path in sorted(each.glob("calibration*.yaml"))]
# The first two releases stored none, and the third has all of theirs.
LAUNCH_FILES = [
    (commit, name) for commit, old in SURFACES.items() for name in old.get("launch", ())
]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


@functools.cache
def now():
    """What the names, commands and launch files of all releases are in this code."""
    command = [sys.executable, surface.__file__, *(each / "surface.json" for each in RELEASES)]
    found = subprocess.run(command, capture_output=True, text=True)
    assert found.returncode == 0, found.stderr
    return json.loads(found.stdout)


def takes_the_same_calls(old, new):
    """Positional parameters keep their places, and whatever is new has a default.

    A keyword that starts with an underscore is private, as any such name is.
    """
    (old_places, old_keywords), (places, keywords) = (
        [re.findall(r"[\w*=]+", part) for part in re.split(r"\*,|$", each + " ")[:2]]
        for each in (old, new)
    )
    kept = all(now in (was, was + "=") for was, now in zip(old_places, places, strict=False))
    added = set(places[len(old_places) :] + keywords)
    return (
        kept
        and len(places) >= len(old_places)
        and all({was, was + "="} & added for was in old_keywords if not was.startswith("_"))
        and all(each.endswith("=") or "*" in each for each in added - set(old_keywords))
    )


@pytest.mark.parametrize(
    ("new", "same"),
    [
        ("a, b=, c=, *, k, j=", True),
        ("a=, b=, k=", True),
        ("a, b, *, k", False),
        ("b=, a=, *, k", False),
        ("a, *, b=, k", False),
        ("a, b=", False),
        ("a, b=, *, k, j", False),
    ],
)
def test_the_check_of_parameters_tells_a_break(new, same):
    assert takes_the_same_calls("a, b=, *, k", new) == same


def test_every_stored_release_is_tested():
    assert {path.parent for path in HERE.glob("*/surface.json")} == set(RELEASES)
    assert len(MESSAGES) == 5 + 6 + 8 and len(CALIBRATIONS) == 4 and LAUNCH_FILES


@pytest.mark.parametrize(("commit", "module"), MODULES)
def test_public_names_take_the_same_calls(commit, module):
    for name, old in SURFACES[commit]["names"].items():
        if name.startswith(module + ":"):
            surface.resolved(name)  # as it is installed, with the kernels compiled
            assert old is None or takes_the_same_calls(old, now()["names"][name]), name


def assert_kept(commit, kind, name):
    """Every flag or argument is still taken, and no more of them are required."""
    old, new = (set(each[kind][name].split(", ")) for each in (SURFACES[commit], now()))
    assert {word.rstrip("!") for word in old} <= {word.rstrip("!") for word in new}
    assert not any(word.endswith("!") for word in new - old)


@pytest.mark.parametrize(("commit", "command"), COMMANDS)
def test_a_command_keeps_its_flags_and_requires_no_more(commit, command):
    assert_kept(commit, "flags", command)


@pytest.mark.parametrize(("commit", "name"), LAUNCH_FILES)
def test_a_launch_file_keeps_its_arguments_and_requires_no_more(commit, name):
    assert_kept(commit, "launch", name)


def test_the_executables_are_there():
    for name in ("ckf-gait", "gait_node", "imu_sync", "step_detector", "estimator"):
        assert shutil.which(name, path=Path(sys.executable).parent)


@pytest.mark.parametrize("path", MESSAGES, ids=lambda path: f"{path.parts[-3]}-{path.stem}")
def test_a_message_is_unchanged(path):
    old, new = (
        re.sub(r"#.*", "", each.read_text()).split()
        for each in (path, ROOT.joinpath(*path.parts[-2:]))
    )
    assert new == old


@each_release
def test_the_configuration_keeps_every_value(release):
    def check(loaded, stored):
        for name, value in stored.items():
            if isinstance(value, dict):
                check(getattr(loaded, name), value)
            else:
                assert getattr(loaded, name) == value, name

    path = release / "gait.yaml"
    check(load_config(path), yaml.safe_load(path.read_text())["/**"]["ros__parameters"])


@pytest.mark.parametrize("path", CALIBRATIONS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_the_calibration_keeps_every_value_when_saved_again(path, tmp_path):
    save_calibration(load_calibration(path), tmp_path / path.name)
    old, new = (
        pd.json_normalize(yaml.safe_load(each.read_text())).iloc[0]
        for each in (path, tmp_path / path.name)
    )
    assert new.format_version >= old.pop("format_version")
    assert new[old.index].to_dict() == old.to_dict()


@each_release
def test_a_bag_of_our_messages_reads_whole(release):
    stored, read = pd.read_csv(release / "angles.csv"), defaultdict(list)
    with Reader(release / "gait_bag") as bag:
        ours = [each for each in bag.connections if each.msgtype.startswith("ckf_gait_ros/")]
        for connection, _, data in bag.messages(ours):
            name = Path(connection.msgtype).name
            read[name].append(deserialize_message(data, getattr(msg, name)))
    assert len(ours) == len(read)
    assert set(read) == {path.stem for path in release.glob("msg/*.msg")}
    knees = [message.left_knee_flexion for message in read["JointAngles"]]
    np.testing.assert_allclose(np.degrees(knees), stored.left_knee_flexion_deg, atol=1e-3)
    assert len(load_results(release / "angles.csv")[0].time_s) == len(stored)
    if "GaitState" in read:
        assert [state.valid for state in read["GaitState"]] == list(stored.valid == 1)
        activities = [getattr(msg.GaitState, name.upper()) for name in stored.activity]
        assert [state.activity for state in read["GaitState"]] == activities


@each_release
def test_the_stored_inputs_give_results_with_every_old_column_and_key(release, tmp_path):
    (summary,) = release.rglob("summary.json")
    results, mode = summary.parent, json.loads(summary.read_text())["details"]["mode"]
    words = ["process", release / "imu.mcap", "--out", tmp_path, "--config", release / "gait.yaml"]
    words += ["--calibration", release / "calibration.yaml", "--mode", mode]
    assert main(list(map(str, words))) == 0
    for name in ("angles.csv", "events.csv", "pose.csv", "strides.csv"):
        old, new = (list(pd.read_csv(each / name, nrows=0)) for each in (results, tmp_path))
        assert new[: len(old)] == old
    old, new = (pd.read_csv(each / "angles.csv") for each in (results, tmp_path))
    # Live, the output is withheld until the first step.
    assert new.valid[old.valid.idxmax() if mode == "live" else 0 :].mean() > 0.95
    assert (new.left_knee_flexion_deg - old.left_knee_flexion_deg).abs().max() < 5

    old, new = (
        pd.json_normalize(json.loads((each / "summary.json").read_text())).iloc[0]
        for each in (results, tmp_path)
    )
    assert set(old.index) <= set(new.index) and new.format_version == 1
    assert new.speed_m_s == pytest.approx(old.speed_m_s, abs=0.03)
