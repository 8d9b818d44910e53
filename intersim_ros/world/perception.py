"""What each vehicle has in front of it now: leaders, outlines, and places at which it must wait."""

import math

import numpy as np

from intersim_ros.model.arrays import Ints, Record, Records
from intersim_ros.model.jit import borrowing, jitable
from intersim_ros.model.limits import AT_REST, COMFORT_DECEL
from intersim_ros.model.messages import EXTERNAL, GREEN, HDV, RED, STANDBY
from intersim_ros.road.conflicts import in_conflict
from intersim_ros.road.geometry import pose
from intersim_ros.world.right_of_way.gaps import settle_gaps
from intersim_ros.world.right_of_way.precedence import brakes_for, by_gaps, precedes, turn_in_order
from intersim_ros.world.traffic import (
    STANDING,
    Parameters,
    Traffic,
    can_wait_at,
    far_off,
    in_its_way,
    lacks_room,
)

_MOVED = 0.5  # m by which an outline moves before those behind it plan again
_CRAWL, _SOON = 3.0, 2.0  # m/s that a CAV with a free way has within so many s, on any fresh plan
_LOOK_AGAIN = 1.0  # s after which one that has less plans again
_STALLED = 1.5  # s at rest past the line with a free way; longer than any start takes


@jitable
def _follow(car: Record, leader: Record, offset: float, step: float) -> None:
    tail = leader.p - leader.length + offset
    if tail - car.p < car.gap:
        car.gap, car.leader_speed, car.leader_accel = tail - car.p, leader.v, leader.u
    decel = leader.emergency_decel
    behind, least_step = tail - leader.standstill, max(leader.v - decel * step / 2, 0.0)
    car.room = min(car.room, behind + least_step * step)
    car.stop_by = min(car.stop_by, behind + leader.v**2 / (2 * decel))
    car.queue_at = min(car.queue_at, behind + leader.rests_at - leader.p)


@borrowing
def _follow_lane(
    car: Record, cars: Records, pairs: Records, last_on_path: Ints, step: float
) -> None:
    """The IDM sees one leader, which may turn off and uncover a queue. A driver sees that too."""
    slow_tail = car.hidden_at = math.inf
    for k in range(len(last_on_path)):
        j, split = last_on_path[k], pairs[k, car.path].split
        if split > -math.inf and j >= 0 and cars[j].p - cars[j].length < split:
            leader, tail = cars[j], cars[j].p - cars[j].length
            _follow(car, leader, 0.0, step)
            if leader.v < max(car.v / 2, STANDING) and tail < slow_tail:
                slow_tail, car.hidden_at = tail, tail + leader.v**2 / (2 * COMFORT_DECEL)
    if slow_tail - car.p <= car.gap:
        car.hidden_at = math.inf


@jitable
def _keep_behind(car: Record, place: float) -> None:
    car.yield_at = min(car.yield_at, place)
    car.room, car.stop_by = min(car.room, place), min(car.stop_by, place)


@borrowing
def _heed_foes(traffic: Traffic, claimants: Ints, now: float) -> None:
    """Their zone may be a wall until a foe has left it; after a merge, the foe leads."""
    cars, paths, pairs = traffic.cars, traffic.paths, traffic.pairs
    for car in cars:
        for k in range(0 if far_off(car, paths[car.path]) else len(claimants)):
            foe = cars[claimants[k]]
            pair, out = pairs[car.path, foe.path], pairs[foe.path, car.path].zone_end + foe.length
            if not in_conflict(car, foe, pairs):
                continue
            if foe.p >= out:
                offset = paths[car.path].box_end - paths[foe.path].box_end
                if pair.merge and foe.kind != EXTERNAL and foe.p + offset > car.p:
                    _follow(car, foe, offset, traffic.parameters.cav.step)
                continue
            first = car.p <= pair.zone_start and precedes(foe, car, pairs)
            place = brakes_for(traffic, car, foe, now) if first else math.inf
            _keep_behind(car, place)
            if foe.rests_at < out:
                car.queue_at = min(car.queue_at, place)
            if by_gaps(car, foe, pairs):  # otherwise the foe's plan tells of it
                car.held_at = min(car.held_at, place)


@jitable
def _heed_outlines(cars: Records, obstacles: Records, step: float) -> None:
    """A real vehicle is followed by its outline, wherever that lies."""
    for car in cars:
        blocked_at, speed = math.inf, 0.0
        for obstacle in obstacles:
            if in_its_way(obstacle, car):
                _follow(car, obstacle, 0.0, step)
                if not obstacle.foreseen and obstacle.p - obstacle.length < blocked_at:
                    blocked_at, speed = obstacle.p - obstacle.length, obstacle.v
        if blocked_at != car.blocked_at and abs(blocked_at - car.blocked_at) > _MOVED + speed / 2:
            car.blocked_at, car.replan_at = blocked_at, -math.inf


@jitable
def _settle_wait(
    car: Record, path: Record, light: Record, parameters: Parameters, now: float
) -> None:
    """Nobody enters a junction that they cannot leave. Those behind learn where it stays."""
    if lacks_room(car, path) and can_wait_at(car, path.line):
        car.held_at = path.line
    if car.held_at != car.wait_at:
        car.wait_at, car.replan_at = car.held_at, -math.inf
    _keep_behind(car, car.wait_at)
    car.had_to_wait = car.yield_at < math.inf
    free = not car.had_to_wait and car.gap > parameters.at_the_line
    if parameters.lanes_part and car.kind == HDV:
        car.yield_at = min(car.yield_at, car.hidden_at)
    has_green = car.p > path.line or light.colour == GREEN
    crawls = parameters.gives_way and has_green and car.v + max(car.u, 0.0) * _SOON < _CRAWL
    stops_inside = car.mode == STANDBY and car.crossing < math.inf
    if free and car.kind != HDV and (crawls or stops_inside):  # for a foe that may have gone
        car.replan_at = min(car.replan_at, now + _LOOK_AGAIN)
    if not (free and car.v < AT_REST and car.p > path.line):
        car.moved_at = now
    at_red = car.p <= path.line and light.colour == RED
    stays = car.v < STANDING and (car.wait_at < math.inf or at_red or now > car.moved_at + _STALLED)
    car.rests_at = car.p if stays else min(car.queue_at, car.wait_at)


@jitable
def perceive(traffic: Traffic, now: float) -> None:
    """Fill in every vehicle's view."""
    cars, paths, parameters = traffic.cars, traffic.paths, traffic.parameters
    last_on_path = np.full(len(paths), -1)
    real = len(traffic.obstacles) > 0
    for i in range(len(cars)):
        car = cars[i]
        path = paths[car.path]
        car.gap, car.leader_speed, car.yield_at = math.inf, 0.0, math.inf
        car.room = car.stop_by = car.queue_at = car.held_at = math.inf
        _follow_lane(car, cars, traffic.pairs, last_on_path, parameters.cav.step)
        if car.kind != EXTERNAL:
            last_on_path[car.path] = i
            car.x, car.y, car.heading = pose(path, car.p, car.length)
        real |= car.kind == EXTERNAL or car.blocked_at < math.inf
        halts = car.kind == HDV and (car.v < AT_REST or now < car.rests_until)
        car.stops = car.crossing == math.inf or car.p <= path.line
        car.stops &= halts or car.mode == STANDBY
        car.priority = turn_in_order(car, path, traffic.lights[path.movement])
    claimants, count = np.empty(len(cars), np.int64), 0
    for i in range(len(cars)):
        # A real vehicle is not trusted to keep to its light, so then anyone may be unable to stop.
        if min(cars[i].priority, cars[i].accepted_at) < math.inf or (real and cars[i].on_route):
            claimants[count], count = i, count + 1
    _heed_foes(traffic, claimants[:count], now)
    if real:
        _heed_outlines(cars, traffic.obstacles, parameters.cav.step)
    if parameters.gives_way:
        settle_gaps(traffic, now)
    for car in cars:
        path = paths[car.path]
        _settle_wait(car, path, traffic.lights[path.movement], parameters, now)
