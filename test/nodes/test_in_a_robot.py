"""Among a robot's parameters and managers, and through a change of wearers."""

import signal
from dataclasses import replace

import pytest
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState
from rcl_interfaces.srv import GetParameters
from ros_support import LAYOUTS, Wearer, assert_same, pipeline_for, ros_args, values

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.body import Body
from ckf_gait_ros.io.calibration_file import load_calibration, save_calibration
from ckf_gait_ros.srv import LoadCalibration


def change(ros, transition):
    request = {"transition": Transition(id=transition)}
    success = ros.ask(ChangeState, "gait_node/change_state", **request).success
    return success, ros.ask(GetState, "gait_node/get_state").current_state.label


def test_the_robots_parameters_are_ignored_unless_they_look_like_ours(ros):
    node = ros.start("gait_node", *ros_args({"robot_name": "exo", "arm.gain": 2, "estimater": "x"}))
    ros.round_trip("gait_node")
    assert "estimater is ignored; did you mean estimator?" in node.log
    assert "robot_name" not in node.log


def test_a_manager_takes_over_a_node_that_started_itself(ros):
    node = ros.start("gait_node")
    assert change(ros, Transition.TRANSITION_CONFIGURE) == (True, "inactive")
    assert change(ros, Transition.TRANSITION_ACTIVATE) == (True, "active")
    assert "ERROR" not in node.log
    assert change(ros, Transition.TRANSITION_CONFIGURE) == (False, "active")
    assert change(ros, Transition.TRANSITION_ACTIVE_SHUTDOWN) == (True, "finalized")
    for service in "gait/calibrate", "gait/reset":
        answer = ros.call(service)
        assert not answer.success and "shut down" in answer.message
    node.send_signal(signal.SIGINT)
    assert node.wait(60) == 0


def test_launchs_autostart_may_ask_in_the_wrong_order(ros):
    node = ros.start("gait_node")
    assert change(ros, Transition.TRANSITION_ACTIVATE) == (True, "active")
    assert change(ros, Transition.TRANSITION_CONFIGURE) == (True, "active")
    assert "ERROR" not in node.log
    assert change(ros, Transition.TRANSITION_CONFIGURE) == (False, "active")


@pytest.fixture
def clinic(ros, simulation):
    """The parameters of a node that starts with Ann, and whose folder also has Bo."""
    folder = ros.folder / "wearers"
    folder.mkdir()
    ann = replace(simulation.calibration, body=Body.from_height(1.5))
    for path in folder / "ann.yaml", ros.folder / "outside.yaml":
        save_calibration(ann, path)
    save_calibration(simulation.calibration, folder / "bo.yaml")
    (folder / "broken.yaml").write_text("format_version: 2\n")
    (folder / "link.yaml").symlink_to(ros.folder / "outside.yaml")
    return {
        "calibration_file": str(folder / "ann.yaml"),
        "body.height_m": 1.5,
        "body.mass_kg": 48.0,
        "node.calibration_folder": str(folder),
        "coupled.trust_standing_start": True,
    }


def load(ros, name):
    return ros.ask(LoadCalibration, "gait/load_calibration", name=name)


def has_height(ros, height):
    return ros.report("calibration", lambda status: values(status)["height_m"] == height)


def height_and_mass(ros, node):
    names = ["body.height_m", "body.mass_kg"]
    asked = ros.ask(GetParameters, f"{node}/get_parameters", names=names)
    return [each.double_value for each in asked.values]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_wearer_is_changed_by_name(ros, clinic, standing, layout):
    wearer = Wearer(ros, ros.node, LAYOUTS[layout], clinic).ready()
    pipeline = pipeline_for(clinic)
    assert_same(wearer.feed(standing[:100]), [pipeline.update(f).estimate for f in standing[:100]])
    for name, words in {
        "../outside": "not a file's name",
        str(ros.folder / "outside.yaml"): "not a file's name",
        "": "not a file's name",
        "link": "there is no calibration link.yaml",
        "cy": "there is no calibration cy.yaml",
        "broken": "broken.yaml: refined is missing",
    }.items():
        answer = load(ros, name)
        assert not answer.success and words in answer.message
    later = standing[100:200]
    assert_same(wearer.feed(later), [pipeline.update(frame).estimate for frame in later])

    assert load(ros, "bo").success
    has_height(ros, "1.72")
    assert height_and_mass(ros, LAYOUTS[layout][-1]) == [1.72, 0.0]
    wearer.send_until(iter(standing[200:]), lambda: wearer.angles[-1].valid, "valid angles")
    assert ros.call("gait/save_calibration").message.endswith("bo.yaml")
    assert load_calibration(clinic["calibration_file"]).body.height_m == 1.5


def test_no_save_loses_a_wearer_and_a_failed_autosave_shows(ros, clinic, setting_off):
    folder, notes = ros.folder / "wearers", ros.folder / "notes.yaml"
    notes.write_text("patient: 7\n")
    first = (folder / "bo.yaml").read_text() + "# as it was first saved\n"
    (folder / "bo.yaml").write_text(first)
    parameters = {**clinic, "node.autosave_file": str(notes)}
    wearer = Wearer(ros, ros.node, LAYOUTS["single"], parameters).ready()
    assert load(ros, "bo").success
    ros.report("calibration", lambda status: "autosave_file is not kept" in status.message)
    assert ros.call("gait/save_calibration").message.endswith("bo.yaml")
    assert (folder / "bo.previous.yaml").read_text() == first

    named = {path: path.read_text() for path in folder.iterdir()}
    assert ros.call("gait/calibrate").success
    assert wearer.feed(setting_off)[-1].valid
    answer = ros.call("gait/save_calibration")
    (new,) = set(folder.iterdir()) - set(named)
    assert answer.message == f"saved to {new}"
    assert {path: path.read_text() for path in named} == named


def test_the_calibration_that_replaces_another_wearers_is_saved_apart(ros, clinic, setting_off):
    path = ros.folder / "wearers" / "bo.yaml"
    bo = load_calibration(path)
    tilt = vec.from_rotation_vector((0.0, 0.35, 0.0))
    pelvis = replace(bo.sensors[0], mounting=vec.multiply(bo.sensors[0].mounting, tilt))
    save_calibration(replace(bo, sensors=(pelvis, *bo.sensors[1:])), path)
    saved = path.read_text()
    wearer = Wearer(ros, ros.node, LAYOUTS["single"], clinic).ready()
    assert load(ros, "bo").success
    answers = wearer.feed(setting_off)
    assert any("another wearer's" in each.reason for each in answers) and answers[-1].valid
    assert ros.call("gait/save_calibration").success
    assert path.read_text() == saved


def test_a_node_that_comes_back_has_the_wearer_that_was_loaded(ros, clinic):
    kept = ros.folder / "kept.yaml"
    save_calibration(load_calibration(clinic["calibration_file"]), kept)
    words = ros_args({**clinic, "node.autosave_file": str(kept), "node.autosave_first": True})
    node = ros.start("gait_node", *words)
    has_height(ros, "1.5")
    assert "resuming" in node.log and height_and_mass(ros, "gait_node") == [1.5, 48.0]
    assert load(ros, "bo.yaml").success
    ros.wait_for(lambda: load_calibration(kept).body.height_m == 1.72, "the autosave")
    node.end()
    node = ros.start("gait_node", *words)
    ros.round_trip("gait_node")
    ros.diagnostics.clear()
    assert "resuming" in node.log
    has_height(ros, "1.72")
    assert height_and_mass(ros, "gait_node") == [1.72, 0.0]
