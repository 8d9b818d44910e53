"""Runs jobs in local processes, and replaces any process that dies."""

import contextlib
import dataclasses
import multiprocessing
import os
import signal
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any, NamedTuple

from intersim_ros.model.scenario import Scenario

TRIES = 2  # of a job whose process dies


class Job(NamedTuple):
    key: int
    name: str
    scenario: Scenario
    arrivals: bytes | None  # the file itself, as a worker may be on another machine


Outcome = dict[str, Any] | str  # a summary, or why there is none
Note = Callable[[str], None]


def run_job(job: Job) -> Outcome:
    try:
        from intersim_ros.simulation import simulate

        if job.arrivals is None:
            return simulate(job.scenario, None)
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "arrivals")).write_bytes(job.arrivals)
            demand = dataclasses.replace(job.scenario.demand, arrivals=str(path))
            return simulate(dataclasses.replace(job.scenario, demand=demand), None)
    except Exception as error:  # one run's failure must not end the sweep
        return f"{type(error).__name__}: {error}"


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_locally(
    jobs: Sequence[Job], workers: int, note: Note, work: Callable[[Job], Outcome] = run_job
) -> Iterator[tuple[Job, Outcome]]:
    """In order of finishing. The standard pools cannot say which job a dead process had."""
    waiting = [(job, 1) for job in reversed(jobs)]
    processes: dict[Any, Any] = {}  # by our end of its pipe
    busy: dict[Any, tuple[Job, int]] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < workers:
                pipe = next(iter(processes.keys() - busy.keys()), None) or _start(processes, work)
                busy[pipe] = waiting.pop()
                with contextlib.suppress(OSError):  # it has died, which shows below
                    pipe.send(busy[pipe][0])
            ready: list[Any] = wait(busy)
            for pipe in ready:
                job, attempt = busy.pop(pipe)
                try:
                    outcome = pipe.recv()
                except (EOFError, OSError):
                    (process := processes.pop(pipe)).join()
                    pipe.close()
                    outcome = f"worker {process.pid} was lost with exit status {process.exitcode}"
                    if attempt < TRIES:
                        note(f"{job.name}: {outcome}; running it again")
                        waiting.append((job, attempt + 1))
                        continue
                yield job, outcome
    finally:
        for pipe, process in processes.items():
            process.kill()
            process.join()
            pipe.close()


def _start(processes: dict[Any, Any], work: Callable[[Job], Outcome]) -> Connection:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_worker, args=(theirs, work), daemon=True)
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)  # inherited: Ctrl-C is ours to handle
    try:
        process.start()
        processes[ours] = process
    finally:
        signal.signal(signal.SIGINT, handler)
    theirs.close()
    return ours


def _worker(pipe: Connection, work: Callable[[Job], Outcome]) -> None:
    def serve() -> None:
        try:
            with contextlib.suppress(EOFError, OSError):
                while True:
                    pipe.send(work(pipe.recv()))
        finally:
            os._exit(1)

    # Off the main thread a run does not catch signals, so a stopped one never passes for finished.
    threading.Thread(target=serve, daemon=True).start()
    if parent := multiprocessing.parent_process():
        parent.join()
    os._exit(0)
