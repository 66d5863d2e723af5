"""What the launch_testing tests share. They skip where launch is absent, as under pip."""

import atexit
import contextlib
import tempfile
from pathlib import Path

import pytest

pytest.importorskip("launch_testing", reason="launch is not installed; the ROS wheels lack it")

import yaml
from ament_index_python import get_package_share_directory
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_testing.actions import ReadyToTest
from ros_support import PATIENT, ros_domain


def launch_file(name):
    return str(Path(get_package_share_directory("ckf_gait_ros"), "launch", name))


class Bench:
    """A scratch folder, and a ROS domain of its own that launched processes inherit."""

    def __init__(self):
        self._stack = contextlib.ExitStack()
        atexit.register(self.close)
        self.folder = Path(self._stack.enter_context(tempfile.TemporaryDirectory()))
        self.ros = self._stack.enter_context(ros_domain(self.folder))

    def launch(self, name, section="/**", parameters=(), **arguments):
        """What `generate_test_description` returns; tests get this bench as `bench`."""
        config = self.folder / "config.yaml"
        values = {**PATIENT, **dict(parameters)}
        config.write_text(yaml.safe_dump({section: {"ros__parameters": values}}))
        arguments = [(key, str(value)) for key, value in {**arguments, "config": config}.items()]
        source = PythonLaunchDescriptionSource(launch_file(name))
        included = IncludeLaunchDescription(source, launch_arguments=arguments)
        return LaunchDescription([included, ReadyToTest()]), {"bench": self}

    def close(self):
        self._stack.close()
