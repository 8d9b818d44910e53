"""Sorts a junction's links into lanes, legs and movements, as the simulation names them."""

import cmath
import itertools
import math
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from intersim_ros.maps.polylines import by_metre, length, setting_off
from intersim_ros.maps.site import Link
from intersim_ros.model.errors import InputError, listed
from intersim_ros.model.movement import APPROACHES, TURNS, Movement
from intersim_ros.model.scenario import MOST_LANES
from intersim_ros.road.plane import Line, unit

_SAME_LANE = 2.2  # m between two mouths
_SAME_LEG = math.radians(30)


@dataclass(eq=False)
class Strand:
    """A lane outside the junction, seen from the junction."""

    inbound: bool
    line: Line  # by the metre, from its mouth outwards
    outward: complex
    limit: float
    width: float
    leg: str = ""


class Way(NamedTuple):
    link: Link
    lane: Strand
    exit_lane: Strand

    @property
    def movement(self) -> Movement:
        turn = (APPROACHES.index(self.exit_lane.leg) - APPROACHES.index(self.lane.leg) - 1) % 4
        return Movement(self.lane.leg, TURNS[turn])


def named_ways(links: list[Link]) -> list[Way]:
    """U-turns are among them, and have no movement."""
    links = [link for link in links if length(link.across) > 1]
    lanes, exits = _strands(links, inbound=True), _strands(links, inbound=False)
    ways, strands = list(map(Way, links, lanes, exits)), list(dict.fromkeys(lanes + exits))
    legs = _legs(strands)
    if not 2 <= len(legs) <= 4:
        raise InputError(f"it has {len(legs)} leg{'s' * (len(legs) != 1)}; two to four can be run")
    for name, leg in zip(_names([outward(leg) for leg in legs]), legs, strict=True):
        for strand in leg:
            strand.leg = name
        if (
            most := max(sum(s.inbound == side for s in leg) for side in (True, False))
        ) > MOST_LANES:
            raise InputError(f"its leg {name} has {most} lanes one way; the limit is {MOST_LANES}")
    return ways


def outward(leg: list[Strand]) -> complex:
    return unit(sum(strand.outward for strand in leg))


def bearing(leg: list[Strand]) -> int:
    return round(90 - math.degrees(cmath.phase(outward(leg)))) % 360


def leftwards(strand: Strand, direction: complex) -> float:
    """How far to the left its mouth lies, as seen from the junction."""
    return float((strand.line[0] / direction).imag)


def keeps_left(ways: list[Way]) -> bool | None:
    """None if no leg is two-way."""
    votes = [
        (np.conj(a.lane.outward) * (a.lane.line[0] - b.exit_lane.line[0])).imag < 0
        for a, b in itertools.product(ways, ways)
        if a.lane.leg == b.exit_lane.leg
    ]
    return bool(np.mean(votes) > 0.5) if votes else None


def one_way_each(ways: list[Way]) -> tuple[list[Way], list[str]]:
    """Nobody changes lanes, so each lane of a movement keeps one way, to an exit of its own."""
    by_movement = defaultdict(list)
    for way in ways:
        if way.lane.leg != way.exit_lane.leg:
            by_movement[way.movement].append(way)
    if not by_movement:
        raise InputError("it has nothing but U-turns")
    kept = {movement: _side_by_side(_uncrossed(own, ways)) for movement, own in by_movement.items()}
    notes = ["U-turns are left out."] * (sum(map(len, by_movement.values())) < len(ways))
    if fewer := [m.name for m in kept if len(kept[m]) < len(by_movement[m])]:
        notes.append(
            f"Ways that fork, merge or cross the next are left out: {listed(sorted(fewer))}."
        )
    pairs = itertools.product({way.lane.leg for way in ways}, TURNS)
    exits = {way.exit_lane.leg for way in ways}
    if absent := [
        m.name for m in itertools.starmap(Movement, pairs) if m.exit_leg in exits and m not in kept
    ]:
        notes.append(f"It has no way for {listed(sorted(absent))}.")
    return [way for each in kept.values() for way in each], notes


def _uncrossed(options: list[Way], ways: list[Way]) -> list[Way]:
    """Without turns across the next lane's traffic, unless the movement has no other way."""
    leg, turn = options[0].movement
    side = TURNS.index(turn) - 1  # the driver's right is the left as seen from the junction
    others = [
        w.lane for w in ways if w.lane.leg == leg != w.exit_lane.leg and w.movement.turn != turn
    ]

    def inwards(lane: Strand) -> float:
        return side * leftwards(lane, options[0].lane.outward)

    return [w for w in options if all(inwards(s) <= inwards(w.lane) for s in others)] or options


def _cost(way: Way) -> float:
    ends = way.link.across[[0, -1]] - (way.lane.line[0], way.exit_lane.line[0])
    return length(way.link.across) + 10 * float(abs(ends).sum())


def _side_by_side(options: list[Way]) -> list[Way]:
    found = {(way.lane, way.exit_lane): way for way in sorted(options, key=_cost, reverse=True)}
    inward, onward = -options[0].lane.outward, options[0].exit_lane.outward
    lanes = sorted(dict.fromkeys(way.lane for way in options), key=lambda s: leftwards(s, inward))
    exits = sorted(dict.fromkeys(w.exit_lane for w in options), key=lambda s: leftwards(s, onward))
    choices = [
        [found[pair] for pair in zip(some, others, strict=True)]
        for count in range(1, len(lanes) + 1)
        for some in itertools.combinations(lanes, count)
        for others in itertools.combinations(exits, count)
        if all(pair in found for pair in zip(some, others, strict=True))
    ]
    return min(choices, key=lambda each: (-len(each), sum(map(_cost, each))))


def _strands(links: list[Link], *, inbound: bool) -> list[Strand]:
    """One for each link. The straightest gives the direction of a lane that the map lacks."""
    lines = [link.approach if inbound else link.departure for link in links]
    detours = [length(k.across) / (abs(k.across[-1] - k.across[0]) + 0.01) for k in links]
    found: dict[int, Strand] = {}
    for k in sorted(range(len(links)), key=lambda k: (length(lines[k]) < 3, round(detours[k], 3))):
        link, line = links[k], lines[k]
        inside = link.across if inbound else link.across[::-1]
        direction = setting_off(line, 10.0) if length(line) > 3 else -setting_off(inside, 2.0)
        new = Strand(inbound, by_metre(line), direction, link.limits[not inbound], link.width)
        found[k] = next((s for s in found.values() if abs(s.line[0] - line[0]) < _SAME_LANE), new)
    return [found[k] for k in range(len(links))]


def _legs(strands: list[Strand]) -> list[list[Strand]]:
    """Clockwise."""
    order = sorted(strands, key=lambda strand: -cmath.phase(strand.outward))
    starts = [
        k
        for k, strand in enumerate(order)
        if abs(cmath.phase(strand.outward / order[k - 1].outward)) > _SAME_LEG
    ]
    return [
        (order * 2)[a:b]
        for a, b in itertools.pairwise([*starts, *(k + len(order) for k in starts[:1])])
    ]


def _names(directions: list[complex]) -> list[str]:
    """Above all the legs that are most in line must be opposite; then each is near its name."""

    def fit(slots: tuple[int, ...]) -> float:
        errors = sum(each / 1j ** (1 - k) for each, k in zip(directions, slots, strict=True))
        return 100 * round(abs(errors), 6) + errors.real

    clockwise = (
        (first, *(first + step for step in steps))
        for first in range(4)
        for steps in itertools.combinations((1, 2, 3), len(directions) - 1)
    )
    return [APPROACHES[k % 4] for k in max(clockwise, key=fit)]
