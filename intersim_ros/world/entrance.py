"""The queues outside the zone: a vehicle picks a lane, and waits until it can enter safely."""

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from intersim_ros.model.arrays import Record, Records
from intersim_ros.model.jit import jit, jitable
from intersim_ros.model.messages import CAV, HDV
from intersim_ros.model.movement import Movement
from intersim_ros.model.scenario import Scenario
from intersim_ros.road.road import Road
from intersim_ros.world.fleet import Fleet
from intersim_ros.world.rules import Packed, Rules, as_leader, pack_rules, unpack


class Waiting(NamedTuple):
    id: int
    kind: int
    path: int
    speed: float
    incident: dict[str, float] | None


class Manner(NamedTuple):
    """How a kind of vehicle wants to find the road as it enters."""

    headway: float
    standstill: float
    decel: float
    firm_decel: float


class Entrance:
    def __init__(self, scenario: Scenario, road: Road) -> None:
        cav, hdv = scenario.cav, scenario.hdv
        self._road, self._rules = road, pack_rules(scenario)
        self._choices = {movement: road.paths_of(movement) for movement in road.movements}
        self._lane_of: list[int] = road.paths["lane"].tolist()
        self._queues: dict[int, deque[Waiting]] = {}  # by lane; none is empty
        # The IDM brakes at its desired gap unless it is slow, so humans leave a third more.
        cautious = 1 + hdv.variation
        self._manners = {
            CAV: Manner(
                cav.reaction_time + 0.15, 0.0, min(2.0, cav.max_decel), 0.7 * cav.max_decel
            ),
            HDV: Manner(
                4 / 3 * hdv.headway,
                hdv.standstill * cautious,
                hdv.comfortable_decel / cautious,
                hdv.firm_decel,
            ),
        }

    def __bool__(self) -> bool:
        return bool(self._queues)

    def choose_path(self, movement: Movement, fleet: Fleet) -> int:
        """Of the lanes that permit the movement, the one with fewest vehicles before the line."""
        choices, paths = self._choices[movement], self._road.paths
        if len(choices) == 1:
            return choices[0]
        on_path = paths[fleet.vehicles["path"]]
        lanes = on_path["lane"][fleet.vehicles["p"] <= on_path["line"]].tolist()

        def load(path: int) -> int:
            lane = self._lane_of[path]
            return int(lanes.count(lane)) + len(self._queues.get(lane, ()))

        return min(choices, key=load)

    def join(self, vehicle: Waiting) -> None:
        self._queues.setdefault(self._lane_of[vehicle.path], deque()).append(vehicle)

    def admit(self, fleet: Fleet) -> Iterator[tuple[Waiting, float]]:
        """Those who may enter now, with their speeds; one for each lane at most."""
        for lane in sorted(self._queues):
            queue = self._queues[lane]
            first, paths = queue[0], self._road.paths
            manner = self._manners[first.kind]
            speed = entry_speed(
                fleet.vehicles, paths, first.path, first.kind, first.speed, manner, self._rules
            )
            if speed >= 0:
                queue.popleft()
                if not queue:
                    del self._queues[lane]
                yield first, speed


@jitable
def _speed_within(room: float, headway: float, decel: float) -> float:
    """The v at which headway·v + v²/(2·decel) equals room."""
    return math.sqrt(max((headway * decel) ** 2 + 2 * decel * room, 0.0)) - headway * decel


@jitable
def _speed_behind(leader: Record, kind: int, manner: Manner, rules: Rules) -> float:
    standstill, hardest = as_leader(leader, rules)
    room = leader.p - rules.length - (standstill + 0.5 if kind == CAV else manner.standstill)
    closing = _speed_within(room + leader.v**2 / (2 * manner.decel), manner.headway, manner.decel)
    speed = min(room / manner.headway, closing)
    if kind == CAV:  # and what the safety filter will ask for
        limits = rules.limits
        easing = limits.reaction_time * limits.max_decel
        room += leader.v * (leader.v / (2 * hardest) - 2 * limits.step)
        speed = min(speed, math.sqrt(max(2 * limits.max_decel * room - easing**2, easing**2)))
    return float(speed)


@jit
def entry_speed(
    vehicles: Records, paths: Records, path_index: int, kind: int, wanted: float, manner: Manner,
    packed: Packed,
) -> float:  # fmt: skip
    """The speed to enter at, slowed for the line and the leader; negative to go on waiting."""
    rules = unpack(packed)
    path = paths[path_index]
    speed = min(
        wanted,
        math.sqrt(2 * manner.firm_decel * (path.line - 2)),
        math.sqrt(path.turn_speed**2 + 2 * manner.decel * path.line),
        rules.limits.max_speed if kind == CAV else math.inf,
    )
    for j in range(len(vehicles) - 1, -1, -1):
        leader = vehicles[j]
        if paths[leader.path].lane == path.lane:
            safe = _speed_behind(leader, kind, manner, rules)
            # Entering slower than the leader would only hold up the queue outside.
            return min(speed, safe) if safe >= min(speed, leader.v) else -1.0
    return float(speed)
