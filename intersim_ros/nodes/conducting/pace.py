"""The wall clock of a run."""

import time
from collections import deque

MOST_BEHIND = 1.0  # s; a longer hold-up is written off, not made up for


class Pace:
    """When the current tick should end. With speed 0 that is at once."""

    def __init__(self, step: float, speed: float) -> None:
        self.step = step
        self.period = step / speed if speed else 0.0
        self.ticks = self.late_ticks = 0
        self._recent: deque[float] = deque(maxlen=100)  # when the last ticks ended
        self.restart()

    def restart(self, due_now: bool = False) -> None:
        """Forget time spent waiting."""
        self.due = time.monotonic() + (0 if due_now else self.period)
        self._recent.clear()

    def deadline(self) -> float:
        """Until when to wait for answers. A world that is behind still gives them a chance."""
        return max(self.due, time.monotonic() + self.period / 2)

    def into_tick(self) -> float:
        """The simulated time that has passed since the tick began."""
        return self.step * min(max(1 - (self.due - time.monotonic()) / self.period, 0), 1)

    def end_tick(self, answered: bool) -> None:
        now = time.monotonic()
        self.ticks += 1
        if self.period and (not answered or now > self.due + self.period / 2):
            self.late_ticks += 1
        self.due = max(self.due, now - MOST_BEHIND) + self.period
        self._recent.append(now)

    def real_time_factor(self) -> float:
        if len(self._recent) < 2:
            return 0.0
        elapsed = max(self._recent[-1], time.monotonic() - self.period) - self._recent[0]
        return (len(self._recent) - 1) * self.step / elapsed
