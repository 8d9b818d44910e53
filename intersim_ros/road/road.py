"""The road as tables of lanes, paths and phases, computed from the scenario."""

import itertools
import math
from collections.abc import Iterable

import numpy as np

from intersim_ros.model.classes import in_use, largest
from intersim_ros.model.errors import InputError
from intersim_ros.model.movement import Movement
from intersim_ros.model.scenario import Scenario
from intersim_ros.road import rings
from intersim_ros.road.conflicts import pair_table
from intersim_ros.road.geometry import point
from intersim_ros.road.lanes import turns_outwards
from intersim_ros.road.layout import lay_out
from intersim_ros.road.phases import Phasing
from intersim_ros.road.surveyed import surveyed


class Road:
    def __init__(self, scenario: Scenario) -> None:
        survey, size = scenario.road.survey, largest(scenario)
        junction = surveyed(survey["paths"], scenario.road) if survey else lay_out(scenario)
        self.movements, self.lanes, self.exit_lanes, paths = junction[:4]
        self.signal_groups, self.centre = junction.signal_groups, junction.centre
        self.paths = paths
        self._serving: list[list[int]] = [
            np.flatnonzero(paths["movement"] == k).tolist() for k in range(len(self.movements))
        ]
        mouths = [point(path, p) for path in paths for p in (path.line, path.box_end)]
        reach = np.abs(np.subtract(mouths, (self.centre.real, self.centre.imag))).max()
        self.half_size = round(float(reach), 9)  # of a square around the junction
        needed = (paths["box_end"] - paths["line"]).max() + size.length + 1
        if scenario.road.departure_length < needed:
            raise InputError(
                f"road.departure_length is {scenario.road.departure_length:g} m; it must be at "
                f"least {math.ceil(needed)} m for a vehicle to clear the intersection"
            )
        legs = None if survey else [self.lanes[lane].leg for lane in paths["lane"]]
        self.pairs = pair_table(paths, legs, scenario.vehicle, size)
        self.conflicts = np.zeros((len(self.movements),) * 2, bool)  # may not be green together
        for a, b in paths["movement"][np.argwhere(self.pairs["conflict"])]:
            self.conflicts[a, b] = True
        self._set_signal(scenario, Phasing(scenario, junction, self.conflicts))
        self._set_giving_way(scenario)
        self._set_detectors(scenario)
        # With no limit, the street's free speed is that of its human drivers.
        before, after = (
            np.where(paths[key] < math.inf, paths[key], scenario.hdv.desired_speed)
            for key in ("speed_limit", "exit_speed_limit")
        )
        self.free_flow = paths["line"] / before + (paths["end"] - paths["line"]) / after  # s

    def paths_of(self, movement: Movement) -> list[int]:
        return list(self._serving[self.movements.index(movement)])

    def conflict_between(self, some: Iterable[int], others: Iterable[int]) -> str | None:
        """The names of the first two movements that may not be green together. From 0.1.0."""
        for a, b in itertools.product(some, others):
            if self.conflicts[a, b]:
                return f"{self.movements[a].name} and {self.movements[b].name}"
        return None

    def _set_signal(self, scenario: Scenario, phasing: Phasing) -> None:
        signal = scenario.signal
        key = "signal.rings" if signal.rings else "signal.phases"
        listed = [entry["movements"] for entry in signal.rings or ()] or signal.phases
        phases = [phasing.named(names, key) for names in listed] if listed else phasing.derived()
        entries = signal.rings or [{} for _ in phases]
        together = [
            (" with ".join(f"{key}[{k}]" for k in group), sum((phases[k] for k in group), ()))
            for group in rings.concurrent([rings.timing_of(each, signal, 0.0) for each in entries])
        ]
        self.gives_way = phasing.gives_way(together, key)  # by movement and movement
        self.conflicts = self.conflicts & ~self.gives_way & ~self.gives_way.T
        self.all_red = self._all_red_needed(scenario) if signal.all_red is None else signal.all_red
        timings = [rings.timing_of(entry, signal, self.all_red) for entry in entries]
        self.clearance = max(each.clearance for each in timings)  # s; enough after any green
        self.ringed = bool(signal.rings) and signal.policy in ("fixed", "actuated")
        if signal.rings and not self.ringed:
            phases, amber = rings.stages(timings, phases), max(each.amber for each in timings)
            alike = rings.timing_of({"amber": amber}, signal, 0.0)
            timings = [alike._replace(clearance=self.clearance)] * len(phases)
        self.phases, self.timings = phases, timings

    def _set_giving_way(self, scenario: Scenario) -> None:
        paths, pairs, kerbside = self.paths, self.pairs, turns_outwards(scenario.road)[-1]
        pairs["gives_way"] = self.gives_way[np.ix_(*[paths["movement"]] * 2)] & pairs["conflict"]
        paths["wait"] = np.where(pairs["gives_way"], pairs["zone_start"], math.inf).min(axis=1)
        allowed = [Movement(leg, kerbside) for leg in scenario.signal.turn_on_red]
        paths["turns_on_red"] = [self.movements[k] in allowed for k in paths["movement"]]

    def _set_detectors(self, scenario: Scenario) -> None:
        """A shared lane takes the longest of those given for its movements."""
        signal, paths = scenario.signal, self.paths
        given = np.array([signal.detectors.get(each.name, 0.0) for each in self.movements])
        for path in paths:
            length = given[paths["movement"][paths["lane"] == path.lane]].max() or signal.detector
            start, end = rings.detection_zone(scenario, length)
            path.detector_start, path.detector_end = path.line - start, path.line - end

    def _all_red_needed(self, scenario: Scenario) -> float:
        """Long enough for the last car through amber to clear before anyone can meet it."""
        hdv, amber = scenario.hdv, scenario.signal.amber
        needed = max(1.0, time_to_yield(scenario, self.paths["speed_limit"].max()) - amber)
        for a, b in np.argwhere(self.pairs["conflict"]):
            leaving, entering = self.paths[a], self.paths[b]
            if not self.conflicts[leaving.movement, entering.movement]:
                continue
            speed = min(hdv.desired_speed, leaving.speed_limit, leaving.turn_speed)
            to_clear = self.pairs[a, b].zone_end - leaving.line + scenario.vehicle.length
            cleared = min(amber, speed / (2 * hdv.firm_decel)) + to_clear / speed
            to_meet = self.pairs[b, a].zone_start - entering.line
            fastest = min(scenario.cav.max_speed, entering.speed_limit, entering.turn_speed)
            needed = max(needed, cleared - (amber + to_meet / fastest))
        return math.ceil(2 * needed) / 2


def least_amber(scenario: Scenario, limit: float) -> float:
    """With any less, some driver could neither stop nor reach the line before red."""
    hdv = scenario.hdv
    stopping = _stopping(scenario, min(hdv.desired_speed, limit), hdv.max_decel)
    return 0.5 + (1 + hdv.variation) * stopping


def time_to_yield(scenario: Scenario, limit: float) -> float:
    """The least clearance in which any CAV that is timed for the next green can still stop."""
    return _stopping(scenario, min(scenario.cav.max_speed, limit), scenario.cav.max_decel)


def _stopping(scenario: Scenario, speed: float, decel: float) -> float:
    """The longest braking distance of any class, in s at its speed."""
    used = in_use(scenario).values()
    return float(max(min(speed, c.max_speed) / (2 * min(decel, c.max_decel)) for c in used))
