import signal
import time

import pytest
from rclpy.serialization import serialize_message
from ros_support import ros_args
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu

from ckf_gait_ros.cli.main import main
from ckf_gait_ros.core.samples import SENSORS
from ckf_gait_ros.io._messages.fields import stamp_ns
from ckf_gait_ros.io._messages.packed import sample_from_cdr
from ckf_gait_ros.io.recording import open_recording
from ckf_gait_ros.nodes._clients.player import _Timeline
from ckf_gait_ros.sim.activities import Stand
from ckf_gait_ros.sim.recording import write_recording
from ckf_gait_ros.sim.wearer import simulate


@pytest.fixture
def recording(tmp_path):
    folder = tmp_path / "standing"
    folder.mkdir()
    write_recording(simulate([Stand(2.0)]), folder)
    return folder


def test_it_waits_for_subscribers_and_loops_with_a_clock(ros, recording):
    words = "--loop", "--clock", "--rate", "4", *ros_args(namespace="/patient")
    play = ros.command("play", recording, *words)
    ros.wait_for(lambda: "waiting for a subscriber to /patient/imu/pelvis" in play.log)
    clock = ros.collect(Clock, "/clock")
    heard = [ros.collect(Imu, f"/patient/imu/{sensor}") for sensor in SENSORS]
    sent = [sample for sensor, sample, _ in open_recording(recording).samples() if sensor == 1]
    ros.wait_for(lambda: len(heard[1]) >= 2 * len(sent), "two rounds")
    play.send_signal(signal.SIGINT)
    assert play.wait(60) == 0
    assert [
        sample_from_cdr(serialize_message(each)) for each in heard[1][: 2 * len(sent)]
    ] == 2 * sent
    assert clock
    assert {stamp_ns(each.clock) for each in clock} <= {each.stamp_ns for each in sent}


def test_restamped_samples_are_of_now(ros, recording):
    heard = [ros.collect(Imu, f"imu/{sensor}") for sensor in SENSORS]
    before_ns = time.time_ns()
    play = ros.command("play", recording, "--restamp")
    ros.wait_for(lambda: play.poll() is not None, "the end")
    assert play.returncode == 0
    count = sum(sensor == 0 for sensor, _, _ in open_recording(recording).samples())
    ros.wait_for(lambda: len(heard[0]) == count, "every sample")
    first, last = (stamp_ns(heard[0][index].header.stamp) for index in (0, -1))
    assert before_ns < first < last < time.time_ns()
    assert last - first == pytest.approx(2e9, abs=2e7)


@pytest.mark.parametrize(
    ("words", "named"), [(["absent"], "absent"), (["x", "--rate", "nan"], "--rate must be")]
)
def test_a_mistake_is_named(words, named, capsys):
    assert main(["play", *words]) == 1
    assert named in capsys.readouterr().err


def test_the_pace_survives_offset_and_jumping_clocks():
    year, step = 31_536_000 * 10**9, 10**7
    timeline, positions = _Timeline(), []
    for index in range(300):
        jumping = index * step + year * (100 <= index < 200)
        for sensor, time_ns in enumerate((jumping, index * step - year, index * step)):
            position = timeline.position_ns(sensor, time_ns)
        positions.append(position)
    assert positions == [index * step for index in range(300)]
