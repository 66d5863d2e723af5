"""The pip route: the kernels, and where the ROS wheels exist, the same CMake build as colcon's."""

import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from setuptools import Command, Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
PACKAGE = "ckf_gait_ros"

# Nothing is built in ./build/lib, where files of an earlier version would get into the wheel.
_scratch = tempfile.TemporaryDirectory()
SCRATCH = Path(_scratch.name)
STAGE = SCRATCH / "stage"


def find_ros_wheels() -> Path | None:
    """The prefix of the ROS build requirements. pip's build environment is not sys.prefix."""
    spec = importlib.util.find_spec("ament_package")
    parents = Path(spec.origin).parents if spec and spec.origin else ()
    return next((p for p in parents if (p / "share/ament_cmake").is_dir()), None)


ROS_PREFIX = find_ros_wheels()


def stage_ros_files() -> None:
    """Build the messages, and install them and the shared files in `STAGE`, once."""
    if STAGE.exists():
        return
    env = {name: value for name, value in os.environ.items() if name != "COLCON_PREFIX_PATH"}
    env.update(AMENT_PREFIX_PATH=str(ROS_PREFIX), CMAKE_PREFIX_PATH=str(ROS_PREFIX))
    settings = {
        "BUILD_TESTING": "OFF",
        "CKF_GAIT_PYTHON": "OFF",
        "CMAKE_BUILD_TYPE": "Release",
        "CMAKE_INSTALL_PREFIX": STAGE,
        "CMAKE_PROJECT_INCLUDE": ROOT / "pip_support/ros_wheels.cmake",
        "PYTHON_INSTALL_DIR": "python",
        "Python3_EXECUTABLE": sys.executable,
    }
    flags = ["-GNinja", *(f"-D{name}={value}" for name, value in settings.items())]
    for source in (ROOT, ROOT / "pip_support/tf2_msgs"):
        print(f"Building the messages of {PACKAGE if source == ROOT else source.name}", flush=True)
        build = tempfile.mkdtemp(dir=SCRATCH)
        subprocess.run(["cmake", "-S", source, "-B", build, *flags], check=True, env=env)
        subprocess.run(["cmake", "--build", build, "--target", "install"], check=True, env=env)


class BuildCompiled(build_ext):
    """Kernels and messages. An editable install puts them in the checkout."""

    def run(self) -> None:
        out = ROOT if self.editable_mode else Path(self.build_lib)
        cache = [] if self.editable_mode else ["--cache", SCRATCH / "kernels"]
        script = ROOT / "scripts/build_kernels.py"
        subprocess.run([sys.executable, script, "--out", out, *cache], check=True)
        if not self.editable_mode:  # for writing bags without ROS
            shutil.copytree(ROOT / "msg", out / PACKAGE / "io/_bags/msg")
        if ROS_PREFIX is None:
            self.warn("no ROS wheels here: installing the library and offline commands only")
            return
        stage_ros_files()
        generated = STAGE / "python"
        ignore = shutil.ignore_patterns("__pycache__", "*.c")
        for kind in "msg", "srv":
            shutil.rmtree(out / PACKAGE / kind, ignore_errors=True)
        shutil.copytree(generated / PACKAGE, out / PACKAGE, ignore=ignore, dirs_exist_ok=True)
        if self.editable_mode:
            out = Path(self.get_finalized_command("install").install_lib)
            self.run_command("install_data")  # setuptools skips it for an editable wheel
        shutil.copytree(generated / "tf2_msgs", out / "tf2_msgs", ignore=ignore)

    def get_outputs(self) -> list[str]:
        return []

    def get_output_mapping(self) -> dict[str, str]:
        return {}


class InstallData(Command):
    """lib/ and share/ go to the environment's prefix, as in the ROS wheels."""

    user_options = ()

    def initialize_options(self) -> None:
        self.install_dir = None

    def finalize_options(self) -> None:
        self.set_undefined_options("install", ("install_data", "install_dir"))

    def run(self) -> None:
        if ROS_PREFIX is None:
            return
        stage_ros_files()
        out = Path(self.install_dir)
        for name in ("lib", "share"):
            shutil.copytree(STAGE / name, out / name, dirs_exist_ok=True)
        # `ros2 run` starts lib/<package>/<name>, and pip sets the interpreter only in bin/.
        for script in (out / "lib" / PACKAGE).iterdir():
            script.write_text(f'#!/bin/sh\nexec "$(dirname "$0")/../../bin/{script.name}" "$@"\n')

    def get_outputs(self) -> list[str]:
        return []


setup(
    ext_modules=[Extension(f"{PACKAGE}._compiled", [])],  # makes it a platform wheel
    data_files=[("share", [])],  # makes install_data run
    cmdclass={"build_ext": BuildCompiled, "install_data": InstallData},
    options={"build": {"build_base": str(SCRATCH / "build")}},
)
