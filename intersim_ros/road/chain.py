"""Draws a path, segment by segment. Places and directions are complex numbers."""

import cmath
import math
from collections.abc import Iterable

import numpy as np

from intersim_ros.model.arrays import Floats, Record
from intersim_ros.road.geometry import ALONG, CURVATURE, points_along
from intersim_ros.road.plane import Line

Arc = tuple[float, float]  # length and curvature

_STRAIGHT = 1e-7  # rad over a whole segment


class Chain:
    def __init__(self, place: complex, direction: complex) -> None:
        self.p, self.place, self.direction = 0.0, place, direction
        self._rows: list[tuple[float, ...]] = []
        self._open(0.0)

    def straight_to(self, p: float) -> None:
        self.arc_to(p, 0.0)

    def arc_to(self, p: float, curvature: float) -> None:
        length = p - self.p
        half = curvature * length / 2
        if length > 1e-9 and abs(half) > _STRAIGHT:
            self._open(curvature)
            self.place += 2 * math.sin(half) / curvature * self.direction * cmath.rect(1, half)
            self.direction *= cmath.rect(1, 2 * half)
        elif length > 1e-9:
            self._open(0.0)
            self.place += length * self.direction
        self.p = p

    def join(self, place: complex, direction: complex) -> None:
        """On to a place and a direction, by two arcs with tangents of one length."""
        chord = place - self.place
        towards = (chord / self.direction).real + (chord / direction).real
        spread = max(2 - 2 * (direction / self.direction).real, 0.0)
        reach = abs(chord) ** 2 / (towards + math.sqrt(towards**2 + spread * abs(chord) ** 2))
        self._arc_through((self.place + place + reach * (self.direction - direction)) / 2)
        self._arc_through(place)

    def follow(self, arcs: Iterable[Arc]) -> None:
        for length, curvature in arcs:
            self.arc_to(self.p + length, curvature)

    def arcs(self, start: float = 0.0, end: float = math.inf) -> list[Arc]:
        marks = np.clip([*(row[ALONG] for row in self._rows), self.p], start, end)
        found = zip(np.diff(marks).tolist(), (row[CURVATURE] for row in self._rows), strict=True)
        return [arc for arc in found if arc[0] > 1e-6]

    def places(self, positions: Floats) -> Line:
        return points_along(np.array(self._rows), positions).view(np.complex128)[:, 0]

    def up_to(self, p: float) -> "Chain":
        start = Chain(complex(*self._rows[0][1:3]), complex(*self._rows[0][-2:]))
        start.follow(self.arcs(0.0, p))
        return start

    def finish(self, path: Record) -> None:
        """Store it in a path whose line and box_end are set, with its bends between the two."""
        self._open(0.0)
        path.segments, path.chain[: len(self._rows)] = len(self._rows), self._rows
        _, path.x, path.y, path.heading, *_ = self._rows[0]
        bends = [
            (row[ALONG], following[ALONG], row[CURVATURE])
            for row, following in zip(self._rows, self._rows[1:], strict=False)
            if row[CURVATURE] and following[ALONG] > path.line + 1e-6 and row[ALONG] < path.box_end
        ] or [(path.line, path.line, 0.0)]
        path.arc_start, path.arc_end = max(bends[0][0], path.line), min(bends[-1][1], path.box_end)
        path.curvature = max((curvature for _, _, curvature in bends), key=abs)

    def _arc_through(self, place: complex) -> None:
        chord, half = cmath.polar((place - self.place) / self.direction)
        length = chord * half / math.sin(half) if half else chord
        self.arc_to(self.p + length, 2 * math.sin(half) / chord)

    def _open(self, curvature: float) -> None:
        if not self._rows or self._rows[-1][CURVATURE] != curvature:
            place, way = self.place, self.direction
            heading = math.atan2(way.imag + 0.0, way.real)
            self._rows.append(
                (self.p, place.real, place.imag, heading, curvature, way.real, way.imag)
            )
