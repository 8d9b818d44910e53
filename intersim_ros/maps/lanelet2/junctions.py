"""Finds the junctions of a Lanelet2 map, which has no such thing: they are where lanes cross."""

import itertools
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from intersim_ros.maps.lanelet2.graph import Graph, Lanelet
from intersim_ros.maps.polylines import (
    between,
    by_metre,
    crossings,
    joined,
    length,
    stations,
    straight_on,
)
from intersim_ros.maps.site import Candidate, Link, Site, choose
from intersim_ros.road.plane import Line, unit

_CROSSES = 0.4  # the sine of the least angle at which lanes cross, rather than merge
_BRIDGE = 3.0  # m of height between two that pass over each other
_GAP = 12.0  # m between crossing lanelets that are still of one junction, as across a median
_STOP_LINE = 25.0  # m before the first lanelet of a junction in which its stop line may lie
_REACH = 45.0  # m from any crossing at which a long lanelet has left the junction
_MOST_LINKS = 500
Way = tuple[Lanelet, ...]


def lanelet_site(graph: Graph, wanted: str | None, reach: float, path: Path) -> Site:
    junctions = _junctions(graph.lanelets)
    candidates = [_candidate(inside, graph) for inside in junctions]
    chosen = choose(candidates, wanted, path)
    ways = list(_ways(junctions[chosen]))
    stops = [_stop(way, graph.stop_lines) for way in ways]
    links, spots = [], _crossing_points(junctions[chosen])
    for way, (_, light) in zip(ways, stops, strict=True):
        # The ways from one lane share the first of their stop lines.
        mates = zip(ways, stops, strict=True)
        own = [at for other, (at, _) in mates if _mates(way[0], other[0]) and at is not None]
        links.append(_link(way, min(own, default=None), light, spots, reach))
    yields = frozenset(
        (minor, major)
        for minor in ways
        for major in ways
        if any((a.id, b.id) in graph.yields for a in _with_lane(minor) for b in _with_lane(major))
    )
    notes = list(graph.notes)
    if missing := sum(at is None for at, _ in stops):
        notes.append(
            f"{missing} of its {len(ways)} ways have no stop line, and stop where they enter it."
        )
    return Site(candidates[chosen].name, links, notes, yields)


def _junctions(lanelets: list[Lanelet]) -> list[set[Lanelet]]:
    groups: list[set[Lanelet]] = []
    crossing = {each: _crossers(each) for each in lanelets}
    for each in lanelets:
        if crossing[each] and not any(each in group for group in groups):
            groups.append(group := {each})
            pending = [each]
            while pending:
                own = pending.pop()
                near = [way[-1] for way in _onward(own) if crossing[way[-1]]]
                new = {*crossing[own], *near, *filter(crossing.get, own.overlaps)} - group
                group |= new
                pending += new
    merged: list[set[Lanelet]] = []
    for group in groups:
        for other in [each for each in merged if each & group]:
            merged.remove(other)
            group |= other
        merged.append(group)
    return [_filled(group, lanelets) for group in merged]


def _crossers(lanelet: Lanelet) -> list[Lanelet]:
    return [
        other
        for other in lanelet.overlaps
        if abs(other.height - lanelet.height) < _BRIDGE
        and other.id != lanelet.id
        and any(sine > _CROSSES for _, sine in crossings(lanelet.line, other.line))
    ]


def _crossing_points(inside: set[Lanelet]) -> Line:
    found = [
        between(each.line, along, along)
        for each in inside
        for other in _crossers(each)
        for along, _ in crossings(each.line, other.line)
    ]
    return np.concatenate(found)


def _onward(lanelet: Lanelet, reach: float = _GAP) -> Iterator[Way]:
    for each in lanelet.after if reach > 0 else ():
        yield (each,)
        yield from ((each, *way) for way in _onward(each, reach - max(length(each.line), 2.0)))


def _filled(core: set[Lanelet], lanelets: list[Lanelet]) -> set[Lanelet]:
    """With what crosses nothing: kerbside turns, the far side of a T, and pieces in between."""
    inside = core | {other for each in core for other in each.overlaps if _sibling(each, other)}
    beyond = {way[-1]: way for each in inside for way in _onward(each) if inside.isdisjoint(way)}
    for one, other in itertools.combinations(beyond, 2):
        if (
            abs(one.line[-1] - other.line[-1]) < 1
            and max(length(one.line), length(other.line)) < 2 * _GAP
        ):
            inside.update(beyond[one], beyond[other])  # they have yet to merge
    for each in list(inside):
        inside.update(piece for way in _onward(each) if way[-1] in inside for piece in way)
    starts, ends = (np.array([each.line[k] for each in inside]) for k in (0, -1))
    return inside | {
        each
        for each in lanelets
        if min(abs(starts - each.line[0])) < 8 > min(abs(ends - each.line[-1]))
        and (each.turns or length(each.line) > 8)
        and not {*each.before, *each.after} & inside
    }


def _sibling(one: Lanelet, other: Lanelet) -> bool:
    """They fork or merge."""
    return bool(min(abs(one.line[[0, -1]] - other.line[[0, -1]])) < 1)


def _mates(one: Lanelet, other: Lanelet) -> bool:
    return bool(abs(one.line[0] - other.line[0]) < 1)


def _with_lane(way: Way) -> list[Lanelet]:
    """Rules are put on a junction's lanelets in Autoware's maps, and before them in others."""
    return [*way, *way[0].before]


def _candidate(inside: set[Lanelet], graph: Graph) -> Candidate:
    starts = np.array([each.line[0] for each in inside])
    lights = {light for each in inside for light in each.lights} | {
        light
        for line, light in graph.stop_lines
        if light is not None and min(abs(starts - line.mean())) < _GAP
    }
    ids = sorted(each.id for each in inside)
    place = complex(
        np.mean([each.line.mean() for each in sorted(inside, key=lambda each: each.id)])
    )
    return Candidate(str(ids[0]), set(map(str, [*ids, *lights])), place, bool(lights))


def _ways(inside: set[Lanelet]) -> Iterator[Way]:
    entries = (each for each in inside if not inside.intersection(each.before))
    pending: list[Way] = [(each,) for each in sorted(entries, key=lambda each: each.id)]
    for _ in range(_MOST_LINKS):
        if pending:
            way = pending.pop(0)
            pending += [
                (*way, each) for each in way[-1].after if each in inside and each not in way
            ]
            if not way[-1].after or not inside.issuperset(way[-1].after):
                yield way


def _around(way: Way, reach: float) -> tuple[list[Lanelet], Line, list[Lanelet]]:
    """The lanelets before it, backwards; its own line; and those after it."""
    line = joined(each.line for each in way)
    before = straight_on(
        way[0], line[::-1], lambda lane: ((each, each.line[::-1]) for each in lane.before), reach
    )
    after = straight_on(
        way[-1], line, lambda lane: ((each, each.line) for each in lane.after), reach
    )
    return [each for each, _ in before], line, [each for each, _ in after]


def _stop(way: Way, painted: list[tuple[Line, int | None]]) -> tuple[float | None, int | None]:
    """How far past the start of the way its stop line lies, and which light that belongs to."""
    before, own, _ = _around(way, _STOP_LINE)
    line = joined([*(each.line for each in reversed(before)), own])
    line = joined([line[:1] - unit(line[1] - line[0]), line])  # a map may end right at a stop line
    start = length(line) - length(own)

    def met(stop_line: Line) -> list[float]:
        found = crossings(line, stop_line)
        places = (along - start for along, sine in found if sine > _CROSSES)
        return [each for each in places if -_STOP_LINE < each < length(own) / 2]

    attached = [light for each in (*way, *before) for light in each.lights]
    found = [
        (place, light)
        for stop_line, light in painted
        if min(abs(stop_line - own[0])) < 100
        for place in met(stop_line)
    ]
    # Its own light's comes first; then any light's, as some maps attach theirs to no lanelet.
    ranks = {light: k for k, light in reversed(list(enumerate(attached)))} | {None: math.inf}
    found.sort(key=lambda each: (ranks.get(each[1], len(attached)), abs(each[0])))
    place, light = found[0] if found else (None, None)
    return place, attached[0] if attached and light not in attached else light


def _link(way: Way, stop: float | None, light: int | None, spots: Line, reach: float) -> Link:
    before, own, after = _around(way, reach + _STOP_LINE)
    line = joined([*(each.line for each in reversed(before)), own, *(each.line for each in after)])
    start = float(stations(line)[np.argmin(abs(line - own[0]))])
    near = np.flatnonzero(abs(by_metre(own)[:, None] - spots).min(axis=1) < _REACH)
    first, last = near[[0, -1]] + (0, 1) if len(near) else (0, math.inf)
    at, leaves = max(start + (first if stop is None else stop), 0.0), start + min(last, length(own))
    return Link(
        way,
        approach=between(line, at, max(at - reach, 0.0)),
        across=between(line, at, leaves),
        departure=between(line, leaves, min(leaves + reach, length(line))),
        limits=((before or way)[0].limit, (after or way[-1:])[0].limit),
        width=way[0].width,
        signal_group=light,
    )
