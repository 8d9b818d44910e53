"""The junction of a study as an engineer describes it: volumes, lanes, period and signal."""

import math
import statistics
from collections.abc import Iterable
from typing import Any, NamedTuple

from intersim_ros.model.movement import BOUND, MOVEMENTS, TURNS
from intersim_ros.model.scenario import Scenario
from intersim_ros.road.cycle import split_cycle
from intersim_ros.road.rings import full_splits
from intersim_ros.road.road import Road

BOUNDS = {"NB": "Northbound", "SB": "Southbound", "EB": "Eastbound", "WB": "Westbound"}
_CONTROL = {
    "fixed": "runs a fixed plan",
    "actuated": "is actuated: detectors call each phase and extend its green",
    "pressure": "shares each cycle's green by the queues that are waiting",
    "predictive": (
        "plans its greens from the position, speed and turn of every vehicle on the approaches, "
        "which it is assumed to know without error, and tells CAVs of them in advance"
    ),
}
_ROTATIONS = {"S": 0, "W": 90, "N": 180, "E": 270}  # of the drawing of a leg, from below


class Leg(NamedTuple):
    name: str
    rotation: int
    lanes: list[list[str]]  # the turns of each, from the centre line out
    exits: int
    volumes: dict[str, float]  # by turn


def volumes(scenario: Scenario, runs: list[dict[str, Any]]) -> dict[str, float]:
    """Veh/h by movement after the warm-up: those that are set, or else those that the runs had."""
    demand = scenario.demand
    if demand.arrivals or not demand.volumes:
        return {
            name: statistics.fmean(_arriving(run, name) for run in runs)
            for name in (runs[0]["by_movement"] if runs else ())
        }
    start, end, rows = scenario.output.warm_up, _end(scenario), demand.volumes
    weights = [
        max(min((k + 1) * demand.interval, end) - max(k * demand.interval, start), 0)
        for k in range(len(rows))
    ]
    mean = statistics.fmean(sum(row.values()) for row in rows)
    scale = (demand.rate / mean if demand.rate is not None and mean else 1) / (sum(weights) or 1)
    return {
        name: scale * sum(row.get(name, 0) * w for row, w in zip(rows, weights, strict=True))
        for name in MOVEMENTS
    }


def _arriving(run: dict[str, Any], name: str) -> float:
    """Veh/h. What crosses the line is less where a movement is over capacity."""
    movements, rate = run["by_movement"], run["capacity"]["demand"]
    if rate is None:  # too short a run to tell
        return float(movements[name]["throughput"] or 0)
    return float(rate * movements[name]["arrived"] / sum(m["arrived"] for m in movements.values()))


def shorter_greens(baseline: Scenario, other: Scenario) -> str | None:
    """A caveat, as a minimum green is often there for pedestrians, who are not simulated."""
    before, after = (max(t.min_green for t in Road(each).timings) for each in (baseline, other))
    if after >= before:
        return None
    return (
        f"may end any green after {after:g} s, where the baseline keeps some for {before:g} s. If "
        "those minimums must stay, as for pedestrians, it will gain less."
    )


def _end(scenario: Scenario) -> float:
    demand = scenario.demand
    listed = demand.interval * len(demand.volumes) if demand.volumes else math.inf
    return min(listed, math.inf if demand.duration is None else demand.duration)


def storage(scenario: Scenario, movement: str) -> float:
    """The m of its bay, or else of the approach that is simulated."""
    return scenario.road.bays.get(movement, scenario.road.approach_length)


def period(scenario: Scenario) -> str:
    demand, warm_up = scenario.demand, scenario.output.warm_up
    if demand.arrivals:
        measured = "the arrivals that a file lists"
    elif demand.vehicles is not None:
        measured = f"the first {demand.vehicles:,} vehicles"
    else:
        measured = f"{_minutes(max(_end(scenario) - warm_up, 0))} of arrivals"
    before = f"after a warm-up of {_minutes(warm_up)} that is left out"
    return f"{measured}, {before if warm_up else 'from an empty road, with no warm-up'}"


def _minutes(seconds: float) -> str:
    return f"{seconds:.0f} s" if round(seconds) % 60 else f"{seconds / 60:.0f} min"


def legs(road: Road, demand: dict[str, float]) -> list[Leg]:
    found = []
    for side, rotation in _ROTATIONS.items():
        own = sorted((lane.number, k) for k, lane in enumerate(road.lanes) if lane.leg == side)
        serving = (road.paths["movement"][road.paths["lane"] == k] for _, k in own)
        lanes = [[road.movements[m].turn for m in each] for each in serving]
        exits = max((lane.number + 1 for lane in road.exit_lanes if lane.leg == side), default=0)
        flows = {turn: demand.get(BOUND[side] + turn[0].upper(), 0) for turn in TURNS}
        used = {turn: flow for turn, flow in flows.items() if any(turn in each for each in lanes)}
        if lanes or exits:
            found.append(Leg(BOUNDS[BOUND[side]], rotation, lanes, exits, used))
    return found


def conditions(scenario: Scenario) -> list[str]:
    """What the runs were given, whether it was counted or assumed."""
    road, demand = scenario.road, scenario.demand
    limits = ", ".join(
        f"{BOUNDS[BOUND[side]].lower()} {3.6 * limit:.0f} km/h"
        for side, limit in road.speed_limits.items()
        if road.lanes.get(side)
    )
    lorries, buses = (demand.classes.get(name, 0) for name in ("lorry", "bus"))
    spacing = "at random" if demand.headways == "poisson" else "evenly spaced"
    return [
        f"Traffic keeps {road.drive_on}, in lanes {road.lane_width:g} m wide. A trip starts "
        f"{road.approach_length:g} m before the stop line and ends {road.departure_length:g} m "
        f"after it. Speed limits: {limits or 'none'}.",
        f"Vehicles arrive {'as a file lists them' if demand.arrivals else spacing}; "
        f"{100 * lorries:.3g}% are lorries and {100 * buses:.3g}% are buses.",
        f"Human drivers follow at {scenario.hdv.headway:g} s, and need a gap of "
        f"{scenario.hdv.critical_gap:g} s where they give way. CAVs follow at "
        f"{scenario.cav.reaction_time:g} s. None of this comes from the counts.",
    ]


def control(scenario: Scenario, road: Road) -> str:
    """What follows the signal's name."""
    signal = scenario.signal
    text = _CONTROL[signal.policy]
    if any(each.coordinated for each in road.timings):
        text += f". It is coordinated, on a cycle of {signal.cycle:g} s"
    elif signal.policy in ("fixed", "pressure") and not road.ringed:
        text += f". The cycle is {signal.cycle:g} s"
    elif signal.policy == "predictive":
        text += f". No lane is held at red for more than {signal.max_wait:g} s"

    def turns(indices: Iterable[int]) -> str:
        own = (road.movements[k] for k in sorted(set(indices)))
        return ", ".join(f"{BOUNDS[m.name[:2]].lower()} {m.turn}" for m in own) or "none"

    on_red = road.paths["movement"][road.paths["turns_on_red"]]
    yielding = turns(road.gives_way.nonzero()[0])
    return f"{text}. Giving way on green: {yielding}. Turning on red: {turns(on_red)}."


def _fixed_greens(scenario: Scenario, road: Road) -> list[float]:
    if road.ringed:
        return [end - start for start, end in full_splits(road.timings, scenario.signal.cycle)[0]]
    return split_cycle(scenario.signal.splits or [1.0] * len(road.phases), scenario, road)


def phases(scenario: Scenario, road: Road) -> list[list[str]]:
    signal = scenario.signal
    table = [["Movements with green", "Green, s", "Amber, s", "All-red, s"]]
    for k, (phase, timing) in enumerate(zip(road.phases, road.timings, strict=True)):
        green = f"{timing.min_green:g} or more"
        if signal.policy == "actuated":
            green = f"{timing.min_green:g} to {timing.max_green:g}"
        elif signal.policy == "fixed":
            green = f"{_fixed_greens(scenario, road)[k]:.3g}"
        names = [road.movements[m].name for m in phase]
        served = "; ".join(
            f"{name} {', '.join(MOVEMENTS[n].turn for n in names if n[:2] == bound)}"
            for bound, name in BOUNDS.items()
            if any(n[:2] == bound for n in names)
        )
        served = served or "None"
        if road.ringed:
            served += f" (ring {timing.ring}, barrier {timing.barrier})"
        table.append([served, green, f"{timing.amber:g}", f"{timing.clearance - timing.amber:.3g}"])
    return table
