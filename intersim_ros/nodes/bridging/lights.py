"""Our lights, one for each movement, as Autoware's traffic-light groups."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from intersim_ros.model.messages import AMBER, GREEN, RED, WorldState
from intersim_ros.road.road import Road
from intersim_ros.world.lights import Lights, greens_left

PREDICTIONS = 6  # changes of each group
_ARROWS = {"left": "LEFT_ARROW", "through": "UP_ARROW", "right": "RIGHT_ARROW"}
_COLOURS = {GREEN: "GREEN", AMBER: "AMBER", RED: "RED"}


class Lamp(NamedTuple):
    """By the names of TrafficLightElement's constants."""

    colour: str
    shape: str


class Group(NamedTuple):
    id: int  # of the map's regulatory element
    lamps: list[Lamp]
    changes: list[tuple[float, list[Lamp]]]  # from when, in simulated time


def lamps(shown: Sequence[tuple[str, int]]) -> list[Lamp]:
    """For pairs of turn and colour. Autoware goes on an arrow of any colour, so all are green."""
    strictest = max(colour for _, colour in shown)
    going = {turn for turn, _ in shown} - {turn for turn, colour in shown if colour != GREEN}
    arrows = [Lamp("GREEN", _ARROWS[turn]) for turn in sorted(going) if strictest != GREEN]
    return [Lamp(_COLOURS[strictest], "CIRCLE"), *arrows]


class Groups:
    def __init__(self, road: Road, signal_group: Sequence[int]) -> None:
        self._road = road
        self._movements: dict[int, set[int]] = {}
        for group, movement in zip(signal_group, road.paths["movement"].tolist(), strict=True):
            self._movements.setdefault(int(group), set()).add(movement)

    def all_red(self) -> list[Group]:
        return [Group(id_, [Lamp("RED", "CIRCLE")], []) for id_ in self._movements]

    def of(self, state: WorldState) -> list[Group]:
        announced = Lights(self._road)
        announced.accept(state.phase_plan, state.time)
        timelines = [_timeline(state, announced, k) for k in range(len(state.lights))]
        return [
            _group(id_, [(self._road.movements[k].turn, timelines[k]) for k in movements])
            for id_, movements in self._movements.items()
        ]


def _timeline(state: WorldState, announced: Lights, movement: int) -> dict[float, int]:
    """The colour from each time on. The plan has no past, so the present one is the state's."""
    colour, until, _ = state.lights[movement].item()
    changes = {until: RED} if colour == AMBER else {}
    greens, with_amber = (
        greens_left(announced.greens, movement, state.time, False, extend).tolist()
        for extend in (False, True)
    )
    for (start, end), (_, red) in zip(greens, with_amber, strict=True):
        changes = {time: each for time, each in changes.items() if time < start}
        changes |= {start: GREEN, end: AMBER, red: RED}
    later = {time: each for time, each in changes.items() if until - 1e-6 <= time < math.inf}
    return {state.time: colour, **later}


def _group(id_: int, turns: list[tuple[str, dict[float, int]]]) -> Group:
    states: list[tuple[float, list[Lamp]]] = []
    for time in sorted({time for _, timeline in turns for time in timeline}):
        shown = lamps([(turn, line[max(t for t in line if t <= time)]) for turn, line in turns])
        if not states or shown != states[-1][1]:
            states.append((time, shown))
        if len(states) > PREDICTIONS:
            break
    return Group(id_, states[0][1], states[1:])
