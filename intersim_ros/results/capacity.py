"""Estimates the critical degree of saturation: demand over capacity, on the lanes that decide."""

from collections import Counter

import numpy as np

from intersim_ros.model.arrays import Floats
from intersim_ros.model.movement import Movement
from intersim_ros.model.road import Road
from intersim_ros.model.scenario import Scenario

START_UP = 2.0  # s of each green that a queue loses in getting going


def degree_of_saturation(
    scenario: Scenario, road: Road, arrivals: Counter[tuple[Movement, str]], period: float
) -> float:
    """`arrivals` counts vehicles by movement and kind over `period` seconds."""
    signal = scenario.signal
    work = np.zeros(len(road.movements))  # the share of time that each needs in one lane
    for (movement, kind), count in arrivals.items():
        limit = float(road.paths["turn_speed"][road.paths_of(movement)].min())
        work[road.movements.index(movement)] += count * headway(scenario, kind, limit) / period
    serves = np.zeros((len(road.movements), len(road.lanes)), bool)
    serves[road.paths["movement"], road.paths["lane"]] = True
    ratios = _flow_ratios(work, serves)
    # A shared lane flows freely only in the phases that give green to all its movements.
    opens = np.array(
        [
            [set(np.flatnonzero(lane & (work > 0))) <= set(phase) for phase in road.phases]
            for lane in serves.T
        ]
    )
    for lane in np.flatnonzero(~opens.any(axis=1)):
        opens[lane] = [serves[list(phase), lane].any() for phase in road.phases]
    phases = len(road.phases)
    cycle = signal.max_wait if signal.policy == "predictive" else signal.cycle
    if phases == 1:
        return float(ratios.max())
    if signal.policy == "fixed":
        weights = np.array(signal.splits if signal.splits and any(signal.splits) else [1] * phases)
        spare = cycle - phases * (road.clearance + signal.min_green)
        greens = signal.min_green + spare * weights / weights.sum()
        return float((ratios * cycle / (opens @ _effective(scenario, greens))).max())
    needs = np.zeros(phases)
    for lane in np.argsort(opens.sum(axis=1), kind="stable"):  # those with least choice first
        needs[opens[lane].argmax()] += max(0.0, ratios[lane] - needs @ opens[lane])
    usable = _effective(scenario, np.full(phases, cycle / phases - road.clearance)).sum()
    return float(needs.sum() * cycle / usable)


def headway(scenario: Scenario, kind: str, speed_limit: float) -> float:
    """The least steady time between two vehicles, front to front."""
    cav, hdv, length = scenario.cav, scenario.hdv, scenario.vehicle.length
    if kind != "HDV":
        speed = min(speed_limit, hdv.desired_speed, cav.max_speed)
        return cav.reaction_time + (cav.standstill + length) / speed
    v = np.linspace(0.05, 1, 20) * min(speed_limit, 0.99 * hdv.desired_speed)
    gap = (hdv.standstill + v * hdv.headway) / np.sqrt(1 - (v / hdv.desired_speed) ** hdv.exponent)
    return float(((gap + length) / v).min())


def _effective(scenario: Scenario, greens: Floats) -> Floats:
    return np.maximum(greens + scenario.signal.amber / 2 - START_UP, 1.0)


def _flow_ratios(work: Floats, serves: Floats) -> Floats:
    """Each lane's load, once drivers have spread over the lanes that they may use."""
    shares = serves / serves.sum(axis=1, keepdims=True)
    for _ in range(50):
        shares = shares / (work @ shares + 1e-9)
        shares /= shares.sum(axis=1, keepdims=True)
    loads: Floats = work @ shares
    return loads
