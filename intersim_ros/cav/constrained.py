"""Section III-C: reaching the line sooner than any cubic, along the bounds on u and v."""

import math

from intersim_ros.cav.arcs import State, chain, final_state, join, none
from intersim_ros.cav.exit_leg import exit_leg
from intersim_ros.cav.task import Task, admissible, approach_limits
from intersim_ros.cav.unconstrained import unconstrained
from intersim_ros.model.arrays import Floats
from intersim_ros.model.jit import jitable
from intersim_ros.model.limits import CavLimits, least_time
from intersim_ros.model.trajectory import within_limits


@jitable
def _hold_ramp_cruise(start: State, u: float, hold: float, ramp: float, duration: float) -> Floats:
    jerk = -u / ramp if ramp > 0 else 0.0
    return chain(start, ((hold, u, 0.0), (ramp, u, jerk), (duration - hold - ramp, 0.0, 0.0)))


@jitable
def constrained(start: State, distance: float, duration: float, limits: CavLimits) -> Floats:
    """The least ∫u²/2 over distance in duration, final speed free (Meng and Cassandras)."""
    u_max, gain = limits.max_accel, limits.max_speed - start.v
    excess, spare = distance - start.v * duration, limits.max_speed * duration - distance
    pieces = unconstrained(start, distance, duration)
    if within_limits(pieces, limits, 1e-9):
        return pieces
    if excess <= 0 or gain <= 0 or duration < least_time(start.v, distance, limits) - 1e-9:
        return none()
    ramp = math.sqrt(max(3 * duration**2 - 6 * excess / u_max, 0.0))
    if ramp <= duration and u_max * (duration - ramp / 2) <= gain:  # only u_max is active
        return _hold_ramp_cruise(start, u_max, duration - ramp, ramp, duration)
    ramp = 3 * spare / gain
    if 2 * gain <= u_max * ramp:  # only v_max is active
        return _hold_ramp_cruise(start, 2 * gain / ramp, 0.0, ramp, duration)
    ramp = math.sqrt(max(24 * (spare - gain**2 / (2 * u_max)) / u_max, 0.0))
    return _hold_ramp_cruise(start, u_max, gain / u_max - ramp / 2, ramp, duration)


@jitable
def least_crossing_time(task: Task, start: State) -> Floats:
    """The first admissible crossing from T_min on, in steps of Δt, that has an exit leg."""
    distance, limits = task.path.line - start.p, approach_limits(task)
    duration = max(least_time(start.v, distance, task.limits), task.green_start - start.t)
    while distance > 0 and start.t + duration <= task.green_end:
        pieces = constrained(start, distance, duration, limits)
        if len(pieces) and admissible(task, pieces):
            pieces = join(pieces, exit_leg(task, final_state(pieces), 0.0))
            if len(pieces):
                return pieces
        duration += task.search_step
    return none()
