"""The executables: `gait_node` is the three others in one process."""

import sys
import traceback
from collections.abc import Mapping, Sequence

from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.nodes._process import StopRequest, require_ros, use_one_blas_thread

_CRASHED = 70  # EX_SOFTWARE; a supervisor may try again, which after 1, a bad set-up, is of no use


def gait_node() -> int:
    return _run("gait_node", sys.argv[1:])


def imu_sync() -> int:
    return _run("imu_sync", sys.argv[1:])


def step_detector() -> int:
    return _run("step_detector", sys.argv[1:])


def estimator() -> int:
    return _run("estimator", sys.argv[1:])


def _run(
    name: str,
    ros_args: Sequence[str],
    base: Config | None = None,
    flags: Mapping[str, object] | None = None,
) -> int:
    """Run one node until SIGINT or SIGTERM, and give the exit code."""
    stop = StopRequest()
    use_one_blas_thread()
    try:
        if ros_args and ros_args[0] != "--ros-args":
            raise GaitError(
                f"it takes only --ros-args, such as --ros-args -p body.height_m:=1.7, not "
                f"{ros_args[0]}; ckf-gait run has flags"
            )
        require_ros()
        from ckf_gait_ros.nodes._lifecycle import spin

        spin(name, ros_args, base or Config(), flags or {}, stop)
    except GaitError as error:
        print(f"{name}: {error}", file=sys.stderr)
        return 1
    except Exception:
        traceback.print_exc()
        return _CRASHED
    return 0
