"""Real vehicles: the world does not move them, but follows their measurements."""

import math
from collections.abc import Callable

import numpy as np

from intersim_ros.model.limits import AT_REST
from intersim_ros.model.movement import Movement
from intersim_ros.model.scenario import Scenario
from intersim_ros.road.geometry import project
from intersim_ros.road.road import Road
from intersim_ros.world.dispatcher import Dispatcher
from intersim_ros.world.fleet import Fleet
from intersim_ros.world.traffic import Traffic

_TOP_SPEED = 100.0  # m/s; a faster one is a fault
_SMOOTHING = 0.5  # s, of the acceleration that is derived from the speeds


class RealVehicles:
    def __init__(
        self,
        scenario: Scenario,
        road: Road,
        fleet: Fleet,
        dispatcher: Dispatcher,
        enter: Callable[[int, float, float], int],
    ) -> None:
        """`enter(path, p, v)` puts a vehicle on the road and gives its id."""
        self._road, self._fleet, self._dispatcher, self._enter = road, fleet, dispatcher, enter
        self._lane_width, self._step = scenario.road.lane_width, scenario.step
        self.paths = {
            each["name"]: road.paths_of(Movement(each["approach"], each["turn"]))[0]
            for each in scenario.external.vehicles
        }
        self.ids: dict[str, int] = {}
        self._readings: dict[str, tuple[float, float, float, float, float] | None] = {}
        self._silent: set[str] = set()

    def measure(self, name: str, x: float, y: float, heading: float, speed: float) -> str | None:
        if not all(map(math.isfinite, (x, y, heading, speed))) or abs(speed) > _TOP_SPEED:
            return f"its pose is not finite, or its speed is over {_TOP_SPEED:g} m/s"
        path = self._road.paths[self.paths[name]]
        p, off = project(path, x, y)
        if off > self._lane_width:
            return f"it is {off:.3g} m off its route; the limit is one lane's width"
        if name not in self.ids and not 0 <= p <= path.line:
            return "it has not yet been seen between its route's start and the stop line"
        if p > path.end + 50:
            return "it is far beyond the end of its route"
        self._readings[name] = p, speed if speed > AT_REST else 0.0, x, y, heading
        return None

    def lose(self, name: str) -> None:
        if name in self.ids:
            self._readings[name] = None

    def apply(self, traffic: Callable[[], Traffic], now: float) -> None:
        """Move each vehicle to its latest reading, at the start of a tick."""
        for name, reading in sorted(self._readings.items()):
            if reading and name not in self.ids:
                path, p, v = self.paths[name], reading[0], reading[1]
                self.ids[name] = self._enter(path, p, v)
            index = self._fleet.index(self.ids[name])
            if index < 0:
                continue  # its trip is over
            if reading:
                self._move(name, index, now, *reading)
                self._keep_lane_in_order(index)
            elif name not in self._silent:
                self._silent.add(name)
                self._fleet.cars[index].v = self._fleet.cars[index].u = 0.0
                self._dispatcher.hold_still(traffic(), index, now)
        self._readings.clear()

    def _move(
        self,
        name: str,
        index: int,
        now: float,
        p: float,
        v: float,
        x: float,
        y: float,
        heading: float,
    ) -> None:
        car = self._fleet.cars[index]
        path = self._road.paths[car.path]
        if name in self._silent:
            self._silent.remove(name)
            car.asked_at, car.v = math.inf, v
        if car.p <= path.line < p:
            car.crossing = now - self._step * (p - path.line) / (p - car.p)
        elif p <= path.line < car.p:
            car.crossing = math.inf
        if p >= path.end:
            car.exit = now + self._step
        car.u += ((v - car.v) - car.u * self._step) / _SMOOTHING
        car.p, car.v, car.x, car.y, car.heading = p, v, x, y, heading

    def _keep_lane_in_order(self, index: int) -> None:
        """It may pass a queue, and those that it passes must still see each other."""
        fleet, paths = self._fleet, self._road.paths
        car, lanes = fleet.cars[index], paths["lane"][fleet.cars["path"]]
        mates = np.flatnonzero(lanes == lanes[index])
        position = np.minimum(fleet.cars["p"][mates], paths[car.path].line)  # then paths part
        own = position[mates == index]
        passed, passing = (
            mates[(mates < index) & (position < own)],
            mates[(mates > index) & (position > own)],
        )
        if len(passed) or len(passing):
            fleet.cars["replan_at"][mates] = -math.inf
            fleet.reorder(index, int(passed[0] if len(passed) else passing[-1] + 1))
