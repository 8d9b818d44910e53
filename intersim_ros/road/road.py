"""The road as tables of lanes, paths and phases, computed from the scenario."""

import itertools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from intersim_ros.model.arrays import Record
from intersim_ros.model.errors import InputError
from intersim_ros.model.movement import APPROACHES, MOVEMENTS, TURNS, Movement
from intersim_ros.model.scenario import Layout, Scenario
from intersim_ros.road.conflicts import pair_table
from intersim_ros.road.geometry import PATH

INBOUND_HEADING = {"W": 0.0, "S": math.pi / 2, "E": math.pi, "N": -math.pi / 2}
Phase = tuple[int, ...]  # indices into Road.movements


class Lane(NamedTuple):
    leg: str
    number: int  # 0 is next to the centre line


class Road:
    def __init__(self, scenario: Scenario) -> None:
        layout = scenario.road
        routes = _routes(layout)
        self.movements = [m for m in MOVEMENTS.values() if any(m == route[0] for route in routes)]
        self.lanes = sorted({lane for _, lane, _ in routes})
        self.exit_lanes = sorted({exit_lane for _, _, exit_lane in routes})
        widest = 1 + max(lane.number for lane in self.lanes + self.exit_lanes)
        self.half_size = widest * layout.lane_width + layout.corner_radius  # centre to stop line
        self.paths = np.zeros(len(routes), PATH)
        for path, route in zip(self.paths, routes, strict=True):
            self._lay_out(path, layout, *route)
        needed = self.paths["box_end"].max() - layout.approach_length + scenario.vehicle.length + 1
        if layout.departure_length < needed:
            raise InputError(
                f"road.departure_length is {layout.departure_length:g} m; it must be at least "
                f"{math.ceil(needed)} m for a vehicle to clear the intersection"
            )
        self.pairs = pair_table(self.paths, scenario.vehicle)
        self.conflicts = np.zeros((len(self.movements),) * 2, bool)  # between movements
        for a, b in np.argwhere(self.pairs["conflict"]):
            self.conflicts[self.paths[a].movement, self.paths[b].movement] = True
        self.phases = self._checked(self._phases(scenario))
        all_red = scenario.signal.all_red
        self.all_red = self._all_red_needed(scenario) if all_red is None else all_red
        self.clearance = scenario.signal.amber + self.all_red  # s between conflicting greens

    def paths_of(self, movement: Movement) -> list[int]:
        serving = self.paths["movement"] == self.movements.index(movement)
        return [int(path) for path in np.flatnonzero(serving)]

    def conflict_between(self, some: Iterable[int], others: Iterable[int]) -> str | None:
        """The names of the first two movements that conflict, if any do."""
        for a, b in itertools.product(some, others):
            if self.conflicts[a, b]:
                return f"{self.movements[a].name} and {self.movements[b].name}"
        return None

    def _lay_out(
        self, path: Record, layout: Layout, movement: Movement, lane: Lane, exit_lane: Lane
    ) -> None:
        path.movement = self.movements.index(movement)
        path.lane, path.exit_lane = self.lanes.index(lane), self.exit_lanes.index(exit_lane)
        offset, exit_offset = (
            (each.number + 0.5) * layout.lane_width for each in (lane, exit_lane)
        )
        path.heading = INBOUND_HEADING[lane.leg]
        cos, sin = math.cos(path.heading), math.sin(path.heading)
        back = layout.approach_length + self.half_size
        path.x, path.y = offset * sin - back * cos, -offset * cos - back * sin
        path.line = path.arc_start = path.arc_end = layout.approach_length
        path.end = path.line + layout.departure_length
        path.box_end = path.line + 2 * self.half_size
        path.turn_speed = math.inf
        if side := 1 - TURNS.index(movement.turn):
            to_corner = self.half_size + side * exit_offset
            from_corner = self.half_size + side * offset
            radius = min(to_corner, from_corner)
            path.curvature = side / radius
            path.arc_start = path.line + to_corner - radius
            path.arc_end = path.arc_start + radius * math.pi / 2
            path.box_end = path.arc_end + from_corner - radius
            if layout.lateral_acceleration:
                path.turn_speed = math.sqrt(layout.lateral_acceleration * radius)

    def _phases(self, scenario: Scenario) -> list[Phase]:
        if scenario.signal.phases is None:
            by_axis = [self._axis_phases(axis) for axis in ("EW", "NS")]
            return [phase for pair in itertools.zip_longest(*by_axis) for phase in pair if phase]
        index = {movement.name: k for k, movement in enumerate(self.movements)}
        for name in itertools.chain(*scenario.signal.phases):
            if name not in index:
                raise InputError(f"signal.phases has {name}, but road.lanes has no lane for it")
        return [tuple(sorted({index[name] for name in phase})) for phase in scenario.signal.phases]

    def _axis_phases(self, axis: str) -> list[Phase]:
        """Through traffic, then protected lefts; each leg in turn where that cannot work."""

        def select(legs: str, *turns: str) -> Phase:
            return tuple(k for k, (a, t) in enumerate(self.movements) if a in legs and t in turns)

        by_leg = [phase for leg in axis if (phase := select(leg, *TURNS))]
        ahead, lefts = select(axis, "through", "right"), select(axis, "left")
        left_lanes = {path.lane for path in self.paths if path.movement in lefts}
        shared = any(path.lane in left_lanes for path in self.paths if path.movement in ahead)
        if len(by_leg) < 2 or shared or any(self.conflict_between(p, p) for p in (ahead, lefts)):
            return by_leg
        if len(lefts) == 1:  # nothing opposes it, so the rest of its leg may go too
            lefts = select(self.movements[lefts[0]].approach, *TURNS)
        return [phase for phase in (ahead, lefts) if phase]

    def _checked(self, phases: list[Phase]) -> list[Phase]:
        for number, phase in enumerate(phases):
            if pair := self.conflict_between(phase, phase):
                raise InputError(
                    f"signal.phases[{number}]: the paths of {pair} conflict; put them in "
                    "different phases, or change road.lanes or road.lane_width"
                )
        for k, movement in enumerate(self.movements):
            if not any(k in phase for phase in phases):
                raise InputError(f"signal.phases never gives green to {movement.name}")
        return phases

    def _all_red_needed(self, scenario: Scenario) -> float:
        """Long enough for the last driver through amber to clear before anyone can meet them."""
        hdv, amber, needed = scenario.hdv, scenario.signal.amber, 1.0
        for a, b in np.argwhere(self.pairs["conflict"]):
            leaving, entering = self.paths[a], self.paths[b]
            speed = min(hdv.desired_speed, leaving.turn_speed)
            to_clear = self.pairs[a, b].zone_end - leaving.line + scenario.vehicle.length
            cleared = min(amber, speed / (2 * hdv.firm_decel)) + to_clear / speed
            to_meet = self.pairs[b, a].zone_start - entering.line
            met = amber + to_meet / min(scenario.cav.max_speed, entering.turn_speed)
            needed = max(needed, cleared - met)
        return math.ceil(2 * needed) / 2


def _routes(layout: Layout) -> list[tuple[Movement, Lane, Lane]]:
    """Each movement of each lane, with the lane that it leaves on."""
    serving: dict[Movement, list[int]] = {}
    for leg in APPROACHES:
        lanes = layout.lanes.get(leg, [])
        order = ["LTR".index(letter) for letter in "".join(lanes)]
        if order != sorted(order):
            raise InputError(
                f"road.lanes.{leg} is {lanes}; list lanes from the centre line out, such that "
                "their turns do not cross, as in [L, T, TR]"
            )
        for number, letters in enumerate(lanes):
            for letter in letters:
                serving.setdefault(Movement(leg, TURNS["LTR".index(letter)]), []).append(number)
    if not serving:
        raise InputError("road.lanes has no lanes")
    exits = dict.fromkeys(APPROACHES, 0)
    for movement, numbers in serving.items():
        if movement.exit_leg not in layout.lanes:
            leg = movement.exit_leg
            raise InputError(
                f"road.lanes.{movement.approach} has a lane for {movement.name}, which leaves by "
                f"the missing leg {leg}; remove that turn, or write `{leg}: []` for an exit only"
            )
        needed = numbers[-1] + 1 if movement.turn == "through" else len(numbers)
        exits[movement.exit_leg] = max(exits[movement.exit_leg], needed)
    routes = []
    for movement, numbers in serving.items():
        for k, number in enumerate(numbers):
            outer = exits[movement.exit_leg] - len(numbers) + k
            leaves_on = {"left": k, "through": number, "right": outer}[movement.turn]
            lanes_used = Lane(movement.approach, number), Lane(movement.exit_leg, leaves_on)
            routes.append((movement, *lanes_used))
    return routes
