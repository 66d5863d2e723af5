"""A real walk from `ckf-gait play` through `ckf-gait run`, heard in a third process."""

import csv
import signal

import numpy as np
import pytest
from checks import nonempty
from ros_support import LAYOUTS, PATIENT, ros_args, wait_until_running
from stand_ins import simulation
from tf2_msgs.msg import TFMessage

from ckf_gait_ros.cli.main import main
from ckf_gait_ros.core.estimate import ANGLES, POINTS
from ckf_gait_ros.core.samples import EVENT_KINDS, SIDES
from ckf_gait_ros.io._messages.fields import stamp_ns
from ckf_gait_ros.msg import ContactEvent, JointAngles, Stride
from ckf_gait_ros.nodes._clients.recorder import pose_from
from ckf_gait_ros.sim.recording import write_recording


def rows(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def seconds(message):
    return stamp_ns(message.header.stamp) / 1e9


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recording")
    write_recording(simulation(), folder)
    return folder


@pytest.fixture(scope="module")
def live(recording, tmp_path_factory):
    out = tmp_path_factory.mktemp("live") / "out"
    words = ["process", str(recording), "--height", "1.64", "--mode", "live", "--out", str(out)]
    assert main(words) == 0
    return {name: rows(out / f"{name}.csv") for name in ("angles", "events", "pose", "strides")}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_nodes_publish_what_live_processing_gives(ros, recording, live, layout):
    heard = ros.collect(JointAngles, "gait/joint_angles")
    events = ros.collect(ContactEvent, "gait/contact_events")
    strides = ros.collect(Stride, "gait/strides")
    trees = ros.collect(TFMessage, "/tf")
    run = ros.command("run", "--height", "1.64", "--layout", layout, *ros_args(PATIENT))
    wait_until_running(ros, LAYOUTS[layout])
    play = ros.command("play", recording, "--rate", "3")
    end = float(live["angles"][-1]["time"])
    poses = [row for row in live["pose"] if row["pelvis_x"]]
    ros.wait_for(lambda: end in map(seconds, heard[-50:]), "the last frame")
    ros.wait_for(lambda: play.poll() is not None and len(trees) >= len(poses), "the end")
    run.send_signal(signal.SIGINT)
    assert (play.returncode, run.wait(30)) == (0, 0)

    angles = [message for message in heard if seconds(message) <= end]
    assert [seconds(each) for each in angles] == [float(row["time"]) for row in live["angles"]]
    assert [each.valid for each in angles] == [row["valid"] == "1" for row in live["angles"]]
    np.testing.assert_allclose(
        np.degrees([[getattr(each, name) for name in ANGLES] for each in angles]),
        [[float(row[f"{name}_deg"] or "nan") for name in ANGLES] for row in live["angles"]],
        atol=1e-4,
    )
    assert len(events) > 20
    assert [(seconds(each), SIDES[each.side], EVENT_KINDS[each.event]) for each in events] == [
        (float(row["time"]), row["side"], row["event"]) for row in live["events"]
    ]
    assert len(strides) > 4
    assert [each.length for each in strides] == pytest.approx(
        [float(row["length_m"]) for row in live["strides"]], abs=1e-4
    )

    assert {(link.header.frame_id, link.child_frame_id) for link in trees[-1].transforms} == {
        ("human_odom", "human_pelvis"),
        *(("human_pelvis", f"human_{side}_thigh") for side in SIDES),
        *((f"human_{side}_thigh", f"human_{side}_shank") for side in SIDES),
        *((f"human_{side}_shank", f"human_{side}_ankle") for side in SIDES),
    }
    assert [seconds(tree.transforms[0]) for tree in trees] == [float(row["time"]) for row in poses]
    positions = np.array([pose_from(tree).positions for tree in trees])
    expected = np.array(
        [[[float(row[f"{p}_{a}"]) for a in "xyz"] for p in POINTS] for row in poses]
    )
    np.testing.assert_allclose(positions[:, 0], expected[:, 0], atol=1e-4)
    assert np.linalg.norm(np.diff(positions[:, 0], axis=0), axis=1).max() < 0.1

    # With no saved calibration, the angles are valid within three strides of the first step.
    first_steps = rows(recording / "foot_events.csv")
    lifts = [row for row in first_steps if row["event"] == "toe_off"]
    same_foot = [float(row["time"]) for row in lifts if row["side"] == lifts[0]["side"]]
    due = [each for each in angles if same_foot[3] <= seconds(each) < same_foot[3] + 1]
    assert all(each.valid for each in nonempty(due))
