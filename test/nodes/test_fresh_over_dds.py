"""Drivers that fall behind never give valid angles, and bags always do."""

import itertools
import time

import pytest
from ros_support import LAYOUTS, Wearer, values

from ckf_gait_ros.core.samples import RIGHT_SHANK
from ckf_gait_ros.io._messages.fields import stamp_ns

MAX_AGE_S = 0.5  # more than a busy machine adds
STRICT = {"node.max_age_s": MAX_AGE_S, "sync.stamps": "auto"}
# Cyclone DDS on Humble. The middleware is real; only this one time is withheld.
NO_ARRIVAL_TIMES = """
import sys
from ckf_gait_ros.nodes import _inputs, main
subscribe = _inputs.subscribe_with_info
_inputs.subscribe_with_info = lambda node, kind, topic, callback, **options: subscribe(
    node, kind, topic, lambda m, info: callback(m, {**info, "received_timestamp": 0}), **options
)
sys.exit(main.gait_node())
"""


class Drivers:
    """They stamp with this host's clock, and send each sample `behind_s` after its stamp."""

    def __init__(self, wearer, frames):
        self.wearer, self.frames = wearer, iter(frames)
        self.shift_ns = time.time_ns() - frames[0].stamp_ns
        self.behind_s = 0.0

    def send_until(self, condition, growth=0.0):
        for frame in self.frames:
            stamp = frame.stamp_ns + self.shift_ns
            self.behind_s += 0.01 * growth
            self.wearer.ros.spin_for(max(self.behind_s + 1e-9 * (stamp - time.time_ns()), 1e-4))
            for sensor, sample in enumerate(frame.samples):
                self.wearer.player.publish(sensor, sample._replace(stamp_ns=stamp))
            if condition():
                return
        pytest.fail(f"the frames ran out; the last reason was {self.wearer.angles[-1].reason!r}")

    def send(self, count, growth=0.0):
        sent = itertools.count(1)
        self.send_until(lambda: next(sent) >= count, growth)

    def until_valid(self):
        since = len(self.wearer.angles)
        self.send_until(lambda: any(each.valid for each in self.wearer.angles[since:]))


def valid_after(wearer, time_ns):
    return [each for each in wearer.angles if each.valid and stamp_ns(each.header.stamp) > time_ns]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_drivers_that_freeze_and_stay_behind(ros, standing, vouched, layout):
    wearer = Wearer(ros, ros.node, LAYOUTS[layout], {**vouched, **STRICT}).ready()
    drivers = Drivers(wearer, standing)
    drivers.until_valid()
    frozen_ns, drivers.behind_s = time.time_ns(), 3.0
    drivers.send(300)
    drivers.send_until(lambda: any("fallen behind" in s.message for s in ros.diagnostics.values()))
    assert not valid_after(wearer, frozen_ns)
    assert values(ros.report("pelvis"))["stamps_checked"] == "True"
    drivers.behind_s = 0.0
    drivers.until_valid()


def test_a_queue_that_grows(ros, standing, vouched):
    wearer = Wearer(ros, ros.node, ["gait_node"], {**vouched, **STRICT}).ready()
    drivers = Drivers(wearer, standing)
    drivers.until_valid()
    drivers.behind_s = MAX_AGE_S - 0.05
    drivers.send_until(lambda: drivers.behind_s > MAX_AGE_S, growth=0.03)
    too_late_ns = time.time_ns() - round(MAX_AGE_S * 1e9)
    drivers.send(300, growth=0.03)
    assert any("held up" in each.reason for each in wearer.angles[-100:])
    assert not valid_after(wearer, too_late_ns)


def test_our_own_backlog_counts_with_no_times_of_arrival(ros, standing, vouched):
    wearer = Wearer(ros, ros.node, [], {**vouched, **STRICT})
    node = wearer.processes["gait_node"] = ros.python("-c", NO_ARRIVAL_TIMES, *wearer.arguments)
    frames = iter(standing)
    wearer.ready().send_until(frames, lambda: wearer.angles[-1].valid, "valid angles")
    held = list(itertools.islice(frames, 20))
    with node.stopped():
        for frame in held:
            wearer.send(frame)
        time.sleep(MAX_AGE_S + 0.1)
    ros.wait_for(lambda: len(wearer.answers(held)) == 20, "the late angles")
    assert not any(each.valid for each in wearer.answers(held))


def test_a_bag_may_pause_but_frames_that_waited_for_one_sensor_are_late(ros, standing, vouched):
    """Without simulated time."""
    wearer = Wearer(ros, ros.node, ["gait_node"], {**vouched, **STRICT}).ready()
    frames = iter(standing)
    for _ in range(2):
        wearer.send_until(frames, lambda: wearer.angles[-1].valid, "valid angles")
        ros.spin_for(2 * MAX_AGE_S)
        wearer.said("no messages")
    assert values(ros.report("pelvis"))["stamps_checked"] == "False"

    wearer.send_until(frames, lambda: wearer.angles[-1].valid, "valid angles")
    held = list(itertools.islice(frames, 20))
    for frame in held:
        wearer.send(frame, range(RIGHT_SHANK))
    ros.spin_for(MAX_AGE_S + 0.1)
    for frame in held:
        wearer.send(frame, [RIGHT_SHANK])
    ros.wait_for(lambda: len(wearer.answers(held)) == 20, "the late angles")
    assert all("held up" in each.reason for each in wearer.answers(held))


def test_a_clock_that_runs_before_the_bag_and_jumps_back(ros, standing, vouched):
    """As under `ros2 bag play --delay 2 --clock`, where a sample may overtake the jump."""
    parameters = {**vouched, "use_sim_time": True, "node.max_age_s": 1.5, "sync.stamps": "auto"}
    wearer = Wearer(ros, ros.node, ["gait_node"], parameters, clock=True).ready()
    for frame in standing[:200]:
        wearer.player.publish_clock(frame.stamp_ns)
        ros.spin_for(0.001)
    wearer.send(standing[0])
    ros.round_trip("gait_node")
    angles = wearer.feed(standing[1:300], lambda f: wearer.player.publish_clock(f.stamp_ns))
    wearer.send_until(standing[300:], lambda: wearer.angles[-1].valid, "valid angles")
    assert len(angles) >= 299
