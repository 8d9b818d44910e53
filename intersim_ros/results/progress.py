"""Shows how far a run has come: a bar on a terminal, an occasional line anywhere else."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

Progress = Callable[[float, int, int], None]  # simulated time, vehicles finished, and expected
LINE_EVERY = 5.0  # s of wall time


@contextlib.contextmanager
def progress_bar() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield _lines()
        return
    try:
        from tqdm import tqdm
    except ImportError:
        yield _lines()
        return
    layout = "{percentage:3.0f}%|{bar}| {n}/{total} vehicles, {desc} [{elapsed}<{remaining}]"
    with tqdm(total=1, bar_format=layout, leave=False, miniters=0, dynamic_ncols=True) as bar:

        def show(now: float, finished: int, total: int) -> None:
            bar.total = max(total, finished, 1)
            bar.set_description_str(f"{now:.0f} s simulated", refresh=False)
            bar.update(finished - bar.n)

        yield show


def _lines() -> Progress:
    due = time.monotonic() + LINE_EVERY

    def show(now: float, finished: int, total: int) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + LINE_EVERY
            print(f"{now:.0f} s simulated, {finished}/{total} vehicles finished", file=sys.stderr)

    return show
