"""The signal heads: checks each phase plan, and turns it into greens for each movement."""

import math

import numpy as np

from intersim_ros.model.arrays import Floats, record_type
from intersim_ros.model.log import LightChange
from intersim_ros.model.messages import AMBER, COLOURS, GREEN, LIGHT, RED, Green, PhasePlan
from intersim_ros.model.scenario import Scenario
from intersim_ros.road.road import Road

MAX_GREENS = 256  # in one plan
LONGEST_NOTICE = 86_400.0  # s
WINDOW = record_type(start=float, end=float)
Windows = list[tuple[float, float]]  # one movement's greens, in order
_EPSILON = 1e-6  # s


class Lights:
    def __init__(self, scenario: Scenario, road: Road) -> None:
        self._road, self._amber = road, scenario.signal.amber
        self._grace = self._amber if scenario.cav.cross_on_amber else 0.0
        self._rivals = [np.flatnonzero(row).tolist() for row in road.conflicts]
        count = len(road.movements)
        self._windows: list[Windows] = [[] for _ in range(count)]
        self._greens: dict[tuple[int, bool], Floats] = {}
        self._shown: list[tuple[int, float]] = [(-1, 0.0)] * count
        self.plan = PhasePlan(-1, (), 0.0)
        self.heads = np.zeros(count, LIGHT)
        self.next_green = np.zeros(count, WINDOW)  # the one under way or coming, for a CAV
        self.next_change = 0.0
        self.changes: list[LightChange] = []
        self.show(0.0)

    def greens(self, movement: int, human: bool) -> Floats:
        """Rows of start and end. A human's include one whose amber is still showing."""
        if (movement, human) not in self._greens:
            lit, now = self._amber if human else self._grace, self._now
            rows = [
                (a, b + (0.0 if human else lit))
                for a, b in self._windows[movement]
                if b + lit > now
            ]
            self._greens[movement, human] = np.array(rows, float).reshape(-1, 2)
        return self._greens[movement, human]

    def accept(self, plan: PhasePlan, now: float) -> str | Floats:
        """Why the plan is refused; or, for each movement, from when its greens differ."""
        changed = np.full(len(self._windows), math.inf)
        if math.isnan(plan.update_at):
            return "update_at is not a number"
        if plan.greens != self.plan.greens:
            if fault := self._malformed(plan.greens, now):
                return fault
            windows = self._with_history(plan.greens, now)
            if fault := self._withdrawn(windows, now) or self._unsafe(windows):
                return fault
            for movement, (old, new) in enumerate(zip(self._windows, windows, strict=True)):
                changed[movement] = _first_difference(old, new, now)
            self._windows = windows
            self.show(now)
        self.plan = plan
        return changed

    def show(self, now: float) -> None:
        """Bring the heads up to date. Needed only at `next_change`."""
        self._now = now + _EPSILON
        self._greens.clear()
        heads, next_greens = [], []
        for movement, windows in enumerate(self._windows):
            colour, since, until = self._head(windows, self._now)
            if colour != self._shown[movement][0]:
                time = max(since, self._shown[movement][1])
                self._log(LightChange(time, *self._road.movements[movement], COLOURS[colour]))
                self._shown[movement] = colour, time
            heads.append((colour, until))
            coming = ((a, b + self._grace) for a, b in windows if b + self._grace > self._now)
            next_greens.append(next(coming, (math.inf, -math.inf)))
        self.heads[:], self.next_green[:] = heads, next_greens
        self.next_change = min(until for _, until in heads) - _EPSILON

    def _log(self, change: LightChange) -> None:
        """A change replaces one made at the same instant, such as red before the first plan."""
        self.changes = [each for each in self.changes if each[:3] != change[:3]]
        self.changes.append(change)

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
            for start, end in old:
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
