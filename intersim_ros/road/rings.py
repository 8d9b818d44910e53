"""Rings and barriers, as in a NEMA controller.

The phases of a ring follow each other. Rings run side by side, and cross each barrier together.
"""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

from intersim_ros.model.errors import InputError
from intersim_ros.model.scenario import Scenario, Signal
from intersim_ros.road.phases import Phase

_CAV_STANDS = 5.5  # m before the line within which a CAV may not bother to move up


class Timing(NamedTuple):
    """Of one phase."""

    ring: int
    barrier: int
    min_green: float
    max_green: float
    passage: float
    amber: float
    clearance: float  # amber and all-red
    recall: str
    coordinated: bool
    fixed_force_off: bool = False  # it may use what the phases before it have left
    dual_entry: bool = True


def timing_of(entry: dict[str, Any], signal: Signal, all_red: float) -> Timing:
    """An item of signal.rings, with the signal's settings for what it leaves out."""
    amber = entry.get("amber", signal.amber)
    least = entry.get("min_green", min(signal.min_green, entry.get("max_green", signal.min_green)))
    return Timing(
        ring=entry.get("ring", 1),
        barrier=entry.get("barrier", 1),
        min_green=least,
        max_green=entry.get("max_green", max(signal.max_green, least)),
        passage=entry.get("passage", signal.passage),
        amber=amber,
        clearance=amber + entry.get("all_red", all_red),
        recall=entry.get("recall", "none"),
        coordinated=entry.get("coordinated", False),
        fixed_force_off=entry.get("force_off") == "fixed",
        dual_entry=entry.get("dual_entry", True),
    )


def detection_zone(scenario: Scenario, length: float) -> tuple[float, float]:
    """The m before the line at which it starts and ends. A short loop lies where vehicles wait."""
    hdv = scenario.hdv
    start = max(length, hdv.standstill * (1 + hdv.variation) + 1.5, _CAV_STANDS)
    return float(start), float(start - length)


def barriers(timings: list[Timing]) -> list[list[list[int]]]:
    """The phases by barrier, then by ring, each in its order."""
    order = sorted(range(len(timings)), key=lambda k: (timings[k].barrier, timings[k].ring))
    return [
        [list(ring) for _, ring in itertools.groupby(side, lambda k: timings[k].ring)]
        for _, side in itertools.groupby(order, lambda k: timings[k].barrier)
    ]


def concurrent(timings: list[Timing]) -> Iterator[tuple[int, ...]]:
    """Each phase alone, and each two that can be green at once."""
    for rings in barriers(timings):
        yield from ((phase,) for ring in rings for phase in ring)
        for one, other in itertools.combinations(rings, 2):
            yield from itertools.product(one, other)


def stages(timings: list[Timing], phases: list[Phase]) -> list[Phase]:
    """The rings abreast, for policies that run one phase at a time."""
    found = []
    for rings in barriers(timings):
        for place in range(max(map(len, rings))):
            abreast = (phases[ring[min(place, len(ring) - 1)]] for ring in rings)
            found.append(tuple(sorted(set(itertools.chain(*abreast)))))
    return [stage for stage in dict.fromkeys(found) if stage]


def full_splits(timings: list[Timing], cycle: float) -> tuple[list[tuple[float, float]], float]:
    """The start and end of each green in a cycle with no gap-out, and that cycle's length.

    Coordinated phases take up what is left of `cycle`. A ring's last phase waits for the barrier.
    """
    sides = barriers(timings)

    def split(phase: int) -> float:
        return timings[phase].max_green + timings[phase].clearance

    lengths = [max(sum(map(split, ring)) for ring in rings) for rings in sides]
    held = [k for k, s in enumerate(sides) if any(timings[p].coordinated for r in s for p in r)]
    if held and sum(lengths) > cycle + 1e-6:
        raise InputError(
            f"signal.cycle is {cycle:g} s, but the coordinated signal.rings need "
            f"{sum(lengths):g} s at their max_green"
        )
    for k in held[:1]:
        lengths[k] += cycle - sum(lengths)
    spans, opened = [(0.0, 0.0)] * len(timings), 0.0
    for rings, length in zip(sides, lengths, strict=True):
        for ring in rings:
            start, spare = opened, length - sum(map(split, ring))
            taker = next((phase for phase in ring if timings[phase].coordinated), ring[-1])
            for phase in ring:
                end = start + timings[phase].max_green + spare * (phase == taker)
                spans[phase], start = (
                    (round(start, 6), round(end, 6)),
                    end + timings[phase].clearance,
                )
        opened += length
    return spans, round(opened, 6)
