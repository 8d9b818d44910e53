"""The checks on every trajectory that the world receives, whoever made it."""

import math

import numpy as np

from intersim_ros.model.arrays import Floats, Records
from intersim_ros.model.jit import jit
from intersim_ros.model.messages import (
    CONSTRAINED,
    FALLBACK,
    HDV,
    HUMAN,
    JERK,
    STANDBY,
    START,
    UNCONSTRAINED,
    P,
    PlanRequest,
    Trajectory,
    U,
    V,
)
from intersim_ros.model.trajectory import (
    MAX_PIECES,
    piece_end,
    piece_state,
    speed_range,
    time_at,
    within_limits,
)
from intersim_ros.world.rules import Packed, unpack

_TOLERANCE = 0.02  # m, m/s and m/s²
_LONGEST = 86_400.0  # s
_FAULTS = (
    None,
    "it has a value that is not finite",
    "its pieces are not in order of time, within a day",
    "it is not continuous with the state in the request",
    "it is not continuous from one piece to the next",
    "its last piece does not have a constant speed",
    "it breaks the bounds on speed or acceleration",
    "it is too fast for the turn",
    "it crosses the line outside announced green",
)


def tidied(given: Floats) -> Floats:
    """A copy of the one type that is compiled for, without a solver's residue in a final stop."""
    try:
        pieces = np.array(given, float, order="C")
    except (TypeError, ValueError):
        return np.empty((0, 5))
    if pieces.shape[1:] == (5,) and len(pieces) and 0 < abs(pieces.item(-1, V)) <= _TOLERANCE:
        pieces[-1, V] = 0.0
    return pieces


def vet(
    trajectory: Trajectory, pieces: Floats, request: PlanRequest, paths: Records, rules: Packed
) -> str | None:
    """Why the trajectory is refused, or None. `pieces` are its own, tidied."""
    human = request.kind == HDV
    if pieces.ndim != 2 or pieces.shape[1] != 5 or not 1 <= len(pieces) <= MAX_PIECES:
        return f"it must have 1 to {MAX_PIECES} pieces of 5 values each"
    if trajectory.mode not in (
        (HUMAN,) if human else (UNCONSTRAINED, CONSTRAINED, STANDBY, FALLBACK)
    ):
        return f"mode {trajectory.mode} is not one for this kind of vehicle"
    if math.isnan(trajectory.replan_at):
        return "replan_at is not a number"
    fault = _shape_fault(pieces, request.time, request.p, request.v)
    if not fault and not human and trajectory.mode != FALLBACK:
        fault = _driving_fault(pieces, paths, request.path, request.greens, rules)
    return _FAULTS[fault]


@jit
def _shape_fault(pieces: Floats, t: float, p: float, v: float) -> int:
    for value in pieces.flat:
        if not np.isfinite(value):
            return 1
    for k in range(1, len(pieces)):
        if not pieces[k - 1, START] < pieces[k, START] <= t + _LONGEST:
            return 2
    if max(abs(pieces[0, START] - t), abs(pieces[0, P] - p), abs(pieces[0, V] - v)) > _TOLERANCE:
        return 3
    for k in range(1, len(pieces)):
        p, v, _ = piece_state(pieces, k - 1, pieces[k, START])
        if not (abs(pieces[k, P] - p) <= _TOLERANCE and abs(pieces[k, V] - v) <= _TOLERANCE):
            return 4
    return 5 if pieces[-1, U] != 0 or pieces[-1, JERK] != 0 else 0


@jit
def _driving_fault(
    pieces: Floats, paths: Records, index: int, greens: Floats, packed: Packed
) -> int:
    path, limits = paths[index], unpack(packed).limits
    if not within_limits(pieces, limits, _TOLERANCE):
        return 6
    crossing, past_arc = time_at(pieces, path.line), time_at(pieces, path.arc_end)
    already_past = pieces[0, P] > path.line
    # A real vehicle may be found too fast in the turn; its plan need only not speed up.
    allowed = max(path.turn_speed, pieces[0, V] if already_past else 0.0) + _TOLERANCE
    for k in range(len(pieces)):
        start, end = max(pieces[k, START], crossing), min(piece_end(pieces, k), past_arc)
        if start < end and speed_range(pieces, k, start, min(end, start + _LONGEST))[1] > allowed:
            return 7
    if already_past or crossing == math.inf:
        return 0
    for k in range(len(greens)):
        if greens[k, 0] <= crossing <= greens[k, 1]:
            return 0
    return 8
