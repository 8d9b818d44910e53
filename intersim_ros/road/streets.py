"""The shape of the streets, from points along the paths. Legs may lie at any angle, and bend."""

import cmath
import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from intersim_ros.model.arrays import Record
from intersim_ros.road.geometry import centre_line
from intersim_ros.road.plane import bends, shifted, unit
from intersim_ros.road.road import Road

SAMPLE = 0.5  # m between the points of a path that are looked at
TOLERANCE = 0.06  # m by which a track may stray from its path
BEYOND = 1e4  # m by which a track goes on at each end
CORNER_POINTS = 12


class Track:
    """A path as a line with as few corners as will do, since each costs time in every drawing."""

    def __init__(self, path: Record, origin: complex = 0j) -> None:
        along = np.array([-BEYOND, *np.arange(0, path.end, SAMPLE), path.end + BEYOND])
        line = centre_line(path, along) @ (1, 1j) - origin
        last = len(line) - 2
        kept = [0, 1, *bends(line.tolist(), 1, last, TOLERANCE), last, last + 1]
        self._along, self._line = along[kept], line[kept]
        self.corners: list[float] = self._along[2:-2].tolist()
        self.stop_line, self.box_end, self.end = map(float, (path.line, path.box_end, path.end))
        self.bay = float(path.line - path.in_bay)
        before, entry, leaving, after = self.at([path.line - 2, path.line, path.box_end, path.end])
        self.heading = unit(entry - before)  # at the stop line
        self.turn = cmath.phase((after - leaving) / self.heading)  # rad to the left

    def at(self, positions: Iterable[float]) -> list[complex]:
        return list(np.interp(list(positions), self._along, self._line).tolist())

    def between(self, start: float, end: float) -> list[complex]:
        return self.at([start, *(p for p in self.corners if start + 0.1 < p < end - 0.1), end])


class Lane(NamedTuple):
    track: Track
    inbound: bool

    @property
    def length(self) -> float:
        return self.track.stop_line if self.inbound else self.track.end - self.track.box_end

    @property
    def corners(self) -> list[float]:
        return [self._sign * (p - self._mouth) for p in self.track.corners]

    def at(self, distances: Iterable[float]) -> list[complex]:
        """Distances count outwards from the junction."""
        return self.track.at(self._mouth + self._sign * distance for distance in distances)

    @property
    def _mouth(self) -> float:
        return self.track.stop_line if self.inbound else self.track.box_end

    @property
    def _sign(self) -> int:
        return -1 if self.inbound else 1


class Leg:
    """Lanes side by side, from right to left as seen from the junction. All end together."""

    def __init__(self, lanes: list[Lane]) -> None:
        self.length = max(lane.length for lane in lanes)
        mouth, further = lanes[0].at([0, 3])
        self.outward = unit(further - mouth)
        self.lanes = sorted(lanes, key=lambda lane: (lane.at([0])[0] / self.outward).imag)
        corners = {round(d) for lane in lanes for d in lane.corners if 2 < d < self.length - 2}
        self._stations = [0.0, *sorted(corners), self.length]

    def beside(self, lane: Lane, left: float) -> list[complex]:
        return shifted(lane.at(self._stations), left)

    def dividers(self, half: float) -> Iterator[tuple[Lane, float, float]]:
        """The lines between lanes of one direction: beside which, how far to its left, how long."""
        for right, left in itertools.pairwise(self.lanes):
            if right.inbound == left.inbound:
                bays = [lane.track.bay if lane.inbound else math.inf for lane in (right, left)]
                lane, side = (right, half) if bays[0] >= bays[1] else (left, -half)
                yield lane, side, min(self.length, *bays)

    def centre_lines(self, half: float) -> Iterator[list[complex]]:
        for right, left in itertools.pairwise(self.lanes):
            if right.inbound != left.inbound:
                yield self.beside(left, -half) if left.inbound else self.beside(right, half)

    def middle(self) -> list[complex]:
        return [(left + right) / 2 for left, right in zip(*self.edges(0), strict=True)]

    def edges(self, margin: float) -> tuple[list[complex], list[complex]]:
        """The left and the right one, this far from the middle of the outermost lanes."""
        return self.beside(self.lanes[-1], margin), self.beside(self.lanes[0], -margin)


def tracks_of(road: Road) -> list[Track]:
    """From the junction's centre: a map's coordinates are too large for 32-bit floats."""
    return [Track(path, road.centre) for path in road.paths]


def legs_of(road: Road, tracks: list[Track]) -> dict[str, Leg]:
    """By name, anticlockwise."""
    lanes: dict[str, dict[tuple[bool, int], Lane]] = defaultdict(dict)
    for path, track in zip(road.paths, tracks, strict=True):
        lanes[road.lanes[path.lane].leg][True, path.lane] = Lane(track, True)
        leaving = lanes[road.exit_lanes[path.exit_lane].leg]
        new = Lane(track, False)
        leaving[False, path.exit_lane] = max(
            new, leaving.get((False, path.exit_lane), new), key=lambda lane: lane.length
        )
    legs = {name: Leg(list(each.values())) for name, each in lanes.items()}
    return dict(sorted(legs.items(), key=lambda item: cmath.phase(item[1].outward)))


def junction(legs: list[Leg], margin: float) -> list[complex]:
    """Its outline: across the mouth of each leg, and round the corner to the next."""
    pairs = itertools.pairwise([*legs, legs[0]])
    return [place for leg, following in pairs for place in kerb_between(leg, following, margin)]


def kerb_between(leg: Leg, following: Leg, margin: float) -> list[complex]:
    start, end = leg.edges(margin)[0][0], following.edges(margin)[1][0]
    coming, going = -leg.outward, following.outward
    turn = cmath.phase(going / coming)
    if abs(cmath.sin(turn)) < 0.1:
        return [start, end]
    apex = start + coming * ((end - start) / going).imag / (coming / going).imag
    if turn > 0:  # the outside of a bend
        return [start, apex, end]
    t = np.linspace(0, 1, CORNER_POINTS)
    weights = np.array([(1 - t) ** 2, 2 * t * (1 - t) * np.cos(turn / 2), t**2])  # of a conic
    return list((np.array([start, apex, end]) @ weights / weights.sum(axis=0)).tolist())
