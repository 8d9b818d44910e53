"""Asks for plans and predictions when they are due, and takes in the answers."""

import math

import numpy as np

from intersim_ros.model.arrays import Floats
from intersim_ros.model.limits import cav_limits
from intersim_ros.model.log import Counts, PlanEvent
from intersim_ros.model.messages import (
    CONSTRAINED,
    FALLBACK,
    HDV,
    MODES,
    STANDBY,
    UNCONSTRAINED,
    PlanRequest,
    Trajectory,
)
from intersim_ros.model.scenario import Scenario
from intersim_ros.model.trajectory import coasting
from intersim_ros.road.road import Road
from intersim_ros.world import relay
from intersim_ros.world.fleet import Fleet
from intersim_ros.world.lights import Lights
from intersim_ros.world.rules import pack_rules
from intersim_ros.world.vetting import tidied, vet

ASK_AGAIN = 0.5  # s without an answer, or after a refused one
GIVE_UP = 1.0  # s without an answer, after which a vehicle's old plan is dropped
_REMEMBERED = 4  # unanswered requests for each vehicle


class Dispatcher:
    def __init__(
        self, fleet: Fleet, lights: Lights, road: Road, scenario: Scenario, counts: Counts
    ) -> None:
        self._fleet, self._lights, self._road = fleet, lights, road
        self._rules, self._limits = pack_rules(scenario), cav_limits(scenario)
        self._movement_of: list[int] = road.paths["movement"].tolist()
        self._counts = counts
        self._unanswered: dict[int, list[PlanRequest]] = {}
        self._planned: set[int] = set()
        self._found = np.empty(0, np.int64)
        self.events: list[PlanEvent] = []

    def requests(self, tick: int, now: float, any_due: bool) -> list[PlanRequest]:
        if not (any_due or self._unanswered):
            return []
        fleet = self._fleet
        indices = self._overdue(now) if self._unanswered else []
        if len(self._found) < len(fleet.vehicles):
            self._found = np.empty(len(fleet.plans), np.int64)
        if count := relay.due(
            fleet.vehicles,
            fleet.notes,
            fleet.plans,
            self._road.paths,
            self._road.pairs,
            self._rules,
            now,
            self._found,
        ):
            indices += self._found[:count].tolist()
        return [self._request(index, tick, now) for index in indices]

    def accept(self, trajectory: Trajectory, now: float) -> str | None:
        asked = self._unanswered.get(trajectory.vehicle, [])
        request = next((each for each in asked if each.tick == trajectory.tick), None)
        if request is None:
            return None  # a repeat, or its vehicle has left
        del self._unanswered[request.vehicle]
        index = self._fleet.index(request.vehicle)
        self._fleet.notes["asked_at"][index] = math.inf
        pieces = tidied(trajectory.pieces)
        if fault := vet(trajectory, pieces, request, self._road.paths, self._rules):
            self._counts.refused += 1
            self._drop_plan(index, now, now + ASK_AGAIN)
            return fault
        mode, replan_at = int(trajectory.mode), float(trajectory.replan_at)
        self._store(index, pieces, mode, request.tick, replan_at, now)
        self._count(request, mode, now)
        return None

    def forget(self, vehicle: int) -> None:
        self._unanswered.pop(vehicle, None)
        self._planned.discard(vehicle)

    def hold_still(self, index: int, now: float) -> None:
        """Let others plan around a vehicle that stands where it is, and stop asking for it."""
        self._unanswered.pop(int(self._fleet.vehicles[index]["id"]), None)
        self._fleet.notes[index]["asked_at"] = now
        self._drop_plan(index, now, -math.inf)

    def _request(self, index: int, tick: int, now: float) -> PlanRequest:
        fleet, road = self._fleet, self._road
        vehicle, kind, path, _, p, v, _, _, _, _, decision, *_ = fleet.vehicles.item(index)
        greens = self._lights.greens(self._movement_of[path], kind == HDV)
        ahead = relay.ahead_of(
            index,
            fleet.vehicles,
            fleet.notes,
            fleet.plans,
            road.paths,
            road.pairs,
            self._rules,
            now,
        )
        if kind != HDV:  # a real vehicle may be measured above the limit
            v = min(v, self._limits.max_speed)
        request = PlanRequest(tick, now, vehicle, kind, path, p, v, decision, greens, ahead)
        asked = self._unanswered.setdefault(vehicle, [])
        asked.append(request)
        del asked[:-_REMEMBERED]
        return request

    def _overdue(self, now: float) -> list[int]:
        late = [v for v, asked in self._unanswered.items() if now - asked[-1].time >= ASK_AGAIN]
        indices = [self._fleet.index(vehicle) for vehicle in late]
        for index in indices:
            if now - self._fleet.notes[index]["asked_at"] >= GIVE_UP - 1e-6:
                self._drop_plan(index, now, math.inf)
        return indices

    def _drop_plan(self, index: int, now: float, replan_at: float) -> None:
        car = self._fleet.vehicles[index]
        self._store(index, coasting(now, float(car.p), float(car.v)), FALLBACK, -1, replan_at, now)

    def _store(
        self, index: int, pieces: Floats, mode: int, tick: int, replan_at: float, now: float
    ) -> None:
        fleet, road = self._fleet, self._road
        relay.store(
            index, pieces, mode, tick, replan_at, fleet.vehicles, fleet.notes, fleet.plans,
            road.paths, road.pairs, self._rules, now,
        )  # fmt: skip

    def _count(self, request: PlanRequest, mode: int, now: float) -> None:
        counts = self._counts
        if request.kind == HDV:
            counts.predictions += 1
            return
        counts.unconstrained += mode == UNCONSTRAINED
        counts.constrained += mode == CONSTRAINED
        counts.standby += mode == STANDBY
        counts.replans += request.vehicle in self._planned
        self._planned.add(request.vehicle)
        self.events.append(PlanEvent(now, request.vehicle, MODES[mode]))
