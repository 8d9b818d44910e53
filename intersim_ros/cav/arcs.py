"""Building trajectories from arcs. A trajectory with no rows means that there is none."""

from typing import NamedTuple

import numpy as np

from intersim_ros.model.arrays import Floats
from intersim_ros.model.jit import jitable
from intersim_ros.model.messages import START, P, V
from intersim_ros.model.trajectory import hermite, piece_state, set_piece


class State(NamedTuple):
    t: float
    p: float
    v: float


@jitable
def none() -> Floats:
    return np.empty((0, 5))


@jitable
def final_state(pieces: Floats) -> State:
    return State(pieces[-1, START], pieces[-1, P], pieces[-1, V])


@jitable
def chain(start: State, arcs: tuple[tuple[float, float, float], ...]) -> Floats:
    """Arcs of (duration, first u, jerk) end to end, then a constant speed."""
    pieces, count = np.empty((len(arcs) + 1, 5)), 0
    t, p, v = start
    for duration, u, jerk in arcs:
        if duration > 1e-9:
            set_piece(pieces, count, t, p, v, u, jerk)
            t += duration
            p, v, _ = piece_state(pieces, count, t)
            count += 1
    set_piece(pieces, count, t, p, v if v > 1e-6 else 0.0, 0.0, 0.0)
    return pieces[: count + 1]


@jitable
def cubic_between(start: State, distance: float, duration: float, final_speed: float) -> Floats:
    """The least ∫u²/2 that covers distance in duration and ends at final_speed."""
    u, jerk = hermite(distance, duration, start.v, final_speed)
    return chain(start, ((duration, u, jerk),))


@jitable
def join(head: Floats, tail: Floats) -> Floats:
    """Head up to its last row, where tail takes over; none if tail is none."""
    if len(tail) == 0:
        return tail
    pieces = np.empty((len(head) - 1 + len(tail), 5))
    for k in range(len(pieces)):
        for column in range(5):
            in_tail = k - len(head) + 1
            pieces[k, column] = head[k, column] if in_tail < 0 else tail[in_tail, column]
    return pieces
