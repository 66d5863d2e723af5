"""gait.launch.py in both layouts, with a tf2_ros listener."""

import math
import unittest

import launch_support
import pytest
from launch_testing import asserts, parametrize, post_shutdown_test
from rclpy.time import Time
from ros_support import LAYOUTS, Wearer, values

from ckf_gait_ros.core.body import Body
from ckf_gait_ros.io.calibration_file import save_calibration
from ckf_gait_ros.nodes._executor import ros_node
from ckf_gait_ros.sim.activities import Stand, Walk
from ckf_gait_ros.sim.wearer import simulate

HEIGHT_M = 1.6
TOPICS = {"imu/pelvis": "/back/data", "imu/left_shank": "l", "imu/right_shank": "/r"}


def walk():
    return simulate([Stand(1.0), Walk(6.0)], height_m=HEIGHT_M)


@pytest.mark.launch_test
@parametrize("layout", list(LAYOUTS))
def generate_test_description(layout):
    bench = launch_support.Bench()
    save_calibration(walk().calibration, bench.folder / "saved.yaml")
    return bench.launch(
        "gait.launch.py",
        parameters={"body.height_m": 2.0},  # which the argument overrides
        namespace="patient",
        frame_prefix="patient_",
        layout=layout,
        height=HEIGHT_M,
        calibration=bench.folder / "saved.yaml",
        **dict(zip(("pelvis_topic", "left_topic", "right_topic"), TOPICS.values(), strict=True)),
    )


class TestRunning(unittest.TestCase):
    def test_a_listener_follows_the_walk(self, bench, layout):
        import tf2_ros

        ros, truth = bench.ros, walk()
        buffer = tf2_ros.Buffer()
        listener = tf2_ros.TransformListener(buffer, ros.node)
        remaps = [word for rule in TOPICS.items() for word in ("-r", ":=".join(rule))]
        with ros_node("drivers", ["--ros-args", "-r", "__ns:=/patient", *remaps]) as drivers:
            wearer = Wearer(ros, drivers, []).ready(LAYOUTS[layout])
            calibration = values(ros.report("calibration"))
            last = wearer.feed(list(truth.frames(start_ns=10**9)))[-1]
        assert calibration["calibrated"].lower() == "true"
        assert float(calibration["height_m"]) == HEIGHT_M
        assert last.valid

        stamp = Time.from_msg(last.header.stamp)
        ros.wait_for(lambda: buffer.can_transform("patient_odom", "patient_left_ankle", stamp))

        def offset(parent, child):
            link = buffer.lookup_transform(f"patient_{parent}", f"patient_{child}", stamp)
            return link.transform.translation

        body, ankle = Body.from_height(HEIGHT_M), offset("left_thigh", "left_ankle")
        knee = last.left_knee_flexion
        assert ankle.x == pytest.approx(-body.left_shank_m * math.sin(knee), abs=0.005)
        below = body.left_thigh_m + body.left_shank_m * math.cos(knee)
        assert ankle.z == pytest.approx(-below, abs=0.005)
        pelvis = offset("odom", "pelvis")
        walked_m = math.dist(truth.positions[0, 0, :2], truth.positions[-1, 0, :2])
        assert math.hypot(pelvis.x, pelvis.y) == pytest.approx(walked_m, rel=0.25)
        listener.unregister()


@post_shutdown_test()
class TestEnded(unittest.TestCase):
    def test_each_process_ended_cleanly(self, bench, layout, proc_info):
        bench.close()
        assert len(proc_info.process_names()) == len(LAYOUTS[layout])
        asserts.assertExitCodes(proc_info)
