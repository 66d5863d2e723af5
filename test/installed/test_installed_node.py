"""The installed node, with the shipped parameter file, tracks a simulated walk."""

from pathlib import Path

from ros_support import Wearer, ros_domain

from ckf_gait_ros.sim.activities import Stand, Walk
from ckf_gait_ros.sim.wearer import simulate

CONFIG = Path(__file__).resolve().parents[2] / "config" / "gait.yaml"


def test_node_tracks_with_the_shipped_configuration(tmp_path):
    frames = list(simulate([Stand(3.0), Walk(8.0)]).frames(start_ns=10**9))
    with ros_domain(tmp_path) as ros:
        wearer = Wearer(ros, ros.node, [])
        words = ["--ros-args", "--params-file", CONFIG, *wearer.arguments]
        wearer.processes["gait_node"] = ros.start("gait_node", *words)
        angles = wearer.ready().feed(frames)
    assert all(each.valid for each in angles[-100:])
    assert max(each.left_knee_flexion for each in angles[-200:]) > 0.7
