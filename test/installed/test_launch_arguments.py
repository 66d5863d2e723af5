"""What the launch files make of their arguments, with nothing started."""

import re
from pathlib import Path

import launch_support
import pytest
import yaml
from ament_index_python import PackageNotFoundError, get_package_prefix
from launch import LaunchContext
from launch.actions import ExecuteProcess, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LocalSubstitution
from launch.utilities import perform_substitutions

from ckf_gait_ros.core.errors import GaitError


def commands(name, parents=(), **arguments):
    """The words of each process that the file would start, without its --ros-args."""
    context, found = LaunchContext(), []
    context.launch_configurations.update(parents)

    def visit(entity):
        if isinstance(entity, ExecuteProcess):
            words = [part for part in entity.cmd if not isinstance(part[0], LocalSubstitution)]
            found.append([perform_substitutions(context, part) for part in words])
            return
        for child in entity.visit(context) or ():
            visit(child)

    source = PythonLaunchDescriptionSource(launch_support.launch_file(name))
    pairs = [(key, str(value)) for key, value in arguments.items()]
    visit(IncludeLaunchDescription(source, launch_arguments=pairs))
    assert context.launch_configurations.keys() == {*dict(parents), *arguments}
    return found


def after(words, flag):
    return words[words.index(flag) + 1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"height": "tall"}, "height must be in m"),
        ({"height": "172"}, "body.height_m must be between"),
        ({"mass": "68kg"}, "mass must be in kg"),
        ({"mass": "1.7"}, "body.mass_kg must be between"),
        ({"carried_mass": "5"}, "body.carried_mass_kg needs"),
        ({"config": "absent.yaml"}, "config:=absent.yaml is not a file"),
        ({"calibration": "absent.yaml"}, "calibration:=absent.yaml is not a file"),
        ({"joints": "left_elbow=a"}, "joints takes JOINT=NAME"),
        ({"joints": "left_knee=a,right_knee=-a"}, "given for two joints"),
        ({"calibration": __file__}, "test_launch_arguments.py"),
        ({"use_sim_time": "maybe"}, "use_sim_time must be one of"),
        ({"record": "."}, "record:=. exists"),
        ({"bag": "absent"}, "bag:=absent does not exist"),
        ({"rate": "0"}, "rate must be a number above 0"),
    ],
)
def test_a_bad_argument_is_named(arguments, message):
    with pytest.raises(GaitError, match=message):
        commands("bag.launch.py", **{"bag": ".", **arguments})


def test_a_parents_own_arguments_do_not_stop_it():
    parents = {"config": "robot.yaml", "layout": "wide", "use_sim_time": "False"}
    assert [Path(words[0]).name for words in commands("gait.launch.py", parents)] == ["gait_node"]


def test_a_parents_argument_that_fits_is_taken():
    assert len(commands("gait.launch.py", {"layout": "separate"})) == 3


def test_foot_switches_leave_out_the_step_detector():
    started = commands("gait.launch.py", layout="separate", external_contacts="true")
    assert [Path(words[0]).name for words in started] == ["imu_sync", "estimator"]


def test_rosbag2_plays_only_the_imu_topics():
    *_, player = commands(
        "bag.launch.py", bag=".", player="rosbag2", namespace="a", left_topic="/l", loop="true"
    )
    assert player[player.index("--topics") + 1 :] == ["/a/imu/pelvis", "/l", "/a/imu/right_shank"]
    assert {"--clock", "--loop"} <= set(player)


def test_rosbag2_plays_the_encoders_that_are_named():
    *_, player = commands("bag.launch.py", bag=".", player="rosbag2", joints="left_knee=-knee")
    assert player[-1] == "/joint_states"


def require(package):
    try:
        get_package_prefix(package)
    except PackageNotFoundError:
        pytest.skip(f"{package} is not installed")


def test_the_recorder_takes_only_this_wearer(tmp_path):
    require("ros2bag")
    *_, recorder = commands("gait.launch.py", namespace="a", record=tmp_path / "new")
    pattern = re.compile(after(recorder, "--regex"))
    assert all(
        map(
            pattern.search,
            ["/a/imu/pelvis", "/a/gait/joint_angles", "/a/gait/control_state", "/tf"],
        )
    )
    assert not any(map(pattern.search, ["/b/imu/pelvis", "/b/a/imu/pelvis", "/tf_other"]))


def test_rviz_follows_the_frame_prefix():
    require("rviz2")
    *_, rviz = commands("gait.launch.py", rviz="true", frame_prefix="b_")
    manager = yaml.safe_load(Path(after(rviz, "-d")).read_text())["Visualization Manager"]
    assert manager["Global Options"]["Fixed Frame"] == "b_odom"
    assert manager["Views"]["Current"]["Target Frame"] == "b_pelvis"
