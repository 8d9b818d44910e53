"""Approaching a turn, which the paper takes at full speed: a cubic with a fixed final speed."""

import math

from intersim_ros.cav.arcs import State, cubic_between, final_state, join, none
from intersim_ros.cav.exit_leg import exit_leg
from intersim_ros.cav.task import Task, admissible, approach_limits, earliest_crossing
from intersim_ros.model.arrays import Floats
from intersim_ros.model.jit import jitable
from intersim_ros.model.limits import least_time
from intersim_ros.model.trajectory import within_limits

_SPEEDS = 6  # final speeds to try, from the turn's limit down


@jitable
def least_duration(task: Task, start: State) -> float:
    flat_out = least_time(start.v, task.path.line - start.p, task.limits)
    return max(flat_out, earliest_crossing(task) - start.t, 1e-4)


@jitable
def first_duration(
    start: State, distance: float, final_speed: float, least: float, spacing: float
) -> float:
    """Where a scan of crossing times starts. Close to the line only a steady acceleration is
    feasible, so the scan's grid passes through that one."""
    steady = 2 * distance / (start.v + final_speed)
    return steady + math.ceil((least - steady) / spacing - 1e-6) * spacing


@jitable
def slow_for_turn(task: Task, start: State) -> Floats:
    """The earliest admissible crossing at the highest speed that has one."""
    distance = task.path.line - start.p
    top = min(task.path.turn_speed, math.sqrt(start.v**2 + distance * task.limits.max_accel))
    least, limits = least_duration(task, start), approach_limits(task)
    for k in range(_SPEEDS if distance > 0 else 0):
        speed = top * (1 - k / _SPEEDS)
        duration = first_duration(start, distance, speed, least, task.search_step)
        while start.t + duration <= task.green_end:
            pieces = cubic_between(start, distance, duration, speed)
            if within_limits(pieces, limits, 1e-6) and admissible(task, pieces):
                pieces = join(pieces, exit_leg(task, final_state(pieces), 0.0))
                if len(pieces):
                    return pieces
            duration += task.search_step
    return none()
