"""What an integrator relies on: QoS, the lifecycle, gait/state, restarts and bad messages."""

import math
import os
import time

import numpy as np
import pytest
from geometry_msgs.msg import WrenchStamped
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState
from rcl_interfaces.srv import SetParameters
from rclpy.duration import Duration
from rclpy.event_handler import SubscriptionEventCallbacks
from rclpy.parameter import Parameter
from rclpy.qos import LivelinessPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import serialize_message
from ros_support import LAYOUTS, Wearer, assert_same, pipeline_for, ros_args, values
from sensor_msgs.msg import Imu, JointState

from ckf_gait_ros.io._messages.fields import stamp_ns
from ckf_gait_ros.io.calibration_file import load_calibration, save_calibration
from ckf_gait_ros.msg import ControlState, GaitProgress, GaitState, JointAngles, SeatEvent
from ckf_gait_ros.sim.activities import Sit, Stand, StandUp
from ckf_gait_ros.sim.wearer import simulate


def change(ros, node, label):
    request = {"transition": Transition(label=label)}
    return ros.ask(ChangeState, f"{node}/change_state", **request).success


def state(ros, node):
    return ros.ask(GetState, f"{node}/get_state").current_state.label


def test_the_middleware_tells_a_controller_of_our_death(ros):
    def controller(kind):
        heard, missed, alive = [], [], []
        qos = QoSProfile(
            depth=1,
            deadline=Duration(seconds=0.2),
            liveliness=kind,
            liveliness_lease_duration=Duration(seconds=1),
        )
        events = SubscriptionEventCallbacks(
            deadline=missed.append, liveliness=lambda event: alive.append(event.alive_count)
        )
        ros.node.create_subscription(
            JointAngles, "gait/joint_angles", heard.append, qos, event_callbacks=events
        )
        return heard, missed, alive

    both = [controller(LivelinessPolicy.AUTOMATIC), controller(LivelinessPolicy.MANUAL_BY_TOPIC)]
    node = ros.start("gait_node")
    ros.wait_for(lambda: all(heard and alive[-1:] == [1] for heard, _, alive in both), "life")
    killed_s = time.monotonic()
    for _, missed, _ in both:
        missed.clear()
    node.kill()
    ros.wait_for(lambda: all(missed and alive[-1] == 0 for _, missed, alive in both), "its word")
    assert time.monotonic() - killed_s < 10.0  # sooner than discovery gives a participant up


def test_qos_can_be_overridden_for_one_topic(ros):
    overrides = {
        "qos_overrides./imu/pelvis.subscription.reliability": "reliable",
        "qos_overrides./gait/joint_angles.publisher.deadline": 150_000_000,
        "qos_overrides./tf.publisher.reliability": "best_effort",
    }
    ros.start("gait_node", *ros_args(overrides))
    ros.round_trip("gait_node")

    def qos(find, topic):
        return ros.wait_for(lambda: find(topic), topic)[-1].qos_profile

    readers = ros.node.get_subscriptions_info_by_topic
    writers = ros.node.get_publishers_info_by_topic
    assert qos(readers, "/imu/pelvis").reliability == ReliabilityPolicy.RELIABLE
    assert qos(readers, "/imu/left_shank").reliability == ReliabilityPolicy.BEST_EFFORT
    assert qos(writers, "/gait/joint_angles").deadline.nanoseconds == pytest.approx(15e7)
    assert qos(writers, "/tf").reliability == ReliabilityPolicy.BEST_EFFORT


def test_a_manager_takes_a_node_through_its_life(ros, standing, vouched):
    wearer = Wearer(ros, ros.node, ["gait_node"], {**vouched, "node.autostart": False})
    frames = iter(standing)
    assert state(ros, "gait_node") == "unconfigured"
    refused = {"transition": Transition(id=Transition.TRANSITION_DEACTIVATE)}
    assert not ros.ask(ChangeState, "gait_node/change_state", **refused).success
    ros.report("tracking", lambda status: status.message == "the node is not active")
    assert not wearer.angles

    for _ in range(2):
        assert change(ros, "gait_node", "configure")
        assert change(ros, "gait_node", "activate")
        wearer.ready().send_until(frames, lambda: wearer.angles[-1].valid, "valid angles")
        assert change(ros, "gait_node", "deactivate")
        last = wearer.said("deactivated")
        for _ in range(30):
            wearer.send(next(frames))
        ros.round_trip("gait_node")
        assert wearer.angles[-1] is last
        assert change(ros, "gait_node", "cleanup")
    assert change(ros, "gait_node", "shutdown")
    assert state(ros, "gait_node") == "finalized"


def test_a_bad_calibration_fails_only_the_transition(ros):
    parameters = {"calibration_file": "absent.yaml", "node.autostart": False}
    node = ros.start("estimator", *ros_args(parameters))
    assert not change(ros, "estimator", "configure")
    assert state(ros, "estimator") == "unconfigured"
    assert "absent.yaml" in node.log


def test_three_nodes_start_themselves_and_can_be_paused(ros, standing, vouched):
    wearer = Wearer(ros, ros.node, LAYOUTS["separate"], vouched).ready()
    assert {state(ros, name) for name in LAYOUTS["separate"]} == {"active"}
    assert change(ros, "imu_sync", "deactivate")
    wearer.said("imu_sync is not active")
    assert change(ros, "imu_sync", "activate")
    assert wearer.feed(standing[:100])[-1].valid


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_frame_has_its_states_progress_and_loads(ros, setting_off, vouched, layout):
    states = ros.collect(GaitState, "gait/state")
    progress = ros.collect(GaitProgress, "gait/progress")
    joints = ros.collect(JointState, "gait/joint_states")
    controls = ros.collect(ControlState, "gait/control_state")
    wrenches = ros.collect(WrenchStamped, "gait/left_foot_wrench")
    parameters = {**vouched, "node.joint_states_at_every_frame": True, "body.mass_kg": 70.0}
    wearer = Wearer(ros, ros.node, LAYOUTS[layout], parameters).ready()
    ros.wait_for(lambda: states and progress and controls and wrenches, "an announcement")
    assert math.isnan(controls[0].left.knee_flexion) and math.isnan(wrenches[0].wrench.force.z)
    assert (states[0].valid, states[0].zero) == (False, GaitState.ZERO_UNKNOWN)
    frames = setting_off[:1000]
    angles, outputs = wearer.feed(frames), list(map(pipeline_for(parameters).update, frames))
    ros.wait_for(lambda: any(s.header.stamp == angles[-1].header.stamp for s in states[-50:]))
    by_stamp = {stamp_ns(each.header.stamp): each for each in states}
    told = [by_stamp[frame.stamp_ns] for frame in frames]
    assert [each.valid for each in told] == [each.valid for each in angles]
    assert [(each.left_on_ground, each.right_on_ground) for each in told] == [
        output.contacts.on_ground for output in outputs
    ]
    assert (told[250].activity, told[250].speed) == (GaitState.STANDING, 0.0)
    assert (told[-1].activity, told[-1].zero) == (GaitState.WALKING, GaitState.ZERO_SEEN)
    assert told[-1].activity_probability > 0.8
    assert told[-1].speed == pytest.approx(1.1, abs=0.06)

    angles = [each for each in angles if each.valid]
    last = angles[-1]
    ros.wait_for(lambda: joints and joints[-1].header.stamp == last.header.stamp, "joint states")
    ros.wait_for(lambda: any(p.header.stamp == last.header.stamp for p in progress[-50:]))
    assert [each.header.stamp for each in joints] == [each.header.stamp for each in angles]
    at = joints[-1].name.index("human_right_knee_flexion")
    assert joints[-1].position[at] == last.right_knee_flexion
    assert joints[-1].velocity[at] == last.right_knee_flexion_rate
    told = next(each for each in progress if each.header.stamp == last.header.stamp)
    expected = outputs[-1]
    assert (told.left_phase_rate, told.right_phase_rate) == expected.estimate.phase_rate_hz
    assert told.valid and told.slope == expected.estimate.slope_rad

    def with_the_angles(messages):
        ros.wait_for(lambda: any(each.header.stamp == last.header.stamp for each in messages[-50:]))
        by_stamp = {stamp_ns(each.header.stamp): each for each in messages}
        return [by_stamp[stamp_ns(each.header.stamp)] for each in angles]

    legs = [each.left for each in with_the_angles(controls)]
    assert [leg.knee_flexion for leg in legs] == [each.left_knee_flexion for each in angles]
    assert legs[150].vertical_force == pytest.approx(35.0 * 9.81, rel=0.2)
    at = joints[-1].name.index("human_left_knee_flexion")
    assert joints[-1].effort[at] == -legs[-1].knee_extension_moment
    # The foot is light, so the ankle's moment is nearly all the ground's torque about it.
    torques = [each.wrench.torque.y for each in with_the_angles(wrenches)]
    moments = np.array([leg.ankle_plantarflexion_moment for leg in legs])
    assert np.nanmax(moments) > 50.0 and np.nanstd(moments + torques) < 0.25 * np.nanstd(moments)
    for segment in ("thigh", "shank"):
        walked, rates = (
            [getattr(leg, f"{segment}_inclination{end}") for leg in legs[-300:]]
            for end in ("", "_rate")
        )
        assert np.std(rates - np.gradient(walked, 0.01)) < 0.25 * np.std(rates)


def test_height_and_mass_can_be_set_while_running(ros, standing, vouched):
    controls = ros.collect(ControlState, "gait/control_state")
    wearer = Wearer(ros, ros.node, ["gait_node"], vouched).ready()
    pipeline = pipeline_for(vouched)

    def set_body(value, name="body.height_m"):
        change = [Parameter(name, value=value).to_parameter_msg()]
        return ros.ask(SetParameters, "gait_node/set_parameters", parameters=change).results[0]

    for height, frames in ((1.72, standing[:100]), (1.55, standing[100:200])):
        assert set_body(height).successful
        pipeline.set_height(height)
        assert_same(wearer.feed(frames), [pipeline.update(frame).estimate for frame in frames])
    assert "body.height_m must be between" in set_body(0.3).reason
    report = ros.report(": calibration", lambda status: values(status)["height_m"] == "1.55")
    assert values(report)["calibrated"] == "True"
    assert "needs the wearer's own" in set_body(5.0, "body.carried_mass_kg").reason
    assert set_body(60.0, "body.mass_kg").successful
    assert all(each.valid for each in wearer.feed(standing[200:220]))
    ros.wait_for(lambda: any(each.mass == 60.0 for each in controls), "the mass")


def test_one_command_serves_for_the_first_boot_and_a_restart(ros, setting_off):
    saved = ros.folder / "state" / "wearer.yaml"
    parameters = {"node.autosave_file": str(saved), "body.height_m": 1.72}
    wearer = Wearer(ros, ros.node, ["gait_node"], parameters).ready()
    assert wearer.feed(setting_off[:1000])[-1].valid
    ros.wait_for(saved.exists, "the autosave")
    assert load_calibration(saved).standing_seen

    wearer.processes["gait_node"].end()
    wearer.said("stopped")
    node = wearer.restart("gait_node")
    angles = wearer.ready().feed(setting_off[600:1100])
    assert "resuming with the calibration" in node.log
    assert JointAngles.CALIBRATING not in {each.status for each in angles}
    assert angles[-1].valid

    assert ros.call("gait/calibrate").success
    ros.wait_for(lambda: os.path.getmtime(saved) == 0, "the autosave's withdrawal")


def test_an_unreadable_message_is_named_and_passed_over(ros, standing, vouched):
    rogue, whole = ros.node.create_publisher(Imu, "imu/pelvis", 10), serialize_message(Imu())
    wearer = Wearer(ros, ros.node, ["gait_node"], vouched).ready()
    for data, words in ((whole[:100], "cut short"), (b"\x00\x07" + whole[2:], "0x0007")):
        rogue.publish(data)
        named = ros.report("queue", lambda status, words=words: words in status.message)
        assert "/imu/pelvis was ignored" in named.message
    last = wearer.feed(standing[:100])[-1]
    assert last.valid
    assert math.isfinite(last.left_knee_flexion)


def test_a_rise_from_a_start_on_the_seat_is_told_before_the_angles(ros, tmp_path):
    simulation = simulate([Sit(3, fidget=0.0), StandUp(), Stand(1)], rate_hz=50.0)
    save_calibration(simulation.calibration, tmp_path / "seated.yaml")
    events = ros.collect(SeatEvent, "gait/seat_events")
    controls = ros.collect(ControlState, "gait/control_state")
    parameters = {"calibration_file": str(tmp_path / "seated.yaml")}
    wearer = Wearer(ros, ros.node, ["gait_node"], parameters).ready()
    ros.wait_for(lambda: controls and ros.node.count_publishers("gait/seat_events"), "the topics")
    wearer.feed(list(simulation.frames(start_ns=10**9)))
    ros.wait_for(lambda: events and any(each.rise_progress > 0.9 for each in controls), "a rise")
    assert [each.event for each in events] == [SeatEvent.SEAT_OFF]
    told = next(each for each in controls if each.header.stamp == events[0].header.stamp)
    assert (told.status, told.activity) == (JointAngles.STARTING, GaitState.SIT_TO_STAND)
    assert told.rise_progress < 0.2 and math.isnan(told.left.knee_flexion)
