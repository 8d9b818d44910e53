"""Estimates the critical degree of saturation: demand over capacity, on the lanes that decide."""

import itertools
from collections import Counter
from typing import Any

import numpy as np

from intersim_ros.model.arrays import Floats
from intersim_ros.model.movement import Movement
from intersim_ros.model.scenario import Scenario
from intersim_ros.road.cycle import split_cycle
from intersim_ros.road.rings import concurrent, full_splits
from intersim_ros.road.road import Road

# Calibrated on the discharge of standing queues; benchmarks/capacity.py repeats the comparison.
HUMAN_DISCHARGE = 0.92  # of the least steady headway: drivers who are speeding up keep closer
CAV_DISCHARGE_SPEED = 7.0  # m/s over the line
CAV_HEAD_START = 1.0  # s of green gained by reaching the line just as it starts
ADAPTIVE_SPLIT = 0.9  # of the capacity that the best split of the green would give
HEAVY, FOLLOW_UP, SNEAKERS = 2.0, 2.5, 2  # the HCM's: cars for a lorry, s in a gap, turns at amber


def degree_of_saturation(
    scenario: Scenario, road: Road, arrivals: Counter[tuple[Movement, str]], period: float
) -> float:
    """`arrivals` counts vehicles by movement and kind over `period` seconds."""
    flows, work = np.zeros((2, len(road.movements)))  # veh/s, and the share of time in one lane
    gain, heavy = 0.0, 1 + (HEAVY - 1) * sum(scenario.demand.classes.values())
    signal, phases = scenario.signal, len(road.phases)
    for (movement, kind), count in (+arrivals).items():
        headway = (_human_headway if kind == "HDV" else _cav_headway)(scenario, road, movement)
        flows[road.movements.index(movement)] += count / period
        work[road.movements.index(movement)] += count * heavy * headway / period
        gain += _green_gained(scenario, road, kind) * count / arrivals.total()
    serves = np.zeros((len(road.movements), len(road.lanes)))
    serves[road.paths["movement"], road.paths["lane"]] = 1
    if road.ringed or road.gives_way.any() or signal.policy == "actuated":
        rates = _rates(scenario, road, flows, work, gain)
        return float(_flow_ratios(work / rates, serves).max())
    ratios = _flow_ratios(work, serves)
    if phases == 1:
        return float(ratios.max())
    # The share of each lane's load that each phase lets through. One vehicle held at red blocks a
    # shared lane, so only the phases that serve a lane best count for it.
    served = np.array([work[list(phase)] @ serves[list(phase)] for phase in road.phases]).T
    opens = served >= served.max(axis=1, keepdims=True)
    cycle = _cycle(scenario, road)
    if signal.policy == "fixed":
        greens = np.array(split_cycle(signal.splits or [1.0] * phases, scenario, road))
        return float((ratios * cycle / (opens @ np.maximum(greens + gain, 1.0))).max())
    needs = np.zeros(phases)
    for lane in np.argsort(opens.sum(axis=1), kind="stable"):  # those with least choice first
        needs[opens[lane].argmax()] += max(0.0, ratios[lane] - needs @ opens[lane])
    usable = max(cycle - phases * (road.clearance - gain), phases)
    return float(needs.sum() * cycle / (ADAPTIVE_SPLIT * usable))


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


def _cycle(scenario: Scenario, road: Road) -> float:
    signal, phases = scenario.signal, len(road.phases)
    if signal.policy == "predictive":  # max_wait bounds a phase's red; its green comes on top
        return signal.max_wait * phases / max(phases - 1, 1)
    return signal.cycle


def _rates(scenario: Scenario, road: Road, flows: Floats, work: Floats, gain: float) -> Floats:
    """The share of a lane's saturation flow that each movement gets, over one cycle."""
    signal = scenario.signal
    if road.ringed or signal.policy == "actuated":
        spans, cycle = full_splits(road.timings, signal.cycle)
    else:
        loads = [float(work[list(phase)].max()) for phase in road.phases]
        weights = (signal.splits or [1.0] * len(loads)) if signal.policy == "fixed" else loads
        greens = np.array(split_cycle(weights, scenario, road))
        ends = np.cumsum(greens + road.clearance) - road.clearance
        spans, cycle = list(zip(ends - greens, ends, strict=True)), ends[-1] + road.clearance
    times = np.arange(0.05, cycle, 0.1)
    lit = np.zeros((len(road.movements), len(times)), bool)
    for phase, (start, end) in zip(road.phases, spans, strict=True):
        lit[list(phase)] |= (start <= times) & (times < max(end + gain, start + 1))
    headways = np.where(flows > 0, work, 2.0) / np.where(flows > 0, flows, 1.0)
    # Harders' formula for the flow through gaps, against the foes that have green at the time.
    against = road.gives_way @ (lit * (flows / lit.mean(axis=1))[:, None]) + 1e-9
    in_gaps = (
        against * np.exp(-against * scenario.hdv.critical_gap) / -np.expm1(-against * FOLLOW_UP)
    )
    shares = np.where(against > 1e-6, np.minimum(in_gaps * headways[:, None], 1.0), 1.0)
    inside = road.gives_way.any(axis=1) * SNEAKERS * headways / cycle
    rates: Floats = (lit * shares).mean(axis=1) + inside
    return rates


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


def _flow_ratios(work: Floats, serves: Floats) -> Floats:
    """Each lane's load, once drivers have spread over the lanes that they may use."""
    shares = serves / serves.sum(axis=1, keepdims=True)
    for _ in range(50):
        shares = shares / (work @ shares + 1e-9)
        shares /= shares.sum(axis=1, keepdims=True)
    loads: Floats = work @ shares
    return loads
