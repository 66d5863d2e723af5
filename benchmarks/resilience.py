"""The nodes through an hour of input, through overload, and when each is killed and restarted.

The input is simulated. Linux only; several minutes for each hour, and two for the rest.
"""

import argparse
import contextlib
import itertools
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from ckf_gait_ros.core.estimate import ANGLES
from ckf_gait_ros.sim.activities import Stand, Turn, Walk
from ckf_gait_ros.sim.wearer import simulate
from support.rig import LAYOUTS, Subject, end, open_rig, stream, walk
from support.tables import print_table

KNEES = [ANGLES.index("left_knee_flexion"), ANGLES.index("right_knee_flexion")]
IN_FLIGHT = 20


def long_run(rig, layout, parameters, simulation):
    """As fast as the nodes take it, with a few frames in flight."""
    total = len(simulation.time_s)
    frames = simulation.frames()
    memory, answered, valid, longest_s = [], 0, 0, 0.0
    with Subject(rig, LAYOUTS[layout], parameters) as node:
        start_s = time.monotonic()
        for _ in range(6):
            stamps = []
            for frame in itertools.islice(frames, total // 6):
                node.send(frame)
                stamps.append(frame.stamp_ns)
                if len(stamps) % IN_FLIGHT == 0:
                    due = stamps[-IN_FLIGHT]
                    rig.wait(1.0, lambda due=due: due <= node.heard[-1].stamp_ns <= due + 1e9)
            rig.wait(0.05)
            answers = node.answers()
            answered += len(answers)
            valid += sum(heard.valid for heard, _ in answers)
            longest_s = max(longest_s, *(delay for _, delay in answers))
            del node.heard[:-1]
            node.sent_s.clear()
            memory.append(sum(node.memory_mb()))
        speed = simulation.time_s[-1] / (time.monotonic() - start_s)
    return (
        layout,
        f"{simulation.time_s[-1] / 60:.0f} min at {speed:.0f}×",
        f"{answered} of {total // 6 * 6}",
        f"{valid / answered:.1%}",
        f"{1e3 * longest_s:.0f}",
        ", ".join(f"{mb:.1f}" for mb in memory),
    )


def schedule(node, cores, niceness):
    for process in node.processes.values():
        for thread in Path(f"/proc/{process.pid}/task").iterdir():
            os.sched_setaffinity(int(thread.name), cores)
            with contextlib.suppress(PermissionError):  # only root may raise a priority again
                os.setpriority(os.PRIO_PROCESS, int(thread.name), niceness)


def overload(rig, layout, parameters, seconds):
    """At 500 Hz, the nodes share one core at low priority with a process that never sleeps."""
    frames = list(walk(seconds + 10.0, rate_hz=500.0).frames())
    begins, ends = 500 * 6, round(500 * (6 + seconds))
    core = {max(os.sched_getaffinity(0))}
    with Subject(rig, LAYOUTS[layout], parameters) as node:
        stream([node], frames[:begins])
        schedule(node, core, 10)
        begun_s = time.monotonic()
        hog = subprocess.Popen([sys.executable, "-c", "while True: pass"])
        rig.children.append(hog)
        os.sched_setaffinity(hog.pid, core)
        stream([node], frames[begins:ends])
        end([hog])
        schedule(node, os.sched_getaffinity(0), 0)
        relieved_s = time.monotonic()
        stream([node], frames[ends:])
        answers = node.answers()
    span = frames[begins].stamp_ns, frames[ends].stamp_ns
    during = [(heard, delay) for heard, delay in answers if span[0] <= heard.stamp_ns < span[1]]
    thirds = np.array_split([1e3 * delay for _, delay in during] or [np.nan] * 3, 3)
    queues = [rig.reports(f"{node.namespace}/{name}: queue") for name in node.processes]
    again = (h.time_s - relieved_s for h, _ in answers if h.valid and h.time_s > relieved_s)
    return (
        layout,
        f"{len(during)} of {ends - begins}",
        sum(int(reports[-1][1]["dropped"]) for reports in queues),
        "yes" if any("overloaded" in words for each in queues for words, _ in each) else "no",
        ", ".join(f"{third.max():.0f}" for third in thirds),
        f"{1e3 * max(delay for heard, delay in answers if heard.valid):.0f}",
        f"{1e3 * np.diff([h.time_s for h in node.heard if h.time_s > begun_s]).max():.0f}",
        f"{next(again, np.nan):.2f}",
    )


def restart(rig, layout, name, parameters):
    """SIGKILL in mid-walk, and a new process a second later."""
    simulation = walk(14.0)
    frames = list(simulation.frames())
    with Subject(rig, LAYOUTS[layout], parameters) as node:
        stream([node], frames[:700])
        node.processes[name].kill()
        killed_s = time.monotonic()
        stream([node], frames[700:800])
        node.processes[name] = rig.start(name, node.namespace, node.parameters)
        restarted_s = time.monotonic()
        stream([node], frames[800:])
    down = [each for each in node.heard if killed_s + 0.02 < each.time_s < restarted_s]
    invalid = next((each for each in down if not each.valid), None)
    if not down:
        meanwhile = "no messages"
    elif invalid is None:
        meanwhile = "valid, on the estimator's own contacts"
    else:
        meanwhile = f"not valid after {1e3 * (invalid.time_s - killed_s):.0f} ms"
    after = [each for each in node.heard if each.time_s > restarted_s and each.valid]
    truth = dict(zip((f.stamp_ns for f in frames), simulation.angles[:, KNEES], strict=True))
    errors = np.degrees([each.knees_rad - truth[each.stamp_ns] for each in after] or [np.nan])
    again = f"{after[0].time_s - restarted_s:.2f}" if after else "never"
    return name, meanwhile, again, f"{np.sqrt(np.mean(errors**2)):.1f}"


def main():
    parts = ("hour", "overload", "restart")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="3 minutes of input for the hour")
    parser.add_argument("--only", choices=parts, nargs="+", default=parts)
    parser.add_argument("--layout", choices=LAYOUTS, nargs="+", default=list(LAYOUTS))
    args = parser.parse_args()
    with open_rig() as rig:
        parameters = rig.calibration()
        if "hour" in args.only:
            minute = Walk(57.5), Turn(180.0, speed_m_s=0.6)
            simulation = simulate((Stand(3.0), *minute * (3 if args.quick else 60)))
            print_table(
                (
                    "Layout",
                    "Input",
                    "Answered",
                    "Valid",
                    "Longest delay, ms",
                    "MB after each sixth",
                ),
                [long_run(rig, layout, parameters, simulation) for layout in args.layout],
            )
        if "overload" in args.only:
            header = "Overloaded", "Frames answered", "Messages dropped", "Says so"
            header += "Longest delay in each third, ms", "Oldest valid, ms"
            header += "Longest silence, ms", "Valid again after, s"
            seconds = 6.0 if args.quick else 20.0
            print_table(header, [overload(rig, each, parameters, seconds) for each in args.layout])
        if "restart" in args.only:
            print_table(
                ("Killed", "Meanwhile", "Restart to valid, s", "Knee RMSE afterwards, °"),
                [
                    restart(rig, key, name, parameters)
                    for key in args.layout
                    for name in LAYOUTS[key]
                ],
            )


if __name__ == "__main__":
    main()
