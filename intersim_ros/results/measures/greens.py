"""The greens that a signal gives under a load, and how saturated they leave each movement."""

import numpy as np

from intersim_ros.model.arrays import Floats
from intersim_ros.model.scenario import Scenario
from intersim_ros.road.cycle import split_cycle
from intersim_ros.road.rings import full_splits
from intersim_ros.road.road import Road

FOLLOW_UP, SNEAKERS = 2.5, 2  # the HCM's: s between turns in one gap, and turns at amber
FOLLOW_UP_ON_RED = 7.3  # s, as measured on a standing queue here: each has to stop first
Spans = list[tuple[float, float]]


class Load:
    """The demand on each movement, and what a timing of the signal makes of it."""

    def __init__(
        self, scenario: Scenario, road: Road, flows: Floats, work: Floats, gain: float
    ) -> None:
        self.flows, self.work = flows, work  # veh/s, and the share of time in one lane
        self.gain, self._road, self._gap = gain, road, scenario.hdv.critical_gap
        paths, count = road.paths, len(road.movements)
        self.serves = np.zeros((count, len(road.lanes)))
        self.serves[paths["movement"], paths["lane"]] = 1
        # In a shared lane, the first who must wait for green stops all turns on red.
        alone = ((flows > 0) @ self.serves)[paths["lane"]] == 1
        self.on_red = np.isin(range(count), paths["movement"][paths["turns_on_red"] & alone])
        own = np.eye(count)[paths["movement"]]
        meets = own.T @ road.pairs["conflict"] > 0
        self._foes = meets @ own / own.sum(axis=0)  # the share of each flow that it has to meet

    def by_movement(self, by_lane: Floats) -> Floats:
        """That of its best lane, as drivers shun one that others fill."""
        degrees: Floats = np.where(self.serves > 0, by_lane, np.inf).min(axis=1)
        return degrees * (self.flows > 0)

    def degrees(self, spans: Spans, cycle: float) -> Floats:
        road, flows = self._road, self.flows
        times = np.arange(0.05, cycle, 0.1)
        lit = np.zeros((len(flows), len(times)), bool)
        for phase, (start, end) in zip(road.phases, spans, strict=True):
            lit[list(phase)] |= (times - start) % cycle < max(end + self.gain - start, 1)
        headways = np.where(flows > 0, self.work, 2.0) / np.where(flows > 0, flows, 1.0)
        moving = lit * (flows / lit.mean(axis=1))[:, None]
        against = road.gives_way @ moving
        on_green = np.where(against > 1e-6, self._in_gaps(against, FOLLOW_UP), np.inf)
        on_red = self.on_red[:, None] * self._in_gaps(self._foes @ moving, FOLLOW_UP_ON_RED)
        # Of a lane's saturation flow.
        shares = np.minimum(np.where(lit, on_green, on_red) * headways[:, None], 1.0).mean(axis=1)
        shares += road.gives_way.any(axis=1) * SNEAKERS * headways / cycle
        return self.by_movement(flow_ratios(self.work / shares, self.serves))

    def _in_gaps(self, against: Floats, follow_up: float) -> Floats:
        """Harders' formula, in veh/s."""
        against = against + 1e-9
        flow: Floats = against * np.exp(-against * self._gap) / -np.expm1(-against * follow_up)
        return flow


def timing(scenario: Scenario, road: Road, load: Load) -> tuple[Spans, float]:
    """Each phase's green, and the cycle."""
    signal = scenario.signal
    if signal.policy in ("actuated", "predictive"):
        return _responsive(scenario, road, load)
    if road.ringed:
        return full_splits(road.timings, signal.cycle)
    loads = [float(load.work[list(phase)].max()) for phase in road.phases]
    weights = (signal.splits or [1.0] * len(loads)) if signal.policy == "fixed" else loads
    greens = np.array(split_cycle(weights, scenario, road))
    ends = np.cumsum(greens + road.clearance) - road.clearance
    return list(zip(ends - greens, ends, strict=True)), ends[-1] + road.clearance


def _responsive(scenario: Scenario, road: Road, load: Load) -> tuple[Spans, float]:
    """The timing once demand has grown to capacity. Only the worst phase then needs all its green.

    The others end when their queues have gone, and one that nobody calls is skipped.
    """
    signal, limits = scenario.signal, road.timings
    if predictive := signal.policy == "predictive":  # only the waits of the others end a green
        limits = [each._replace(max_green=signal.max_wait) for each in limits]
    spans, cycle = full_splits(timings := list(limits), signal.cycle)
    for _ in range(20):
        degrees = load.degrees(spans, cycle)
        worst = min(degrees.max(), 1.0) or 1.0
        if predictive:
            worst = max(worst, degrees.max()) * max(cycle / nominal_cycle(scenario, road), 1.0)
        for k, (limit, (start, end)) in enumerate(zip(limits, spans, strict=True)):
            if limit.coordinated or limit.recall == "max":
                continue
            phase = list(road.phases[k])
            needed = max(end - start + load.gain, 1) * degrees[phase].max(initial=0) / worst
            green = min(max(needed - load.gain + limit.passage, limit.min_green), limit.max_green)
            calls = load.flows[phase].sum() * cycle
            runs = 1.0 if limit.recall != "none" else max(-np.expm1(-calls), 0.01)
            timings[k] = limit._replace(max_green=runs * green, clearance=runs * limit.clearance)
        spans, cycle = full_splits(timings, signal.cycle)
        cycle = max(cycle, 1.0)
    return spans, cycle


def nominal_cycle(scenario: Scenario, road: Road) -> float:
    signal, phases = scenario.signal, len(road.phases)
    if signal.policy == "predictive":  # max_wait bounds a phase's red; its green comes on top
        return signal.max_wait * phases / max(phases - 1, 1)
    return signal.cycle


def flow_ratios(work: Floats, serves: Floats) -> Floats:
    """Each lane's load, once drivers have spread over the lanes that they may use."""
    shares = serves / serves.sum(axis=1, keepdims=True)
    for _ in range(50):
        shares = shares / (work @ shares + 1e-9)
        shares /= shares.sum(axis=1, keepdims=True)
    loads: Floats = work @ shares
    return loads
