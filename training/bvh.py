"""Convert one person's BVH files to the clips that training reads.

    python -m training.bvh FILES... --person NAME --out MOTIONS

The files must be y-up and in cm, and some must show the person upright.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.signal import butter, sosfiltfilt
from scipy.spatial.transform import Rotation

from ckf_gait_ros.sim._track import Array

# Hip, knee and ankle, in MotionBuilder's names and in Daz's.
_NAMES = (
    (("LeftUpLeg", "LeftLeg", "LeftFoot"), ("RightUpLeg", "RightLeg", "RightFoot")),
    (("lThigh", "lShin", "lFoot"), ("rThigh", "rShin", "rFoot")),
)
_Z_UP = Rotation.from_matrix([[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]])
_CUTOFF_HZ = 8.0  # above this, a skeleton's motion is mostly the jitter of its markers
_ADDED_FRAMES = 3  # converted files start with a T-pose, and take a frame or two to settle
_UPRIGHT = 0.97  # of the legs' length: the hips are this high above both ankles


class Skeleton(NamedTuple):
    rate_hz: float
    joints: Array
    """(side, 3, n, 3): hip, knee and ankle, in m."""
    pelvis: Rotation
    """Of the root, in whatever axes the file gives it."""
    shanks: list[Rotation]


def read(path: Path) -> Skeleton:
    head, _, body = path.read_text().partition("MOTION")
    _, step, *lines = body.strip().splitlines()
    table = np.loadtxt(lines, ndmin=2)[_ADDED_FRAMES:]
    columns, words = iter(table.T), iter(head.split())
    chain = [(np.zeros((len(table), 3)), _Z_UP)]
    bones: dict[str, tuple[Array, Rotation]] = {}
    name, offset = "", np.zeros(3)
    for word in words:
        if word in ("ROOT", "JOINT", "End"):
            name = next(words)
            chain.append(chain[-1])
        elif word == "OFFSET":
            offset = np.array([float(next(words)) for _ in range(3)])
        elif word == "CHANNELS":
            channels = {next(words): next(columns) for _ in range(int(next(words)))}
            if "Xposition" in channels:
                offset = np.transpose([channels.pop(f"{axis}position") for axis in "XYZ"])
            order = "".join(channel[0] for channel in channels)
            turn = Rotation.from_euler(order, np.transpose([*channels.values()]), degrees=True)
            place, parent = chain[-1]
            chain[-1] = bones[name] = place + parent.apply(0.01 * offset), parent * turn
        elif word == "}":
            chain.pop()
    legs = next((legs for legs in _NAMES if {*legs[0], *legs[1]} <= set(bones)), None)
    if legs is None:
        raise ValueError(f"the legs' joints must be named as in one of {_NAMES}")
    joints = np.array([[bones[name][0] for name in leg] for leg in legs])
    root, rate_hz = next(iter(bones.values()))[1], round(1.0 / float(step.split()[-1]))
    return Skeleton(rate_hz, joints, root, [bones[leg[1]][1] for leg in legs])


def clips(skeletons: list[Skeleton]) -> list[dict[str, Array]]:
    """A rest pose may be turned in any way, so the segments' axes are found from the motion."""
    joints = np.concatenate([each.joints for each in skeletons], axis=2)
    pelvis = Rotation.concatenate([each.pelvis for each in skeletons])
    bones = joints[:, :2] - joints[:, 1:]
    lengths = np.median(np.linalg.norm(bones, axis=-1), axis=-1)
    upright = (bones[..., 2].sum(axis=1) > _UPRIGHT * lengths.sum(axis=1)[:, None]).all(axis=0)
    if not upright.any():
        raise ValueError("the person is never upright; add a file that shows standing or walking")
    across = pelvis.inv().apply(joints[0, 0] - joints[1, 0]).mean(axis=0)
    pelvis_axes = _frame(np.median(pelvis[upright].inv().apply([0, 0, 1]), axis=0), across)
    knee_axes = []
    for side, (thigh, shank) in enumerate(bones):  # the normal of the bent leg, in the shank
        turns = Rotation.concatenate([each.shanks[side] for each in skeletons])
        normals = turns.inv().apply(np.cross(thigh, shank))
        knee_axes.append(np.linalg.norm(normals, axis=1) ** 2 @ normals)

    result = []
    for each in skeletons:
        low_pass = butter(2, _CUTOFF_HZ, fs=each.rate_hz, output="sos")
        segments = {"pelvis": each.pelvis * pelvis_axes}
        for side, name in enumerate(("left", "right")):
            hip, knee, ankle = each.joints[side]
            left = each.shanks[side].apply(knee_axes[side])
            segments[f"{name}_thigh"] = _frame(hip - knee, left)
            segments[f"{name}_shank"] = _frame(knee - ankle, left)
        clip = {
            "rate_hz": np.array(each.rate_hz),
            "mid_hip_m": sosfiltfilt(low_pass, each.joints[:, 0].mean(axis=0), axis=0),
            "thigh_m": lengths[:, 0],
            "shank_m": lengths[:, 1],
            "hip_width_m": np.array(np.linalg.norm(across)),
        }
        for name, turns in segments.items():
            smooth = Rotation.from_matrix(sosfiltfilt(low_pass, turns.as_matrix(), axis=0))
            clip[f"{name}_wxyz"] = np.roll(smooth.as_quat(), 1, axis=1)
            clip[f"{name}_zero_wxyz"] = np.array([1.0, 0.0, 0.0, 0.0])  # a straight leg
        result.append(clip)
    return result


def _frame(up: Array, left: Array) -> Rotation:
    """The axes with z along `up`, and y as near to `left` as that allows."""
    forward = np.cross(left, up)
    axes = np.stack((forward, np.cross(up, forward), up), axis=-1)
    return Rotation.from_matrix(axes / np.linalg.norm(axes, axis=-2, keepdims=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+", type=Path, metavar="FILES")
    parser.add_argument("--person", required=True, help="starts the name of each clip")
    parser.add_argument("--out", required=True, type=Path, metavar="MOTIONS")
    args = parser.parse_args()
    skeletons = []
    for path in args.files:
        try:
            skeletons.append(read(path))
        except (OSError, ValueError, StopIteration) as error:
            parser.error(f"{path} cannot be read as BVH: {error}")
    try:
        converted = clips(skeletons)
    except ValueError as error:
        parser.error(str(error))
    args.out.mkdir(parents=True, exist_ok=True)
    for path, clip in zip(args.files, converted, strict=True):
        name = f"{args.person}_{path.stem.split('_', 1)[-1].lower()}"  # less the person's prefix
        np.savez(args.out / f"{name}.npz", allow_pickle=False, person=args.person, **clip)
    print(f"{len(converted)} clips are in {args.out}")


if __name__ == "__main__":
    main()
