import pytest


@pytest.fixture
def ros(tmp_path):
    from ros_support import ros_domain

    with ros_domain(tmp_path) as domain:
        yield domain


@pytest.fixture(scope="session")
def walk():
    """A real walk: standing until 11.5 s, then there and back."""
    from shared_data import recorded_frames

    return recorded_frames("neura_s02_ankle")


@pytest.fixture(scope="session")
def calibrated(walk, tmp_path_factory):
    """The parameters that start from the walk's saved calibration."""
    from ckf_gait_ros.core.config import Config
    from ckf_gait_ros.core.offline import calibrate
    from ckf_gait_ros.io.calibration_file import save_calibration

    path = tmp_path_factory.mktemp("calibration") / "wearer.yaml"
    save_calibration(calibrate(lambda: walk, Config().updated({"body.height_m": 1.64})), path)
    return {"calibration_file": str(path)}
