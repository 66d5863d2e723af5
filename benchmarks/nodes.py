"""The nodes beside a relay that computes nothing: latency, CPU, 500 Hz, load, start and memory.

The input is simulated. Each node runs at the same time as its baseline, half a period apart, with
listeners on gait/joint_angles and /tf. Linux only; about six minutes.
"""

import argparse
import gc
import time

import numpy as np
from std_msgs.msg import Empty

from ckf_gait_ros.msg import JointAngles
from support.rig import LAYOUTS, Subject, end, open_rig, recorded, stream, walk
from support.tables import print_table

WARM_UP_S = 6.0


def side_by_side(rig, layout, baseline, parameters, seconds):
    frames = list(walk(WARM_UP_S + seconds).frames())
    first = round(100 * WARM_UP_S)
    with Subject(rig, LAYOUTS[layout], parameters) as node, Subject(rig, [baseline]) as relay:
        both = node, relay
        stream(both, frames[:first])
        for each in both:
            each.sent_s.clear()
        before, start_s = [each.cpu_s() for each in both], time.monotonic()
        stream(both, frames[first : first + round(100 * seconds)])
        cpu = 100.0 * (np.array([each.cpu_s() for each in both]) - before)
        cpu /= time.monotonic() - start_s
        latency = [[1e3 * delay for _, delay in each.answers()] for each in both]
        valid = np.mean([heard.valid for heard, _ in node.answers()])
        memory = node.memory_mb()
    cells = [
        f"{ours:.2f} / {theirs:.2f} = **{ours / theirs:.2f}×**"
        for ours, theirs in ([np.percentile(each, q) for each in latency] for q in (50, 99))
    ]
    cells.append(f"{cpu[0]:.1f} / {cpu[1]:.1f} = **{cpu[0] / cpu[1]:.2f}×**")
    return layout, baseline, *cells, f"{valid:.0%}", " + ".join(f"{mb:.0f}" for mb in memory)


def at_500_hz(rig, layout, parameters, seconds):
    frames = list(walk(seconds, rate_hz=500.0).frames())
    with Subject(rig, LAYOUTS[layout], parameters) as node:
        before, start_s = node.cpu_s(), time.monotonic()
        stream([node], frames)
        cpu = (node.cpu_s() - before) / (time.monotonic() - start_s)
        rig.wait(0.5)
        delays = [1e3 * delay for _, delay in node.answers()]
    thirds = ", ".join(f"{np.median(part):.2f}" for part in np.array_split(delays, 3))
    return (
        layout,
        len(frames),
        len(frames) - len(delays),
        thirds,
        f"{max(delays):.1f}",
        f"{cpu:.0%}",
    )


def on_busy_cores(rig, frames, runs):
    """From a cold start, while another process spins on each core that this one may use."""
    for run in range(1, runs + 1):
        with Subject(rig, LAYOUTS["single"]) as node, rig.busy_cores() as cores:
            stream([node], frames)
            rig.wait(1.0)
        answers = [(heard, delay) for heard, delay in node.answers() if heard.has_data]
        longest_ms = 1e3 * max((delay for _, delay in answers), default=np.nan)
        valid = [heard.valid for heard, _ in answers]
        since = valid[valid.index(True) :] if True in valid else []
        lost = len(frames) - len(answers)
        yield run, cores, len(frames), lost, sum(since), since.count(False), f"{longest_ms:.1f}"


def while_calibrating(rig):
    """With no saved calibration: the work of finding one must not hold a frame up."""
    with Subject(rig, LAYOUTS["single"]) as node, Subject(rig, ["relay"]) as relay:
        stream((node, relay), list(walk(8.0).frames()))
        delays = [[1e3 * delay for _, delay in each.answers()] for each in (node, relay)]
        valid = next((h.stamp_ns * 1e-9 for h in node.heard if h.valid), np.nan)
    cells = (" / ".join(f"{np.percentile(each, q):.2f}" for each in delays) for q in (50, 99, 100))
    return *cells, f"{valid - 3.0:.1f}"


def start_s(rig, names, parameters):
    """From starting the processes to hearing the first message."""
    namespace, heard = f"/start_{len(rig.children)}", []
    kind, topic = (Empty, "hello") if names == ["bare"] else (JointAngles, "gait/joint_angles")
    subscription = rig.node.create_subscription(kind, f"{namespace}/{topic}", heard.append, 1)
    start = time.monotonic()
    processes = [rig.start(name, namespace, parameters) for name in names]
    rig.wait_for(lambda: heard, "the first message")
    elapsed = time.monotonic() - start
    end(processes)
    rig.node.destroy_subscription(subscription)
    return elapsed


def starts(rig, parameters, repeats):
    subjects = {"bare rclpy node": ["bare"], **LAYOUTS}
    times = [
        [start_s(rig, names, parameters) for names in subjects.values()] for _ in range(repeats + 1)
    ]
    medians = np.median(times[1:], axis=0)
    return [
        (name, f"{each:.2f}", f"{each / medians[0]:.2f}×")
        for name, each in zip(subjects, medians, strict=True)
    ]


def main():
    parts = ("latency", "500hz", "busy", "calibrating", "start")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="shorter and noisier")
    parser.add_argument("--only", choices=parts, nargs="+", default=parts)
    parser.add_argument("--estimator", default="coupled")
    parser.add_argument("--plain-executor", action="store_true", help="the node's, as on Humble")
    words = "for the busy trial, in place of a simulated walk; its first minute is played"
    parser.add_argument("--recording", metavar="INPUT", help=words)
    args = parser.parse_args()
    seconds = 5.0 if args.quick else 30.0
    gc.disable()  # the listener's pauses are not the node's
    with open_rig() as rig:
        parameters = {
            **rig.calibration(),
            "estimator": args.estimator,
            "node.events_executor": not args.plain_executor,
        }
        if "latency" in args.only:
            print("At 100 Hz, node / baseline. Latency is from the last Imu to JointAngles.\n")
            pairs = ("single", "relay"), ("separate", "relay"), ("single", "raw_relay")
            print_table(
                ("Layout", "Baseline", "Median, ms", "99 %, ms", "CPU, %", "Valid", "Memory, MB"),
                [side_by_side(rig, *pair, parameters, seconds) for pair in pairs],
            )
        if "500hz" in args.only:
            print_table(
                ("At 500 Hz", "Frames", "Lost", "Median of each third, ms", "Longest, ms", "CPU"),
                [at_500_hz(rig, layout, parameters, seconds / 2) for layout in LAYOUTS],
            )
        if "busy" in args.only:
            frames = recorded(args.recording) if args.recording else list(walk(20.0).frames())
            names = (
                "Busy cores",
                "Frames",
                "Lost or late",
                "Valid",
                "Not valid since",
                "Longest, ms",
            )
            print_table(
                ("From a cold start: run", *names),
                on_busy_cores(rig, frames, 1 if args.quick else 6),
            )
        if "calibrating" in args.only:
            print_table(
                ("Calibrating: median, ms", "99 %, ms", "Longest, ms", "Valid after walking, s"),
                [while_calibrating(rig)],
            )
        if "start" in args.only:
            print_table(
                ("Start to first message", "Median, s", "Ratio"),
                starts(rig, parameters, 2 if args.quick else 7),
            )


if __name__ == "__main__":
    main()
