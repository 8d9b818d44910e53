"""Lines through points, as maps have them. A place is the complex number x + iy."""

import math
from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from intersim_ros.model.arrays import Floats
from intersim_ros.road.plane import Line, unit

T = TypeVar("T")
_LOOK_AHEAD = 25.0  # m by which the lanes at a fork are compared
_ONWARD = math.radians(55)  # a lane that sets off at more than this is another street


def joined(lines: Iterable[Line]) -> Line:
    """Without repeated points, which have no direction."""
    line = np.concatenate(list(lines))
    return line[np.abs(np.diff(line, prepend=math.inf)) > 1e-3]


def stations(line: Line) -> Floats:
    return np.concatenate([[0.0], np.cumsum(np.abs(np.diff(line)))])


def length(line: Line) -> float:
    return float(stations(line)[-1])


def between(line: Line, start: float, end: float) -> Line:
    """In either direction, with both ends and points half a metre apart at most."""
    along = np.linspace(start, end, 1 + math.ceil(2 * abs(end - start)))
    return np.asarray(np.interp(along, stations(line), line))


def by_metre(line: Line) -> Line:
    """Point k is k metres along."""
    return np.asarray(np.interp(np.arange(length(line) + 1e-6), stations(line), line))


def setting_off(line: Line, reach: float) -> complex:
    """The direction of its first metres."""
    return unit(complex(np.interp(reach, stations(line), line) - line[0]))


def crossings(line: Line, other: Line) -> list[tuple[float, float]]:
    """Where the other crosses it: how far along, and the sine of the angle."""
    step, its_step = np.diff(line)[:, None], np.diff(other)
    apart, across = other[:-1] - line[:-1, None], (step.conj() * its_step).imag
    with np.errstate(divide="ignore", invalid="ignore"):
        own, its = ((apart.conj() * each).imag / across for each in (its_step, step))
    along = stations(line)
    return [
        (along[i] + own[i, j] * abs(step[i, 0]), abs(across[i, j] / step[i, 0] / its_step[j]))
        for i, j in np.argwhere((abs(own - 0.5) < 0.5 + 1e-6) & (abs(its - 0.5) < 0.5 + 1e-6))
    ]


def eased(line: Line, curvature: float) -> Line:
    """A line by the metre, with its sharper bends spread out. It sets off as before."""
    line = line.copy()
    for _ in range(3000):
        bend = line[1:-2] - 2 * line[2:-1] + line[3:]
        sharp = np.abs(bend) > curvature
        if not sharp.any():
            break
        line[2:-1] += 0.4 * bend * (np.convolve(sharp, np.ones(5))[2:-2] > 0)
    return by_metre(line)


def straight_on(
    lane: T, behind: Line, onward: Callable[[T], Iterable[tuple[T, Line]]], reach: float
) -> list[tuple[T, Line]]:
    """The lanes that continue one whose line is `behind`, taking the straightest at each fork."""
    found: list[tuple[T, Line]] = []
    while reach > 0 and len(found) < 1000:
        ahead = -setting_off(behind[::-1], 3.0)
        options = [
            (abs(np.angle(setting_off(line, _LOOK_AHEAD) / ahead)), each, line)
            for each, line in onward(lane)
        ]
        if not options or (best := min(options, key=lambda option: option[0]))[0] > _ONWARD:
            break
        _, lane, line = best
        found.append((lane, line))
        behind, reach = joined([behind, line]), reach - length(line)
    return found
