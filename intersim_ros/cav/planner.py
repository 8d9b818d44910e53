"""The planner of one CAV: a pure function from a plan request to a trajectory."""

import math

import numpy as np

from intersim_ros.cav.arcs import State, chain, join, none
from intersim_ros.cav.constrained import least_crossing_time
from intersim_ros.cav.exit_leg import exit_leg
from intersim_ros.cav.replanning import (
    RETRY,
    departure_time,
    green_comes_in_reach,
    light_stops_binding,
    zone_clears,
)
from intersim_ros.cav.standby import STOP_SHORT, standby
from intersim_ros.cav.task import Task, Way, for_green, make_task
from intersim_ros.cav.turn import slow_for_turn
from intersim_ros.cav.unconstrained import crossing_interval, least_exit_time
from intersim_ros.model.arrays import Floats
from intersim_ros.model.jit import jit
from intersim_ros.model.limits import Limits, cav_limits
from intersim_ros.model.messages import (
    AHEAD_COLUMNS,
    CAV,
    CONSTRAINED,
    FALLBACK,
    STANDBY,
    UNCONSTRAINED,
    UNDECIDED,
    PlanRequest,
    Trajectory,
)
from intersim_ros.model.road import Road
from intersim_ros.model.scenario import Scenario
from intersim_ros.model.trajectory import coasting

Plan = tuple[int, Floats, float]  # mode, pieces, when to replan


class Planner:
    def __init__(self, scenario: Scenario, road: Road) -> None:
        self._paths = [Way(*row) for row in road.paths[list(Way._fields)].tolist()]
        self._limits, self._search_step = cav_limits(scenario), scenario.cav.search_step

    def plan(self, request: PlanRequest) -> Trajectory:
        answer = _plan(
            self._paths[request.path], self._limits, self._search_step,
            State(request.time, request.p, request.v), request.greens, request.ahead,
        )  # fmt: skip
        return Trajectory(request.tick, request.vehicle, *answer)

    def warm_up(self) -> None:
        nothing = np.empty((0, 2)), np.empty((0, AHEAD_COLUMNS))
        self.plan(PlanRequest(0, 0.0, 0, CAV, 0, 0.0, 0.0, UNDECIDED, *nothing))


@jit
def _plan(
    path: Way, limits: Limits, search_step: float, now: State, greens: Floats, ahead: Floats
) -> Plan:
    """The paper's order: in each announced green a cubic, else a constrained arc; else standby."""
    task = make_task(path, limits, search_step, ahead, now)
    if now.p > path.line:
        return _leave(task, now)
    for k in range(len(greens)):
        green = for_green(task, greens[k, 0], greens[k, 1])
        wait, start = _set_off(green, now)
        mode, pieces = _cross(green, start)
        if len(pieces):
            pieces = join(wait, pieces)
            return mode, pieces, min(light_stops_binding(green, pieces), zone_clears(green, pieces))
    pieces = standby(for_green(task, -math.inf, now.t), now, path.line - STOP_SHORT)
    if len(pieces) == 0:  # too close to stop: the safety filter takes it through
        return FALLBACK, coasting(now.t, now.p, now.v), now.t + RETRY / 4
    return STANDBY, pieces, green_comes_in_reach(task, pieces, greens)


@jit
def _cross(task: Task, start: State) -> tuple[int, Floats]:
    if task.path.turn_speed < task.limits.max_speed:
        return UNCONSTRAINED, slow_for_turn(task, start)
    earliest, latest = crossing_interval(task, start)
    if latest < task.green_start:
        return STANDBY, none()
    if earliest <= task.green_end:  # equation (9)
        pieces = least_exit_time(task, start, task.path.end, task.limits, 0.0)
        if len(pieces):
            return UNCONSTRAINED, pieces
    return CONSTRAINED, least_crossing_time(task, start)


@jit
def _leave(task: Task, now: State) -> Plan:
    wait, start = _set_off(task, now)
    pieces = join(wait, exit_leg(task, start, 0.0))
    if len(pieces):
        return UNCONSTRAINED, pieces, zone_clears(task, pieces)
    return STANDBY, standby(task, now, task.path.end), now.t + RETRY


@jit
def _set_off(task: Task, now: State) -> tuple[Floats, State]:
    """The wait of a CAV at rest, and the state from which it then drives."""
    t = departure_time(task, now) if now.v == 0 else now.t
    return chain(now, ((t - now.t, 0.0, 0.0),)), State(t, now.p, now.v)
