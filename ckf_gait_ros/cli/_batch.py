"""Running jobs, each in a process of its own, so that not even a crash stops the others."""

import multiprocessing
import signal
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any

from ckf_gait_ros.cli._job import BAG, Job, Outcome, run_job
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.io._atomic import Staging, refuse_existing


def run_here(job: Job, overwrite: bool, on_frames: Any) -> Outcome:
    with _staging(job, overwrite) as staging:
        return _published(run_job(job, staging.path, on_frames), staging, overwrite)


def run_apart(jobs: Sequence[Job], count: int, overwrite: bool) -> Iterator[tuple[Job, Outcome]]:
    """Each job with its outcome, as they end; `count` of them run at once."""
    context = multiprocessing.get_context("spawn")  # a fork is not safe beside threads
    waiting = list(reversed(jobs))
    running: dict[Any, tuple[Job, Staging, Any]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < count:
                job = waiting.pop()
                try:
                    staging = _staging(job, overwrite)
                except (GaitError, OSError) as error:
                    yield job, Outcome(error=str(error))
                    continue
                receiver, sender = context.Pipe(duplex=False)
                process = context.Process(target=_work, args=(job, staging.path, sender))
                running[receiver] = (job, staging, process)
                with sender:
                    process.start()
            for ready in wait(list(running)) if running else ():
                job, staging, process = running[ready]
                outcome = _published(_received(ready, process), staging, overwrite)
                staging.discard()
                del running[ready]
                yield job, outcome
    finally:
        for _, staging, process in running.values():
            if process.is_alive():
                process.terminate()
                process.join()
            staging.discard()


def _staging(job: Job, overwrite: bool) -> Staging:
    for given in filter(None, (job.reference, job.joints, job.path)):
        for result in (job.folder / name for name in job.outputs):
            if (
                result.exists()
                and given.exists()
                and given.resolve().is_relative_to(result.resolve())
            ):
                raise GaitError(
                    f"{given} is an input, and a result would replace it; give another --out"
                )
    for name in job.outputs:
        refuse_existing(job.folder / name, overwrite)
    return Staging(job.folder)


def _published(outcome: Outcome, staging: Staging, overwrite: bool) -> Outcome:
    if not outcome.error:
        written = {entry.name for entry in staging.path.iterdir()}
        try:
            staging.publish(overwrite)
        except (GaitError, OSError) as error:
            return Outcome(error=str(error))
        extras = [
            path
            for name in ("angles*.mot", "loads*.mot", BAG)
            for path in staging.folder.glob(name)
        ]
        stale = [f"{path} is from an earlier run" for path in extras if path.name not in written]
        return replace(outcome, warnings=(*outcome.warnings, *stale))
    return outcome


def _work(job: Job, folder: Path, sender: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides, and sends SIGTERM
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    try:
        outcome = run_job(job, folder)
    except Exception as error:
        outcome = Outcome(error=f"unexpected {error!r}; process it alone to see where")
    sender.send(outcome)


def _received(receiver: Any, process: Any) -> Outcome:
    with receiver:
        try:
            outcome = receiver.recv()
        except EOFError:
            outcome = None
    process.join()
    return outcome or Outcome(error=f"its process ended early, with code {process.exitcode}")
