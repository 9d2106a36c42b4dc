"""Recompute the stored results that are missing, or that came from another solver than today's."""

import os
import platform
import random
import time
from functools import partial
from pathlib import Path

import numpy as np

from abcd.core.jobs import spread
from abcd.paper.experiments import Job
from abcd.paper.fingerprints import fingerprint
from abcd.paper.minima import Census, Counts
from abcd.paper.results import Results
from abcd.paper.trials import Outcome

SECONDS_BETWEEN_SAVES = 2
REPEATS, SHORT_SECONDS = 5, 0.1
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def stale_jobs(jobs: list[Job], results: Results) -> list[Job]:
    return [job for job in jobs if results.records.get(job.key, [""])[0] != fingerprint(job.method)]


def _measured(job: Job) -> Outcome | Counts | None:
    """One timing of a short run is mostly noise, so it is repeated and the quickest is kept."""
    if isinstance(job, Census):
        return job.compute()
    outcomes = [job.compute()]
    while len(outcomes) < REPEATS and sum(outcome.seconds for outcome in outcomes) < SHORT_SECONDS:
        outcomes.append(job.compute())
    return min(outcomes, key=lambda outcome: outcome.seconds)


def refresh(jobs: list[Job], path: Path, workers: int | None = None, everything: bool = False) -> Results:
    """Bring the file up to date. It is saved as the jobs finish, so an interrupted call is taken up by the next."""
    results = Results.load(path) if path.exists() else Results()
    results.records = {job.key: results.records[job.key] for job in jobs if job.key in results.records}
    if everything:
        results.records = {key: ["", *record[1:]] for key, record in results.records.items()}
    stale = stale_jobs(jobs, results)
    random.Random(0).shuffle(stale)  # A spell of load on the machine then falls on every method alike.
    if stale:
        system = f"{platform.system()} on {platform.machine()}, {os.cpu_count()} cores"
        results.machine = f"{system}, Python {platform.python_version()}, NumPy {np.__version__}"
    saved = time.monotonic()

    def keep(number: int, found: Outcome | Counts | None) -> None:
        nonlocal saved
        results.records[stale[number].key] = [fingerprint(stale[number].method), *(found or ())]
        if time.monotonic() > saved + SECONDS_BETWEEN_SAVES:
            results.save(path)
            saved = time.monotonic()

    os.environ.update(ONE_THREAD)  # Workers that are not forked take it up, so a run's thread does all of its work.
    calls, names = [partial(_measured, job) for job in stale], [job.key for job in stale]
    try:
        spread(calls, names, workers or -1, keep, may_fork=False, desc=f"{len(jobs) - len(stale)} up to date")
    finally:
        results.save(path)
    return results
