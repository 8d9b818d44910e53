"""The lanes and the signal that an engineer would give a junction whose file has none."""

import dataclasses
import math
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

from intersim_ros.counts.reading import Reading
from intersim_ros.model.errors import InputError
from intersim_ros.model.movement import APPROACHES, BOUND, MOVEMENTS, Movement
from intersim_ros.model.scenario import MOST_LANES, Scenario
from intersim_ros.results.measures.capacity import degrees_of_saturation
from intersim_ros.road.road import Road
from intersim_ros.scenario.loading import resolve
from intersim_ros.scenario.settings import Settings

THROUGH_LANE, TURN_LANE = 450, 300  # veh/h beyond which another lane is assumed
CYCLES = range(60, 151, 10)  # s
MAX_GREENS = (40.0, 50.0, 60.0)  # s
TARGET_SATURATION = 0.85
MOST_FOR_A_TURN, MOST_THROUGH = 3, 5  # lanes
Lanes = dict[str, list[str]]
# The HCM protects a left turn above this volume, or this product with the opposing volume.
BUSY_LEFT, CROSS_PRODUCTS = 240, (50_000, 90_000, 110_000)  # for one, two and more lanes


def assumed_lanes(reading: Reading, across: str, kerbside: str) -> Lanes:
    """`across` and `kerbside` are the letters of the two turns."""
    layout = {}
    for side, bound in BOUND.items():
        left, through, right = (reading.mean(bound + turn) for turn in (across, "T", kerbside))
        lanes = [across] * min(math.ceil(left / TURN_LANE), 2)
        shares = bool(through) and 0 < right <= TURN_LANE
        lanes += ["T"] * min(math.ceil((through + shares * right) / THROUGH_LANE), 3)
        if shares:
            lanes[-1] = "TR" if kerbside == "R" else "LT"
        elif right:
            lanes.append(kerbside)
        if lanes:
            layout[side] = lanes
    return layout


def widened(lanes: Lanes, reading: Reading, build: Callable[[Lanes], Scenario]) -> Lanes:
    """Adds one lane at a time, until the longest greens would serve the counts with room to spare.

    `build` gives the scenario that has such lanes.
    """

    def degrees(layout: Lanes) -> dict[Movement, float]:
        scenario = build(layout)
        signal = dataclasses.replace(scenario.signal, max_green=MAX_GREENS[-1])
        scenario = dataclasses.replace(scenario, signal=signal)
        return _degrees(scenario, Road(scenario))

    found = degrees(lanes)
    while max(found.values(), default=0) > TARGET_SATURATION:
        for wider in _wider(lanes, reading, found):
            try:
                lanes, found = wider, degrees(wider)
                break
            except InputError:  # long vehicles cannot turn so many abreast
                continue
        else:
            break
    return lanes


def _wider(lanes: Lanes, reading: Reading, degrees: dict[Movement, float]) -> Iterator[Lanes]:
    """With one more lane for a critical movement; those whose lanes are busiest come first."""

    def serving(movement: Movement) -> list[int]:
        return [k for k, lane in enumerate(lanes[movement.approach]) if movement.name[-1] in lane]

    # The signal shares out its green, so all that compete for it are about equally saturated.
    least = 0.85 * min(max(degrees.values()), 1.0)
    critical = [m for m, degree in degrees.items() if degree >= least and serving(m)]
    for movement in sorted(critical, key=lambda m: -reading.mean(m.name) / len(serving(m))):
        own, turn, places = list(lanes[movement.approach]), movement.name[-1], serving(movement)
        full = len(places) >= (MOST_THROUGH if turn == "T" else MOST_FOR_A_TURN)
        if turn != "T" and own[places[0]] != turn:
            own[-1:] = ["T", turn]
        else:
            own.insert(places[0], turn)
        if not full and len(own) <= MOST_LANES:
            yield lanes | {movement.approach: own}


def assumed_permissive(reading: Reading, lanes: Lanes, across: str) -> list[str]:
    names = []
    for side, own in lanes.items():
        opposite = APPROACHES[APPROACHES.index(side) - 2]
        against = sum("T" in lane for lane in lanes.get(opposite, ()))
        left, through = reading.mean(f"{BOUND[side]}{across}"), reading.mean(f"{BOUND[opposite]}T")
        busy = left > BUSY_LEFT or left * through > CROSS_PRODUCTS[min(max(against, 1), 3) - 1]
        protected = across in own and (busy or "".join(own).count(across) > 1)
        names += [BOUND[side] + turn for turn in "LR" if not (protected and turn == across)]
    return [name for name in MOVEMENTS if name in names]


def assumed_timing(layers: list[Settings]) -> Settings:
    """The shortest cycle and greens that serve the demand with room to spare, if all are human."""
    scenario = resolve([*layers, {"signal.cycle": 600.0, "signal.policy": "pressure"}])
    road = Road(scenario)

    def under(**signal: Any) -> Scenario:
        return dataclasses.replace(scenario, signal=dataclasses.replace(scenario.signal, **signal))

    least = math.ceil(len(road.phases) * (scenario.signal.min_green + road.clearance + 5) / 10) * 10
    for cycle in [each for each in CYCLES if each >= least] or [min(least, 600)]:
        if saturation(under(cycle=cycle), road) <= TARGET_SATURATION:
            break
    timing: Settings = {"signal.cycle": float(cycle), "signal.max_wait": max(70.0, least)}
    if scenario.signal.rings:
        return timing
    for green in (max(each, scenario.signal.min_green) for each in MAX_GREENS):
        actuated = under(policy="actuated", max_green=green)
        if saturation(actuated, Road(actuated)) <= TARGET_SATURATION:
            break
    even = under(policy="fixed", splits=None)
    loads = [saturation(even, road, [road.movements[k] for k in p]) for p in road.phases]
    red = math.ceil(cycle * (1 - 1 / len(loads)) / 10) * 10  # as a phase has, on average
    return timing | {
        "signal.max_wait": float(max(timing["signal.max_wait"], red)),
        "signal.max_green": green,
        "signal.splits": [round(load / (sum(loads) or 1), 2) for load in loads],
    }


def saturation(scenario: Scenario, road: Road, movements: list[Movement] | None = None) -> float:
    return max(_degrees(scenario, road, movements).values(), default=0.0)


def _degrees(
    scenario: Scenario, road: Road, movements: list[Movement] | None = None
) -> dict[Movement, float]:
    volumes = scenario.demand.volumes or []
    arrivals = Counter(
        {
            (movement, "HDV"): round(sum(each.get(movement.name, 0) for each in volumes))
            for movement in movements or road.movements
        }
    )
    return degrees_of_saturation(scenario, road, arrivals, 3600 * max(len(volumes), 1))
