"""Laying greens end to end, for the policies and for the world's fixed-time fallback."""

from collections.abc import Sequence

from intersim_ros.model.messages import Green, WorldState
from intersim_ros.model.scenario import Scenario
from intersim_ros.road.rings import full_splits
from intersim_ros.road.road import Road


def next_start(greens: Sequence[Green], now: float, road: Road) -> float:
    """The earliest that a further green can start."""
    return round(max([now, *(green.end + road.clearance for green in greens)]), 6)


def still_relevant(state: WorldState, road: Road) -> list[Green]:
    """The greens in force that are not over and cleared, and the last one in any case."""
    greens = state.phase_plan.greens
    return [g for g in greens if g.end + road.clearance > state.time or g is greens[-1]]


def split_cycle(weights: Sequence[float], scenario: Scenario, road: Road) -> list[float]:
    """Equations (18) and (19): each phase's green is the minimum plus its share of the rest."""
    signal, step = scenario.signal, scenario.step
    spare = max(signal.cycle - len(weights) * (signal.min_green + road.clearance), 0.0)
    if not sum(weights):
        weights = [1.0] * len(weights)
    # Rounding the running total puts changes on ticks and keeps the cycle's length.
    marks = [
        min(round(spare * sum(weights[:k]) / sum(weights) / step) * step, spare)
        for k in range(len(weights))
    ]
    return [signal.min_green + b - a for a, b in zip(marks, [*marks[1:], spare], strict=True)]


def append_green(greens: list[Green], phase: int, duration: float, now: float, road: Road) -> None:
    start = next_start(greens, now, road)
    greens.append(Green(phase, start, round(start + duration, 6)))


def fixed_time(state: WorldState, until: float, scenario: Scenario, road: Road) -> list[Green]:
    """The plan in force, continued with the phases in order until it reaches a given time."""
    if road.ringed:
        return _whole_cycles(state, until, scenario, road)
    count, splits = len(road.phases), scenario.signal.splits or []
    durations = split_cycle(splits if len(splits) == count else [1.0] * count, scenario, road)
    greens = still_relevant(state, road)
    while next_start(greens, state.time, road) < until:
        phase = (greens[-1].phase + 1) % count if greens else 0
        append_green(greens, phase, durations[phase], state.time, road)
    return greens


def _whole_cycles(state: WorldState, until: float, scenario: Scenario, road: Road) -> list[Green]:
    """The rings at their full splits."""
    spans, cycle = full_splits(road.timings, scenario.signal.cycle)
    greens = still_relevant(state, road)
    opens = max([state.time, *(g.end + road.timings[g.phase].clearance for g in greens)])
    while opens < until:
        greens += [Green(k, *(round(opens + t, 6) for t in span)) for k, span in enumerate(spans)]
        opens += cycle
    return sorted(greens, key=lambda green: green.start)
