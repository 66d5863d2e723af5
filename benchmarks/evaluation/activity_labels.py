"""The activity where a reference can tell it, by rules on its angles and the clip's name.

It is model-labelled, and no person has checked the labels.
"""

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, minimum_filter1d

from ckf_gait_ros.core.estimate import Activity
from evaluation.scoring import TRUE

_MARGIN_S = 0.3  # this near a change, nothing is scored
_SWING_DEG, _STRIDE_S = 30.0, 1.5  # a walking knee bends so far, at least so often
_UPRIGHT_DEG, _EXERCISING_DEG, _SEATED_DEG = 15.0, 35.0, 55.0
_STILL_DEG_S, _RISING_DEG_S = 10.0, 25.0
_WALKS = "walk", "straight", "turn", "treadmill", "back_and_side"
_EXERCISES = "deep_squat", "inline_lunge", "side_lunge", "hurdle_step", "leg_raise", "leg_cycling"
_WITH_A_CHAIR = "tug_", "qmt_", "sit_to_stand"


def labels(rows: pd.DataFrame) -> np.ndarray:
    """For the rows of one recording; UNKNOWN where the reference cannot tell."""
    step_s = float(rows.time.diff().median())
    angles = rows[TRUE].ffill().bfill().fillna(0.0).to_numpy()
    rates = gaussian_filter1d(angles, 0.1 / step_s, axis=0, order=1) / step_s
    knees, still = angles[:, :2], np.abs(rates).max(axis=1) < _STILL_DEG_S
    half = round(0.5 * _STRIDE_S / step_s)
    before, after = (
        maximum_filter1d(knees, 2 * half + 1, axis=0, origin=origin).min(axis=1) > _SWING_DEG
        for origin in (half, -half)
    )
    walks = rows.label.isin(_WALKS) | (rows.walking == 1)
    chair = any(word in rows.name.iloc[0] for word in _WITH_A_CHAIR) & ~walks
    together = chair & (np.ptp(knees, axis=1) < _UPRIGHT_DEG) & (knees.min(axis=1) > _UPRIGHT_DEG)
    rules = {
        Activity.STAIRS_UP: rows.label == "stairs_up",
        Activity.STAIRS_DOWN: rows.label == "stairs_down",
        Activity.RUNNING: rows.label == "run",
        Activity.WALKING: walks & before & after,
        Activity.SITTING: (rows.label == "seated") | chair & still & (knees.min(1) > _SEATED_DEG),
        Activity.SIT_TO_STAND: together & (rates[:, :2].max(axis=1) < -_RISING_DEG_S),
        Activity.STAND_TO_SIT: together & (rates[:, :2].min(axis=1) > _RISING_DEG_S),
        Activity.OTHER: rows.label.isin(_EXERCISES) & (angles.max(axis=1) > _EXERCISING_DEG),
        Activity.STANDING: still & (np.abs(angles).max(axis=1) < _UPRIGHT_DEG),
    }
    result = np.select([np.asarray(rule) for rule in rules.values()], list(map(int, rules)))
    size = 2 * round(_MARGIN_S / step_s) + 1
    return np.where(minimum_filter1d(result, size) == maximum_filter1d(result, size), result, 0)


def right_shares(recordings: list[pd.DataFrame]) -> pd.DataFrame:
    """For each activity and for all: the seconds scored, and the share right in percent.

    Frames count from when output is due, and `unknown` is then wrong.
    """
    table = pd.concat(
        rows.assign(true=labels(rows), step_s=rows.time.diff().median())[rows.due]
        for rows in recordings
    ).query("true > 0")
    table = table.assign(right_s=(table.activity == table.true) * table.step_s)
    sums = table.groupby("true")[["step_s", "right_s"]].sum()
    sums.index = [Activity(number).name.lower().replace("_", " ") for number in sums.index]
    sums.loc["all"] = sums.sum()
    return pd.DataFrame({"seconds": sums.step_s, "right": 100.0 * sums.right_s / sums.step_s})
