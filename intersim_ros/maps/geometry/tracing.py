"""Draws the lanes of one leg to their full length, whether or not the map goes that far."""

import math
from typing import NamedTuple

import numpy as np

from intersim_ros.maps.geometry.fitting import fit_lane
from intersim_ros.maps.legs import Strand, outward
from intersim_ros.maps.polylines import by_metre, eased, joined, setting_off
from intersim_ros.road.chain import Chain
from intersim_ros.road.plane import Line, unit

SPARE = 10  # m by which a stop line or the end of the junction may be moved outwards
_SIDEWAYS = 4.0  # m/s² at the speed limit. Nobody slows for a bend outside the junction.
_CORNER = 1.7  # m from the lane, if it takes that to ease a bend
_LONGER = 15  # m by which a lane must outlast the next for that to be a bay
_APPROACH_ARCS, _TAPER_ARCS, _EXIT_ARCS = 16, 10, 12


class Trace(NamedTuple):
    chain: Chain  # in the direction of travel
    entry: Strand  # the lane that it starts in
    taper: tuple[float, float] | None = None


def drivable(strand: Strand) -> int:
    """How many of its points come before a corner that could not be taken at the limit."""
    smooth = eased(strand.line, _curvature(strand))
    for k in range(0, len(strand.line) - 3, 2):
        if min(abs(smooth - strand.line[k])) > _CORNER:
            return max(k - 10, 1)
    return len(strand.line)


def trace_leg(
    leg: list[Strand], kept: dict[Strand, int], through: set[Strand], reaches: tuple[int, int]
) -> dict[Strand, Trace]:
    """`kept` has how many points of each lane to follow, and `reaches` the metres out and in."""
    lines = {strand: strand.line[: kept[strand]] for strand in leg}
    guide = _guide(leg, lines, max(reaches) + 100)
    traces: dict[Strand, Trace] = {}
    for strand in sorted(leg, key=lambda s: (-(len(lines[s]) // _LONGER), s not in through)):
        reach = reaches[strand.inbound]
        bays = (
            _bay(strand, lines[strand], traces[other], len(lines[other]), reach)
            for other in sorted(traces, key=lambda other: abs(other.line[0] - strand.line[0]))
            if strand.inbound and other.inbound
        )
        traces[strand] = next(filter(None, bays), None) or _whole(
            strand, lines[strand], guide, reach
        )
    return traces


def _curvature(strand: Strand) -> float:
    return min(_SIDEWAYS / strand.limit**2, 1 / 15)


def _guide(leg: list[Strand], lines: dict[Strand, Line], reach: int) -> Line:
    """The longest lane, and then straight on. The others go on beside it."""
    longest = max(leg, key=lambda strand: len(lines[strand]))
    line = eased(lines[longest], _curvature(longest))
    ahead = -setting_off(line[::-1], 10.0) if len(line) > 5 else outward(leg)
    line = line if len(line) > 5 else line[:1]
    behind = setting_off(line, 5.0) if len(line) > 5 else ahead
    return joined(
        [line[0] - behind * np.arange(50, 0, -1), line, line[-1] + ahead * np.arange(1, reach)]
    )


def _whole(strand: Strand, line: Line, guide: Line, reach: int) -> Trace:
    k = int(np.argmin(abs(guide - line[-1])))
    ahead = np.gradient(guide)[k:]
    ahead /= abs(ahead)
    beside = guide[k:] + 1j * ahead * ((line[-1] - guide[k]) / ahead[0]).imag
    line = eased(by_metre(joined([line, beside[2:]])), _curvature(strand))[: reach + 1]
    line = line[::-1] if strand.inbound else line
    chain, most = (
        Chain(line[0], setting_off(line, 4.0)),
        _APPROACH_ARCS if strand.inbound else _EXIT_ARCS,
    )
    chain.follow(fit_lane(chain, line, -setting_off(line[::-1], 4.0), most))
    return Trace(chain, strand)


def _bay(strand: Strand, line: Line, main: Trace, mapped: int, reach: int) -> Trace | None:
    """If it forks from that lane, or starts beside it out of nothing."""
    its = main.chain.places(np.arange(main.chain.p, 0, -1.0))
    line = line[:reach]
    apart = abs(line[:, None] - its).min(axis=1)
    starts_beside = (
        SPARE < len(line) == len(strand.line) < mapped - _LONGER and apart[-1] < 1.5 * strand.width
    )
    if not (apart.min() < 0.8 or starts_beside):
        return None
    line = line[: max(int(np.argmax(apart < 0.8)), 1)] if apart.min() < 0.8 else line
    onto = its[int(np.argmin(abs(its - line[-1]))) + 2 :]
    line = eased(by_metre(joined([line, onto])), _curvature(strand))
    off = np.array([_aside(its, place) for place in line])
    forks = max(int(np.flatnonzero(off > 0.05).max(initial=0)) + 4, SPARE + 5)
    if forks > reach - 2 * SPARE - 5:
        return None
    nearest = int(np.argmin(abs(its - line[forks])))
    chain = main.chain.up_to(main.chain.p - nearest)
    fork, own = chain.p, line[forks::-1]
    room = _APPROACH_ARCS + _TAPER_ARCS - len(chain.arcs())
    chain.follow(fit_lane(chain, own, unit(line[0] - line[4]), room))
    clear = int(np.argmax(off < 0.95 * off[0]))
    shared = main.taper[0] if main.taper else math.inf
    return Trace(chain, main.entry, (min(fork, shared), chain.p - clear))


def _aside(line: Line, place: complex) -> float:
    k = min(int(np.argmin(abs(line - place))), len(line) - 2)
    return float(abs(((place - line[k]) / unit(line[k + 1] - line[k])).imag))
