"""Write virtual recordings of the made movements, on the motion of one fold's people.

    python -m training.made MOTIONS OUT --fold a

Score them with weights that were trained with the same --fold.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
import yaml
from numpy.random import Generator

from ckf_gait_ros.core.body import Body
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.estimate import Activity
from ckf_gait_ros.core.samples import SENSORS
from ckf_gait_ros.io.calibration_file import save_calibration
from ckf_gait_ros.sim import _rotations as rot
from training import labels, sensors
from training.kinds import KINDS, Kind
from training.motion import THIGHS, Motion, scaled
from training.scenes import RECIPES, halts, scene
from training.sources import FOLDS, optical_clips

_RATE_HZ, _HEIGHT_M = 100.0, 1.75  # a wearer tall enough to sit on the highest seat
_FAULTS = 0.5  # of those in training
_LEAD_S, _TAIL_S = 8.0, 1.5  # of the clip; a longer tail would run into its own movements
_BEST = 6  # the halts that are drawn from: those after the most walking, one for each clip
_LEAST_WALK_M = 1.0  # two or three steps
_HOLDS_S = {Kind.PICK_UP: (0.2, 0.6, 2.0), Kind.BACKWARD: (0.3,) * 3, Kind.STUMBLE: (5.0,) * 3}
_LONG_HOLDS_S = (10.0, 30.0, 60.0)
_SEATS_CM, _SEATED_S = (35, 45, 55, 65, 75), {"": 300.0, "_short": 20.0}


def _after_walking(sources: list[Motion], in_stride: bool) -> list[tuple[Motion, float]]:
    found = []
    for source in sources:
        moments = halts(source, in_stride)
        if len(moments := moments[moments < source.time_s[-1] - _TAIL_S]):
            activities = labels.activities(source)
            # Seats and stairs in the lead would be scored as if they were the made movement.
            gain = (activities == Activity.WALKING) * np.minimum(source.speed(source.hips), 0.6)
            gain -= 10.0 * ~np.isin(
                activities, (Activity.WALKING, Activity.STANDING, Activity.OTHER)
            )
            total = np.cumsum(gain) / source.rate_hz
            until, before = np.interp([moments, moments - _LEAD_S], source.time_s, total)
            found.append(((until - before).max(), source, moments[(until - before).argmax()]))
    found.sort(key=lambda each: -each[0])
    best = [each for each in found[:_BEST] if each[0] > _LEAST_WALK_M] or found[:1]
    return [(source, moment_s) for _, source, moment_s in best]


def _write(folder: Path, motion: Motion, about: dict[str, object], random: Generator) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    readings = sensors.read(motion, True, random, _FAULTS)
    for name, acc, gyr in zip(SENSORS, readings.acc, readings.gyr, strict=True):
        table, header = (
            np.vstack((motion.time_s, acc, gyr)).T,
            "time,acc_x,acc_y,acc_z,gyr_x,gyr_y,gyr_z",
        )
        np.savetxt(folder / f"{name}.csv", table, "%.5f", ",", header=header, comments="")
    hips = [-rot.euler_yxz(motion.zeroed(0), motion.zeroed(thigh))[0] for thigh in THIGHS]
    angles = np.degrees([*hips, *motion.knees()]).T
    names = [
        f"{side}_{joint}_flexion_deg" for joint in ("hip", "knee") for side in ("left", "right")
    ]
    lines = [",".join(("time", "activity", *names))]
    for time_s, activity, row in zip(motion.time_s, labels.activities(motion), angles, strict=True):
        cells = (f"{time_s:.2f}", Activity(activity).name.lower(), *(f"{x:.2f}" for x in row))
        lines.append(",".join(cells))
    (folder / "optical.csv").write_text("\n".join(lines) + "\n")
    about = {"kind": "virtual", "rate_hz": _RATE_HZ, "height_m": _HEIGHT_M, **about}
    about["pelvis_lever_m"] = readings.levers[0].round(3).tolist()
    (folder / "about.yaml").write_text(yaml.safe_dump(about, sort_keys=False))

    width, thigh, shank = motion.lengths.tolist()
    body = replace(Body.from_height(_HEIGHT_M), hip_width_m=width)
    body = replace(body, left_thigh_m=thigh, right_thigh_m=thigh)
    body = replace(body, left_shank_m=shank, right_shank_m=shank)
    truth = Calibration(body=body, sensors=sensors.calibrations(readings.levers), refined=True)
    save_calibration(truth, folder / "true_calibration.yaml")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("motions", type=Path, metavar="MOTIONS", help="a folder of .npz clips")
    parser.add_argument("out", type=Path, metavar="OUT", help="gets a folder for each recording")
    parser.add_argument("--fold", choices=FOLDS, required=True, help="whose motion is used")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    body = Body.from_height(_HEIGHT_M)
    sources = [
        scaled(clip.motion, (body.left_thigh_m + body.left_shank_m) / clip.motion.lengths[1:].sum())
        for clip in optical_clips(args.motions, ())
        if clip.person in FOLDS[args.fold]
    ]
    starts = [_after_walking(sources, in_stride) for in_stride in (False, True)]
    if not all(starts):
        parser.error(f"in {args.motions}, nobody of fold {args.fold} both walks and stands")

    plan: list[tuple[str, Kind, tuple[float, ...], float | None]] = [
        (f"seat_{cm}{suffix}", Kind.SEAT, (hold_s, hold_s), cm / 100.0)
        for cm in _SEATS_CM
        for suffix, hold_s in _SEATED_S.items()
    ]
    for name, kind in KINDS.items():
        plan += [(name, kind, _HOLDS_S.get(kind, _LONG_HOLDS_S), None)] * (kind is not Kind.SEAT)
    for index, (name, kind, holds_s, seat_m) in enumerate(plan):
        for number, hold_s in enumerate(holds_s, 1):
            random = np.random.default_rng([args.seed, index, number])
            choices = starts[RECIPES[kind].in_stride > (number - 0.5) / len(holds_s)]
            source, moment_s = choices[random.integers(len(choices))]
            motion, timing = scene(
                source,
                kind,
                moment_s,
                _RATE_HZ,
                random,
                around_s=(_LEAD_S, _TAIL_S),
                hold_s=hold_s,
                seat_m=seat_m,
            )
            times = {key: round(float(value), 2) for key, value in timing._asdict().items()}
            _write(args.out / f"made_{name}_{number}", motion, {"activity": name, **times}, random)
    print(f"The recordings are in {args.out}")


if __name__ == "__main__":
    main()
