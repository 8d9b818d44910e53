"""Piecewise cubics: rows of start time, p, v, u and jerk. The last row has a constant speed."""

import math

import numpy as np

from intersim_ros.model.arrays import Floats
from intersim_ros.model.jit import borrowing, jitable
from intersim_ros.model.limits import CavLimits
from intersim_ros.model.messages import JERK, START, P, U, V

MAX_PIECES = 128


@borrowing
def set_piece(pieces: Floats, k: int, t: float, p: float, v: float, u: float, jerk: float) -> None:
    pieces[k, START], pieces[k, P], pieces[k, V], pieces[k, U], pieces[k, JERK] = t, p, v, u, jerk


@jitable
def coasting(t: float, p: float, v: float) -> Floats:
    pieces = np.empty((1, 5))
    set_piece(pieces, 0, t, p, v, 0.0, 0.0)
    return pieces


@borrowing
def piece_state(pieces: Floats, k: int, t: float) -> tuple[float, float, float]:
    """p, v and u of piece k at time t."""
    s, v, u, jerk = t - pieces[k, START], pieces[k, V], pieces[k, U], pieces[k, JERK]
    p = pieces[k, P] + s * (v + s * (u / 2 + s * jerk / 6))
    return p, v + s * (u + s * jerk / 2), u + s * jerk


@borrowing
def state_at(pieces: Floats, t: float) -> tuple[float, float, float]:
    """p, v and u at time t."""
    low, high = 0, len(pieces) - 1
    while low < high:
        middle = (low + high + 1) // 2
        if pieces[middle, START] <= t:
            low = middle
        else:
            high = middle - 1
    return piece_state(pieces, low, t)


@borrowing
def piece_end(pieces: Floats, k: int) -> float:
    return float(pieces[k + 1, START]) if k + 1 < len(pieces) else math.inf


@borrowing
def stands_still(pieces: Floats, k: int) -> bool:
    return bool(abs(pieces[k, V]) + abs(pieces[k, U]) + abs(pieces[k, JERK]) < 1e-9)


@borrowing
def time_at(pieces: Floats, p: float) -> float:
    """When the trajectory passes p: its start if it already has, inf if it never does."""
    last = len(pieces) - 1
    if pieces[0, P] > p:
        return float(pieces[0, START])
    for k in range(last):
        if pieces[k + 1, P] > p:
            early, late = float(pieces[k, START]), float(pieces[k + 1, START])
            while late - early > 1e-5:
                middle = (early + late) / 2
                if piece_state(pieces, k, middle)[0] > p:
                    late = middle
                else:
                    early = middle
            return late
    if pieces[last, V] <= 0:
        return math.inf
    return float(pieces[last, START] + (p - pieces[last, P]) / pieces[last, V])


@jitable
def hermite(distance: float, duration: float, v0: float, v1: float) -> tuple[float, float]:
    """The first u and the jerk of the cubic that covers distance in duration, from v0 to v1."""
    mean = distance / duration
    return (6 * mean - 4 * v0 - 2 * v1) / duration, 6 * (v0 + v1 - 2 * mean) / duration**2


@borrowing
def speed_range(pieces: Floats, k: int, start: float, end: float) -> tuple[float, float]:
    """The lowest and highest speed of piece k between two times."""
    _, v0, u0 = piece_state(pieces, k, start)
    _, v1, u1 = piece_state(pieces, k, end)
    turning = v0 - u0**2 / (2 * pieces[k, JERK]) if u0 * u1 < 0 else v0
    return min(v0, v1, turning), max(v0, v1, turning)


@borrowing
def fastest(pieces: Floats, since: float, until: float) -> float:
    """The highest speed between two times."""
    most = 0.0
    for k in range(len(pieces)):
        start, end = max(pieces[k, START], since), min(piece_end(pieces, k), until)
        if start < end:
            most = max(most, speed_range(pieces, k, start, end if end < math.inf else start)[1])
    return most


@borrowing
def within_limits(pieces: Floats, limits: CavLimits, tolerance: float) -> bool:
    """Constraints (3) and (4), exactly."""
    for k in range(len(pieces)):
        start, end = pieces[k, START], pieces[min(k + 1, len(pieces) - 1), START]
        slowest, fastest = speed_range(pieces, k, start, end)
        u0, u1 = pieces[k, U], piece_state(pieces, k, end)[2]
        if slowest < -tolerance or fastest > limits.max_speed + tolerance:
            return False
        if min(u0, u1) < -limits.max_decel - tolerance:
            return False
        if max(u0, u1) > limits.max_accel + tolerance:
            return False
    return True


@borrowing
def energy(pieces: Floats) -> float:
    """∫u²/2 dt."""
    total = 0.0
    for k in range(len(pieces) - 1):
        duration = pieces[k + 1, START] - pieces[k, START]
        u0, u1 = pieces[k, U], pieces[k, U] + pieces[k, JERK] * duration
        total += duration * (u0**2 + u0 * u1 + u1**2) / 6
    return total
