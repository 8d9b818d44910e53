"""A vehicle's claim on a conflict zone: the earliest that it enters, and the latest that it leaves.

Times are seconds from now.
"""

import math

from intersim_ros.model.arrays import Record
from intersim_ros.model.jit import borrowing, jitable
from intersim_ros.model.kinematics import speed_after, time_to_cover, time_to_turn
from intersim_ros.model.limits import COMFORT_ACCEL, COMFORT_DECEL
from intersim_ros.model.messages import AMBER, CAV, FALLBACK, GREEN, HDV, STOP
from intersim_ros.model.trajectory import time_at
from intersim_ros.world.lights import next_green
from intersim_ros.world.traffic import STANDING, Parameters, Traffic, following_distance

_EFFORT = 0.9  # of its most acceleration that a human keeps up at turning speeds, as the IDM does
_FADING = 0.7  # of its present acceleration that a leader is counted on for
_CAV_LAG = 0.6  # s that a CAV takes to build that up; any planner must do this well
_SLOWING = 0.3  # m/s² beyond which a vehicle is no longer counted on to speed up
_INTO_TURN = 5.0  # m/s²; nobody brakes harder than this merely to turn


@borrowing
def light_opens(traffic: Traffic, car: Record, now: float) -> float:
    """When its light next lets it cross: -inf if it does now, inf if that is not announced."""
    path = traffic.paths[car.path]
    light = traffic.lights[path.movement]
    if car.p > path.line or car.on_red or light.colour == GREEN:
        return -math.inf
    if light.colour == AMBER:
        cannot_stop = car.p + car.v**2 / (2 * car.max_decel) > path.line
        if car.decision != STOP if car.kind == HDV else cannot_stop or car.crossing <= light.until:
            return -math.inf
    return next_green(traffic.greens, path.movement, now, False).start - now


@jitable
def _briskest(car: Record, path: Record, parameters: Parameters) -> tuple[float, float]:
    """The most acceleration and speed that it may have."""
    spread = 1 + parameters.variation if car.kind == HDV else 1.0
    limit = max(path.speed_limit, path.exit_speed_limit)
    return car.max_accel * spread, max(min(car.max_speed, limit) * spread, car.v)


@jitable
def _slowest(car: Record, path: Record, parameters: Parameters) -> tuple[float, float]:
    """The acceleration and the speed that it can be counted on for, across the junction."""
    spread = 1 - parameters.variation if car.kind == HDV else 1.0
    accel = (
        _EFFORT * spread * car.max_accel if car.kind == HDV else min(car.max_accel, COMFORT_ACCEL)
    )
    top = min(car.max_speed, path.speed_limit, path.exit_speed_limit) * spread
    return accel, min(top, path.turn_speed)


@borrowing
def earliest_arrival(traffic: Traffic, car: Record, place: float, now: float) -> float:
    """At a place on or past its line."""
    path = traffic.paths[car.path]
    accel, top = _briskest(car, path, traffic.parameters)
    time = time_to_cover(place - car.p, car.v, accel, top)
    if car.p > path.line:
        return time
    line = time_to_turn(path.line - car.p, car.v, accel, top, path.turn_speed, _INTO_TURN)
    beyond = (place - path.line) / (min(top, path.turn_speed) if place < path.arc_end else top)
    return float(max(time, max(line, light_opens(traffic, car, now)) + beyond))


@borrowing
def latest_arrival(traffic: Traffic, car: Record, place: float, now: float) -> float:
    """At a place past its line, if nobody that crosses its path is in its way."""
    path, parameters, distance = traffic.paths[car.path], traffic.parameters, place - car.p
    planned = 0.0
    if car.kind != HDV and car.plan_tick * parameters.cav.step > car.accepted_at - 1e-6:
        planned = time_at(traffic.plans[car.slot, : car.pieces], place) - now
        if car.kind == CAV and car.mode != FALLBACK:  # a real vehicle may lag behind its plan
            return planned
    accel, top = _slowest(car, path, parameters)
    lag = 0.0 if car.kind == HDV else _CAV_LAG
    if car.v > top:  # it slows for the turn
        before = min(max(path.line - car.p, 0.0), distance)
        time = 2 * before / (car.v + top) + (distance - before) / top
    else:
        easing = 0.0 if car.kind == HDV else max(-car.u, 0.0) / car.max_jerk  # off the brake
        v = max(car.v + car.u * easing / 2, 0.0)
        time = easing + time_to_cover(distance - v * easing, v, accel, top) + lag * (1 - v / top)
    under_way = car.p > (path.wait if path.wait < math.inf else path.line)
    if under_way and (car.u < -_SLOWING or car.v == 0):
        halts = car.u < -COMFORT_DECEL and car.v**2 < -2 * car.u * distance
        time = math.inf if halts or car.v == 0 else max(time, distance / car.v)
    opens = light_opens(traffic, car, now)
    if opens > -math.inf:
        from_line = place - max(car.p, path.line - parameters.at_the_line)
        reacts = parameters.start_delay if car.kind == HDV else lag
        time = max(time, opens + reacts + time_to_cover(from_line, 0.0, accel, top))
    lead = distance - car.gap + following_distance(car, top)
    if lead > 0:
        # Its leader must move that far, and speeds up less as it gets faster.
        accel = max(min(_FADING * car.leader_accel, _EFFORT * COMFORT_ACCEL), 1e-3)
        time = max(time, time_to_cover(lead, min(car.leader_speed, top), accel, top))
    return float(max(time, planned))


@borrowing
def time_to_spare(traffic: Traffic, first: Record, second: Record, now: float) -> float:
    """From one leaving their zone to the other entering it, less what a merge takes up."""
    paths, parameters = traffic.paths, traffic.parameters
    pair = traffic.pairs[second.path, first.path]
    enters = earliest_arrival(traffic, second, pair.zone_start, now)
    if enters == math.inf:
        return math.inf
    out = traffic.pairs[first.path, second.path].zone_end + first.length
    spare = enters - latest_arrival(traffic, first, out, now)
    if pair.merge:  # it must be up to speed before the second has to follow it
        path = paths[second.path]
        accel, top = _briskest(second, path, parameters)
        v = max(min(second.v + accel * enters, top, path.turn_speed), STANDING)
        accel, top = _slowest(first, paths[first.path], parameters)
        closing = max(v - speed_after(out - first.p, min(first.v, top), accel, top), 0.0)
        room = following_distance(second, v) + closing**2 / (2 * accel)
        spare -= max(room - (pair.zone_end - pair.zone_start), 0.0) / v
    return float(spare)
