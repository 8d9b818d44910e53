"""One planning problem, and the checks that every candidate trajectory must pass."""

import math
from typing import NamedTuple

import numpy as np

from intersim_ros.cav.arcs import State
from intersim_ros.model.arrays import Floats, Ints
from intersim_ros.model.jit import borrowing, jitable
from intersim_ros.model.limits import LINE_MARGIN, CavLimits, latest_crossing
from intersim_ros.model.messages import END, PRIORITY, STANDSTILL, START, P
from intersim_ros.model.rear_end import least_braking_margin, least_margin, stop_point
from intersim_ros.model.trajectory import coasting, piece_state, state_at, time_at

BUFFER = 0.4  # m kept over the rear-end constraint, so that small errors do not wake the filter
AFTER_GREEN_STARTS = 0.05  # s; margins on the crossing time, for the same reason
BEFORE_GREEN_ENDS = 0.2
_FIRM = 3.4  # m/s²


class PathMarks(NamedTuple):
    """Positions along a path, and the top speeds from the line to the arc's end, and after it."""

    line: float
    arc_end: float
    end: float
    turn_speed: float
    exit_speed: float
    wait: float  # for a gap; inf if it never gives way


class Task(NamedTuple):
    path: PathMarks
    limits: CavLimits
    search_step: float
    ahead: Floats
    buffer: float  # BUFFER, or less where the vehicle is already closer than that
    braking_buffer: float
    last_blocked: Ints  # one item: the row that ruled out the last candidate
    green_start: float  # of the green being tried; -inf for a leg that starts past the line
    green_end: float  # whoever crosses a conflicting line before this has priority


@jitable
def make_task(
    path: PathMarks, limits: CavLimits, search_step: float, ahead: Floats, now: State
) -> Task:
    here, soon = coasting(now.t, now.p, now.v), now.t + 1e-6
    buffer, braking_buffer = BUFFER, BUFFER
    for row in range(len(ahead)):
        if ahead[row, PRIORITY] <= now.t:
            margin = least_margin(here, ahead, row, soon, limits.reaction_time)
            braking_margin = least_braking_margin(here, ahead, row, soon, limits)
            buffer = min(buffer, margin - BUFFER / 4)
            braking_buffer = min(braking_buffer, braking_margin - BUFFER / 4)
    hint = np.zeros(1, np.int64)
    return Task(path, limits, search_step, ahead, buffer, braking_buffer, hint, -math.inf, math.inf)


@jitable
def for_green(task: Task, start: float, end: float) -> Task:
    path, limits, search_step, ahead, buffer, braking_buffer, hint, _, _ = task
    return Task(path, limits, search_step, ahead, buffer, braking_buffer, hint, start, end)


@borrowing
def keeps_distance(task: Task, pieces: Floats, until: float) -> bool:
    """Constraint (2) up to a given time, against leaders and conflict zones alike."""
    ahead, first = task.ahead, task.last_blocked[0]
    # What blocked the last candidate most often blocks this one, so the scan starts there.
    for k in range(first, first + len(ahead)):
        row = k if k < len(ahead) else k - len(ahead)
        if ahead[row, PRIORITY] > task.green_end or ahead[row, START] >= until:
            continue
        if (
            least_margin(pieces, ahead, row, until, task.limits.reaction_time) < task.buffer
            or least_braking_margin(pieces, ahead, row, until, task.limits) < task.braking_buffer
        ):
            task.last_blocked[0] = row
            return False
    return True


@borrowing
def approach_limits(task: Task) -> CavLimits:
    """With a vehicle ahead that has taken a gap, it chooses no approach that brakes hard."""
    ahead, (max_speed, max_accel, max_decel, reaction_time, step) = task.ahead, task.limits
    for row in range(len(ahead)):
        if ahead[row, STANDSTILL] == 0 and ahead[row, PRIORITY] == -math.inf:
            max_decel = min(max_decel, _FIRM)
    return CavLimits(max_speed, max_accel, max_decel, reaction_time, step)


@borrowing
def earliest_crossing(task: Task) -> float:
    """No crossing comes before the green starts, or before the vehicle ahead is over the line."""
    ahead, t = task.ahead, task.green_start
    for row in range(len(ahead)):
        line = task.path.line + ahead[row, STANDSTILL]
        if ahead[row, PRIORITY] == -math.inf and ahead[row, P] < line:
            end = min(ahead[row, END], max(task.green_end, ahead[row, START]))
            t = max(t, end if piece_state(ahead, row, end)[0] < line else ahead[row, START])
    return float(t)


@borrowing
def crosses_in_green(task: Task, pieces: Floats) -> bool:
    """Constraint (5)."""
    now, line = pieces[0, START], task.path.line
    if task.green_start > now and state_at(pieces, task.green_start + AFTER_GREEN_STARTS)[0] > line:
        return False
    deadline = task.green_end - BEFORE_GREEN_ENDS
    return bool(deadline > now and state_at(pieces, deadline)[0] >= line)


@borrowing
def sure_of_green(task: Task, pieces: Floats) -> bool:
    """Once too close to stop, it crosses in green even if its leader brakes hard."""
    path, limits, ahead = task.path, task.limits, task.ahead
    t = time_at(pieces, path.line)
    if t < task.green_end - limits.max_speed / limits.max_decel:
        return True
    p, v, _ = state_at(pieces, t)
    while p + v**2 / (2 * limits.max_decel) > path.line - LINE_MARGIN:
        t -= limits.step
        if t < pieces[0, START]:
            return True  # the choice is already made
        p, v, _ = state_at(pieces, t)
    stop = math.inf
    for row in range(len(ahead)):
        if ahead[row, START] <= t < ahead[row, END] and ahead[row, PRIORITY] <= task.green_end:
            stop = min(stop, stop_point(ahead, row, t, limits.step))
    t += limits.step
    p, v, _ = state_at(pieces, t)
    latest = t + latest_crossing(path.line - p, v, stop - p, path.turn_speed)
    return latest <= task.green_end - BEFORE_GREEN_ENDS


@borrowing
def admissible(task: Task, pieces: Floats) -> bool:
    """A leg that ends at the line or beyond it, checked up to its last row."""
    until = pieces[-1, START]
    if task.green_start == -math.inf:
        return keeps_distance(task, pieces, until)
    return (
        crosses_in_green(task, pieces)
        and keeps_distance(task, pieces, until)
        and sure_of_green(task, pieces)
    )
