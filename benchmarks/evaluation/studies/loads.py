"""The loads against force plates, beside the mean curve of other people.

That baseline is told each true contact and toe-off, which the estimator is not.
"""

import sys
from itertools import pairwise

import numpy as np
import pandas as pd

from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.estimate import MOMENTS
from ckf_gait_ros.core.samples import GRAVITY_M_S2, SIDES
from evaluation.people import person_of
from evaluation.recordings import Recording, find, matching
from evaluation.running import Runner
from support.tables import print_table

_WALKERS, _RUNNERS = ("schreiber_*", "vanderzee_*"), ("runner_*",)
# Each set's recordings, and those that give its mean curve.
_SETS = {
    "Real sensors, treadmill": (("tan_*",), _WALKERS),
    "Real sensors, overground": (("kuopio_*",), _WALKERS),
    "Virtual walking": (("schreiber_*",), _WALKERS),
    "Virtual slow walking": (("vanderzee_*",), _WALKERS),
    "Virtual running": (_RUNNERS, _RUNNERS),
    "Virtual rises and squats": (("opencap_*",), ()),
}
_VALUES = ["force", *MOMENTS]
_ON_PLATE_N, _START_S = 20.0, 3.0
_BINS = 50  # of a mean curve, in each stance
_BENT_DEG = 30.0  # a repetition lasts while the knees are bent by more


def _truth(recording: Recording) -> pd.DataFrame:
    """A row for each time and side: the force in body weights, and the moments in Nm/kg."""
    table = pd.read_csv(recording.folder / "forces.csv")
    table = table.merge(pd.read_csv(recording.folder / "moments.csv"))
    mass_kg, sides = recording.about["mass_kg"], []
    for side in SIDES:
        force_n = table[f"{side}_vertical_n"]
        columns = {name: table[f"{side}_{name}_nm"] / mass_kg for name in MOMENTS}
        columns |= {"force": force_n / mass_kg / GRAVITY_M_S2, "stance": force_n > _ON_PLATE_N}
        bins = _bins(table.time.to_numpy(), force_n)
        sides.append(pd.DataFrame({"time": table.time, "side": side, "bin": bins, **columns}))
    return pd.concat(sides, ignore_index=True).query(f"time > {_START_S}")


def _bins(time_s: np.ndarray, force_n: pd.Series) -> np.ndarray:
    """The place in the nearest whole stance, which a swing is before or after."""
    changes = (force_n > _ON_PLATE_N).astype(float).where(force_n.notna()).diff()
    edges = list(changes[changes.abs() == 1].items())
    place = np.full(len(time_s), np.inf)
    for (first, change), (last, _) in pairwise(edges):
        if change == 1:
            here = (time_s - time_s[first]) / (time_s[last] - time_s[first]) - 0.5
            place = np.where(np.abs(here) < np.abs(place), here, place)
    return np.where(np.abs(place) < 1.5, np.floor(place * _BINS), np.nan)


def rows(runner: Runner, recording: Recording, way: str) -> pd.DataFrame:
    """The truth, with `our_…` and `stddev_…` of each value."""
    found = []
    try:
        outputs = runner.outputs(recording, way)
    except GaitError as error:
        print(f"{recording.name} counts as not given: {error}", file=sys.stderr)
        outputs = ()
    for output in outputs:
        for side, leg in zip(SIDES, output.estimate.loads.legs, strict=True):
            ours = leg.force_n_kg[2] / GRAVITY_M_S2, *leg.moments_nm_kg
            stddevs = leg.force_stddev_n_kg[2] / GRAVITY_M_S2, *leg.moments_stddev_nm_kg
            found.append((output.estimate.stamp_ns * 1e-9, side, *ours, *stddevs))
    names = [f"{kind}_{name}" for kind in ("our", "stddev") for name in _VALUES]
    estimates = pd.DataFrame(found, columns=["time", "side", *names])
    estimates = estimates.astype(dict.fromkeys(["time", *names], float) | {"side": str})
    truth = _truth(recording).sort_values("time").assign(person=person_of(recording.name))
    return pd.merge_asof(truth, estimates, "time", by="side", direction="nearest", tolerance=0.013)


def _with_mean_curve(table: pd.DataFrame, others: list[Recording]) -> pd.DataFrame:
    """Each of the other people counts alike."""
    curves = [
        _truth(one).groupby("bin")[_VALUES].mean().assign(person=person_of(one.name))
        for one in others
        if person_of(one.name) != table.person[0]
    ]
    if not curves:
        return table.assign(**{f"mean_{name}": np.nan for name in _VALUES})
    curve = pd.concat(curves).groupby(["bin", "person"]).mean().groupby("bin").mean()
    return table.join(curve.add_prefix("mean_"), on="bin")


def _figures(table: pd.DataFrame) -> list[str]:
    cells, covered = [], []
    for name in _VALUES:
        scored = table[table.stance] if name == "force" else table
        scored = scored.dropna(subset=[name, f"our_{name}"])
        errors, baseline = (scored[f"{kind}_{name}"] - scored[name] for kind in ("our", "mean"))
        ours, theirs = (np.sqrt((each**2).mean()) for each in (errors, baseline))
        cells.append(f"{ours:.3f}" + f" ({theirs:.2f})" * bool(theirs > 0.0))
        covered.append(f"{100 * (errors.abs() <= 2 * scored[f'stddev_{name}']).mean():.0f}")
    return [*cells, f"{100 * table.our_force[table.stance].notna().mean():.0f}", ", ".join(covered)]


def _repetitions(recording: Recording, table: pd.DataFrame) -> tuple[str, ...]:
    """The left leg's share in each bend of the knees, over the frames that have a load."""
    optical = pd.read_csv(recording.folder / "optical.csv", index_col="time")
    bent = optical.filter(like="knee_flexion").mean(axis=1) > _BENT_DEG
    table = table.join((~bent).cumsum()[bent].rename("bend"), on="time").dropna(subset="our_force")
    sums = table.groupby(["bend", "side"])[["force", "our_force"]].sum()
    shares = sums.xs(SIDES[0], level="side") / sums.groupby("bend").sum()
    right = ((shares.force > 0.5) == (shares.our_force > 0.5)).sum()
    listed = (" ".join(f"{share:.2f}" for share in shares[name]) for name in shares)
    return f"`{recording.name}`", f"{right} of {len(shares)}", *listed


def show(runner: Runner, recordings: list[Recording], each: bool) -> None:
    recordings = [one for one in recordings if (one.folder / "forces.csv").exists()]
    places = sorted({one.folder.parent for one in recordings})
    tuned = find(places, ["*"], ["tune"]) if places else []
    for way in ("live", "offline"):
        found = dict(zip(recordings, runner.map(rows, recordings, way), strict=True))
        lines = []
        for name, (patterns, others) in _SETS.items():
            own = matching(recordings, *patterns)
            tables = [_with_mean_curve(found[one], matching(tuned, *others)) for one in own]
            if own:
                lines.append((name, *_figures(pd.concat(tables, ignore_index=True))))
            if each:
                lines += [(one.name, *_figures(t)) for one, t in zip(own, tables, strict=True)]
        header = f"RMS {way} (mean curve)", "Force, body weights", "Hip, Nm/kg", "Knee", "Ankle"
        print_table((*header, "Given, %", "Within two deviations, %"), lines)
        if uneven := matching(recordings, "*_asymmetric"):
            header = f"Uneven, {way}", "Heavier leg found", "Left share, true", "Ours"
            print_table(header, (_repetitions(one, found[one]) for one in uneven))
