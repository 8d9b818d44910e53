"""The `glide` planner's trajectories, which weigh time against energy and keep rolling.

The paper's single cubic meets the start of a late green slowly, and holds up the whole queue. Here
the time and the speed at the line are both chosen, so a CAV can hang back and cross at speed.
"""

import math

from intersim_ros.cav.arcs import State, chain, cubic_between, final_state, join, none
from intersim_ros.cav.exit_leg import best_duration, exit_leg
from intersim_ros.cav.standby import STOP_SHORT, back_of_queue, standby
from intersim_ros.cav.task import Task, admissible, approach_limits, keeps_distance
from intersim_ros.cav.turn import first_duration, least_duration
from intersim_ros.model.arrays import Floats
from intersim_ros.model.jit import jitable
from intersim_ros.model.limits import up_to
from intersim_ros.model.messages import JERK, START, U
from intersim_ros.model.trajectory import energy, speed_range, within_limits

ENERGY_WEIGHT = 0.07  # s of travel time that one unit of ∫u²/2 is worth
_FOLLOWERS = 4.0  # the further cost of each second to the line, for those held up behind
_CRAWL = 1.5  # m/s; the slowest that it glides while it has room
_RUN_UP = 55.0  # m before its stopping place at which a standby is down to a crawl
_EASING = 0.9  # m/s² at which a standby starts to slow
_SPEED_STEP = 1.5  # m/s between the crossing speeds that are tried
_FIRM = 2.5  # m/s²
_CREEP = 0.3  # m/s; rather than go slower, it stops


@jitable
def via_cruise(start: State, distance: float, duration: float, cruise: float, v1: float) -> Floats:
    """The least ∫u²/2 when the speed meets a bound: ease onto it, cruise, and ease off it."""
    before, after = cruise - start.v, cruise - v1
    shortfall, scale = 3 * (cruise * duration - distance), abs(before) ** 1.5 + abs(after) ** 1.5
    if before * after < 0 or shortfall * (before + after) <= 0:
        return none()
    onto, off = (
        abs(shortfall) / scale * math.sqrt(abs(before)),
        abs(shortfall) / scale * math.sqrt(abs(after)),
    )
    if onto + off > duration:
        return none()
    jerk = -math.copysign(2 * (scale / shortfall) ** 2, shortfall)  # the same on both ramps
    return chain(
        start, ((onto, -jerk * onto, jerk), (duration - onto - off, 0.0, 0.0), (off, 0.0, jerk))
    )


@jitable
def rides_a_bound(pieces: Floats) -> bool:
    for k in range(len(pieces) - 1):  # noqa: SIM110 (Numba has no any())
        if pieces[k, U] == 0 and pieces[k, JERK] == 0:
            return True
    return False


@jitable
def _approach(task: Task, start: State, duration: float, speed: float) -> Floats:
    distance = task.path.line - start.p
    pieces = cubic_between(start, distance, duration, speed)
    slowest, fastest = speed_range(pieces, 0, start.t, start.t + duration)
    if fastest > task.limits.max_speed + 1e-9:
        return via_cruise(start, distance, duration, task.limits.max_speed, speed)
    floor = min(_CRAWL, start.v, speed, 0.5 * distance / duration)
    floor = floor if floor >= _CREEP else 0.0
    return (
        pieces if slowest >= floor - 1e-9 else via_cruise(start, distance, duration, floor, speed)
    )


@jitable
def glide(task: Task, start: State) -> Floats:
    """The cheapest admissible pair of crossing time and crossing speed."""
    path, limits, spacing = task.path, approach_limits(task), 2 * task.search_step
    in_reach = math.sqrt(start.v**2 + 1.5 * limits.max_accel * (path.line - start.p))
    top = min(path.turn_speed, limits.max_speed, in_reach)
    best, least, beyond = none(), math.inf, up_to(task.limits, path.exit_speed)
    soonest = least_duration(task, start)
    count = math.ceil(top / _SPEED_STEP)
    for k in range(count + 1 if start.p < path.line else 0):
        # Close to the line, only the present speed may be feasible.
        speed = top * (1 - k / count) if k < count else min(start.v, top)
        if speed < min(_CREEP, top):
            continue
        on_free_road = best_duration(speed, path.end - path.line, beyond, ENERGY_WEIGHT)[1]
        duration = first_duration(start, path.line - start.p, speed, soonest, spacing) - spacing
        while start.t + duration + spacing <= task.green_end:
            duration += spacing
            cost = (1 + _FOLLOWERS) * duration
            if cost + on_free_road >= least:
                break
            pieces = _approach(task, start, duration, speed)
            cost += ENERGY_WEIGHT * energy(pieces)
            if len(pieces) == 0 or cost + on_free_road >= least:
                continue
            if within_limits(pieces, limits, 1e-6) and admissible(task, pieces):
                leg = exit_leg(task, final_state(pieces), ENERGY_WEIGHT)
                if len(leg):
                    cost += leg[-1, START] - leg[0, START] + ENERGY_WEIGHT * energy(leg)
                    if cost < least:
                        best, least = join(pieces, leg), cost
    return best


@jitable
def hang_back(task: Task, start: State) -> Floats:
    """A standby that cruises, slows to a crawl with a run-up to spare, and only then stops."""
    place = min(task.path.line - STOP_SHORT, back_of_queue(task))
    crawl = min(_CRAWL, start.v)
    stopping = 2 * crawl  # m, over which the crawl dies away
    room, retreat = place - start.p - stopping, 2.0
    at_unit_decel = 2 * (start.v - crawl) * (start.v + 2 * crawl) / 3  # m, starting at 1 m/s²
    shortest = at_unit_decel / min(_FIRM, task.limits.max_decel)
    crawl_from = max(room - _RUN_UP, shortest)
    while crawl >= _CREEP and shortest <= crawl_from <= room:
        slowing = min(crawl_from, at_unit_decel / _EASING)
        ramp = max(3 * slowing / (start.v + 2 * crawl), 1e-9)
        u, last = 2 * (crawl - start.v) / ramp, 2 * stopping / crawl
        arcs = (
            ((crawl_from - slowing) / start.v, 0.0, 0.0),
            (ramp, u, -u / ramp),
            ((room - crawl_from) / crawl, 0.0, 0.0),
            (last, -crawl / last, 0.0),
        )
        pieces = chain(start, arcs)
        if keeps_distance(task, pieces, math.inf):
            return pieces
        crawl_from -= retreat
        retreat *= 1.5
    return standby(task, start, task.path.line - STOP_SHORT)
