"""The signal heads: checks each phase plan, and turns it into greens for each movement."""

import math
from typing import NamedTuple

import numpy as np

from intersim_ros.model.arrays import Floats
from intersim_ros.model.jit import borrowing, jitable
from intersim_ros.model.log import LightChange
from intersim_ros.model.messages import AMBER, COLOURS, GREEN, LIGHT, RED, Green, PhasePlan
from intersim_ros.model.scenario import Scenario
from intersim_ros.road.road import Road

MAX_GREENS = 256  # in one plan
LONGEST_NOTICE = 86_400.0  # s
Windows = list[tuple[float, float]]  # one movement's greens, in order
_EPSILON = 1e-6  # s


class Window(NamedTuple):
    start: float
    end: float


@borrowing
def next_green(greens: Floats, movement: int, now: float, amber: float) -> Window:
    """The one under way or coming, with so many seconds of amber counted as green."""
    k = 0
    while greens[movement, k, 1] + amber <= now + _EPSILON:
        k += 1
    start, end = greens[movement, k, 0], greens[movement, k, 1]
    return Window(start, end + amber if start < math.inf else -math.inf)


@jitable
def greens_left(greens: Floats, movement: int, now: float, amber: float, extend: bool) -> Floats:
    """Those that have not been over for `amber` seconds; with `extend`, each that much longer."""
    first = last = 0
    while greens[movement, last, 0] < math.inf:
        first += greens[movement, last, 1] + amber <= now + _EPSILON
        last += 1
    rows = np.empty((last - first, 2))
    for k in range(first, last):
        rows[k - first, 0] = greens[movement, k, 0]
        rows[k - first, 1] = greens[movement, k, 1] + (amber if extend else 0.0)
    return rows


class Lights:
    def __init__(self, scenario: Scenario, road: Road) -> None:
        self._road, self._amber = road, scenario.signal.amber
        self._rivals = [np.flatnonzero(row).tolist() for row in road.conflicts]
        count = len(road.movements)
        self._windows: list[Windows] = [[] for _ in range(count)]
        self._shown: list[tuple[int, float]] = [(-1, 0.0)] * count
        self._until = [-math.inf] * count  # when each head is next due a look
        self.plan = PhasePlan(-1, (), 0.0)
        self.heads = np.zeros(count, LIGHT)
        self.greens = np.full((count, MAX_GREENS + 2, 2), math.inf)  # with one past, and an end
        self.next_change = 0.0
        self._changes: dict[tuple[object, ...], LightChange] = {}  # by time and movement
        self.show(0.0)

    def accept(self, plan: PhasePlan, now: float) -> str | list[float]:
        """Why the plan is refused; or, for each movement, from when its greens differ."""
        changed = [math.inf] * len(self._windows)
        if math.isnan(plan.update_at):
            return "update_at is not a number"
        if plan.greens != self.plan.greens:
            if fault := self._malformed(plan.greens, now):
                return fault
            windows = self._with_history(plan.greens, now)
            if fault := self._withdrawn(windows, now) or self._unsafe(windows):
                return fault
            for movement, (old, new) in enumerate(zip(self._windows, windows, strict=True)):
                if new != old:
                    self._until[movement] = -math.inf
                    changed[movement] = _first_difference(old, new, now)
                    self.greens[movement, : len(new) + 1] = [*new, (math.inf, math.inf)]
            self._windows = windows
            self.show(now)
        self.plan = plan
        return changed

    def show(self, now: float) -> None:
        """Bring the heads up to date. Needed only at `next_change`."""
        for movement, windows in enumerate(self._windows):
            if self._until[movement] > now + _EPSILON:
                continue
            colour, since, until = self._head(windows, now + _EPSILON)
            if colour != self._shown[movement][0]:
                time = max(since, self._shown[movement][1])
                self._log(LightChange(time, *self._road.movements[movement], COLOURS[colour]))
                self._shown[movement] = colour, time
            self.heads[movement], self._until[movement] = (colour, until), until
        self.next_change = min(self._until) - _EPSILON

    def drain(self) -> list[LightChange]:
        changes, self._changes = self._changes.values(), {}
        return sorted(changes, key=lambda change: change.time)

    def _log(self, change: LightChange) -> None:
        """A change replaces one made at the same instant, such as red before the first plan."""
        self._changes.pop(change[:3], None)
        self._changes[change[:3]] = change

    def _head(self, windows: Windows, now: float) -> tuple[int, float, float]:
        """The colour, since when and until when."""
        ended, next_start = -math.inf, math.inf
        for start, end in windows:
            if start > now:
                next_start = start
                break
            if end > now:
                return GREEN, start, end
            ended = end
        if now < ended + self._amber:
            return AMBER, ended, min(ended + self._amber, next_start)
        return RED, ended + self._amber, next_start

    def _malformed(self, greens: tuple[Green, ...], now: float) -> str | None:
        if len(greens) > MAX_GREENS:
            return f"it has {len(greens)} greens; the limit is {MAX_GREENS}"
        for phase, start, end in greens:
            if phase not in range(len(self._road.phases)):
                return f"there is no phase {phase}"
            if not -math.inf < start < end <= now + LONGEST_NOTICE:
                return f"phase {phase} is green from {start} to {end} s, not a span within a day"
        return None

    def _with_history(self, greens: tuple[Green, ...], now: float) -> list[Windows]:
        """What has been shown cannot change. A movement stays green from one phase to the next."""
        clearance, result = self._road.clearance, []
        for old in self._windows:
            shown = [(a, min(b, now + 2 * _EPSILON)) for a, b in old if a <= now + _EPSILON]
            result.append(shown[-1:])
        for phase, start, end in sorted(greens, key=lambda green: green.start):
            if end <= now + 2 * _EPSILON:
                continue
            for movement in self._road.phases[int(phase)]:
                windows = result[movement]
                last_start, last_end = windows[-1] if windows else (0.0, -math.inf)
                if last_end > now + _EPSILON and start <= last_end + clearance + 10 * _EPSILON:
                    windows[-1] = last_start, max(last_end, end)
                else:
                    windows.append((max(start, now), end))
        return result

    def _withdrawn(self, windows: list[Windows], now: float) -> str | None:
        for movement, old, new in zip(self._road.movements, self._windows, windows, strict=True):
            for start, end in old if new != old else ():
                if end > now + _EPSILON and not any(
                    a <= start + _EPSILON and b >= end - _EPSILON for a, b in new
                ):
                    return f"it withdraws {movement.name}'s green from {start:g} to {end:g} s"
        return None

    def _unsafe(self, windows: list[Windows]) -> str | None:
        clearance, names = self._road.clearance, self._road.movements
        ended = [-math.inf] * len(windows)
        for start, end, own in sorted((*w, k) for k, each in enumerate(windows) for w in each):
            for rival in self._rivals[own]:
                if (gap := start - ended[rival]) < clearance - 10 * _EPSILON:
                    pair = f"{names[rival].name} and {names[own].name}"
                    if gap < 0:
                        return f"it gives conflicting greens to {pair} at {start:g} s"
                    return f"the clearance between {pair} is {gap:g} s, not {clearance:g} s"
            ended[own] = end
        return None


def _first_difference(old: Windows, new: Windows, now: float) -> float:
    """The earliest time that is green in `new` but not in `old`."""
    for start, end in new:
        known = max((b for a, b in old if a <= start + _EPSILON < b), default=start)
        if end > max(known, now) + 10 * _EPSILON:
            return known
    return math.inf
