"""Section III-E: when a plan is worth making again, and when a CAV at rest sets off."""

import math

from intersim_ros.cav.arcs import State, final_state
from intersim_ros.cav.standby import STOP_SHORT, WORTH_MOVING, back_of_queue
from intersim_ros.cav.task import AFTER_GREEN_STARTS, Task, admissible, earliest_crossing, for_green
from intersim_ros.cav.unconstrained import crossing_interval, feasible_durations, unconstrained
from intersim_ros.model.arrays import Floats
from intersim_ros.model.jit import jitable
from intersim_ros.model.messages import END, PRIORITY, STANDSTILL, START
from intersim_ros.model.trajectory import piece_state, stands_still, state_at, time_at

RETRY = 1.0  # s between tries while a leader, and not the light, is in the way
_WATCH = 0.5  # s between looks along a plan for an event
_PULLED_AWAY = 2.0  # m over the standstill distance
_FAR_OFF = 600.0  # s
_WORTH_GAINING = 2.0  # s
_IDLE, _NEAR_LINE = 5.0, 10.0  # s that it may stand with the road clear, unless within so many m


@jitable
def _along(pieces: Floats, t: float) -> State:
    p, v, _ = state_at(pieces, t)
    return State(t, p, max(v, 0.0))


@jitable
def green_comes_in_reach(task: Task, pieces: Floats) -> float:
    """The first event, equation (16): a standby's crossing interval comes to meet a green."""
    sets_off = 1 if len(pieces) > 1 and stands_still(pieces, 0) else 0
    t, at_rest = pieces[sets_off, START] + RETRY, final_state(pieces).t
    opens = earliest_crossing(task)
    while max(t, opens) < task.green_end:
        earliest, latest = crossing_interval(task, _along(pieces, t))
        if earliest > task.green_end:
            break
        if latest >= opens or t >= at_rest:
            return float(t)
        t += _WATCH
    return math.inf


@jitable
def may_move_up(task: Task, pieces: Floats) -> float:
    """When a standby comes to rest, if a leader that goes on has made it stop short."""
    rest, place = final_state(pieces), min(task.path.line - STOP_SHORT, back_of_queue(task))
    return max(rest.t, pieces[0, START] + RETRY) if place - rest.p > WORTH_MOVING else math.inf


@jitable
def light_stops_binding(task: Task, pieces: Floats) -> float:
    """The second event: t_c1 reaches the start of green, so a faster exit may be found."""
    t, crossing = pieces[0, START], time_at(pieces, task.path.line)
    if crossing_interval(task, _along(pieces, t))[0] >= task.green_start:
        return math.inf
    while t < crossing and crossing_interval(task, _along(pieces, t))[0] < task.green_start:
        t += _WATCH
    return float(t)


@jitable
def zone_clears(task: Task, pieces: Floats) -> float:
    """Likewise for a conflict zone: when the last one that could have slowed this plan clears."""
    ahead, clear = task.ahead, -math.inf
    for row in range(len(ahead)):
        if ahead[row, STANDSTILL] == 0 and ahead[row, PRIORITY] <= task.green_end:
            clear = max(clear, ahead[row, END])
    return float(clear) if clear > max(pieces[0, START], task.green_start - 1) else math.inf


@jitable
def leader_stops_binding(task: Task, pieces: Floats) -> float:
    """Likewise for a leader: when a cubic that exits clearly sooner becomes admissible."""
    t, exit_time, path = pieces[0, START] + RETRY, pieces[-1, START], task.path
    if path.turn_speed < task.limits.max_speed:  # no single cubic will do until after the arc
        t = max(t, time_at(pieces, path.arc_end))
    while t < exit_time - _WORTH_GAINING:
        state = _along(pieces, t)
        duration = exit_time - _WORTH_GAINING - t
        earliest, hole_start, hole_end, _ = feasible_durations(
            state.v, path.end - state.p, task.limits
        )
        if duration < earliest:
            break
        if state.v > 0 and not hole_start < duration < hole_end:
            faster = unconstrained(state, path.end - state.p, duration)
            past = for_green(task, -math.inf, task.green_end)
            if admissible(task if state.p <= path.line else past, faster):
                return float(t)
        t += RETRY
    return math.inf


@jitable
def next_event(task: Task, pieces: Floats) -> float:
    """When a plan that crosses is next worth improving."""
    light = light_stops_binding(task, pieces) if task.green_start > -math.inf else math.inf
    if light < math.inf:
        return light
    faster_road = task.path.exit_speed > task.limits.max_speed
    line = time_at(pieces, task.path.line) + task.limits.step if faster_road else math.inf
    return min(leader_stops_binding(task, pieces), zone_clears(task, pieces), line)


@jitable
def way_opens(task: Task, start: State) -> float:
    """When those ahead have pulled away from a CAV at rest; inf if they never do."""
    ahead, t = task.ahead, start.t
    for row in range(len(ahead)):
        if ahead[row, PRIORITY] > task.green_end:
            continue
        clear = start.p + ahead[row, STANDSTILL] + _PULLED_AWAY
        look = max(t, ahead[row, START])
        while look < ahead[row, END] and piece_state(ahead, row, look)[0] < clear:
            if stands_still(ahead, row) or look > start.t + _FAR_OFF:
                t = ahead[row, END]
                break
            look += task.search_step
            t = look
    return float(t)


@jitable
def departure_time(task: Task, start: State) -> float:
    """From rest any green is in reach of some crawl; wait for the light and the leader instead.
    inf where it should move up the queue rather than wait."""
    opens = way_opens(task, start)
    if start.p > task.path.line:
        return opens
    lead_time = crossing_interval(task, start)[0] - start.t
    for_light = task.green_start + 2 * AFTER_GREEN_STARTS - lead_time
    if for_light > opens + _IDLE and task.path.line - start.p > _NEAR_LINE:
        return math.inf
    return max(opens, for_light)
