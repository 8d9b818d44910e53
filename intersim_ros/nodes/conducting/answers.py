"""What the world is waiting for, and what has come."""

import time
from collections import deque
from collections.abc import Iterable

from intersim_ros.model.messages import Commands, PhasePlan, Trajectory

COMMANDS, PHASE_PLAN = -1, -2  # subjects; that of a trajectory is its vehicle's id
Answer = Commands | Trajectory | PhasePlan


class Answers:
    """The answers of one run. In lockstep only those to the current tick count."""

    def __init__(self, lockstep: bool) -> None:
        self.lockstep = lockstep
        self.tick = -1
        self.awaited: set[int] = set()
        self.late = 0  # answers that had not come when their tick ended
        self.latencies: deque[float] = deque(maxlen=2000)  # s from request to trajectory
        self._asked: dict[int, float] = {}  # when each unanswered request was first sent
        self._arrived: dict[int, Answer] = {}

    def expect(self, tick: int, subjects: Iterable[int]) -> None:
        self.tick, self.awaited = tick, set(subjects)
        now = time.monotonic()
        for subject in self.awaited:
            self._asked.setdefault(subject, now)

    def add(self, subject: int, answer: Answer) -> None:
        if self.lockstep and not (answer.tick == self.tick and subject in self.awaited):
            return
        self.settle(subject, answer.tick)
        held = self._arrived.get(subject)
        if held is None or not answer.tick < held.tick <= self.tick:
            self._arrived[subject] = answer

    def settle(self, subject: int, tick: int) -> None:
        """Stop waiting for an answer, whether it is of any use or not."""
        if tick == self.tick:
            self.awaited.discard(subject)
        asked = self._asked.pop(subject, None)
        if asked is not None and subject >= 0:
            self.latencies.append(time.monotonic() - asked)

    def take(self) -> list[Answer]:
        """End the tick. The order is that of the one-process loop, never that of arrival."""
        self.late += len(self.awaited)
        arrived, self._arrived = self._arrived, {}
        return [arrived[s] for s in sorted(arrived, key=lambda s: (s == PHASE_PLAN, s))]
