"""Flat figures as triangles, three corners each. A place is the complex number x + iy."""

import cmath
import itertools
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

Places = Sequence[complex]
Line = NDArray[np.complex128]


def unit(z: complex) -> complex:
    return z / abs(z)


def shifted(line: Places, left: float) -> list[complex]:
    """The line that runs beside this one."""
    ahead = [unit(b - a) for a, b in itertools.pairwise(line)]
    corners = zip(line, [ahead[0], *ahead], [*ahead, ahead[-1]], strict=True)
    return [z + 1j * left * unit(before + after) for z, before, after in corners]


def strip(left: Places, right: Places) -> list[complex]:
    rungs = itertools.pairwise(zip(left, right, strict=True))
    return [corner for (a, b), (c, d) in rungs for corner in (a, b, d, a, d, c)]


def stroke(line: Places, width: float) -> list[complex]:
    left = shifted(line, width / 2)
    return strip(left, [2 * middle - z for middle, z in zip(line, left, strict=True)])


def arrow(line: Places, width: float, head: float) -> list[complex]:
    """A stroke, and beyond its end a head of this length and width."""
    end, ahead = line[-1], head * unit(line[-1] - line[-2])
    return [*stroke(line, width), end - 0.5j * ahead, end + ahead, end + 0.5j * ahead]


def fan(centre: complex, rim: Places) -> list[complex]:
    """Fills an outline, all of which can be seen from the centre."""
    return [corner for a, b in itertools.pairwise([*rim, rim[0]]) for corner in (centre, a, b)]


def regular(corners: int, first: complex) -> list[complex]:
    """A regular polygon around 0."""
    rim = [first * cmath.rect(1, k * cmath.tau / corners) for k in range(corners)]
    return fan(rim[0], rim[1:])[:-3]


def rectangle(a: complex, b: complex) -> list[complex]:
    return strip([a, complex(b.real, a.imag)], [complex(a.real, b.imag), b])


def turn_arrow(angle: float, length: float, width: float) -> list[complex]:
    """It comes along the x axis, and turns left by the angle. 0 is halfway along it."""
    tail, head = complex(-length / 2), 3 * width
    if abs(angle) < 0.3:
        return arrow([tail, -tail - head], width, head)
    bend = tail + 0.45 * length
    neck = bend + cmath.rect(1.6 * width, angle / 2)
    return arrow([tail, bend, neck, neck + cmath.rect(0.9 * width, angle)], width, head)


def bends(line: Places, first: int, last: int, tolerance: float) -> Iterator[int]:
    """The indices between these two that the line needs to keep its shape (Douglas and Peucker)."""
    chord = unit(line[last] - line[first])
    off = {k: abs(((line[k] - line[first]) / chord).imag) for k in range(first + 1, last)}
    if off and off[worst := max(off, key=off.__getitem__)] > tolerance:
        yield from bends(line, first, worst, tolerance)
        yield worst
        yield from bends(line, worst, last, tolerance)
