"""Measures the queues once a second, in memory that does not grow with the run."""

import math
from collections import Counter

import numpy as np

from intersim_ros.model.arrays import Floats, Ints
from intersim_ros.model.movement import Movement
from intersim_ros.model.scenario import Scenario
from intersim_ros.results.files.rows import TIME, P, V
from intersim_ros.road.road import Road

QUEUED = 2.2  # m/s, or 5 mph; a slower vehicle before the line is in the queue
Group = Movement | str  # or an approach


class QueueGauge:
    def __init__(self, road: Road, scenario: Scenario) -> None:
        step = scenario.step
        self._paths, self._step, self._every = road.paths, step, max(round(1 / step), 1)
        self._first = math.ceil(round(scenario.output.warm_up / step) / self._every)  # moment
        self._members: dict[Group, list[int]] = {m: [k] for k, m in enumerate(road.movements)}
        for k, movement in enumerate(road.movements):
            self._members.setdefault(movement.approach, []).append(k)
        self._movements = len(road.movements)
        # How often each size was seen: in vehicles, and in whole metres.
        self._seen = {group: (Counter[int](), Counter[int]()) for group in self._members}

    def add(self, rows: Floats, paths: Ints, lengths: Floats) -> None:
        """Whole ticks, with each row's path and length."""
        slow = np.flatnonzero(rows[:, V] < QUEUED)
        ticks = np.rint(rows[slow, TIME] / self._step).astype(int)
        due = (ticks % self._every == 0) & (ticks >= self._first * self._every)
        slow, ticks = slow[due], ticks[due]
        before = self._paths["line"][paths[slow]] - rows[slow, P]
        slow, ticks, before = slow[before >= 0], ticks[before >= 0], before[before >= 0]
        moments, moment = np.unique(ticks, return_inverse=True)
        vehicles, metres = np.zeros((2, self._movements, len(moments)), int)
        cells = self._paths["movement"][paths[slow]], moment
        np.add.at(vehicles, cells, 1)
        np.maximum.at(metres, cells, np.rint(before + lengths[slow]).astype(int))
        for group, members in self._members.items():
            self._seen[group][0].update(vehicles[members].sum(axis=0).tolist())
            self._seen[group][1].update(metres[members].max(axis=0).tolist())

    def figures(self, group: Group, duration: float) -> dict[str, float]:
        last = int(duration / self._step + 0.5) // self._every
        moments, figures = max(last - self._first, 0) + 1, {}
        for name, seen in zip(("queue", "queue_length"), self._seen[group], strict=True):
            total = max(moments, seen.total())
            sizes = sorted(seen, reverse=True)
            at_least = np.cumsum([seen[size] for size in sizes])
            reached = [size for size, n in zip(sizes, at_least, strict=True) if n > 0.05 * total]
            figures[f"mean_{name}"] = round(sum(size * n for size, n in seen.items()) / total, 2)
            figures[f"{name}_95"] = reached[0] if reached else 0
        return figures
