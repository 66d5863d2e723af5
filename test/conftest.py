import gc
import os
import re
from array import array

import pytest
from hypothesis import settings
from stand_in_tests import uses_stand_in

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")
# The workers already fill the cores. BLAS reads this when NumPy loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

_SLOW_FOLDERS = "streams", "coupled", "io", "report"


def pytest_addoption(parser):
    words = "run only the tests in which a simulated wearer can stand in for a recording"
    parser.addoption("--stand-ins", action="store_true", help=words)


def pytest_configure(config):
    config.option.loadscopereorder = (
        False  # xdist would leave the files with few, long tests to the end
    )


def _in_running_order(items):
    """The slow files first, so that all workers end together.

    The node tests mostly wait, so they are spread among the slow files, which use the cores.
    """
    files = list(dict.fromkeys(item.path for item in items))
    slow = [file for folder in _SLOW_FOLDERS for file in files if file.parent.name == folder]
    waiting = [file for file in files if file.parent.name == "nodes"]
    places = {file: at / len(group) for group in (slow, waiting) for at, file in enumerate(group)}
    return sorted(items, key=lambda item: places.get(item.path, 1.0))


def pytest_collection_finish():
    """Tests hold many small tuples, and the collector would walk through them again and again."""
    gc.freeze()
    gc.set_threshold(100_000)


def pytest_collection_modifyitems(config, items):
    items[:] = _in_running_order(items)
    if config.getoption("--stand-ins", False):
        taken = {
            item
            for item in items
            if uses_stand_in(item.path, [*re.split(r"::|\[", item.nodeid), *item.fixturenames])
        }
        config.hook.pytest_deselected(items=[item for item in items if item not in taken])
        items[:] = [item for item in items if item in taken]


@pytest.fixture
def robot_bag(tmp_path):
    """Writes frames and encoders' readings as a robot would record them, and gives the path."""
    from ckf_gait_ros.core.samples import SENSORS, JointSample
    from ckf_gait_ros.io._bags.writer import BagWriter
    from ckf_gait_ros.io._messages.fields import fill_imu, fill_stamp

    def write(inputs, kind="mcap", topic="/joint_states"):
        path = tmp_path / ("robot.bag" if kind == "ros1" else "robot")
        with BagWriter(path, kind) as bag:
            imu, state = bag.types.new("sensor_msgs/Imu"), bag.types.new("sensor_msgs/JointState")
            bag.add_topic(topic, "sensor_msgs/JointState")
            for sensor in SENSORS:
                bag.add_topic(f"/imu/{sensor}", "sensor_msgs/Imu")
            for each in inputs:
                if isinstance(each, JointSample):
                    fill_stamp(state.header.stamp, each.stamp_ns)
                    state.name, state.position = list(each.names), array("d", each.positions)
                    bag.write(topic, each.stamp_ns, state)
                    continue
                for sensor, sample in zip(SENSORS, each.samples, strict=True):
                    bag.write(f"/imu/{sensor}", each.stamp_ns + 1000, fill_imu(imu, sample))
        return path

    return write
