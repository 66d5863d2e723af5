"""A simulated recording of any length, and what `ckf-gait` costs on it."""

import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ckf_gait_ros.core.samples import SENSORS
from ckf_gait_ros.sim.activities import Stand, Turn, Walk
from ckf_gait_ros.sim.sensors import Sensors
from ckf_gait_ros.sim.wearer import simulate

RATE_HZ, HEIGHT_M = 100, 1.72

# A child's ru_maxrss starts from its parent's, so the child reads its own peak.
_COMMAND = """
import re, sys, time
from ckf_gait_ros.cli.main import main
code = main(sys.argv[1:])
print(time.process_time(), re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
sys.exit(code)
"""


class Cost(NamedTuple):
    cpu_s: float
    peak_mb: float


def simulate_lap():
    """There and back, ending as it began, so that it can be repeated."""
    script = [Stand(3.0), Walk(25.0), Turn(), Walk(25.0), Turn(), Stand(2.0)]
    return simulate(script, height_m=HEIGHT_M, rate_hz=RATE_HZ, sensors=Sensors(orientation=True))


def write_laps(lap, folder: Path, frames: int) -> Path:
    """A plain recording: the lap, repeated on a running clock."""
    folder.mkdir()
    header = "time,acc_x,acc_y,acc_z,gyr_x,gyr_y,gyr_z,quat_w,quat_x,quat_y,quat_z\n"
    for index, sensor in enumerate(SENSORS):
        values = np.hstack([lap.acc[:, index], lap.gyr[:, index], lap.quat[:, index]])
        rows = [",%.5f" * len(row) % tuple(row) + "\n" for row in values.tolist()]
        with (folder / f"{sensor}.csv").open("w") as file:
            file.write(header)
            file.writelines(f"{n / RATE_HZ:.2f}{rows[n % len(rows)]}" for n in range(frames))
    return folder


def run_command(*words) -> Cost:
    command = [sys.executable, "-c", _COMMAND, *map(str, words)]
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, capture_output=True, text=True, env=environment, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    cpu_s, peak_kib = done.stdout.split()[-2:]
    return Cost(float(cpu_s), int(peak_kib) * 1024 / 1e6)
