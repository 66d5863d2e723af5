"""`ckf-gait calibrate`: the calibration in a whole recording."""

import argparse
import contextlib
from pathlib import Path

from ckf_gait_ros.cli import _options
from ckf_gait_ros.cli._console import print_warnings, printable, progress_bar
from ckf_gait_ros.cli._joints import add_joints_argument, joints_of
from ckf_gait_ros.core import offline
from ckf_gait_ros.core._rig import OPTIONAL
from ckf_gait_ros.core.body import DEFAULT_HEIGHT_NOTICE
from ckf_gait_ros.core.calibrating._standing import NO_STANDING_NOTICE
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.io._atomic import keep_previous, refuse_existing
from ckf_gait_ros.io.calibration_file import save_calibration
from ckf_gait_ros.io.frames import Frames


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="INPUT", help="a folder, a table or a bag")
    parser.add_argument("--out", required=True, type=Path, metavar="FILE", help="the YAML to write")
    _options.add_config_arguments(parser, calibration=False)
    add_joints_argument(parser)
    _options.add_overwrite_argument(parser)
    _options.add_input_arguments(parser)


def main(args: argparse.Namespace) -> int:
    config = _options.config_from(args)
    if args.out.is_dir():
        raise GaitError(f"{args.out} is a folder; give --out a file's name, like calibration.yaml")
    refuse_existing(args.out, args.overwrite)
    recording = _options.recording_from(args, args.input)
    config, joints = joints_of(recording.input, config, args.joints)
    with contextlib.ExitStack() as stack:
        stack.callback(lambda: print_warnings(frames.warnings))  # they may explain a failure
        advance = stack.enter_context(progress_bar("frames"))
        frames = Frames(recording, config.sync, advance, hindsight=True, config=config)
        calibration = offline.calibrate(lambda: frames.with_joints(joints), config)
        for joint in config.joints.names.keys() - {each.joint for each in calibration.encoders}:
            frames.notify(f"the {joint} encoder did not follow the walk; see ckf-gait check")
        for sensor in OPTIONAL:
            if sensor.number in recording.sensors and not sensor.mounting(calibration):
                words = "it did not follow its leg in the walk; see ckf-gait check"
                frames.notify(f"{sensor.name}: {words}")
        if calibration.body.height_assumed:
            frames.notify(DEFAULT_HEIGHT_NOTICE)
        if not calibration.standing_seen:
            frames.notify(NO_STANDING_NOTICE)
    args.out.parent.mkdir(parents=True, exist_ok=True)
    keep_previous(args.out)
    save_calibration(calibration, args.out)
    print(printable(f"The calibration is in {args.out}"))
    return 0
