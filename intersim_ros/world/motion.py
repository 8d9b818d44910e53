"""One step of the double integrator (1) for every vehicle, and the samples that record it."""

import math

from intersim_ros.model.arrays import Floats, Ints, Record, Records
from intersim_ros.model.jit import jit, jitable
from intersim_ros.model.limits import AT_REST
from intersim_ros.model.messages import (
    CAV,
    COMMAND_DECISION,
    COMMAND_ID,
    COMMAND_U,
    EXTERNAL,
    FALLBACK,
    GO,
    HDV,
    STOP,
    UNDECIDED,
)
from intersim_ros.model.trajectory import state_at
from intersim_ros.road.geometry import pose
from intersim_ros.world.fleet import MOVING, find, plan_of
from intersim_ros.world.rules import Packed, Rules, unpack
from intersim_ros.world.safety import follow_and_obey, safety_cap, track

CAV_STEPS, FILTER_ACTIONS, FALLBACK_STEPS, DEVIATIONS = range(4)  # the tally's items
_STALE = 0.5  # s after which a human's command is dropped for the fallback
_TRACKING_ERROR = 0.5  # m from its plan at which a CAV is planned again
_NOTICEABLE = 0.01  # m/s²; the filter trimming less than this is rounding


@jit
def take_commands(vehicles: Records, notes: Records, rows: Floats, time: float) -> None:
    index = 0
    for k in range(len(rows)):
        if not (math.isfinite(rows[k, COMMAND_U]) and abs(rows[k, COMMAND_ID]) < 1e15):
            continue
        index = find(vehicles, int(rows[k, COMMAND_ID]), max(index, 0))
        if index >= 0 and vehicles[index].kind == HDV and time >= notes[index].command_time:
            decision = rows[k, COMMAND_DECISION]
            vehicles[index].decision = (
                STOP if decision == STOP else GO if decision == GO else UNDECIDED
            )
            notes[index].command, notes[index].command_time = rows[k, COMMAND_U], time


@jitable
def _cav_accel(
    car: Record, note: Record, path: Record, green: Record, plans: Floats, rules: Rules,
    now: float, tally: Ints,
) -> float:  # fmt: skip
    limits = rules.limits
    if car.mode == FALLBACK:
        cruise = min(rules.human_speed, limits.max_speed)
        speed = follow_and_obey(car, note, path, green, cruise, limits.max_accel, now, limits)
        tally[FALLBACK_STEPS] += 1
    else:
        speed = track(car, plan_of(plans, note), now, limits.step)
    slowest = max(car.v - limits.max_decel * limits.step, 0.0)
    speed = max(min(speed, car.v + limits.max_accel * limits.step, limits.max_speed), slowest)
    filtered = max(min(speed, safety_cap(car, note, path, green, now, limits)), slowest)
    tally[CAV_STEPS] += 1
    if filtered < speed - _NOTICEABLE * limits.step:
        tally[FILTER_ACTIONS] += 1
    return float((filtered - car.v) / limits.step)


@jitable
def _human_accel(
    car: Record, note: Record, path: Record, green: Record, rules: Rules, now: float, tally: Ints
) -> float:
    limits, step = rules.limits, rules.limits.step
    u, age = note.command, now - note.command_time
    if age > step / 2:  # the driver has not seen this tick, so the world looks out for them
        speed = min(car.v + u * step, max(car.v, rules.human_speed))
        if age > _STALE:
            cruise, accel = rules.human_speed, rules.human_accel
            speed = follow_and_obey(car, note, path, green, cruise, accel, now, limits)
            tally[FALLBACK_STEPS] += 1
        speed = min(speed, safety_cap(car, note, path, green, now, limits))
        u = max((speed - car.v) / step, min(u, -limits.max_decel))
    if car.p >= note.brake_from and note.brake_for > step / 2:
        u = min(u, -note.brake_decel)
        note.brake_for -= step
    u = min(u, rules.human_accel * (1 + rules.variation))
    return float(max(u, -rules.human_decel, -car.v / step))


@jitable
def _time_to_cover(distance: float, v: float, u: float) -> float:
    return 2 * distance / max(v + math.sqrt(max(v**2 + 2 * u * distance, 0.0)), 1e-12)


@jitable
def _move(car: Record, note: Record, path: Record, now: float, step: float) -> None:
    p, v, u = car.p, car.v, car.u
    car.p += (v + u * step / 2) * step
    car.v = v + u * step if v + u * step > 1e-9 else 0.0
    if p <= path.line < car.p:
        car.crossing = now + _time_to_cover(path.line - p, v, u)
    if car.p >= path.end:
        note.exit = now + _time_to_cover(path.end - p, v, u)


@jitable
def _sample(
    samples: Floats, row: int, car: Record, note: Record, path: Record, now: float, length: float
) -> None:
    x, y, heading = pose(path, car.p, length)
    if car.kind == EXTERNAL:
        x, y, heading = note.x, note.y, note.heading
    values = (now, float(car.id), car.p, car.v, car.u, x, y, heading, float(car.mode))
    for column in range(len(values)):
        samples[row, column] = values[column]


@jit
def advance(
    vehicles: Records, notes: Records, plans: Floats, paths: Records, greens: Records,
    packed: Packed, now: float, samples: Floats, sampled: int, tally: Ints,
) -> int:  # fmt: skip
    """Move everyone, and flag those who stray. Gives the number that have reached their exit."""
    rules = unpack(packed)
    step, leaving = rules.limits.step, 0
    for i in range(len(vehicles)):
        car, note = vehicles[i], notes[i]
        path = paths[car.path]
        if car.kind == CAV:
            car.u = _cav_accel(car, note, path, greens[path.movement], plans, rules, now, tally)
        elif car.kind == HDV:
            car.u = _human_accel(car, note, path, greens[path.movement], rules, now, tally)
        _sample(samples, sampled + i, car, note, path, now, rules.length)
        if car.kind != EXTERNAL:
            _move(car, note, path, now, step)
        note.energy += car.u**2 / 2 * min(step, max(note.exit - now, 0.0))
        if note.moving and car.v < AT_REST:
            note.stops += 1
        note.moving = car.v > MOVING or (note.moving and car.v >= AT_REST)
        leaving += note.exit < math.inf
        seen_at = now if car.kind == EXTERNAL else now + step  # a real one moves when measured
        error = abs(state_at(plan_of(plans, note), seen_at)[0] - car.p)
        allowed = rules.deviation if car.kind == HDV else _TRACKING_ERROR
        if error > allowed and car.mode != FALLBACK and note.asked_at == math.inf:
            tally[DEVIATIONS] += car.kind == HDV and not note.strayed
            note.replan_at, note.strayed = -math.inf, True
    return leaving
