"""Runs every cell of a study with every seed, and writes up the results."""

import contextlib
import dataclasses
import hashlib
import itertools
import json
import signal
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from intersim_ros import __version__
from intersim_ros.model.errors import printable
from intersim_ros.model.processes import Note, cores, run_locally
from intersim_ros.results.files.folder import replace, writing
from intersim_ros.scenario.loading import dump_scenario
from intersim_ros.studies.cluster import connect, run_on_cluster
from intersim_ros.studies.journal import FAILED, GAINS, MOVEMENTS, PAGE, TABLE, open_journal
from intersim_ros.studies.outcomes import Run, describe, problem, tidy_csv
from intersim_ros.studies.page import page, study_page
from intersim_ros.studies.steps import Steps, is_stepped
from intersim_ros.studies.study import Study
from intersim_ros.studies.workers import Job, Outcome, run_job

LINE_EVERY = 10.0  # s between lines of progress, where there is no terminal for a bar


def sweep(
    study: Study,
    out: Path,
    *,
    force: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    files: Mapping[str, str] | None = None,
) -> bool:
    """Whether every run finished and passed its audit. Ctrl-C passes on, after the write-up."""
    jobs = _jobs(study)
    with contextlib.ExitStack() as stack:
        client = stack.enter_context(connect(scheduler)) if scheduler else None
        journal = stack.enter_context(open_journal(out, _fingerprint(jobs), force, files or {}))
        handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
        stack.callback(signal.signal, signal.SIGTERM, handler)
        outcomes: dict[int, Outcome] = dict(journal.summaries)
        # Seed by seed, so that an interrupted sweep has something in every cell.
        due = [job for job in jobs if job.key not in outcomes]
        due.sort(key=lambda job: job.key % len(study.seeds))
        try:
            with _progress(len(jobs) - len(due), len(jobs)) as (advance, note):
                if client:
                    finishing = run_on_cluster(due, client, note)
                else:
                    finishing = run_locally(due, workers or cores(), note, run_job)
                for job, outcome in finishing:
                    if not isinstance(outcome, str):
                        journal.add(job.key, outcome)
                    outcomes[job.key] = outcome
                    if wrong := problem(outcome):
                        note(f"{job.name}: {wrong}")
                    advance()
        finally:
            _write_up(study, jobs, outcomes, out)
    return not any(map(problem, outcomes.values()))


def _jobs(study: Study) -> list[Job]:
    paths = {cell.scenario.demand.arrivals for cell in study.cells}
    arrivals = {path: Path(path).read_bytes() if path else None for path in paths}
    return [
        Job(
            key,
            study.name(cell.values | {"seed": str(seed)}),
            dataclasses.replace(cell.scenario, seed=seed),
            arrivals[cell.scenario.demand.arrivals],
        )
        for key, (cell, seed) in enumerate(itertools.product(study.cells, study.seeds))
    ]


def _fingerprint(jobs: list[Job]) -> str:
    """Of all that decides the results: not names, comments, references or where files lie."""
    digest = hashlib.sha256(__version__.encode())
    for _, cell in itertools.groupby(jobs, key=lambda job: id(job.scenario.demand)):
        first, *others = cell
        settings = dataclasses.asdict(first.scenario)
        settings["demand"]["arrivals"] = hashlib.sha256(first.arrivals or b"").hexdigest()
        seeds = [job.scenario.seed for job in others]
        digest.update(json.dumps([settings, seeds], sort_keys=True).encode())
    return digest.hexdigest()


def _write_up(study: Study, jobs: list[Job], outcomes: dict[int, Outcome], out: Path) -> None:
    runs = []
    for job in (job for job in jobs if job.key in outcomes):
        repeat = None
        if problem(outcomes[job.key]):
            repeat = out / FAILED / f"run-{job.key}.yaml"
            output = dataclasses.replace(job.scenario.output, trajectories=True, report=True)
            with writing(out):
                repeat.parent.mkdir(exist_ok=True)
                repeat.write_text(dump_scenario(dataclasses.replace(job.scenario, output=output)))
        cell = study.cells[job.key // len(study.seeds)]
        runs.append(Run(job.name, cell, job.scenario.seed, outcomes[job.key], repeat))
    replace(out / TABLE, tidy_csv(study, runs).encode())
    if is_stepped(study):
        steps = Steps(study, runs)
        replace(out / MOVEMENTS, steps.movements_csv().encode())
        replace(out / GAINS, steps.gains_csv().encode())
        replace(out / PAGE, study_page(steps).encode())
        print(steps.describe())
        print(f"By movement: {out / MOVEMENTS}")
    else:
        replace(out / PAGE, page(study, runs).encode())
        print(describe(study, runs))
    print(f"Every run: {out / TABLE}\nReport: {out / PAGE}")


@contextlib.contextmanager
def _progress(done: int, total: int) -> Iterator[tuple[Callable[[], None], Note]]:
    """Gives a function to call after each run, and one that prints a line."""
    from tqdm import tqdm

    due = time.monotonic()

    def note(text: str) -> None:
        tqdm.write(printable(text), file=sys.stderr)

    def advance() -> None:
        nonlocal done, due
        done += 1
        bar.update()
        if bar.disable and time.monotonic() >= due:
            due = time.monotonic() + LINE_EVERY
            note(f"{done} of {total} runs done")

    if done:
        note(f"Resuming: {done} of {total} runs are done already.")
    with tqdm(total=total, initial=done, unit="run", leave=False, disable=None) as bar:
        yield advance, note
