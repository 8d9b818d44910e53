"""Fits a scenario to a reading of counts: demand, lanes, speeds and signal timing."""

import dataclasses
import math
import textwrap
from collections import Counter
from typing import NamedTuple

from intersim_ros.counts.reading import Reading
from intersim_ros.model.errors import InputError, printable
from intersim_ros.model.movement import APPROACHES, BOUND, MOVEMENTS, Movement
from intersim_ros.model.scenario import Scenario
from intersim_ros.results.capacity import degree_of_saturation
from intersim_ros.road.road import Road
from intersim_ros.scenario.loading import dump_settings, layer, merge, resolve
from intersim_ros.scenario.settings import Settings

SPEED_LIMIT = 15.0  # m/s, where the file has none
THROUGH_LANE, TURN_LANE = 450, 300  # veh/h beyond which another lane is assumed
CYCLES = range(60, 151, 10)  # s
TARGET_SATURATION = 0.85


class Fitted(NamedTuple):
    text: str  # a scenario file
    assumptions: list[str]


def fit_scenario(reading: Reading, overrides: Settings) -> Fitted:
    """What the overrides set is neither fitted nor assumed."""
    used = [name for name in MOVEMENTS if reading.mean(name)]
    if not used:
        raise InputError(f"{reading.title()}: no traffic was counted, so there is nothing to run")
    lanes = _with_exits(reading.lanes or _assumed_lanes(reading))
    limit = max(reading.speed_limits.values(), default=0) or SPEED_LIMIT
    fitted = {
        "demand.volumes": [{name: each.get(name, 0) for name in used} for each in reading.volumes],
        "demand.interval": 60 * reading.interval,
        "demand.entry_speed": [round(0.8 * limit, 2), limit],
        "road.lanes": lanes,
        "hdv.desired_speed": limit,
        "cav.max_speed": limit,
    }
    layers = [layer(fitted), layer(overrides)]
    layers.insert(0, _timing(layers))
    scenario = resolve(layers)
    assumptions = _assumptions(reading, scenario, layers[-1])
    tree: Settings = {}
    for key, value in sorted(merge(layers).items()):
        if value is not None or key in layers[-1]:
            section, _, name = key.rpartition(".")
            (tree.setdefault(section, {}) if section else tree)[name] = _written(value)
    remarks = [reading.title(), *(f"Note: {each}." for each in reading.notes + assumptions)]
    lines = (line for remark in remarks for line in textwrap.wrap(printable(remark), 98))
    return Fitted("".join(f"# {line}\n" for line in lines) + dump_settings(tree), assumptions)


def _assumed_lanes(reading: Reading) -> dict[str, list[str]]:
    layout = {}
    for side, bound in BOUND.items():
        left, through, right = (reading.mean(bound + turn) for turn in "LTR")
        lanes = ["L"] * min(math.ceil(left / TURN_LANE), 2)
        shares = bool(through) and 0 < right <= TURN_LANE
        lanes += ["T"] * min(math.ceil((through + shares * right) / THROUGH_LANE), 3)
        if shares:
            lanes[-1] = "TR"
        elif right:
            lanes.append("R")
        if lanes:
            layout[side] = lanes
    return layout


def _with_exits(lanes: dict[str, list[str]]) -> dict[str, list[str]]:
    """A leg that traffic only leaves by has no lanes, but must be listed."""
    exits = {
        MOVEMENTS[BOUND[side] + turn].exit_leg for side in lanes for turn in "".join(lanes[side])
    }
    return {side: lanes.get(side, []) for side in APPROACHES if side in lanes or side in exits}


def _timing(layers: list[Settings]) -> Settings:
    """The shortest cycle that serves the demand with room to spare, if everyone is human."""
    speed = max(merge(layers)[key] for key in ("hdv.desired_speed", "cav.max_speed"))
    # The usual rule: 1 s to react, then braking at 3 m/s².
    amber = {"signal.amber": max(3.0, math.ceil(2 * (1 + speed / 6)) / 2)}
    scenario = resolve([amber, *layers, {"signal.cycle": 600.0, "signal.policy": "pressure"}])
    road = Road(scenario)
    least = math.ceil(len(road.phases) * (scenario.signal.min_green + road.clearance + 5) / 10) * 10
    for cycle in [each for each in CYCLES if each >= least] or [min(least, 600)]:
        signal = dataclasses.replace(scenario.signal, cycle=cycle)
        if _saturation(dataclasses.replace(scenario, signal=signal), road) <= TARGET_SATURATION:
            break
    loads = [_saturation(scenario, road, [road.movements[k] for k in p]) for p in road.phases]
    splits = [round(load / (sum(loads) or 1), 2) for load in loads]
    return amber | {"signal.cycle": float(cycle), "signal.splits": splits}


def _saturation(scenario: Scenario, road: Road, movements: list[Movement] | None = None) -> float:
    volumes = scenario.demand.volumes or []
    arrivals = Counter(
        {
            (movement, "HDV"): round(sum(each.get(movement.name, 0) for each in volumes))
            for movement in movements or road.movements
        }
    )
    return degree_of_saturation(scenario, road, arrivals, 3600 * max(len(volumes), 1))


def _assumptions(reading: Reading, scenario: Scenario, overrides: Settings) -> list[str]:
    notes, road = [], Road(scenario)
    if not reading.lanes and "road.lanes" not in overrides:
        lanes = (f"{side} [{', '.join(each)}]" for side, each in scenario.road.lanes.items())
        notes.append(
            f"the file has no lanes, so these are assumed: {', '.join(lanes)}; correct them with "
            "settings such as road.lanes.N=[L,T,TR], where N is the side that traffic comes from"
        )
    speeds = set(reading.speed_limits.values())
    if len(speeds) != 1 and "hdv.desired_speed" not in overrides:
        why = "the speed limits differ" if speeds else "the file has no speed limit"
        notes.append(f"{why}, so {scenario.hdv.desired_speed:g} m/s is assumed on every leg")
    saturation = _saturation(scenario, road)
    signal = scenario.signal
    cycle = f", on a {signal.cycle:g} s cycle" if signal.policy in ("fixed", "pressure") else ""
    notes.append(
        f"the signal is not the real one: {len(road.phases)} phases with protected lefts under "
        f"the {signal.policy} policy{cycle}"
    )
    state = "OVER CAPACITY" if saturation > 1 else "within capacity"
    notes.append(f"without CAVs, demand is {state}, at an estimated {saturation:.0%} of it")
    return notes


def _written(value: object) -> object:
    """Whole numbers without their .0."""
    if isinstance(value, dict):
        return {key: _written(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_written(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
