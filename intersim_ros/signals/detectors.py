"""Presence detectors before the stop lines, each wired to one phase."""

import math

import numpy as np

from intersim_ros.model.arrays import Records
from intersim_ros.model.scenario import Scenario
from intersim_ros.road.lanes import turns_outwards
from intersim_ros.road.road import Road


class Detectors:
    def __init__(self, scenario: Scenario, road: Road) -> None:
        paths, offside = road.paths, turns_outwards(scenario.road)[0]
        wired = [_phase_of(road, k, offside) for k in range(len(road.movements))]
        self._phase: list[int] = [wired[movement] for movement in paths["movement"]]
        self._count, self._line = len(road.phases), paths["line"].copy()
        self._start = self._line - scenario.signal.detector
        speed = np.minimum(paths["speed_limit"], scenario.hdv.desired_speed)
        self._to_reach = self._start / speed

    def calls(self, vehicles: Records, now: float) -> list[float]:
        """For each phase, since when a vehicle has been on its detectors; inf if none is.

        The controller remembers nothing, so that time is reckoned from the vehicle's entry.
        """
        path, p = vehicles["path"], vehicles["p"]
        on = (p > self._start[path]) & (p <= self._line[path])
        since = [math.inf] * self._count
        reached = vehicles["entry"][on] + self._to_reach[path[on]]
        for k, time in zip(path[on].tolist(), reached.tolist(), strict=True):
            since[self._phase[k]] = min(since[self._phase[k]], time, now)
        return since


def _phase_of(road: Road, movement: int, offside: str) -> int:
    """A turn across the traffic calls its protected phase; the rest call that of their leg."""
    leg, turn = road.movements[movement]

    def of_its_leg(phase: int) -> int:
        return sum(road.movements[k].approach == leg for k in road.phases[phase])

    def gives_way(phase: int) -> bool:
        return bool(road.gives_way[movement, list(road.phases[phase])].any())

    serving = [k for k, phase in enumerate(road.phases) if movement in phase]
    if turn == offside:
        return min(serving, key=lambda phase: (gives_way(phase), of_its_leg(phase)))
    return max(serving, key=of_its_leg)
