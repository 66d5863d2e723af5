"""The knee's error on the simulator: impaired gait, exercises, and long runs."""

import numpy as np

from ckf_gait_ros.core import offline
from ckf_gait_ros.core.config import ESTIMATORS, Config
from ckf_gait_ros.core.pipeline import Pipeline
from ckf_gait_ros.sim.activities import Stand, Walk
from ckf_gait_ros.sim.wearer import simulate
from evaluation.recordings import Recording
from evaluation.running import Runner
from evaluation.scoring import rms
from evaluation.trial import KNEES, Trial
from support.tables import print_table

_SHORT = {
    "stiff knee": [Stand(2.0), Walk(20.0, speed_m_s=0.8, stiff_knee=1.0)],
    "crouch of 35°": [Stand(2.0), Walk(20.0, speed_m_s=0.8, crouch_deg=35.0)],
    "`exercises`": "exercises",
}
_LONG = {"ten minutes seated": "long_sit", "stairs": "stairs", "an hour of walking": "hour"}


def _errors_deg(runner: Runner, name: str, **settings: str) -> tuple[np.ndarray, np.ndarray]:
    """Each frame's (left, right) knee error, live, and whether it is valid."""
    simulation = simulate((_SHORT | _LONG)[name])
    config = Config().updated({"body.height_m": 1.72, **runner.settings, **settings})
    pipeline = Pipeline(config, offline.calibrate(simulation.frames, config))
    trial = Trial.of(pipeline.run(simulation.frames()))
    return np.degrees(trial.motion.angles - simulation.angles)[:, KNEES], trial.valid


def _short_row(runner: Runner, name: str) -> tuple[str, ...]:
    errors, valid = _errors_deg(runner, name)
    return name, f"{rms(errors):.1f}°", f"{100 * valid[valid.argmax() :].mean():.1f} %"


def _long_row(runner: Runner, name: str) -> list[str]:
    cells = [f"Simulated, {name}: knee (second → last quarter)"]
    for estimator in ESTIMATORS:
        errors, valid = _errors_deg(runner, name, estimator=estimator)
        _, second, _, last = map(rms, np.array_split(errors, 4))
        cell = f"{rms(errors):.1f}° ({second:.1f}° → {last:.1f}°), valid {100 * valid.mean():.1f} %"
        cells.append(cell.replace("nan°", "none valid"))
    return cells


def show(runner: Runner, recordings: list[Recording], each: bool) -> None:
    print_table(("Simulated", "Knee", "Valid"), runner.map(_short_row, list(_SHORT)))
    print_table(("Measure", *map(str.title, ESTIMATORS)), runner.map(_long_row, list(_LONG)))
