"""Run this code and the last release on the same recordings, and print what got worse.

The exit code is 1 if a recording is worse by more than is allowed; docs/accuracy.md has the limits.
"""

import argparse
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import frame_cost

from ckf_gait_ros.core.errors import GaitError
from comparison import checkouts
from comparison.verdict import losses
from evaluation.command import add_common_arguments, chosen_recordings
from support.checkout import ROOT


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    add_common_arguments(parser)
    add, cache = parser.add_argument, ROOT / "build" / "compare"
    add(
        "--release", default=checkouts.last_release(), metavar="COMMIT", help="default: %(default)s"
    )
    add("--cache", type=Path, default=cache, metavar="DIR", help="default: %(default)s")
    add("--repeats", type=int, default=3, metavar="N", help="of the timing; 0 leaves it out")
    return parser


def report(names: list[str], old: list[dict[str, Any]], new: list[dict[str, Any]]) -> list[str]:
    """Print each loss, and give the recordings that fail."""
    worse: dict[str, bool] = {}
    for name, before, after in zip(names, old, new, strict=True):
        for way in before:
            for words, fails in losses(before[way], after[way]):
                print(f"{'FAILS' if fails else 'worse'}  {name}, {way}: {words}")
                worse[name] = fails or worse.get(name, False)
    ways = ", ".join(f"{n} {way}" for way, n in Counter(w for each in old for w in each).items())
    print(f"\nOf {len(names)} recordings ({ways}), {len(worse)} got worse in some way.\n")
    return [name for name, fails in worse.items() if fails]


def _compare(args: argparse.Namespace) -> int:
    recordings = chosen_recordings(args, ["train", "tune"])
    commit = checkouts.commit_of(args.release)
    folder = args.cache.resolve() / commit[:12]
    release = folder / "checkout"
    checkouts.export(commit, release)
    for checkout in (release, ROOT):
        checkouts.compile_kernels(checkout)
    old = checkouts.results(release, recordings, {}, folder / "results", args.jobs)
    with tempfile.TemporaryDirectory() as scratch:
        new = checkouts.results(ROOT, recordings, dict(args.set), Path(scratch), args.jobs)
    failed = report([each.name for each in recordings], old, new)
    if args.repeats > 0:
        frame_cost.show(release, args.repeats)
    if failed:
        print(f"Too much worse than {args.release}: {', '.join(failed)}")
        return 1
    print(f"No recording is too much worse than with {args.release}.")
    return 0


def main(words: list[str] | None = None) -> int:
    parser = _parser()
    try:
        return _compare(parser.parse_intermixed_args(words))
    except GaitError as error:
        parser.exit(2, f"error: {error}\n")
