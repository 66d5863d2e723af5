"""bag.launch.py on a bag of a simulated walk, with each player that is installed."""

import importlib.util
import unittest

import launch_support
import pytest
from launch_testing import asserts, parametrize, post_shutdown_test
from rcl_interfaces.srv import GetParameters

from ckf_gait_ros.cli.main import main
from ckf_gait_ros.io._messages.fields import stamp_ns
from ckf_gait_ros.msg import JointAngles
from ckf_gait_ros.sim.activities import Stand, Walk
from ckf_gait_ros.sim.recording import write_recording
from ckf_gait_ros.sim.wearer import simulate

PLAYERS = ["ckf-gait", "rosbag2"] if importlib.util.find_spec("ros2bag") else ["ckf-gait"]


@pytest.mark.launch_test
@parametrize("player", PLAYERS)
def generate_test_description(player):
    bench = launch_support.Bench()
    recording, bag = bench.folder / "walk", bench.folder / "bag"
    write_recording(simulate([Stand(3.0), Walk(7.0)]), recording)
    assert main(["convert", str(recording), "--out", str(bag), "--format", "sqlite3"]) == 0
    bench.angles = bench.ros.collect(JointAngles, "/gait/joint_angles")
    return bench.launch("bag.launch.py", bag=bag, player=player, rate=2, loop="true")


class TestRunning(unittest.TestCase):
    def test_angles_come_on_simulated_time_and_again_after_the_loop(self, bench):
        ros = bench.ros

        def valid_ns():
            return [stamp_ns(each.header.stamp) for each in bench.angles if each.valid]

        ros.wait_for(valid_ns, "valid angles")
        ros.wait_for(lambda: valid_ns()[-1] < max(valid_ns()), "valid angles after the loop")

        answer = ros.ask(GetParameters, "gait_node/get_parameters", names=["use_sim_time"])
        assert answer.values[0].bool_value


@post_shutdown_test()
class TestEnded(unittest.TestCase):
    def test_the_node_ended_cleanly(self, bench, proc_info):
        bench.close()
        asserts.assertExitCodes(proc_info, process="gait_node")


# Not importorskip: launch_testing's collector would let that skip every other module too.
if importlib.util.find_spec("rosbags") is None:
    pytestmark = pytest.mark.skip(reason="rosbags writes the test's bag: pip install rosbags")
    del generate_test_description
