"""What each vehicle has in front of it now: leaders, and conflict zones being cleared."""

import math

import numpy as np

from intersim_ros.model.arrays import Record, Records
from intersim_ros.model.jit import jitable
from intersim_ros.model.limits import AT_REST
from intersim_ros.model.messages import AMBER, EXTERNAL, GO, HDV, RED, STANDBY
from intersim_ros.world.traffic import Parameters, Traffic


@jitable
def _follow(car: Record, leader: Record, offset: float, step: float) -> None:
    tail = leader.p - leader.length + offset
    if tail - car.p < car.gap:
        car.gap, car.leader_speed = tail - car.p, leader.v
    behind, least_step = tail - leader.standstill, max(leader.v - leader.hardest * step / 2, 0.0)
    car.room = min(car.room, behind + least_step * step)
    car.stop_by = min(car.stop_by, behind + leader.v**2 / (2 * leader.hardest))


@jitable
def _priority(car: Record, path: Record, light: Record, parameters: Parameters) -> float:
    """Vehicles take conflict zones in the order in which they cross their lines."""
    if car.kind == EXTERNAL:
        committed = car.p + car.v**2 / (2 * parameters.cav.max_decel) > path.line
        running_red = light.colour == RED and committed and not car.crossing < light.until
        if running_red and car.priority == math.inf:
            return -math.inf
    if car.p > path.line:
        return float(min(car.priority, car.crossing) if car.priority < 0 else car.crossing)
    if light.colour == AMBER and (car.decision == GO or car.crossing <= light.until):
        return float(light.until)
    return math.inf


@jitable
def _give_way(
    car: Record, other: Record, paths: Records, pairs: Records, parameters: Parameters
) -> None:
    """A conflict zone is a wall until the other has left it; after a merge, the other leads."""
    pair = pairs[car.path, other.path]
    if other.p - other.length < pairs[other.path, car.path].zone_end:
        if parameters.conflict_zones and other.priority < car.priority and car.p <= pair.zone_start:
            car.yield_at = min(car.yield_at, pair.zone_start)
            car.room, car.stop_by = min(car.room, car.yield_at), min(car.stop_by, car.yield_at)
    elif pair.merge:
        offset = paths[car.path].box_end - paths[other.path].box_end
        if other.p + offset > car.p:
            _follow(car, other, offset, parameters.cav.step)


@jitable
def perceive(traffic: Traffic, now: float) -> None:
    """Fill in every vehicle's view."""
    cars, paths, pairs, parameters = traffic.cars, traffic.paths, traffic.pairs, traffic.parameters
    last_on_path = np.full(len(paths), -1)
    claimants, count = np.empty(len(cars), np.int64), 0
    for i in range(len(cars)):
        car = cars[i]
        path = paths[car.path]
        car.gap, car.leader_speed, car.yield_at = math.inf, 0.0, math.inf
        car.room = car.stop_by = math.inf
        for k in range(len(paths)):
            j = last_on_path[k]
            if j >= 0 and cars[j].p - cars[j].length < pairs[k, car.path].split:
                _follow(car, cars[j], 0.0, parameters.cav.step)
        last_on_path[car.path] = i
        halts = car.kind == HDV and (car.v < AT_REST or now < car.rests_until)
        car.stops = car.p <= path.line and (halts or car.mode == STANDBY)
        car.priority = _priority(car, path, traffic.lights[path.movement], parameters)
        if car.priority < math.inf:
            claimants[count] = i
            count += 1
    for car in cars:
        if car.p + 20 + car.v * (4 + car.v / 4) < paths[car.path].line:
            continue  # too far off for anything past the line to matter
        for k in range(count):
            other = cars[claimants[k]]
            if pairs[car.path, other.path].conflict:
                _give_way(car, other, paths, pairs, parameters)
