"""Collects Ctrl-C and SIGTERM, so that a run can stop between ticks and save its results."""

import contextlib
import signal
import threading
from collections.abc import Iterator

STOP_SIGNALS = signal.SIGINT, signal.SIGTERM


@contextlib.contextmanager
def interruptions(*more: int) -> Iterator[list[int]]:
    """Signals that the caller ignores stay ignored, and only the main thread can catch any."""
    caught: list[int] = []
    main = threading.current_thread() is threading.main_thread()
    numbers = [n for n in (*STOP_SIGNALS, *more) if main and signal.getsignal(n) != signal.SIG_IGN]
    before = [signal.signal(number, lambda number, _: caught.append(number)) for number in numbers]
    try:
        yield caught
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)
