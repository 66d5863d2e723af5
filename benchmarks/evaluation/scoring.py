"""The errors of hip and knee flexion against a reference, and the figures that sum them up."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ckf_gait_ros.core.estimate import Status
from evaluation.recordings import ANGLES, Recording
from evaluation.trial import FLEXION, Trial

STDDEVS = [f"stddev_{name}" for name in ANGLES]
TRUE = [f"true_{name}" for name in ANGLES]
_WRONG_DEG, _FAR_OFF_DEG = 20.0, 30.0
_MOVED_DEG, _GRACE_S = 15.0, 1.0  # output is due this long after a knee has moved this far
_RESTING_RAD_S, _RESTING_M_S2 = 0.05, 0.2  # over a second: the mean rate, and the force's deviation
_NEAREST_S = 0.013  # a row of the reference with no frame this near is not valid
SCORED_FROM_S = {"neura_s01_moving_start": 3.0}  # in walking, as it starts in mid-step


class Figures(NamedTuple):
    """Angles are in degrees, and shares in percent."""

    knee: float
    """The flexion RMSE over the valid frames: for each leg, and then the mean of both."""
    hip: float
    valid: float
    """Of the frames that are due."""
    wrong: float
    """Of the valid frames: a knee or hip is over 20° off."""
    worst: float
    """The largest valid error."""
    alarm: float
    """Of all frames: a sensor fault, which none of the recordings has."""
    cover: float
    """Of the valid errors: within two stated deviations."""
    creep: float
    """The most that a valid knee moves while all three sensors rest."""
    spell_s: float
    """The longest that the output stays valid with a knee or hip over 30° off."""


def compare(recording: Recording, trial: Trial | None) -> pd.DataFrame:
    """One row for each of the reference's. The columns `ANGLES` are errors, NaN unless valid."""
    reference = recording.reference()
    time, true = reference.time, reference[ANGLES]
    ours = _sampled(trial, time)
    valid = ours.status == Status.TRACKING
    walking = reference.get("walking", math.nan)
    errors = ours[ANGLES] - true
    unknown = recording.about.get("thigh_imus_zero") == "unknown"
    if unknown and recording.reference_file == recording.folder / "thigh_imus.csv":
        zero = errors[valid & (walking == 1)].median().fillna(0.0)
    else:
        zero = pd.Series(0.0, ANGLES)
    errors -= zero

    knees = true[ANGLES[:2]]
    moved = ((knees - knees.bfill().iloc[0]).abs() > _MOVED_DEG).any(axis=1)
    at_rest = valid & _resting(recording, time)
    rests = ours.loc[at_rest, ANGLES[:2]].groupby((~at_rest).cumsum())
    far_off = (errors.abs() > _FAR_OFF_DEG).any(axis=1)
    rows = errors.join([true.add_prefix("true_"), ours[[*STDDEVS, "activity"]]]).assign(
        time=time,
        valid=valid,
        due=time >= time[moved].min() + _GRACE_S,
        alarm=ours.status == Status.SENSOR_FAULT,
        creep=(rests.transform("max") - rests.transform("min")).max(axis=1),
        spell_s=far_off.groupby((~far_off).cumsum()).cumsum() * time.diff().median(),
        label=reference.get("activity", ""),
        walking=walking,
        name=recording.name,
    )
    rows = rows[rows.label != "held"]  # a frozen first pose
    rows.attrs["zero_deg"] = zero.to_dict()  # what was added to a reference with an unknown zero
    return rows


def _sampled(trial: Trial | None, time: pd.Series) -> pd.DataFrame:
    """The nearest frame. On another clock, angles are interpolated between valid frames."""
    columns = ["time", "status", "activity", *STDDEVS, *ANGLES]
    if trial is None:
        return pd.DataFrame(math.nan, time.index, columns)
    angles = np.degrees(np.c_[trial.stddevs[:, FLEXION], trial.motion.angles[:, FLEXION]])
    frames = pd.DataFrame(np.c_[trial.time_s, trial.status, trial.activity, angles], None, columns)
    ours = pd.merge_asof(time.to_frame(), frames, "time", direction="nearest", tolerance=_NEAREST_S)
    between = np.degrees(trial.motion.at(time).angles[:, FLEXION])
    ours[ANGLES] = ours[ANGLES].mask(ours[ANGLES].notna() & np.isfinite(between), between)
    return ours


def _resting(recording: Recording, time: pd.Series) -> np.ndarray:
    resting = np.ones(len(time), bool)
    for path in recording.sensor_files:
        table = pd.read_csv(path)
        rows = round(1 / table.time.diff().median())
        gyr, acc = (table.filter(like=k).rolling(rows, center=True) for k in ("gyr", "acc"))
        turning, shaking = np.linalg.norm([gyr.mean(), acc.std()], axis=2)
        still = (turning < _RESTING_RAD_S) & (shaking < _RESTING_M_S2)
        resting &= np.interp(time, table.time, still) == 1
    return resting


def figures(*recordings: pd.DataFrame) -> Figures:
    """Of the rows of these recordings, pooled."""
    rows = pd.concat(recordings, ignore_index=True)
    errors, stddevs = rows.loc[rows.valid, ANGLES].abs(), rows.loc[rows.valid, STDDEVS].to_numpy()
    rmse = (errors**2).mean() ** 0.5
    covered = (errors <= 2.0 * stddevs).astype(float).where(errors.notna() & np.isfinite(stddevs))
    return Figures(
        knee=rmse.iloc[:2].mean(),
        hip=rmse.iloc[2:].mean(),
        valid=100 * rows.valid[rows.due].mean(),
        wrong=100 * (errors > _WRONG_DEG).any(axis=1).mean(),
        worst=errors.max().max(),
        alarm=100 * rows.alarm.mean(),
        cover=100 * covered.mean(axis=1).mean(),
        creep=rows.creep.fillna(0.0).max(),
        spell_s=rows.spell_s.max(),
    )


def walking_rows(rows: pd.DataFrame, from_s: float = 0.0) -> pd.DataFrame:
    """Of one recording. A reference that does not mark its walking is all walking."""
    from_s = max(from_s, SCORED_FROM_S.get(rows.name.iloc[0], 0.0))
    return rows[(rows.walking != 0) & (rows.time >= from_s)]


def in_walking(rows: pd.DataFrame, from_s: float = 0.0) -> Figures:
    """Of one recording's walking, with each angle's mean error removed. Every frame is due."""
    rows = walking_rows(rows, from_s)
    return figures(rows.assign(due=True, **(rows[ANGLES] - rows[ANGLES].mean())))


def rms(values: np.ndarray) -> float:
    known = values[np.isfinite(values)]
    return float(np.sqrt(np.mean(known**2))) if len(known) else math.nan


def pair(errors: Iterable[float], digits: int = 1) -> str:
    """Knee and hip, as the docs write them."""
    knee, hip, *_ = errors
    return f"{knee:.{digits}f}° / {hip:.{digits}f}°"
