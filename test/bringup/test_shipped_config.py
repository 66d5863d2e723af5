import runpy
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml

from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.samples import SENSORS
from ckf_gait_ros.io.config_file import load_config

ROOT = Path(__file__).resolve().parents[2]
REFERENCE = ROOT / "config" / "gait.yaml"


def read_by_ros(path, node_name):
    """The parameters that ROS itself gives a node of this name."""
    support = pytest.importorskip("ros_support")
    words = ["--ros-args", "--params-file", str(path)]
    with support.private_domain(), support.ros_node(node_name, words) as node:
        return {name: given.value for name, given in node._parameter_overrides.items()}


def typed(values):
    return {name: (type(value), value) for name, value in values.items()}


def test_pip_and_ros_give_one_version():
    version = ElementTree.parse(ROOT / "package.xml").findtext("version")
    assert f'\nversion = "{version}"\n' in (ROOT / "pyproject.toml").read_text()


def test_the_reference_is_current():
    rendered = runpy.run_path(str(ROOT / "scripts" / "write_config.py"))["render"]()
    assert REFERENCE.read_text(encoding="utf-8") == rendered, "run `make config`"


def test_the_commands_read_the_reference_as_the_defaults():
    assert load_config(REFERENCE, Config().updated({"estimator": "paper"})) == Config()


def test_ros_reads_the_reference_as_the_defaults():
    assert typed(read_by_ros(REFERENCE, "gait_node")) == typed(Config().values())


@pytest.mark.parametrize(
    ("driver", "node", "own"),
    [
        ("xsens_mti", "xsens_{}", ["port", "frame_id"]),
        ("bno055", "bno055_{}", ["uart_port", "ros_topic_prefix", "frame_id"]),
        ("ros2_control", "{}_imu", ["sensor_name", "frame_id"]),
    ],
)
def test_ros_gives_each_driver_its_own_sensor(driver, node, own):
    path = ROOT / "config" / "drivers" / f"{driver}.yaml"
    shared = yaml.safe_load(path.read_text("utf-8")).get("/**", {}).get("ros__parameters", {})
    for sensor in SENSORS:
        given = read_by_ros(path, node.format(sensor))
        assert all(sensor in given[name].lower() for name in own)
        assert shared.items() <= given.items()
