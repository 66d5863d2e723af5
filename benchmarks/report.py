"""The cost of the simulator, and of the report for each frame, on simulated walking.

    python benchmarks/report.py [--hours 0.1 1 8]

The tables are the simulator's truth, repeated on a running clock. Eight hours need 2 GB of disk.
"""

import argparse
import multiprocessing
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from ckf_gait_ros.core.estimate import Estimate, Pose, Status
from ckf_gait_ros.core.gait.strides import StrideMeter
from ckf_gait_ros.core.pipeline import Output
from ckf_gait_ros.core.samples import FootContacts
from ckf_gait_ros.io.results import ResultWriter

_LAP_S, _RATE_HZ = 120, 100


def _write_lap(folder: Path) -> None:
    from ckf_gait_ros.sim.activities import Stand, Turn, Walk
    from ckf_gait_ros.sim.wearer import simulate

    sim, meter = simulate([Walk(55), Turn(), Walk(55), Stand(_LAP_S)]), StrideMeter()
    with ResultWriter(folder) as writer:
        for row, frame in zip(range(_LAP_S * _RATE_HZ), sim.frames(), strict=False):
            angles = tuple(sim.angles[row].tolist())
            pose = Pose(sim.positions[row].tolist(), sim.orientations[row].tolist())
            estimate = Estimate(frame.stamp_ns, Status.TRACKING, "", angles, angles, angles, pose)
            contacts = FootContacts(frame.stamp_ns, tuple(sim.on_ground[row]), (False, False))
            writer.add(Output(frame, contacts, (), estimate, meter.update(estimate, contacts)))


def _repeat(lap: Path, folder: Path, laps: int) -> None:
    for name, times in (("angles.csv", 1), ("pose.csv", 1), ("loads.csv", 1), ("strides.csv", 2)):
        header, *lines = (lap / name).read_text().splitlines(keepends=True)
        rows = [line.split(",", times) for line in lines]
        with (folder / name).open("w") as file:
            file.write(header)
            for start_s in range(0, laps * _LAP_S, _LAP_S):
                file.writelines(
                    "".join(f"{float(cell) + start_s:.2f}," for cell in row[:-1]) + row[-1]
                    for row in rows
                )


def _report(folder: Path) -> str:
    from ckf_gait_ros.analysis.report import write_report

    start = time.process_time()
    frames = write_report(folder, name="benchmark")["frames"]
    cpu_s = time.process_time() - start
    page_mb = (folder / "report.html").stat().st_size / 1e6
    return f"{cpu_s:.1f} | {1e6 * cpu_s / frames:.1f} | {_peak_mb():.0f} | {page_mb:.1f}"


def _simulate() -> str:
    from ckf_gait_ros.sim.wearer import simulate

    start = time.process_time()
    frames = len(simulate("hour").time_s)
    cpu_s = time.process_time() - start
    return f"{cpu_s:.1f} | {1e6 * cpu_s / frames:.1f} | {_peak_mb():.0f} | "


def _peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def _alone(job, *arguments):
    """In a process of its own, so that the peak memory is this job's."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(job, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hours", type=float, nargs="+", default=[0.1, 1.0, 8.0])
    hours = parser.parse_args().hours
    print("| Simulated, 100 Hz | CPU (s) | µs a frame | Peak memory (MB) | Page (MB) |")
    print("| --- | --- | --- | --- | --- |")
    print(f"| Simulating 1 h | {_alone(_simulate)} |", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        folder, lap = Path(scratch), Path(scratch, "lap")
        _alone(_write_lap, lap)
        for length_h in hours:
            _repeat(lap, folder, max(1, round(length_h * 3600 / _LAP_S)))
            print(f"| Report of {length_h:g} h | {_alone(_report, folder)} |", flush=True)


if __name__ == "__main__":
    main()
