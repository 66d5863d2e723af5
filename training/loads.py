"""Fit what mechanics leaves open in the loads, and write it into the source.

    python -m training.loads KINETICS

KINETICS is the folder of recordings with force plates that docs/loads.md describes. The fit runs
the estimator's own code, and draws nothing at random. It needs SciPy.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import yaml
from numpy.typing import NDArray
from scipy.optimize import least_squares

from ckf_gait_ros.core import offline
from ckf_gait_ros.core._derived import load_weights
from ckf_gait_ros.core._derived.load_weights import FITTED, Weights
from ckf_gait_ros.core._derived.loads import Dynamics
from ckf_gait_ros.core._frame import Frame
from ckf_gait_ros.core.calibration import Calibration
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.estimate import MOMENTS
from ckf_gait_ros.core.parameters.body import BodyParameters
from ckf_gait_ros.core.samples import GRAVITY_M_S2, SIDES
from ckf_gait_ros.core.step_detector import StepDetector
from ckf_gait_ros.core.tracker import Tracker
from ckf_gait_ros.io.calibration_file import load_calibration
from ckf_gait_ros.io.frames import Frames
from ckf_gait_ros.io.recording import open_recording

# Who is fitted to, and how much each counts. Only the last has real sensors, and only the one
# before walks slowly. An error in running matters less, as the loads are larger.
PEOPLE = {f"schreiber_20140{number:02}": 1.0 for number in (1, 4, 14, 19, 22, 29)}
PEOPLE |= {"runner_02": 0.25, "runner_08": 0.25, "vanderzee_10": 2.0, "kuopio": 1.0}
_MOST_FRAMES = 1500
_SCALES = np.array([2.0 / GRAVITY_M_S2, 1.0, 1.0, 1.0])  # 0.1 body weights are as bad as 0.2 Nm/kg
_RIDGE = 0.003


class Clip(NamedTuple):
    frames: list[Frame]
    calibration: Calibration
    truth: NDArray[np.float64]
    """By frame and side: the vertical force and the moments, for each kilogram."""


def read_clip(folder: Path) -> Clip:
    """The frames as the live pipeline fills them in."""
    about = yaml.safe_load((folder / "about.yaml").read_text("utf-8"))
    config = Config().updated({"body.height_m": about["height_m"]})
    if about["kind"] == "real":
        calibration = offline.calibrate(Frames(open_recording(folder), hindsight=True), config)
    else:
        calibration = load_calibration(folder / "true_calibration.yaml")
    detector, tracker = StepDetector(config, calibration), Tracker(config, calibration)
    frames = []
    for imu in list(Frames(open_recording(folder), hindsight=False)())[-_MOST_FRAMES:]:
        frames.append(detector.detected(imu))
        tracker.solve(frames[-1])
        tracker.derive(frames[-1])
    table = pd.read_csv(folder / "forces.csv").merge(pd.read_csv(folder / "moments.csv"))
    rows = table.set_index("time").reindex([f.stamp_ns * 1e-9 for f in frames], method="nearest")
    names = ["vertical_n", *(f"{moment}_nm" for moment in MOMENTS)]
    truth = np.stack([rows[[f"{side}_{name}" for name in names]] for side in SIDES], axis=1)
    return Clip(frames, calibration, truth / about["mass_kg"])


def errors(clip: Clip, weights: Weights) -> NDArray[np.float64]:
    """Like `Clip.truth`; NaN where either is unknown."""
    dynamics = Dynamics(BodyParameters(), weights)
    values: list[float] = []
    for frame in clip.frames:
        dynamics.update(frame, clip.calibration)
        for leg in frame.loads.legs:
            values += (leg.force_n_kg[2], *leg.moments_nm_kg)
    return np.reshape(values, clip.truth.shape) - clip.truth


def fit(clips: dict[str, list[Clip]]) -> Weights:
    """By least squares from zero, with each person's errors in the mean."""
    ends = np.cumsum([len(row) for row in FITTED])

    def unpacked(values: NDArray[np.float64]) -> Weights:
        return Weights(*(tuple(row.tolist()) for row in np.split(values, ends[:-1])))

    def residuals(values: NDArray[np.float64]) -> NDArray[np.float64]:
        parts = [_RIDGE * values]
        for person, own in clips.items():
            scaled = np.concatenate([errors(clip, unpacked(values)) * _SCALES for clip in own])
            known = scaled[np.isfinite(scaled)]
            parts.append(known * np.sqrt(PEOPLE[person] / len(known)))
        return np.concatenate(parts)

    return unpacked(least_squares(residuals, np.zeros(ends[-1]), ftol=1e-3).x.round(3))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kinetics", type=Path, metavar="KINETICS")
    place = parser.parse_args().kinetics
    folders = {person: sorted(place.glob(f"{person}_*")) for person in PEOPLE}
    if missing := [person for person, found in folders.items() if not found]:
        parser.error(f"{place} has no recording of {', '.join(missing)}")
    weights = fit({person: list(map(read_clip, found)) for person, found in folders.items()})
    source, start = Path(load_weights.__file__), "FITTED = Weights(\n"
    rows = "".join(f"    {name}={row},\n" for name, row in weights._asdict().items())
    source.write_text(source.read_text("utf-8").split(start)[0] + start + rows + ")\n", "utf-8")
    print(rows, end="")


if __name__ == "__main__":
    main()
