"""Section III-E: when a plan is worth making again, and when a CAV at rest sets off."""

import math

from intersim_ros.cav.arcs import State, final_state
from intersim_ros.cav.task import AFTER_GREEN_STARTS, Task
from intersim_ros.cav.unconstrained import crossing_interval
from intersim_ros.model.arrays import Floats
from intersim_ros.model.jit import jit
from intersim_ros.model.messages import END, PRIORITY, STANDSTILL, START
from intersim_ros.model.trajectory import piece_state, state_at, time_at

RETRY = 1.0  # s between tries while a leader, and not the light, is in the way
_WATCH = 0.5  # s between looks along a plan for an event
_PULLED_AWAY = 2.0  # m over the standstill distance


@jit
def _along(pieces: Floats, t: float) -> State:
    p, v, _ = state_at(pieces, t)
    return State(t, p, max(v, 0.0))


@jit
def green_comes_in_reach(task: Task, pieces: Floats, greens: Floats) -> float:
    """The first event, equation (16): a standby's crossing interval comes to meet a green."""
    t, at_rest = pieces[0, START] + RETRY, final_state(pieces).t
    while len(greens) and t < greens[-1, 1]:
        earliest, latest = crossing_interval(task, _along(pieces, t))
        for k in range(len(greens)):
            if earliest <= greens[k, 1] and (latest >= greens[k, 0] or t >= at_rest):
                return float(t)
        t += _WATCH
    return math.inf


@jit
def light_stops_binding(task: Task, pieces: Floats) -> float:
    """The second event: t_c1 reaches the start of green, so a faster exit may be found."""
    t, crossing = pieces[0, START], time_at(pieces, task.path.line)
    if crossing_interval(task, _along(pieces, t))[0] >= task.green_start:
        return math.inf
    while t < crossing and crossing_interval(task, _along(pieces, t))[0] < task.green_start:
        t += _WATCH
    return float(t)


@jit
def zone_clears(task: Task, pieces: Floats) -> float:
    """Likewise for a conflict zone: when the last one that could have slowed this plan clears."""
    ahead, clear = task.ahead, -math.inf
    for row in range(len(ahead)):
        if ahead[row, STANDSTILL] == 0 and ahead[row, PRIORITY] <= task.green_end:
            clear = max(clear, ahead[row, END])
    return float(clear) if clear > max(pieces[0, START], task.green_start - 1) else math.inf


@jit
def departure_time(task: Task, start: State) -> float:
    """From rest any green is in reach of some crawl. Wait for the light and the leader instead."""
    ahead, t = task.ahead, start.t
    if start.p <= task.path.line:
        lead_time = crossing_interval(task, start)[0] - start.t
        t = max(t, task.green_start + 2 * AFTER_GREEN_STARTS - lead_time)
    for row in range(len(ahead)):
        if ahead[row, PRIORITY] > task.green_end:
            continue
        clear = start.p + ahead[row, STANDSTILL] + _PULLED_AWAY
        until = min(ahead[row, END], task.green_end, start.t + 600)
        look = max(t, ahead[row, START])
        while look < until and piece_state(ahead, row, look)[0] < clear:
            look += task.search_step
            t = look
    return t
