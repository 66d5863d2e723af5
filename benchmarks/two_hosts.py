"""Sensors on one host and the estimator on another, over a link that loses packets.

The hosts are two network namespaces, joined only to each other. Needs root, iproute2 and nftables;
about two minutes. The knee angles are compared with those from the same recording without loss.
"""

import argparse
import contextlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

RECORDING = Path(__file__).resolve().parents[2] / "shared/recordings/neura_s02_ankle"
OUTAGE_AT, OUTAGE_S = 0.65, 1.0  # from this share of the recording on


def run(*words, stdin=None):
    return subprocess.run(words, input=stdin, check=True, text=True, stdout=subprocess.PIPE).stdout


@contextlib.contextmanager
def two_hosts():
    sensors, robot = (f"ckf_gait_{role}_{os.getpid()}" for role in ("sensors", "robot"))
    with contextlib.ExitStack() as stack:
        for host in (sensors, robot):
            run("ip", "netns", "add", host)
            stack.callback(run, "ip", "netns", "delete", host)
        run(*f"ip -n {sensors} link add radio type veth peer name radio netns {robot}".split())
        for number, host in enumerate((sensors, robot), 1):
            run("ip", "-n", host, "address", "add", f"192.0.2.{number}/30", "dev", "radio")
            for link in ("lo", "radio"):
                run("ip", "-n", host, "link", "set", link, "up")
            run("ip", "-n", host, "route", "add", "224.0.0.0/4", "dev", "radio")
        yield sensors, robot


def lose(percent):
    """Drop this share of the UDP packets that reach this host; give how many the last rule did."""
    rules = json.loads(run("nft", "-j", "list", "ruleset"))["nftables"]
    parts = (part for each in rules for part in each.get("rule", {}).get("expr", ()))
    dropped = sum(part["counter"]["packets"] for part in parts if "counter" in part)
    chance = f"numgen random mod 100 < {percent}" if percent < 100 else ""
    rule = f"iifname radio meta l4proto udp {chance} counter drop;" if percent else ""
    chain = f"chain input {{ type filter hook input priority 0; {rule} }}"
    run(
        "nft",
        "-f",
        "-",
        stdin=f"table inet loss\ndelete table inet loss\ntable inet loss {{\n{chain}\n}}\n",
    )
    return dropped


def trial(rig, args, parameters, clean, percent, outage):
    from support.rig import Subject, end

    with Subject(rig, ["gait_node"], parameters) as node:
        play = [
            "ip",
            "netns",
            "exec",
            args.sensors,
            sys.executable,
            "-m",
            "ckf_gait_ros.cli",
            "play",
        ]
        play += [args.recording, "--best-effort", "--ros-args", "-r", f"__ns:={node.namespace}"]
        player = subprocess.Popen(play, stderr=subprocess.DEVNULL)
        rig.children.append(player)
        stamps = list(clean)
        rig.wait_for(lambda: node.heard[-1].stamp_ns <= stamps[-1], "samples from the other host")
        lose(percent)
        dropped = 0
        if outage:
            cut_ns = stamps[round(OUTAGE_AT * len(stamps))]
            rig.wait(600.0, lambda: cut_ns <= node.heard[-1].stamp_ns <= stamps[-1])
            dropped += lose(100)
            rig.wait(OUTAGE_S)
            dropped += lose(percent)
        rig.wait(600.0, lambda: player.poll() is not None)
        dropped += lose(0)
        end([player])
    valid = [each for each in node.heard if each.valid]
    expected = {stamp: knees for stamp, knees in clean.items() if knees}
    knees = np.transpose(
        [
            np.interp([e.stamp_ns for e in valid], list(expected), k)
            for k in zip(*expected.values(), strict=True)
        ]
    )
    change = np.degrees([each.knees_rad for each in valid] - knees)
    losses = [
        float(v["loss_percent"])
        for _, v in rig.reports(f"{node.namespace}/gait_node: pelvis")
        if int(v["samples"]) > 500
    ]
    return (
        f"{percent} %" + f", and {OUTAGE_S:g} s of outage" * outage,
        dropped,
        f"{np.median(losses):.1f} %",
        f"{len(valid) / len(expected):.1%}",
        f"{np.sqrt(np.mean(change**2)):.2f}",
        f"{np.abs(change).max():.1f}",
    )


def on_the_robot(args):
    from ckf_gait_ros.core.config import Config
    from ckf_gait_ros.core.pipeline import Pipeline
    from ckf_gait_ros.io.calibration_file import load_calibration
    from ckf_gait_ros.io.frames import Frames
    from ckf_gait_ros.io.recording import open_recording
    from support.rig import open_rig
    from support.tables import print_table

    frames = list(Frames(open_recording(args.recording), Config().sync)())
    with open_rig(contextlib.nullcontext) as rig:
        parameters = rig.calibration(frames, args.height)
        pipeline = Pipeline(Config(), load_calibration(parameters["calibration_file"]))
        estimates = (pipeline.update(frame).estimate for frame in frames)
        clean = {each.stamp_ns: each.valid and each.angles[3::4] for each in estimates}
        trials = [(5, True)] if args.quick else [(0, False), (5, False), (20, False), (5, True)]
        header = "Packet loss", "Packets dropped", "Loss in /diagnostics"
        header += "Valid, of those without loss", "Knee change, ° RMS", "Largest, °"
        print_table(header, [trial(rig, args, parameters, clean, *each) for each in trials])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one trial")
    parser.add_argument("--recording", default=str(RECORDING))
    parser.add_argument("--height", type=float, default=1.64)
    parser.add_argument("--sensors", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.sensors:
        return on_the_robot(args)
    if os.geteuid() or not (shutil.which("ip") and shutil.which("nft")):
        sys.exit("this needs root, iproute2 and nftables")
    if not Path(args.recording).exists():
        sys.exit(f"there is no {args.recording}; give --recording and --height")
    # Discovery may leave loopback, as neither host has any other link. They share /dev/shm, which
    # real hosts would not.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("ROS_")}
    environment |= {"ROS_DOMAIN_ID": "17", "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}
    with two_hosts() as (sensors, robot):
        command = ["ip", "netns", "exec", robot, sys.executable, *sys.argv, "--sensors", sensors]
        return subprocess.run(command, env=environment, check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
