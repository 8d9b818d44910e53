"""Drives a course tick by tick, in pieces of steady jerk, so that acceleration never jumps."""

import math
from typing import NamedTuple

import numpy as np

from intersim_ros.cav.arcs import State
from intersim_ros.cav.corridor import HORIZON, TICK
from intersim_ros.cav.eco_driving import Course, top_speed, wanted_accel
from intersim_ros.model.arrays import Floats
from intersim_ros.model.jit import borrowing, jitable
from intersim_ros.model.messages import JERK
from intersim_ros.model.trajectory import MAX_PIECES, set_piece

_FOR_A_STOP = 40  # pieces and ticks that are kept for it, where a plan must be cut short


class Ride(NamedTuple):
    """Its limits, and how it starts."""

    accel: float
    decel: float
    jerk: float
    lead_in: Floats  # the pieces up to the first tick; the last is the state there
    gives_way: bool  # so it must cross briskly


@jitable
def landing(gain: float, u: float, change: float) -> float:
    """The most acceleration at the next tick from which, easing off by `change` on each after
    that, the speed rises by no more than `gain`."""
    total, most, ticks = gain / TICK - u / 2, math.inf, 1
    while ticks == 1 or most > (ticks - 1) * change:
        most = (total + change * ticks * (ticks - 1) / 2) / ticks
        ticks += 1
    return most


@borrowing
def _next_accel(course: Course, ride: Ride, k: int, now: State, u: float, halts: bool) -> float:
    half = State(
        now.t + TICK / 2, now.p + (now.v + u * TICK / 4) * TICK / 2, max(now.v + u * TICK / 2, 0.0)
    )
    path, change = course.task.path, ride.jerk * TICK
    crossing = ride.gives_way and path.line - 10 < now.p < path.arc_end + 15
    accel = ride.accel if crossing else min(course.style.accel, ride.accel)
    wanted = -ride.decel if halts else min(wanted_accel(course, k, half, u, ride.jerk), accel)
    wanted = min(max(wanted, u - change, -ride.decel), u + change)
    gain = top_speed(course.task, now) - now.v
    wanted = min(wanted, max(landing(gain, u, change), u - 1.2 * change))
    wanted = max(wanted, -landing(now.v, -u, change))
    return wanted if abs(wanted) > 1e-9 else 0.0


@jitable
def roll_out(course: Course, ride: Ride, halts: bool) -> tuple[Floats, bool]:
    """To the exit or to rest for good, and whether it was cut short. `halts` is to stop now."""
    task, pieces, count = course.task, np.empty((MAX_PIECES, 5)), len(ride.lead_in) - 1
    for k in range(count + 1):
        for column in range(5):
            pieces[k, column] = ride.lead_in[k, column]
    start, p, v, u, _ = pieces[count]
    t, cut = start, False
    for k in range(HORIZON):
        too_late = p <= task.path.line and task.green_start < task.green_end < t
        if p >= task.path.end or too_late:
            break
        cut |= max(k - HORIZON, count - MAX_PIECES) + _FOR_A_STOP >= 0
        if (cut and p > task.path.line) or count > MAX_PIECES - 4:
            break
        following = _next_accel(course, ride, k, State(t, p, v), u, halts or cut)
        waits = k < course.corridor.settled or t < task.green_start < math.inf
        if v == u == following == 0 and (halts or cut or not waits):
            break
        jerk = (following - u) / TICK
        if count == 0 or abs(jerk - pieces[count - 1, JERK]) > 1e-9:
            set_piece(pieces, count, t, p, v, u, jerk)
            count += 1
        p += TICK * (v + TICK * (u / 3 + following / 6))
        t, v, u = start + (k + 1) * TICK, v + TICK * (u + following) / 2, following
        v = v if v > 1e-9 else 0.0
    if u != 0:
        ramp = abs(u) / (1.2 * ride.jerk)
        set_piece(pieces, count, t, p, v, u, -u / ramp)
        t, p, v, count = t + ramp, p + ramp * (v + ramp * u / 3), v + ramp * u / 2, count + 1
    set_piece(pieces, count, t, p, max(v, 0.0), 0.0, 0.0)
    return pieces[: count + 1], cut
