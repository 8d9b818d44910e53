"""Estimates the critical degree of saturation: demand over capacity, on the lanes that decide."""

from collections import Counter

import numpy as np

from intersim_ros.model.arrays import Floats
from intersim_ros.model.movement import Movement
from intersim_ros.model.scenario import Scenario
from intersim_ros.road.road import Road

# Calibrated on the discharge of standing queues; benchmarks/capacity.py repeats the comparison.
HUMAN_DISCHARGE = 0.92  # of the least steady headway: drivers who are speeding up keep closer
CAV_DISCHARGE_SPEED = 7.0  # m/s over the line
CAV_HEAD_START = 1.0  # s of green gained by reaching the line just as it starts
ADAPTIVE_SPLIT = 0.9  # of the capacity that the best split of the green would give


def degree_of_saturation(
    scenario: Scenario, road: Road, arrivals: Counter[tuple[Movement, str]], period: float
) -> float:
    """`arrivals` counts vehicles by movement and kind over `period` seconds."""
    work = np.zeros(len(road.movements))  # the share of time that each needs in one lane
    gain = 0.0
    for (movement, kind), count in arrivals.items():
        headway = (_human_headway if kind == "HDV" else _cav_headway)(scenario, road, movement)
        work[road.movements.index(movement)] += count * headway / period
        gain += _green_gained(scenario, kind) * count / arrivals.total()
    serves = np.zeros((len(road.movements), len(road.lanes)))
    serves[road.paths["movement"], road.paths["lane"]] = 1
    ratios = _flow_ratios(work, serves)
    signal, phases = scenario.signal, len(road.phases)
    if phases == 1:
        return float(ratios.max())
    # The share of each lane's load that each phase lets through. One vehicle held at red blocks a
    # shared lane, so only the phases that serve a lane best count for it.
    served = np.array([work[list(phase)] @ serves[list(phase)] for phase in road.phases]).T
    opens = served >= served.max(axis=1, keepdims=True)
    cycle = signal.cycle
    if signal.policy == "predictive":  # max_wait bounds a phase's red; its green comes on top
        cycle = signal.max_wait * phases / (phases - 1)
    if signal.policy == "fixed":
        weights = np.array(signal.splits if signal.splits and any(signal.splits) else [1] * phases)
        spare = cycle - phases * (road.clearance + signal.min_green)
        greens = signal.min_green + spare * weights / weights.sum()
        return float((ratios * cycle / (opens @ np.maximum(greens + gain, 1.0))).max())
    needs = np.zeros(phases)
    for lane in np.argsort(opens.sum(axis=1), kind="stable"):  # those with least choice first
        needs[opens[lane].argmax()] += max(0.0, ratios[lane] - needs @ opens[lane])
    usable = max(cycle - phases * (road.clearance - gain), phases)
    return float(needs.sum() * cycle / (ADAPTIVE_SPLIT * usable))


def _cav_headway(scenario: Scenario, road: Road, movement: Movement) -> float:
    """The time between two CAVs that leave a queue."""
    cav, turn_speed = scenario.cav, float(road.paths["turn_speed"][road.paths_of(movement)].min())
    speed = min(turn_speed, CAV_DISCHARGE_SPEED, cav.max_speed)
    return cav.reaction_time + (cav.standstill + scenario.vehicle.length) / speed


def _human_headway(scenario: Scenario, road: Road, movement: Movement) -> float:
    hdv, length = scenario.hdv, scenario.vehicle.length
    speed_limit = float(road.paths["turn_speed"][road.paths_of(movement)].min())
    v = np.linspace(0.05, 1, 20) * min(speed_limit, 0.99 * hdv.desired_speed)
    gap = (hdv.standstill + v * hdv.headway) / np.sqrt(1 - (v / hdv.desired_speed) ** hdv.exponent)
    return HUMAN_DISCHARGE * float(((gap + length) / v).min())


def _green_gained(scenario: Scenario, kind: str) -> float:
    """Effective green less displayed green: the amber that is used, less the start-up loss."""
    hdv, amber = scenario.hdv, scenario.signal.amber
    if kind != "HDV":
        return CAV_HEAD_START + (amber if scenario.cav.cross_on_amber else 0.0)
    return amber - hdv.desired_speed / (2 * hdv.max_accel)


def _flow_ratios(work: Floats, serves: Floats) -> Floats:
    """Each lane's load, once drivers have spread over the lanes that they may use."""
    shares = serves / serves.sum(axis=1, keepdims=True)
    for _ in range(50):
        shares = shares / (work @ shares + 1e-9)
        shares /= shares.sum(axis=1, keepdims=True)
    loads: Floats = work @ shares
    return loads
