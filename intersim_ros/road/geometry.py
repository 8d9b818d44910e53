"""Paths in the plane: a straight approach, at most one arc, and a straight departure."""

import math
from types import SimpleNamespace

import numpy as np

from intersim_ros.model.arrays import Floats, Record, record_type
from intersim_ros.model.jit import jitable

# Positions are metres along the path from its entry. The origin of x and y is the centre.
PATH = record_type(
    movement=int,  # index into Road.movements
    lane=int,  # index into Road.lanes
    exit_lane=int,  # index into Road.exit_lanes
    x=float,  # of the entry
    y=float,
    heading=float,  # at the entry, rad anticlockwise from east
    line=float,  # the stop line
    arc_start=float,
    arc_end=float,
    curvature=float,  # 1/m, positive to the left, 0 on a through path
    turn_speed=float,  # m/s, the limit from the line to the arc's end; inf where there is none
    box_end=float,  # where the exit lane starts
    end=float,  # where the trip ends
)


@jitable
def point(path: Record, p: float) -> tuple[float, float]:
    """The point at p, which may lie beyond either end."""
    along, left = p, 0.0
    if path.curvature != 0 and p > path.arc_start:
        angle = path.curvature * (min(p, path.arc_end) - path.arc_start)
        beyond = max(p - path.arc_end, 0.0)
        along = path.arc_start + math.sin(angle) / path.curvature + beyond * math.cos(angle)
        left = (1 - math.cos(angle)) / path.curvature + beyond * math.sin(angle)
    cos, sin = math.cos(path.heading), math.sin(path.heading)
    return path.x + along * cos - left * sin, path.y + along * sin + left * cos


@jitable
def pose(path: Record, p: float, length: float) -> tuple[float, float, float]:
    """x and y of the front bumper, and the heading of a body with both ends on the path."""
    x, y = point(path, p)
    if path.curvature == 0 or p <= path.arc_start:
        return x, y, path.heading
    rear_x, rear_y = point(path, p - length)
    return x, y, math.atan2(y - rear_y, x - rear_x)


@jitable
def tangent(path: Record, p: float) -> tuple[float, float]:
    """The heading and the curvature of the path itself at p."""
    turned = path.curvature * (min(max(p, path.arc_start), path.arc_end) - path.arc_start)
    return path.heading + turned, path.curvature if path.arc_start < p < path.arc_end else 0.0


def centre_line(path: Record, positions: Floats) -> Floats:
    """Rows of x and y."""
    plain = SimpleNamespace(**dict(zip(PATH.names or (), path.item(), strict=True)))  # faster
    return np.array([point(plain, p) for p in positions.tolist()]).reshape(-1, 2)


@jitable
def _distance(path: Record, p: float, x: float, y: float) -> float:
    path_x, path_y = point(path, p)
    return math.hypot(x - path_x, y - path_y)


@jitable
def project(path: Record, x: float, y: float) -> tuple[float, float]:
    """The position of the point on the path that is nearest to (x, y), and the distance to it."""
    cos, sin = math.cos(path.heading), math.sin(path.heading)
    along = (x - path.x) * cos + (y - path.y) * sin
    best, least = along, _distance(path, along, x, y)
    if path.curvature:
        radius = 1 / abs(path.curvature)
        inward = math.copysign(1, path.curvature) * ((y - path.y) * cos - (x - path.x) * sin)
        on_arc = path.arc_start + radius * math.atan2(along - path.arc_start, radius - inward)
        for p in (on_arc, path.arc_end + inward - radius):
            if _distance(path, p, x, y) < least:
                best, least = p, _distance(path, p, x, y)
    return float(best), least
