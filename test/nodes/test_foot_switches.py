import pytest
from ros_support import Wearer, values
from stand_ins import simulation

from ckf_gait_ros.core.samples import EVENT_KINDS, SIDES
from ckf_gait_ros.io._messages.fields import stamp_ns
from ckf_gait_ros.msg import ContactEvent, FootContacts
from ckf_gait_ros.nodes._topics import INPUT_QOS


@pytest.mark.parametrize("executables", [["gait_node"], ["imu_sync", "estimator"]], ids="+".join)
def test_switches_replace_the_detector_until_they_go_quiet(ros, walk, calibrated, executables):
    truth = [(e.stamp_ns / 1e9, SIDES[e.side], EVENT_KINDS[e.kind]) for e in simulation().events]
    parameters = {**calibrated, "node.external_contacts": True, "node.contacts_timeout_s": 2.0}
    events = ros.collect(ContactEvent, "gait/contact_events")
    switches = ros.node.create_publisher(FootContacts, "gait/foot_contacts", INPUT_QOS)
    wearer = Wearer(ros, ros.node, executables, parameters).ready()

    # At 25 Hz, with no stamp at all.
    for start in range(1000, 1600, 4):
        last = {side: event for time, side, event in truth if time * 100 <= start + 2}
        left, right = (last.get(side) != "toe_off" for side in SIDES)
        switches.publish(FootContacts(left_on_ground=left, right_on_ground=right))
        angles = wearer.feed(walk[start : start + 4])
    assert angles[-1].valid
    assert 0.0 <= angles[-1].left_phase < 1.0
    ros.report("contacts", lambda status: values(status)["source"] == "switches")
    expected = [each for each in truth if each[0] < 15.97]
    ros.wait_for(lambda: len(events) >= len(expected), "the switches' events")
    assert [(SIDES[e.side], EVENT_KINDS[e.event]) for e in events] == [e[1:] for e in expected]
    assert [stamp_ns(each.header.stamp) / 1e9 for each in events] == pytest.approx(
        [each[0] for each in expected], abs=0.07
    )

    ros.spin_for(2.0)
    events.clear()
    assert wearer.feed(walk[1600:2100])[-1].valid
    ros.report("contacts", lambda status: "/gait/foot_contacts is quiet" in status.message)
    ros.wait_for(lambda: "is quiet" in wearer.processes[executables[-1]].log, "the log")
    ros.wait_for(lambda: len(events) >= 6, "the estimator's own events")
