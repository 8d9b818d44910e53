"""A rolling horizon: schedule every vehicle in the zone, and announce only the next step."""

import math

import numpy as np

from intersim_ros.model.messages import HDV, VEHICLE, Green, PhasePlan, WorldState
from intersim_ros.model.scenario import Scenario
from intersim_ros.road.cycle import next_start, still_relevant
from intersim_ros.road.phases import Matrix
from intersim_ros.road.road import Road
from intersim_ros.signals.queues import empty_queues, fill_queues
from intersim_ros.signals.schedule import Phases, first_step

# How long before the last green ends the next step is fixed. CAVs gain from knowing early;
# humans cannot, so for them it pays to see more traffic first.
_NOTICE_FOR_HUMANS, _NOTICE_FOR_CAVS = 6.5, 15.0  # s
_LONGEST_STEP = 14.0  # s of green announced at once; more can follow as an extension
_PERIOD = 0.5  # s between decisions, and the shortest extension
_RESTING = 2.0  # s of green kept ahead when nobody is calling
_SNEAKERS, _FEW_FOES = 2, 1  # vehicles on the approach that gaps will do for, or against
_NO_GREEN = Green(-1, -math.inf, -math.inf)
Deadlines = list[tuple[float, int]]  # with the movement that waits, most urgent first


class Predictive:
    def __init__(self, scenario: Scenario, road: Road) -> None:
        self._signal, self._road, self._queues = scenario.signal, road, empty_queues(scenario, road)
        movements = range(len(road.movements))
        self._serves = np.array([[m in phase for m in movements] for phase in road.phases])
        self._minor = np.zeros_like(road.gives_way)  # leaving out what only buses and lorries cause
        among_cars = road.pairs["gives_way"] & (road.pairs["passing_length"] == 0)
        self._minor[tuple(road.paths["movement"][np.argwhere(among_cars)].T)] = True
        self._protects = self._serves & ~(self._serves @ self._minor.T)
        best = self._serves.astype(int) + self._protects
        self._phase_for = [int(column.argmax()) for column in best.T]
        self._has_both = (best == 1).any(axis=0) & (best == 2).any(axis=0)
        caller = np.zeros(1, VEHICLE)
        caller["crossing"] = math.inf
        self(WorldState(0, 0.0, caller, caller[:0], PhasePlan(0, (), 0.0)))  # compiles

    def __call__(self, state: WorldState) -> PhasePlan:
        now, vehicles = state.time, state.vehicles
        # Each phase's last green stays in the plan, as the record of how long it has been red.
        served = {green.phase: green for green in state.phase_plan.greens}.values()
        greens = sorted({*still_relevant(state, self._road), *served}, key=lambda g: g.start)
        last = greens[-1] if greens else _NO_GREEN
        cavs = np.count_nonzero(vehicles["kind"] != HDV) / max(len(vehicles), 1)
        decide_at = last.end - _NOTICE_FOR_HUMANS - (_NOTICE_FOR_CAVS - _NOTICE_FOR_HUMANS) * cavs
        if now < decide_at - 0.05:
            return PhasePlan(state.tick, tuple(greens), min(decide_at, now + 4 * _PERIOD))
        open_green = last if last.end > now + 0.01 else _NO_GREEN
        if math.inf in vehicles["crossing"]:
            green = self._next_step(state, greens, open_green)
            greens[len(greens) - (green.phase == open_green.phase) :] = [green]
        elif now < open_green.end < now + _RESTING:
            greens[-1] = open_green._replace(end=round(now + _RESTING + 2 * _PERIOD, 6))
        return PhasePlan(state.tick, tuple(greens), now + _PERIOD)

    def _next_step(self, state: WorldState, greens: list[Green], open_green: Green) -> Green:
        """The open green extended, or a new one."""
        road, min_green = self._road, self._signal.min_green
        serves, start = self._counted_on(state), next_start(greens, state.time, road)
        deadlines = self._queue_up(state, greens)
        latest_ends = np.array([self._latest_end(row, deadlines) for row in self._serves])
        phases = Phases(serves, float(road.clearance), min_green)
        extended = Green(int(open_green.phase), float(open_green.start), open_green.end + _PERIOD)
        phase, end = first_step(self._queues, phases, extended, start, latest_ends)
        if phase < 0:  # no useful green fits before the deadlines, so serve the most urgent
            phase, end = self._phase_for[deadlines[0][1]], 0.0
        end = math.floor(10 * end + 1e-6) / 10
        if phase == open_green.phase:
            end = min(max(end, open_green.end + _PERIOD), open_green.end + _LONGEST_STEP)
            return open_green._replace(end=round(end, 6))
        end = max(min(end, start + _LONGEST_STEP), start + min_green)
        return Green(phase, start, round(end, 6))

    def _counted_on(self, state: WorldState) -> Matrix:
        """A queue that gives way to busy foes needs its protected phase, if it has one."""
        if not self._has_both.any():
            return self._serves
        road, cars = self._road, state.vehicles
        paths = road.paths[["movement", "line"]][cars["path"]]
        coming = np.bincount(
            paths["movement"][cars["p"] <= paths["line"]], minlength=len(road.movements)
        )
        pressed = self._has_both & (coming > _SNEAKERS) & (self._minor @ coming > _FEW_FOES)
        return np.where(pressed, self._protects, self._serves)

    def _queue_up(self, state: WorldState, greens: list[Green]) -> Deadlines:
        """Any green resets a deadline. If one that is not counted on did not, deadlines would
        spring up already overdue as a queue came to need its protected phase."""
        green_until = np.zeros(len(self._road.movements))
        for green in greens:
            green_until[self._serves[green.phase]] = green.end
        fill_queues(self._queues, state.vehicles, green_until, state.time)
        heads, waiting = self._queues.calls[:, 0], self._queues.lanes["length"] > 0
        columns = (heads[name][waiting].tolist() for name in ("deadline", "movement"))
        return sorted(zip(*columns, strict=True))

    def _latest_end(self, serves: Matrix, deadlines: Deadlines) -> float:
        """When a green must end, for every other lane to get its own in time."""
        served, latest, taken = set(np.flatnonzero(serves).tolist()), math.inf, self._road.clearance
        for deadline, movement in deadlines:
            if movement not in served:
                latest = min(latest, deadline - taken)
                taken += self._signal.min_green + self._road.clearance
                served.update(self._road.phases[self._phase_for[movement]])
        return latest
