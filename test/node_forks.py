"""What a fork server imports once, so that the nodes of most tests share their imports.

It never starts ROS itself. Each fork is a real node, in a process and a session of its own.
"""

import importlib
import os
import sys

from ckf_gait_ros.nodes import main
from ckf_gait_ros.nodes._process import use_one_blas_thread

use_one_blas_thread()
importlib.import_module("ckf_gait_ros.nodes._lifecycle")


def run(executable, words, folder, log, environment):
    os.setsid()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    use_one_blas_thread()
    with open(log, "a") as file:
        for stream in (1, 2):
            os.dup2(file.fileno(), stream)
    sys.argv = [executable, *words]
    sys.exit(getattr(main, executable)())
