"""Chairs, exercises and stairs, and how right, steady and early the stated activity is."""

import sys

from evaluation.activity_labels import right_shares
from evaluation.recordings import Recording, matching
from evaluation.running import Runner
from evaluation.scoring import figures, pair
from evaluation.switching import show_switching
from support.tables import print_table

_LIVE = """qmt_* palermo_walk dot_walk_* dot_cycle_* lecture_walk lecture_run
    uiprmd_* cmumocap_* nikon_*stairs* child_*"""
_WAYS = {"live": "", "offline": ", offline", "cold": ", no calibration"}
_ROWS = [("tug_*", way) for way in _WAYS] + [(pattern, "live") for pattern in _LIVE.split()]


def show(runner: Runner, recordings: list[Recording], each: bool) -> None:
    table, live = [], []
    for pattern, way in _ROWS:
        if not (chosen := matching(recordings, pattern)):
            print(f"No chosen recording matches {pattern}; see --built.", file=sys.stderr)
            continue
        runs = runner.map(Runner.rows, chosen, way)
        live += runs if way == "live" else []
        found, trained_on = figures(*runs), chosen[0].role == "train" and not runner.fold_weights
        shares = (
            f"{share:.1f} %" for share in (found.valid, found.wrong, found.alarm, found.cover)
        )
        kind = chosen[0].kind + ", **trained on**" * trained_on
        table.append((f"`{pattern}`{_WAYS[way]}", kind, pair(found), *shares))
    print_table(("Recordings", "Kind", "Error", "Valid", "Wrong", "Alarm", "2 SD"), table)
    if live:
        rows = ((name, f"{s:.0f}", f"{p:.1f} %") for name, (s, p) in right_shares(live).iterrows())
        print_table(("Activity", "Seconds", "Right"), rows)
    show_switching(runner, recordings)
