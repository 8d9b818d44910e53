"""The smart light as relay: puts plans in force, and tells those whom a change concerns."""

import math

import numpy as np

from intersim_ros.model.arrays import Floats, Record, Records
from intersim_ros.model.jit import borrowing, jit, jitable
from intersim_ros.model.limits import AT_REST, limits_of
from intersim_ros.model.messages import (
    AHEAD_COLUMNS,
    FALLBACK,
    HDV,
    JERK,
    STANDBY,
    START,
    P,
    Trajectory,
    U,
    V,
)
from intersim_ros.model.rear_end import least_braking_margin, least_margin
from intersim_ros.model.trajectory import MAX_PIECES, coasting, set_piece, state_at, time_at
from intersim_ros.world.lights import next_green
from intersim_ros.world.planning.ahead import add_foe
from intersim_ros.world.right_of_way.claims import earliest_arrival
from intersim_ros.world.right_of_way.precedence import by_gaps, will_precede
from intersim_ros.world.traffic import Traffic, plan_of

_CHANGED = 0.3  # m between an old plan and a new one at which those behind are told


@borrowing
def _differs(old: Floats, new: Floats, end: float, now: float) -> bool:
    last = max(old[-1, START], new[-1, START], now) + 5
    for k in range(min(int(last - now), 600) + 1):
        before, after = state_at(old, now + k)[0], state_at(new, now + k)[0]
        if abs(min(before, end) - min(after, end)) > _CHANGED:
            return True
    return False


@jitable
def _warn_followers(cars: Records, pairs: Records, i: int) -> None:
    """Ask again the next vehicle on each path of its lane."""
    car, seen = cars[i], np.zeros(len(pairs), np.bool_)
    for j in range(i + 1, len(cars)):
        other = cars[j]
        behind = other.on_route and car.p - car.length < pairs[car.path, other.path].split
        if behind and not seen[other.path]:
            seen[other.path], other.replan_at = True, -math.inf
            if other.path == car.path:
                break  # those further back see this one instead


@jitable
def _warn_foes(traffic: Traffic, car: Record, now: float) -> None:
    """Ask again any CAV on a conflicting path whose plan is now hindered, or stops inside."""
    paths, pairs, rows = traffic.paths, traffic.pairs, np.empty((MAX_PIECES + 1, AHEAD_COLUMNS))
    for other in traffic.cars:
        if other.kind == HDV or other.crossing == math.inf or other.replan_at == -math.inf:
            continue
        later = by_gaps(car, other, pairs) or car.crossing < other.crossing
        if later and will_precede(car, other, paths, pairs):
            if other.mode == STANDBY:
                other.replan_at = -math.inf
                continue
            limits = limits_of(other, paths[other.path], traffic.parameters.cav)
            its_plan = plan_of(traffic.plans, other)
            until = time_at(its_plan, paths[other.path].end)
            for row in range(add_foe(rows, 0, traffic, other, car, now)):
                margin = least_margin(its_plan, rows, row, until, limits.reaction_time)
                if min(margin, least_braking_margin(its_plan, rows, row, until, limits)) < 0:
                    other.replan_at = -math.inf


@jit
def store(traffic: Traffic, i: int, trajectory: Trajectory, now: float) -> None:
    """Put a plan or a prediction in force."""
    car, pieces, plans = traffic.cars[i], trajectory.pieces, traffic.plans
    path = traffic.paths[car.path]
    changed = _differs(plan_of(plans, car), pieces, path.end, now)
    car.pieces, car.rests_until, car.strayed = len(pieces), -math.inf, False
    for k in range(len(pieces)):
        t, p, v = pieces[k, START], pieces[k, P], pieces[k, V]
        set_piece(plans[car.slot], k, t, p, v, pieces[k, U], pieces[k, JERK])
        if v < AT_REST and p <= path.line:
            car.rests_until = t if k + 1 < len(pieces) else math.inf
    car.replan_at, car.plan_tick = min(car.replan_at, trajectory.replan_at), trajectory.tick
    if car.kind != HDV:
        car.mode = trajectory.mode
    if car.p <= path.line:
        # The last piece only extrapolates, so a crossing in it is not known.
        known = trajectory.mode != FALLBACK and (car.kind != HDV or pieces[-1, P] > path.line)
        car.crossing = time_at(pieces, path.line) if known else math.inf
    if changed:
        _warn_followers(traffic.cars, traffic.pairs, i)
    if changed or car.accepted_at < math.inf:
        _warn_foes(traffic, car, now)


@jitable
def no_plan(car: Record, now: float, replan_at: float) -> Trajectory:
    """Others take it to keep its speed, and the world drives it."""
    return Trajectory(-1, car.id, FALLBACK, coasting(now, car.p, car.v), replan_at)


@jit
def warn_of_greens(traffic: Traffic, changed: Floats, now: float, short: bool) -> None:
    """Ask again everyone who could use green that has just been announced.

    With `short`, green comes a little at a time, and so the many who cannot reach it are left out.
    """
    for car in traffic.cars:
        path = traffic.paths[car.path]
        if car.p <= path.line and changed[path.movement] < car.crossing:
            red = next_green(
                traffic.greens, path.movement, max(changed[path.movement], now), True
            ).end
            if not short or earliest_arrival(traffic, car, path.line, now) < red - now:
                car.replan_at = -math.inf


@jitable
def mark_due(traffic: Traffic, now: float) -> None:
    """Set `asked_at` for those to ask now. One whose leader is asked waits for that answer."""
    cars, paths = traffic.cars, traffic.paths
    leader_wants, leader_asked = np.zeros(len(paths), np.bool_), np.zeros(len(paths), np.bool_)
    for i in range(len(cars)):
        car = cars[i]
        lane, asked = paths[car.path].entry_lane, False
        wants = car.plannable and car.replan_at <= now + 1e-6 and car.asked_at == math.inf
        if wants and car.strayed and car.kind == HDV and car.v == 0:
            # At rest where the model would drive: take them to have stalled, until they move.
            car.replan_at, standing = math.inf, coasting(now, car.p, car.v)
            store(traffic, i, Trajectory(car.plan_tick, car.id, car.mode, standing, math.inf), now)
        elif wants and leader_wants[lane] and car.plan_tick >= 0 and not car.waited:
            # For one answer only, as a user's planner may ask on every tick.
            car.waited = leader_asked[lane]
        elif wants:
            car.replan_at, car.asked_at, car.waited, asked = math.inf, now, False, True
        leader_wants[lane], leader_asked[lane] = wants, asked
