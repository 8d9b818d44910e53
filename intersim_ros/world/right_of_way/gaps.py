"""Gap acceptance, for permissive movements and turns on red. It is the same for every kind.

A vehicle that gives way has a wall before its first conflict zone until it takes a gap. It takes
only one that costs its foes nothing, and gives that up again if it closes while it can still stop.
"""

import math

import numpy as np

from intersim_ros.model.arrays import Record
from intersim_ros.model.jit import borrowing, jitable
from intersim_ros.model.limits import AT_REST
from intersim_ros.model.messages import EXTERNAL, GREEN, RED
from intersim_ros.road.conflicts import in_conflict
from intersim_ros.world.right_of_way import claims
from intersim_ros.world.right_of_way.precedence import cannot_stop, gives_way
from intersim_ros.world.traffic import STANDING, Traffic, can_wait_at, lacks_room

MOST_INSIDE = 2  # vehicles of one lane that wait past the line; the HCM's sneakers
_ON_RED = 1.7  # s more than the critical gap, as the HCM has it for a turn from a stop
_FULL_STOP = 1.0  # s at rest before a turn on red
_PASSING = 0.6  # s of a gap, which runs from front to front, that the last foe takes to go by
_TO_TAKE, _TO_KEEP = 0.5, 0.2  # s to spare; they differ so that it does not dither
_SURE_FOR, _DOUBT = 3.0, 0.3  # s ahead that it can judge, and the s to spare for each one beyond
_LOOKING, _EASING = 1.0, 1.5  # it decides so many s before it would have to brake at so many m/s²


@borrowing
def _is_held(foe: Record, car: Record, zone_start: float) -> bool:
    """It is stopping short of their zone, with no end in sight. A wait for it might never end."""
    if foe.wait_at <= zone_start and (foe.v < STANDING or car.stranded):
        return True
    joins_queue = foe.u < 0 and foe.leader_speed < STANDING
    return bool(foe.queue_at <= zone_start and (foe.v < STANDING or joins_queue))


@borrowing
def _misses(traffic: Traffic, car: Record, foe: Record, enters: float, now: float) -> bool:
    """Whether that foe leaves it a gap. `enters` is when it would pull out."""
    pairs, parameters = traffic.pairs, traffic.parameters
    pair, taken = pairs[foe.path, car.path], car.accepted_at < math.inf
    if gives_way(foe, car, pairs) and foe.accepted_at >= car.accepted_at:
        return True  # of equals, the first to take a gap goes first
    if foe.p - foe.length >= pair.zone_end:
        return True
    if cannot_stop(foe, pair):
        return claims.time_to_spare(traffic, foe, car, now) >= (0.0 if taken else _TO_KEEP)
    if enters <= _SURE_FOR and _is_held(foe, car, pair.zone_start):
        return True
    spare = claims.time_to_spare(traffic, car, foe, now)
    if taken:
        return spare >= _TO_KEEP
    # The critical gap is judged by a foe's usual speed, and not by the most that it could have.
    gap = claims.earliest_arrival(traffic, foe, pair.zone_start, now) * (1 + parameters.variation)
    gap -= claims.earliest_arrival(traffic, car, pairs[car.path, foe.path].zone_start, now)
    critical = parameters.critical_gap + _ON_RED * car.on_red
    return gap >= critical - _PASSING and spare >= _TO_TAKE + _DOUBT * max(enters - _SURE_FOR, 0.0)


@borrowing
def has_gap(traffic: Traffic, car: Record, place: float, now: float) -> bool:
    """In front of every foe, on the road or about to enter it."""
    pairs, path = traffic.pairs, traffic.paths[car.path]
    if car.yield_at < math.inf or lacks_room(car, path):
        return False
    enters = claims.latest_arrival(traffic, car, place, now)
    if car.v < STANDING and place - car.p < traffic.parameters.at_the_line:
        enters = min(enters, _SURE_FOR)  # however slow it is to start, it can see all it needs
    for foes in (traffic.cars, traffic.upstream):
        for foe in foes:
            major = foe.on_route and in_conflict(car, foe, pairs) and gives_way(car, foe, pairs)
            if major and not _misses(traffic, car, foe, enters, now):
                return False
    return True


@jitable
def _set_accepted(car: Record, accepted: bool, now: float) -> None:
    if accepted != (car.accepted_at < math.inf):
        car.accepted_at, car.replan_at = now if accepted else math.inf, -math.inf
        car.wait_at = car.held_at  # at once, or the next to look would take it for held
    car.on_red &= accepted
    car.stranded &= not accepted


@borrowing
def _may_turn_on_red(traffic: Traffic, car: Record, now: float) -> bool:
    path = traffic.paths[car.path]
    first_in_lane = 0 <= path.line - car.p < min(car.gap, traffic.parameters.at_the_line)
    if car.v < AT_REST / 2 and first_in_lane:
        car.halted_at = min(car.halted_at, now)
    at_red = first_in_lane and traffic.lights[path.movement].colour == RED
    return bool(at_red and now >= car.halted_at + _FULL_STOP and car.kind != EXTERNAL)


@borrowing
def _is_stranded(traffic: Traffic, car: Record) -> bool:
    """Its green is over, and one has begun that may not run with it."""
    paths, pairs, lights = traffic.paths, traffic.pairs, traffic.lights
    if car.p <= paths[car.path].line or lights[paths[car.path].movement].colour != RED:
        return False
    for k in range(len(paths)):
        shares = pairs[car.path, k].gives_way or pairs[k, car.path].gives_way
        if pairs[car.path, k].conflict and not shares and lights[paths[k].movement].colour == GREEN:
            return True
    return False


@borrowing
def _must_wait(traffic: Traffic, car: Record, waiting: int, now: float) -> bool:
    """For a gap. `waiting` are those ahead in its lane that do."""
    path, nose = traffic.paths[car.path], car.p + car.margin
    if car.accepted_at < math.inf:
        place = path.line if car.on_red else path.wait
        if can_wait_at(car, place):
            _set_accepted(car, not waiting and has_gap(traffic, car, place, now), now)
    elif path.turns_on_red and _may_turn_on_red(traffic, car, now):
        car.on_red = True
        _set_accepted(car, has_gap(traffic, car, path.line, now), now)
    if path.wait == math.inf or car.accepted_at < math.inf or not car.on_route:
        return False
    reach = nose + traffic.parameters.at_the_line + car.v * (_LOOKING + car.v / (2 * _EASING))
    if reach < path.line and car.wait_at == math.inf:
        return False
    looks = not waiting and claims.light_opens(traffic, car, now) < _SURE_FOR
    # Only a real vehicle overruns. It is then in the zone, and so goes first.
    if nose > path.wait or (looks and has_gap(traffic, car, path.wait, now)):
        _set_accepted(car, True, now)
        return False
    car.stranded |= _is_stranded(traffic, car)
    return True


@jitable
def settle_gaps(traffic: Traffic, now: float) -> None:
    """Once everyone has their leaders and the zones in their way."""
    paths, waiting = traffic.paths, np.zeros(len(traffic.paths), np.int64)  # by lane
    for foe in traffic.upstream:
        foe.on_route = now < foe.entry < math.inf
        foe.p = foe.v * (now - foe.entry)
    for car in traffic.cars:
        path = paths[car.path]
        minor = path.wait < math.inf or path.turns_on_red
        if minor and _must_wait(traffic, car, waiting[path.lane], now):
            if waiting[path.lane]:  # the second has room inside, and those behind it have none
                car.queue_at = math.inf if waiting[path.lane] < MOST_INSIDE else path.wait
            waiting[path.lane] += MOST_INSIDE if lacks_room(car, path) else 1
            car.held_at = min(car.held_at, path.wait)
