"""Runs jobs on a Dask cluster."""

import contextlib
import itertools
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any

from intersim_ros import __version__
from intersim_ros.model.errors import InputError, show
from intersim_ros.studies.workers import Job, Note, Outcome, run_job

CONNECT_TIMEOUT = 10  # s
_LOST = "lost the Dask scheduler; repeat the command to resume"


def connect(address: str) -> Any:
    """A client of the scheduler at that address, to be used in a `with`."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'intersim_ros[dask]'") from None
    dask: Any = distributed
    try:
        return dask.Client(address, timeout=CONNECT_TIMEOUT)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"--scheduler {show(address)}: no Dask scheduler: {error}") from None


def run_on_cluster(jobs: Sequence[Job], client: Any, note: Note) -> Iterator[tuple[Job, Outcome]]:
    """In order of finishing. Dask itself gives a lost worker's jobs to another."""
    import distributed

    dask: Any = distributed
    waiting = iter(jobs)
    running: dict[Any, Job] = {}
    known: dict[str, int] | None = None
    while True:
        try:
            threads = client.nthreads()
        except (OSError, RuntimeError, CancelledError, AttributeError):
            raise ConnectionError(_LOST) from None
        for address in sorted((known or {}).keys() - threads.keys()):
            note(f"worker {address} was lost; the others take over its runs")
        if not threads and threads != known:
            note("the cluster has no workers; waiting for one")
        known = threads
        # Only enough to keep the workers busy, since each job carries its arrivals.
        for job in itertools.islice(waiting, max(0, 1 + 4 * sum(threads.values()) - len(running))):
            running[client.submit(_run, _Sealed(job), __version__, pure=False)] = job
        if not running:
            return
        with contextlib.suppress(dask.TimeoutError, CancelledError):
            dask.wait(list(running), timeout=1, return_when="FIRST_COMPLETED")
        for future in [future for future in running if future.done()]:
            try:
                outcome = future.result()
            except CancelledError:
                raise ConnectionError(_LOST) from None
            except Exception as error:  # such as a job that killed each worker that tried it
                outcome = f"{type(error).__name__}: {error}"
            yield running.pop(future), outcome


class _Sealed:
    """Keeps Dask from taking a job apart, as it does with tuples and dataclasses."""

    def __init__(self, job: Job) -> None:
        self.job = job


def _run(sealed: _Sealed, version: str) -> Outcome:
    if version != __version__:
        return f"the worker has intersim_ros {__version__}, not {version}"
    return run_job(sealed.job)
