"""Starting with good and bad parameters, and stopping."""

import contextlib
import importlib.util
import os
import signal
import time
from pathlib import Path

import pytest
from rcl_interfaces.srv import DescribeParameters, GetParameters, SetParameters
from rclpy.parameter import Parameter
from ros_support import LAYOUTS, Ros, private_domain, ros_args, ros_node

from ckf_gait_ros.cli.main import main
from ckf_gait_ros.core.config import parameter_specs
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.msg import JointAngles
from ckf_gait_ros.nodes import _process


def test_parameters_are_described_and_layered(ros):
    (ros.folder / "base.yaml").write_text("body: {left_thigh_m: 0.4, right_thigh_m: 0.4}")
    given = {"body.height_m": 1.9, "body.right_thigh_m": 0.45, "node.max_age_s": 1}
    ros.command("run", "--config", "base.yaml", "--height", "1.6", *ros_args(given))
    names = ["body.height_m", "body.left_thigh_m", "body.right_thigh_m", "node.max_age_s"]
    answer = ros.ask(GetParameters, "gait_node/get_parameters", names=names)
    assert [value.double_value for value in answer.values] == [1.6, 0.4, 0.45, 1.0]

    specs = parameter_specs()
    answer = ros.ask(DescribeParameters, "gait_node/describe_parameters", names=list(specs))
    for spec, descriptor in zip(specs.values(), answer.descriptors, strict=True):
        assert descriptor.description.startswith(spec.description)
        ranges = [*descriptor.floating_point_range, *descriptor.integer_range]
        assert [each.to_value for each in ranges] == list((spec.limits or ())[1:])

    change = Parameter("node.max_age_s", value=0.5).to_parameter_msg()
    (result,) = ros.ask(SetParameters, "gait_node/set_parameters", parameters=[change]).results
    assert not result.successful


@pytest.mark.parametrize(
    ("executable", "words", "named"),
    [
        ("gait_node", ros_args({"body.height_m": 172}), "body.height_m must be between"),
        ("imu_sync", ros_args({"sync.max_gap": 0.2}), "did you mean sync.max_gap_s"),
        ("step_detector", ros_args({"calibration_file": "absent.yaml"}), "absent.yaml"),
        ("estimator", ros_args({"calibration_file": "broken.yaml"}), "broken.yaml"),
        ("estimator", ros_args({"estimator": 3}), "estimator must be text"),
        ("gait_node", ["--ros-args", "--params-file", "absent.yaml"], "absent.yaml"),
        ("imu_sync", ros_args({"qos_overrides./imu/pelvis.subscription.depth": "x"}), "imu/pelvis"),
        ("gait_node", ["--height", "1.7"], "--height"),
    ],
)
def test_a_bad_start_is_refused_by_name(ros, executable, words, named):
    (ros.folder / "broken.yaml").write_text("format_version: 1\nbody: [")
    process = ros.start(executable, *words)
    assert process.wait(60) == 1
    assert named in process.log.splitlines()[-1]


@pytest.mark.parametrize(
    ("layout", "events", "signals"),
    [
        ("single", True, [signal.SIGINT] * 40),
        ("single", False, [signal.SIGINT] * 40),
        ("single", True, [signal.SIGTERM]),
        ("separate", True, [signal.SIGTERM]),
    ],
    ids=["ctrl-c", "ctrl-c, plain executor", "terminate", "terminate, three processes"],
)
def test_it_imports_nothing_heavy_and_a_signal_ends_it_with_a_last_word(
    ros, layout, events, signals
):
    angles = ros.collect(JointAngles, "gait/joint_angles")
    words = "run", "--layout", layout, *ros_args({"node.events_executor": events})
    run = ros.python("-X", "importtime", "-m", "ckf_gait_ros.cli", *words)
    ros.wait_for(lambda: angles, "the first message")
    imported = {line.rpartition("|")[2].strip() for line in run.log.splitlines()}
    assert "rclpy" in imported
    assert not imported & {"scipy", "pandas", "plotly", "matplotlib", "vqf", "rosbags", "tqdm"}
    for number in signals:  # spread over the whole of the clean-up
        run.send_signal(number)
        time.sleep(0.005)
    assert run.wait(60) == 0
    ros.wait_for(lambda: angles[-1].reason == "the estimator has stopped", "the last word")
    assert not any(each.valid for each in angles)


def running_in_group(group):
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            state, _, its_group = path.read_text().rpartition(")")[2].split()[:3]
            found += [path] * (int(its_group) == group and state != "Z")
    return found


def test_three_processes_end_when_their_parent_is_killed(ros):
    run = ros.command("run", "--layout", "separate")
    ros.wait_for(lambda: set(LAYOUTS["separate"]) <= ros.node_names(), "the nodes")
    assert len(running_in_group(run.pid)) == 4
    run.kill()
    ros.wait_for(lambda: not running_in_group(run.pid), "the nodes' end")
    assert "Error" not in run.log


def test_a_domain_in_which_a_node_was_left_running_is_not_private(tmp_path, monkeypatch):
    with private_domain():
        domain = int(os.environ["ROS_DOMAIN_ID"])
        with ros_node("first") as node:
            ros = Ros(tmp_path, node)
            left = ros.start("imu_sync")
            ros.round_trip("imu_sync")
            ros.executor.shutdown()
    try:
        monkeypatch.setattr(_process, "_DOMAINS", [domain])
        with pytest.raises(GaitError, match="no ROS domain is free"), private_domain():
            pass
    finally:
        left.end()


@pytest.mark.parametrize("words", [["run"], ["play", "anything"], ["demo"]])
def test_commands_say_what_is_missing_without_ros(words, monkeypatch, capsys):
    find = importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda n: None if n == "rclpy" else find(n))
    assert main(words) == 1
    assert "needs ROS 2, and Python cannot find rclpy" in capsys.readouterr().err
