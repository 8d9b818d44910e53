"""Paths in the plane, each a chain of lines and arcs."""

import math

import numpy as np

from intersim_ros.model.arrays import Floats, Record, record_type
from intersim_ros.model.jit import borrowing

MAX_SEGMENTS = 48
# The columns of a chain: where a segment starts, and how it bends. The first and last are straight.
ALONG, X, Y, HEADING, CURVATURE, COS, SIN = range(7)

# Positions are metres along the path from its entry. x and y are a map's own, if there is one.
FLAT = record_type(
    movement=int,  # index into Road.movements
    lane=int,  # index into Road.lanes; the one at the stop line
    exit_lane=int,  # index into Road.exit_lanes
    x=float,  # of the entry
    y=float,
    heading=float,  # at the entry, rad anticlockwise from east
    line=float,  # the stop line
    arc_start=float,  # from the first bend past the line to the last
    arc_end=float,
    curvature=float,  # 1/m of the sharpest of those, positive to the left
    turn_speed=float,  # m/s, the limit from the line to the arc's end; inf where there is none
    box_end=float,  # where the exit lane starts
    end=float,  # where the trip ends
    entry_lane=int,  # the lane that it starts in, which is not its own if that is a bay
    speed_limit=float,  # m/s up to the line, and from there on; inf where there is none
    exit_speed_limit=float,
    wait=float,  # where it waits for a gap; inf if it never gives way on green
    turns_on_red=bool,
    takes_heavy=bool,
)
PATH = record_type(
    FLAT,
    fork=float,  # where the taper into its bay starts; inf if its lane is whole
    in_bay=float,  # and where that ends; -inf
    detector_start=float,  # these two bound its lane's presence detector
    detector_end=float,
    segments=int,
    chain=(float, (MAX_SEGMENTS, 7)),
)


@borrowing
def _segment(path: Record, p: float) -> int:
    k = 0
    while k + 1 < path.segments and path.chain[k + 1, ALONG] < p:
        k += 1
    return k


@borrowing
def _point_on(chain: Floats, k: int, p: float) -> tuple[float, float]:
    along, left, curvature = p - chain[k, ALONG], 0.0, chain[k, CURVATURE]
    if curvature != 0:
        angle = curvature * along
        along, left = math.sin(angle) / curvature, (1 - math.cos(angle)) / curvature
    cos, sin = chain[k, COS], chain[k, SIN]
    return chain[k, X] + along * cos - left * sin, chain[k, Y] + along * sin + left * cos


@borrowing
def point(path: Record, p: float) -> tuple[float, float]:
    """The point at p, which may lie beyond either end."""
    return _point_on(path.chain, _segment(path, p), p)


@borrowing
def pose(path: Record, p: float, length: float) -> tuple[float, float, float]:
    """x and y of the front bumper, and the heading of a body with both ends on the path."""
    chain, k = path.chain, _segment(path, p)
    x, y = _point_on(chain, k, p)
    if k == 0 or (chain[k, CURVATURE] == 0 and p - length >= chain[k, ALONG]):
        return x, y, chain[k, HEADING]
    rear_x, rear_y = point(path, p - length)
    return x, y, math.atan2(y - rear_y, x - rear_x)


@borrowing
def tangent(path: Record, p: float) -> tuple[float, float]:
    """The heading and the curvature of the path itself at p."""
    chain, k = path.chain, _segment(path, p)
    return chain[k, HEADING] + chain[k, CURVATURE] * (p - chain[k, ALONG]), chain[k, CURVATURE]


@borrowing
def project(path: Record, x: float, y: float) -> tuple[float, float]:
    """The position of the point on the path that is nearest to (x, y), and the distance to it."""
    chain, best, least = path.chain, 0.0, math.inf
    for k in range(path.segments):
        dx, dy, curvature = x - chain[k, X], y - chain[k, Y], chain[k, CURVATURE]
        along = dx * chain[k, COS] + dy * chain[k, SIN]
        if curvature != 0:
            left = dy * chain[k, COS] - dx * chain[k, SIN]
            along = math.atan2(along * curvature, 1 - left * curvature) / curvature
        p = chain[k, ALONG] + (max(along, 0.0) if k else along)
        p = min(p, chain[k + 1, ALONG]) if k + 1 < path.segments else p
        path_x, path_y = _point_on(chain, k, p)
        if math.hypot(x - path_x, y - path_y) < least:
            best, least = p, math.hypot(x - path_x, y - path_y)
    return float(best), least


def centre_line(path: Record, positions: Floats) -> Floats:
    """Rows of x and y: `point` for many positions at once."""
    return points_along(path.chain[: path.segments], positions)


def points_along(chain: Floats, positions: Floats) -> Floats:
    rows = chain[np.maximum(np.searchsorted(chain[:, ALONG], positions) - 1, 0)]
    along = positions - rows[:, ALONG]
    half = rows[:, CURVATURE] * along / 2
    chord = along * np.sinc(half / np.pi) * np.exp(1j * half) * (rows[:, COS] + 1j * rows[:, SIN])
    return np.column_stack([rows[:, X] + chord.real, rows[:, Y] + chord.imag])
