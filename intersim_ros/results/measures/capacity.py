"""Estimates the degree of saturation: demand over capacity, for each movement."""

import itertools
from collections import Counter
from typing import Any

import numpy as np

from intersim_ros.model.arrays import Floats
from intersim_ros.model.movement import Movement
from intersim_ros.model.scenario import Scenario
from intersim_ros.results.measures.greens import Load, flow_ratios, nominal_cycle, timing
from intersim_ros.road.cycle import split_cycle
from intersim_ros.road.rings import concurrent, full_splits
from intersim_ros.road.road import Road

# Calibrated on the discharge of standing queues; benchmarks/capacity.py repeats the comparison.
HUMAN_DISCHARGE = 0.92  # of the least steady headway: drivers who are speeding up keep closer
CAV_DISCHARGE_SPEED = 7.0  # m/s over the line
CAV_HEAD_START = 1.0  # s of green gained by reaching the line just as it starts
ADAPTIVE_SPLIT = 0.9  # of the capacity that the best split of the green would give
HEAVY = 2.0  # the HCM's cars for a lorry


def degrees_of_saturation(
    scenario: Scenario, road: Road, arrivals: Counter[tuple[Movement, str]], period: float
) -> dict[Movement, float]:
    """Of each movement in use. `arrivals` counts by movement and kind over `period` seconds."""
    flows, work = np.zeros((2, len(road.movements)))
    gain, heavy = 0.0, 1 + (HEAVY - 1) * sum(scenario.demand.classes.values())
    for (movement, kind), count in (+arrivals).items():
        headway = (_human_headway if kind == "HDV" else _cav_headway)(scenario, road, movement)
        flows[road.movements.index(movement)] += count / period
        work[road.movements.index(movement)] += count * heavy * headway / period
        gain += _green_gained(scenario, road, kind) * count / arrivals.total()
    load = Load(scenario, road, flows, work, gain)
    in_gaps = road.gives_way.any() or load.on_red.any()
    if road.ringed or in_gaps or scenario.signal.policy == "actuated":
        degrees = load.degrees(*timing(scenario, road, load))
    else:
        degrees = load.by_movement(_protected(scenario, road, load))
    return {road.movements[k]: float(degrees[k]) for k in np.flatnonzero(flows)}


def _protected(scenario: Scenario, road: Road, load: Load) -> Floats:
    """By lane, where one phase runs at a time and nobody gives way."""
    signal, phases, gain = scenario.signal, len(road.phases), load.gain
    ratios = flow_ratios(load.work, load.serves)
    if phases == 1:
        return ratios
    # The share of each lane's load that each phase lets through. One vehicle held at red blocks a
    # shared lane, so only the phases that serve a lane best count for it.
    served = np.array([load.work[list(p)] @ load.serves[list(p)] for p in road.phases]).T
    opens = served >= served.max(axis=1, keepdims=True)
    cycle = nominal_cycle(scenario, road)
    if signal.policy == "fixed":
        greens = np.array(split_cycle(signal.splits or [1.0] * phases, scenario, road))
        greens = np.maximum(greens + gain, 1.0)
    else:
        needs = np.zeros(phases)
        for lane in np.argsort(opens.sum(axis=1), kind="stable"):  # those with least choice first
            needs[opens[lane].argmax()] += max(0.0, ratios[lane] - needs @ opens[lane])
        usable = max(cycle - phases * (road.clearance - gain), phases)
        greens = ADAPTIVE_SPLIT * usable * needs / (needs.sum() or 1.0)
    degrees: Floats = ratios * cycle / np.maximum(opens @ greens, 1e-9)
    return degrees


def with_backlogs(
    scenario: Scenario,
    road: Road,
    degrees: dict[Movement, float],
    overruns: dict[Movement, float],
    period: float,
) -> dict[Movement, float]:
    """Raises an estimate that the run has disproved, as it does where a bay overflows.

    `overruns` are the s from the last arrival of all until each movement's last crossing. Demand of
    x times capacity takes x times as long to serve, apart from a cycle or two of ordinary waiting.
    """
    if scenario.incidents or scenario.external.vehicles:  # these hold up any demand
        return degrees
    cycle = nominal_cycle(scenario, road)
    if road.ringed or scenario.signal.policy == "actuated":
        cycle = full_splits(road.timings, cycle)[1]
    ordinary = 2 * cycle + float(road.free_flow.max())
    late = {m: overrun - ordinary for m, overrun in overruns.items() if overrun > ordinary}
    return degrees | {m: max(degrees[m], 1 + extra / period) for m, extra in late.items()}


def blocking_each_other(road: Road, arrivals: Counter[tuple[Movement, str]]) -> list[list[str]]:
    """Pairs of movements in use that share a lane but never a green. The estimate misses that."""
    used = {road.movements.index(movement) for movement, _ in +arrivals}
    greens = [{m for k in group for m in road.phases[k]} for group in concurrent(road.timings)]
    lanes = ({*road.paths["movement"][road.paths["lane"] == k]} for k in range(len(road.lanes)))
    pairs = {pair for lane in lanes for pair in itertools.combinations(sorted(lane & used), 2)}
    apart = sorted(pair for pair in pairs if not any(each.issuperset(pair) for each in greens))
    return [[road.movements[k].name for k in pair] for pair in apart]


def describe_capacity(summary: dict[str, Any]) -> str | None:
    capacity = summary["capacity"]
    if (degree := capacity["degree_of_saturation"]) is None:
        return None
    state = (
        "OVER CAPACITY" if degree > 1 else "near capacity" if degree > 0.85 else "within capacity"
    )
    load = f"{capacity['demand']:.0f} veh/h, an estimated {degree:.0%} of what the critical lanes"
    text = f"Demand is {state}: {load} can serve."
    for one, other in capacity.get("blocking_each_other", ()):
        text += (
            f" But {one} and {other} share a lane and never have green together, so each blocks "
            "the other, and that lane serves far less."
        )
    if degree > 1 or summary["max_entry_wait"] > 30:
        text += (
            f" The longest wait to enter was {summary['max_entry_wait']:.0f} s, and traffic ran on "
            f"for {capacity['time_to_clear']:.0f} s after the last arrival."
        )
    return text + (" Delay grows for as long as such demand lasts." if degree > 1 else "")


def _cav_headway(scenario: Scenario, road: Road, movement: Movement) -> float:
    """The time between two CAVs that leave a queue."""
    cav, turn_speed = scenario.cav, float(road.paths["turn_speed"][road.paths_of(movement)].min())
    speed = min(turn_speed, CAV_DISCHARGE_SPEED, cav.max_speed)
    return cav.reaction_time + (cav.standstill + scenario.vehicle.length) / speed


def _human_headway(scenario: Scenario, road: Road, movement: Movement) -> float:
    hdv, length = scenario.hdv, scenario.vehicle.length
    speed_limit = float(road.paths["turn_speed"][road.paths_of(movement)].min())
    wanted = min(hdv.desired_speed, scenario.road.speed_limits.get(movement.approach, np.inf))
    v = np.linspace(0.05, 1, 20) * min(speed_limit, 0.99 * wanted)
    gap = (hdv.standstill + v * hdv.headway) / np.sqrt(1 - (v / wanted) ** hdv.exponent)
    # The less time that drivers leave, the less they gain by keeping closer.
    share = 1 - (1 - HUMAN_DISCHARGE) * min(max(2 * (hdv.headway - 1), 0.0), 1.0)
    return share * float(((gap + length) / v).min())


def _green_gained(scenario: Scenario, road: Road, kind: str) -> float:
    """Effective green less displayed green: the amber that is used, less the start-up loss."""
    hdv, amber = scenario.hdv, max(each.amber for each in road.timings)
    if kind != "HDV":
        return CAV_HEAD_START + (amber if scenario.cav.cross_on_amber else 0.0)
    speed = min(hdv.desired_speed, float(road.paths["speed_limit"].max()))
    return amber - speed / (2 * hdv.max_accel) - hdv.start_delay
