"""The planner of one CAV: a pure function from a plan request to a trajectory."""

import math

import numpy as np

from intersim_ros.cav.arcs import State, chain, join, none
from intersim_ros.cav.constrained import least_crossing_time
from intersim_ros.cav.exit_leg import exit_leg
from intersim_ros.cav.glide import ENERGY_WEIGHT, glide, hang_back, rides_a_bound
from intersim_ros.cav.replanning import (
    RETRY,
    departure_time,
    green_comes_in_reach,
    next_event,
    way_opens,
    zone_clears,
)
from intersim_ros.cav.standby import STOP_SHORT, standby
from intersim_ros.cav.task import Task, Way, earliest_crossing, for_green, make_task
from intersim_ros.cav.turn import slow_for_turn
from intersim_ros.cav.unconstrained import crossing_interval, least_exit_time
from intersim_ros.model.arrays import Floats
from intersim_ros.model.jit import jit, jitable
from intersim_ros.model.limits import Limits, cav_limits
from intersim_ros.model.messages import (
    AHEAD_COLUMNS,
    CAV,
    CONSTRAINED,
    FALLBACK,
    STANDBY,
    START,
    UNCONSTRAINED,
    UNDECIDED,
    PlanRequest,
    Trajectory,
)
from intersim_ros.model.scenario import Scenario
from intersim_ros.model.trajectory import coasting
from intersim_ros.road.road import Road

Plan = tuple[int, Floats, float]  # mode, pieces, when to replan


class Planner:
    def __init__(self, scenario: Scenario, road: Road) -> None:
        self._paths = [Way(*row) for row in road.paths[list(Way._fields)].tolist()]
        self._limits, self._search_step = cav_limits(scenario), scenario.cav.search_step
        automatic = "glide" if scenario.signal.policy == "predictive" else "paper"
        chosen = automatic if scenario.cav.planner == "auto" else scenario.cav.planner
        self._plan = _glide_plan if chosen == "glide" else _paper_plan

    def plan(self, request: PlanRequest) -> Trajectory:
        now, path = State(request.time, request.p, request.v), self._paths[request.path]
        plan = self._plan(path, self._limits, self._search_step, now, request.greens, request.ahead)
        return Trajectory(request.tick, request.vehicle, *plan)

    def warm_up(self) -> None:
        nothing = np.empty((0, 2)), np.empty((0, AHEAD_COLUMNS))
        self.plan(PlanRequest(0, 0.0, 0, CAV, 0, 0.0, 0.0, UNDECIDED, *nothing))


@jit
def _paper_plan(
    path: Way, limits: Limits, search_step: float, now: State, greens: Floats, ahead: Floats
) -> Plan:
    """The paper's order: in each announced green a cubic, else a constrained arc; else standby."""
    task = make_task(path, limits, search_step, ahead, now)
    if now.p > path.line:
        return _leave(task, now, 0.0)
    for k in range(len(greens)):
        green = for_green(task, greens[k, 0], greens[k, 1])
        if earliest_crossing(green) >= green.green_end:
            continue
        start = _set_off(green, now)
        mode, pieces = _cross(green, start) if start.t < green.green_end else (STANDBY, none())
        if len(pieces):
            pieces = _after_waiting(now, pieces)
            return mode, pieces, next_event(green, pieces)
    pieces = _queue(for_green(task, -math.inf, now.t), now, path.line - STOP_SHORT)
    return _stand_by(task, now, pieces, greens)


@jitable
def _cross(task: Task, start: State) -> tuple[int, Floats]:
    if task.path.turn_speed < task.limits.max_speed:
        return UNCONSTRAINED, slow_for_turn(task, start)
    earliest, latest = crossing_interval(task, start)
    if latest < earliest_crossing(task):
        return STANDBY, none()
    if earliest <= task.green_end:  # equation (9)
        pieces = least_exit_time(task, start, task.path.end, task.limits, 0.0)
        if len(pieces):
            return UNCONSTRAINED, pieces
    return CONSTRAINED, least_crossing_time(task, start)


@jit
def _glide_plan(
    path: Way, limits: Limits, search_step: float, now: State, greens: Floats, ahead: Floats
) -> Plan:
    task = make_task(path, limits, search_step, ahead, now)
    if now.p > path.line:
        return _leave(task, now, ENERGY_WEIGHT)
    for k in range(len(greens)):
        green = for_green(task, greens[k, 0], greens[k, 1])
        pieces = glide(green, now)
        if len(pieces):
            mode = CONSTRAINED if rides_a_bound(pieces) else UNCONSTRAINED
            return mode, pieces, zone_clears(green, pieces)
    return _stand_by(task, now, hang_back(for_green(task, -math.inf, now.t), now), greens)


@jitable
def _stand_by(task: Task, now: State, pieces: Floats, greens: Floats) -> Plan:
    if len(pieces) == 0:  # too close to stop: the safety filter takes it through
        return FALLBACK, coasting(now.t, now.p, now.v), now.t + RETRY / 4
    replan_at = math.inf
    for k in range(len(greens)):
        green = for_green(task, greens[k, 0], greens[k, 1])
        replan_at = min(replan_at, green_comes_in_reach(green, pieces))
    return STANDBY, pieces, replan_at


@jitable
def _leave(task: Task, now: State, weight: float) -> Plan:
    start = _set_off(task, now)
    pieces = exit_leg(task, start, weight) if start.t < math.inf else none()
    if len(pieces):
        pieces = _after_waiting(now, pieces)
        return UNCONSTRAINED, pieces, next_event(task, pieces)
    return STANDBY, standby(task, now, task.path.end), now.t + RETRY


@jitable
def _queue(task: Task, now: State, place: float) -> Floats:
    """Standby; from rest, only once the vehicle ahead has moved up."""
    opens = way_opens(task, now) if now.v == 0 else now.t
    if opens == math.inf:
        return coasting(now.t, now.p, now.v)
    return _after_waiting(now, standby(task, State(opens, now.p, now.v), place))


@jitable
def _set_off(task: Task, now: State) -> State:
    return State(departure_time(task, now), now.p, now.v) if now.v == 0 else now


@jitable
def _after_waiting(now: State, pieces: Floats) -> Floats:
    if len(pieces) == 0 or pieces[0, START] <= now.t:
        return pieces
    return join(chain(now, ((pieces[0, START] - now.t, 0.0, 0.0),)), pieces)
