import os

import pytest
from ros_support import LAYOUTS, Wearer, assert_same, pipeline_for

from ckf_gait_ros.io.calibration_file import load_calibration
from ckf_gait_ros.msg import JointAngles


@pytest.mark.parametrize(("layout", "events_executor"), [("single", False), ("separate", True)])
def test_reset_calibrate_and_save(ros, walk, calibrated, layout, events_executor):
    saved = ros.folder / "saved" / "wearer.yaml"
    saved.parent.mkdir()
    parameters = {
        **calibrated,
        "node.save_calibration_file": str(saved),
        "node.events_executor": events_executor,
    }
    wearer = Wearer(ros, ros.node, LAYOUTS[layout], parameters).ready()
    pipeline = pipeline_for(parameters)

    def check(frames):
        angles = wearer.feed(frames)
        assert_same(angles, [pipeline.update(frame).estimate for frame in frames])
        return angles

    def ask(service):
        assert ros.call(service).success
        ros.round_trip(*LAYOUTS[layout])  # the step detector hears of it from the estimator

    check(walk[400:500])
    ask("gait/reset")
    pipeline.reset()
    assert JointAngles.CALIBRATING not in {each.status for each in check(walk[500:700])}

    ask("gait/calibrate")
    pipeline.recalibrate()
    refusal = ros.call("gait/save_calibration")
    assert not refusal.success
    assert "no calibration yet" in refusal.message
    angles = check(walk[700:1700])
    assert angles[0].status == JointAngles.CALIBRATING
    assert angles[-1].valid

    answer = ros.call("gait/save_calibration")
    assert (answer.success, answer.message) == (True, f"saved to {saved}")
    assert os.listdir(saved.parent) == [saved.name]
    for ours, theirs in zip(
        load_calibration(saved).sensors, pipeline.tracker.calibration.sensors, strict=True
    ):
        assert ours.mounting == pytest.approx(theirs.mounting)

    saved.unlink()
    saved.parent.rmdir()
    saved.parent.write_text("a file where the folder was")
    failure = ros.call("gait/save_calibration")
    assert not failure.success
    assert str(saved.parent) in failure.message
    assert check(walk[1700:1720])[-1].valid
