"""Whichever route installed the package, all of it is there."""

import importlib.machinery
import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import pytest

import ckf_gait_ros

CHECKOUT = Path(__file__).resolve().parents[2]
SOURCE = CHECKOUT / "ckf_gait_ros"
INSTALLED = Path(ckf_gait_ros.__file__).parent


def ros_prefix():
    pytest.importorskip("rclpy", reason="ROS is not installed on this platform")
    prefixes = os.environ.get("AMENT_PREFIX_PATH", sys.prefix).split(os.pathsep)
    return next(Path(each) for each in prefixes if Path(each, "share/ckf_gait_ros").is_dir())


def files_in(folder):
    built = (".c", ".pyc", ".so")
    found = (path for path in folder.rglob("*") if path.is_file() and path.suffix not in built)
    return {path.relative_to(folder) for path in found}


def test_modules_and_package_data_are_installed():
    assert files_in(SOURCE) <= files_in(INSTALLED)


def test_each_module_with_a_pxd_runs_compiled():
    kernels = [pxd for pxd in SOURCE.rglob("*.pxd") if pxd.with_suffix(".py").exists()]
    assert kernels
    for kernel in kernels:
        module = importlib.import_module(
            ".".join(kernel.relative_to(CHECKOUT).with_suffix("").parts)
        )
        assert isinstance(module.__loader__, importlib.machinery.ExtensionFileLoader), kernel


@pytest.mark.parametrize("folder", ["config", "launch", "rviz"])
def test_shared_files_are_installed(folder):
    assert files_in(CHECKOUT / folder) == files_in(ros_prefix() / "share/ckf_gait_ros" / folder)


@pytest.mark.parametrize(
    "name", ["gait_node", "imu_sync", "step_detector", "estimator", "ckf-gait"]
)
def test_ros2_run_finds_an_executable_that_starts(name, tmp_path):
    executable = ros_prefix() / "lib/ckf_gait_ros" / name
    result = subprocess.run([executable, "nonsense"], capture_output=True, text=True, cwd=tmp_path)
    assert result.returncode != 0
    assert f"{name}: " in result.stderr
    assert "nonsense" in result.stderr
