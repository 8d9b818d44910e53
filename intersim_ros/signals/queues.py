"""What a roadside unit can tell from the state: who still needs green, and from when."""

import math
from typing import NamedTuple

import numpy as np

from intersim_ros.model.arrays import Floats, Ints, Record, Records, record_type
from intersim_ros.model.jit import jit
from intersim_ros.model.messages import HDV

DEEPEST = 16  # vehicles looked at in each lane; the last stands in for any behind it

CALL = record_type(
    movement=int,
    ready=float,  # when it could be at the line
    due=float,  # when it would have been there on an empty road
    deadline=float,  # by when its green must start; inf but for the first in a lane
    headway=float,  # s behind the vehicle before it
    start_up=float,  # s after the start of green before it can cross
    margin=float,  # s of green that it needs after crossing
    weight=float,  # of each second of its delay
    brakes=float,  # from when a red light starts to stop it
    stop=float,  # the cost of meeting a red light
)


class Traffic(NamedTuple):
    """How each kind of vehicle is expected to move."""

    cav_speed: float
    cav_accel: float
    cav_headway: float
    cav_margin: float
    cav_start_up: float
    human_speed: float
    human_accel: float
    human_headway: float
    human_margin: float
    human_start_up: float
    human_weight: float
    human_stop: float
    shielded: float
    length: float
    warning: float
    max_wait: float
    human_behind_cav: float
    cav_behind_human: float
    cav_stop: float
    cav_reserve: float


@jit
def _time_to_line(distance: float, v: float, top: float, accel: float, final: float) -> float:
    """Speeding up towards `top`, then slowing to `final` for a turn."""
    top = max(top, v)
    peak = min(math.sqrt(v**2 + 2 * accel * distance), top)
    time = (peak - v) / accel + (distance - (peak**2 - v**2) / (2 * accel)) / max(peak, 0.1)
    return time + max(peak - final, 0.0) ** 2 / (2 * 1.5 * max(peak, 0.1))


@jit
def _fill(call: Record, car: Record, path: Record, now: float, traffic: Traffic) -> None:
    if car.kind == HDV:
        top, accel = traffic.human_speed, traffic.human_accel
        call.headway, call.margin = traffic.human_headway, traffic.human_margin
        call.start_up, call.weight = traffic.human_start_up, traffic.human_weight
        call.margin *= min(path.turn_speed / top, 1.0)
        call.stop = traffic.human_stop if car.v > 1 else 0.0
    else:
        top, accel = traffic.cav_speed, traffic.cav_accel
        call.headway, call.margin = traffic.cav_headway, traffic.cav_margin
        call.start_up, call.weight = traffic.cav_start_up, 1.0
        call.stop = traffic.cav_stop if car.v > 0.1 else 0.0
    call.movement, call.due = path.movement, car.entry + path.line / top
    call.ready = now + _time_to_line(path.line - car.p, car.v, top, accel, path.turn_speed)
    call.deadline = math.inf
    # A human brakes for red on the way in; a CAV only runs out of road to crawl along.
    call.brakes = (
        call.ready - traffic.warning
        if car.kind == HDV
        else now + (path.line - car.p) / traffic.cav_reserve
    )
    call.headway += max(traffic.length / path.turn_speed - 0.6, 0.0)


@jit
def queues(
    vehicles: Records, paths: Records, calls: Records, lengths: Ints, last_crossing: Floats,
    green_until: Floats,
    now: float, traffic: Traffic,
) -> None:  # fmt: skip
    """Fill `calls[lane]` with those whose plan or prediction does not yet take them across."""
    behind_cav, after_human = np.zeros(len(lengths), np.bool_), np.zeros(len(lengths), np.bool_)
    for lane in range(len(lengths)):
        lengths[lane], last_crossing[lane] = 0, -math.inf
    for car in vehicles:
        path = paths[car.path]
        lane = path.lane
        if car.crossing < math.inf and lengths[lane] == 0:
            last_crossing[lane] = car.crossing
        elif lengths[lane] == DEEPEST:
            calls[lane, DEEPEST - 1].weight += 1.0
        else:
            call = calls[lane, lengths[lane]]
            _fill(call, car, path, now, traffic)
            if lengths[lane] == 0:
                call.deadline = max(call.due, green_until[call.movement]) + traffic.max_wait
            if behind_cav[lane]:  # a gliding CAV keeps those behind it rolling
                call.stop *= traffic.shielded
            if car.kind != HDV and after_human[lane]:
                call.headway += traffic.cav_behind_human
            if car.kind == HDV and not after_human[lane]:
                call.headway += traffic.human_behind_cav
            behind_cav[lane] |= car.kind != HDV
            lengths[lane] += 1
        after_human[lane] = car.kind == HDV
