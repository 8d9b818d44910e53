"""Section III-A and III-B: the energy-optimal cubic, its exit times, and Algorithm 1."""

import math

from intersim_ros.cav.arcs import State, chain, none
from intersim_ros.cav.task import Task, admissible
from intersim_ros.model.arrays import Floats
from intersim_ros.model.jit import borrowing, jitable
from intersim_ros.model.limits import CavLimits
from intersim_ros.model.trajectory import time_at

_SLOWEST_MEAN = 2.0  # m/s; from rest the exit times have no upper end, and a search needs one


@jitable
def unconstrained(start: State, distance: float, duration: float) -> Floats:
    """Equation (7), ending with u = 0."""
    u = 3 * (distance - start.v * duration) / duration**2
    return chain(start, ((duration, u, -u / duration),))


@jitable
def feasible_durations(
    v: float, distance: float, limits: CavLimits
) -> tuple[float, float, float, float]:
    """The set F: from the first value to the last, less the open hole between the other two."""
    by_speed = 3 * distance / (2 * limits.max_speed + v)
    by_accel = 6 * distance / (3 * v + math.sqrt(9 * v**2 + 12 * limits.max_accel * distance))
    latest = 3 * distance / v if v > 0 else math.inf
    discriminant = 9 * v**2 - 12 * limits.max_decel * distance
    if discriminant <= 0:
        return max(by_speed, by_accel), latest, latest, latest
    hole_start = (3 * v - math.sqrt(discriminant)) / (2 * limits.max_decel)
    hole_end = (3 * v + math.sqrt(discriminant)) / (2 * limits.max_decel)
    if hole_end > latest:
        return max(by_speed, by_accel), hole_start, hole_start, hole_start
    return max(by_speed, by_accel), hole_start, hole_end, latest


@jitable
def searched_durations(
    v: float, distance: float, limits: CavLimits
) -> tuple[float, float, float, float]:
    """F, without the exit times that are too late to be of use."""
    earliest, hole_start, hole_end, latest = feasible_durations(v, distance, limits)
    useful = max(distance / _SLOWEST_MEAN, 4 * earliest)
    return earliest, hole_start, hole_end, max(min(latest, useful), earliest)


@jitable
def crossing_interval(task: Task, start: State) -> tuple[float, float]:
    """t_c1 and t_c2 of equation (9): when the fastest and the slowest cubic reach the line."""
    distance, line = task.path.end - start.p, task.path.line
    earliest, _, _, latest = searched_durations(start.v, distance, task.limits)
    fastest, slowest = (
        unconstrained(start, distance, earliest),
        unconstrained(start, distance, latest),
    )
    return time_at(fastest, line), time_at(slowest, line)


@borrowing
def _too_early(task: Task, start: State, distance: float, duration: float) -> bool:
    """Over the line before the green. Most candidates are, so this spares building them."""
    wait = task.green_start - start.t
    share = min(max(wait / duration, 0.0), 1.0)
    covered = start.v * wait + (distance - start.v * duration) * share**2 * (3 - share) / 2
    return wait > 0 and start.p + covered > task.path.line


@jitable
def least_exit_time(
    task: Task, start: State, end: float, limits: CavLimits, not_before: float
) -> Floats:
    """Algorithm 1: the first admissible cubic to position `end`, in steps of Δt."""
    distance = end - start.p
    earliest, hole_start, hole_end, latest = searched_durations(start.v, distance, limits)
    earliest = min(max(earliest, not_before), latest)
    for k in range(int((latest - earliest) / task.search_step) + 1):
        duration = earliest + k * task.search_step
        if not hole_start < duration < hole_end and not _too_early(task, start, distance, duration):
            pieces = unconstrained(start, distance, duration)
            if admissible(task, pieces):
                return pieces
    return none()
