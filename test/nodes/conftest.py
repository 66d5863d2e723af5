import pytest


@pytest.fixture
def ros(tmp_path):
    from ros_support import ros_domain

    with ros_domain(tmp_path, forks=True) as domain:
        yield domain


@pytest.fixture(scope="session")
def walk():
    """Standing until 11.5 s, then there and back."""
    import stand_ins

    return list(stand_ins.simulation().frames())


@pytest.fixture(scope="session")
def calibrated(walk, tmp_path_factory):
    """The parameters that start from the walk's saved calibration."""
    from ckf_gait_ros.core.config import Config
    from ckf_gait_ros.core.offline import calibrate
    from ckf_gait_ros.io.calibration_file import save_calibration

    path = tmp_path_factory.mktemp("calibration") / "wearer.yaml"
    save_calibration(calibrate(lambda: walk, Config().updated({"body.height_m": 1.64})), path)
    return {"calibration_file": str(path)}


@pytest.fixture(scope="session")
def simulation():
    """A simulated wearer who stands for 30 s and then walks."""
    from ckf_gait_ros.sim.activities import Stand, Walk
    from ckf_gait_ros.sim.wearer import simulate

    return simulate([Stand(30.0), Walk(10.0, speed_m_s=1.1)])


@pytest.fixture(scope="session")
def standing(simulation):
    return list(simulation.frames(start_ns=10**9))[:3000]


@pytest.fixture(scope="session")
def setting_off(simulation):
    """Three seconds of standing, and the walk."""
    return list(simulation.frames(start_ns=10**9))[2700:]


@pytest.fixture(scope="session")
def vouched(simulation, tmp_path_factory):
    """The parameters with which the simulated wearer's angles are valid within a second."""
    from ckf_gait_ros.io.calibration_file import save_calibration

    path = tmp_path_factory.mktemp("calibration") / "simulated.yaml"
    save_calibration(simulation.calibration, path)
    return {"calibration_file": str(path), "coupled.trust_standing_start": True}
