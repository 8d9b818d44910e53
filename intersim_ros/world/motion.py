"""One step of the double integrator (1) for every vehicle, and the samples that record it."""

import math

from intersim_ros.model.arrays import Floats, Record, Records
from intersim_ros.model.jit import borrowing, jit, jitable
from intersim_ros.model.limits import (
    AT_REST,
    COMFORT_ACCEL,
    COMFORT_DECEL,
    CavLimits,
    limits_of,
    speed_limit,
)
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
from intersim_ros.world.lights import Window, green_on_red, next_green
from intersim_ros.world.safety import follow_and_obey, safety_cap, track
from intersim_ros.world.traffic import Parameters, Traffic, plan_of

MOVING = 2.0  # m/s; a stop counts only after this is exceeded
_STALE = 0.5  # s after which a human's command is dropped for the fallback
_TRACKING_ERROR = 0.5  # m from its plan at which a CAV is planned again
_NOTICEABLE = 0.01  # m/s²; the filter trimming less than this is rounding


@borrowing
def _find(cars: Records, id_: int, first: int) -> int:
    """The index of a vehicle, looking from `first` on and then from the start; -1 if absent."""
    for k in range(first, first + len(cars)):
        index = k if k < len(cars) else k - len(cars)
        if cars[index].id == id_:
            return index
    return -1


@jit
def take_commands(cars: Records, rows: Floats, time: float) -> None:
    index = 0
    for k in range(len(rows)):
        if not (math.isfinite(rows[k, COMMAND_U]) and abs(rows[k, COMMAND_ID]) < 1e15):
            continue
        index = _find(cars, int(rows[k, COMMAND_ID]), max(index, 0))
        if index >= 0 and cars[index].kind == HDV and time >= cars[index].command_time:
            car, decision = cars[index], rows[k, COMMAND_DECISION]
            # A late answer has not seen a choice to stop, and must not take it back.
            stops = decision == STOP or (decision == GO and car.decision == STOP)
            car.decision = STOP if stops else GO if decision == GO else UNDECIDED
            car.command, car.command_time = rows[k, COMMAND_U], time


@jitable
def _eased(car: Record, speed: float, step: float) -> float:
    """A plan that comes late starts from a past acceleration; the ride must not show that."""
    if car.max_jerk == math.inf:
        return speed
    u = min(max(car.u, -COMFORT_DECEL), COMFORT_ACCEL)
    change = math.inf if car.jolted else car.max_jerk * step
    low, high = max(u - change, -COMFORT_DECEL), min(u + change, COMFORT_ACCEL)
    return float(min(max(speed, car.v + low * step), car.v + high * step))


@jitable
def _filtered(car: Record, speed: float, cap: float, counts: Record, limits: CavLimits) -> float:
    """A CAV's acceleration towards a speed, within its bounds and under the filter's cap."""
    slowest = max(car.v - limits.max_decel * limits.step, 0.0)
    speed = max(min(speed, car.v + limits.max_accel * limits.step, limits.max_speed), slowest)
    filtered = max(min(speed, cap), slowest)
    counts.cav_steps += 1
    counts.filter_actions += filtered < speed - _NOTICEABLE * limits.step
    return float((filtered - car.v) / limits.step)


@jitable
def _human_accel(
    car: Record, path: Record, green: Window, now: float, counts: Record, parameters: Parameters
) -> float:
    limits, step = parameters.cav, parameters.cav.step
    u, age = car.command, now - car.command_time
    if age > step / 2:  # the driver has not seen this tick, so the world looks out for them
        speed = min(car.v + u * step, max(car.v, min(car.max_speed, speed_limit(path, car.p))))
        if age > _STALE:
            speed = follow_and_obey(car, path, green, now, parameters)
            counts.fallback_steps += 1
        speed = min(speed, safety_cap(car, path, green, now, limits))
        u = max((speed - car.v) / step, min(u, -limits.max_decel))
    if car.p >= car.brake_from and car.brake_for > step / 2:
        u = min(u, -car.brake_decel)
        car.brake_for -= step
    u = min(u, car.max_accel * (1 + parameters.variation))
    return float(max(u, -car.max_decel, -car.v / step))


@jitable
def _time_to_cover(distance: float, v: float, u: float) -> float:
    return 2 * distance / max(v + math.sqrt(max(v**2 + 2 * u * distance, 0.0)), 1e-12)


@jitable
def _move(car: Record, path: Record, now: float, step: float) -> None:
    p, v, u = car.p, car.v, car.u
    car.p += (v + u * step / 2) * step
    car.v = v + u * step if v + u * step > 1e-9 else 0.0
    if p <= path.line < car.p:
        car.crossing = car.crossed_at = now + _time_to_cover(path.line - p, v, u)
    if car.p >= path.end:
        car.exit = now + _time_to_cover(path.end - p, v, u)


@borrowing
def _sample(samples: Floats, row: int, car: Record, mode: int, now: float) -> None:
    samples[row, 0], samples[row, 1], samples[row, 2] = now, car.id, car.p
    samples[row, 3], samples[row, 4], samples[row, 5] = car.v, car.u, car.x
    samples[row, 6], samples[row, 7], samples[row, 8] = car.y, car.heading, mode


@jitable
def _add_to_trip(car: Record, now: float, step: float) -> None:
    car.energy += car.u**2 / 2 * min(step, max(car.exit - now, 0.0))
    if car.moving and car.v < AT_REST:
        car.stop_count += 1
    car.moving = car.v > MOVING or (car.moving and car.v >= AT_REST)


@jitable
def _note_straying(car: Record, expected: float, counts: Record, parameters: Parameters) -> None:
    allowed = parameters.deviation if car.kind == HDV else _TRACKING_ERROR
    if abs(expected - car.p) > allowed and car.mode != FALLBACK and car.asked_at == math.inf:
        counts.deviations += car.kind == HDV and not car.strayed
        car.replan_at, car.strayed = -math.inf, True


@jit
def advance(traffic: Traffic, now: float) -> int:
    """Move everyone, and flag those who stray. Gives the number that have reached their exit."""
    parameters, counts, greens = traffic.parameters, traffic.counts[0], traffic.greens
    cars, paths, plans, samples = traffic.cars, traffic.paths, traffic.plans, traffic.samples
    step, leaving = parameters.cav.step, 0
    for i in range(len(cars)):
        car = cars[i]
        path, plan, mode = paths[car.path], plan_of(plans, car), car.mode
        on_amber = car.decision != STOP if car.kind == HDV else parameters.amber_usable
        green = next_green(greens, path.movement, now, on_amber)
        if car.on_red:
            green = green_on_red(now)
        if car.kind == CAV:
            limits = limits_of(car, path, parameters.cav)
            if car.mode == FALLBACK:
                speed = follow_and_obey(car, path, green, now, parameters)
                counts.fallback_steps += 1
            else:
                speed = _eased(car, track(car, plan, now, step), step)
            cap = safety_cap(car, path, green, now, limits)
            before = counts.filter_actions
            car.u = _filtered(car, speed, cap, counts, limits)
            car.jolted = counts.filter_actions > before or mode == FALLBACK
            if counts.filter_actions > before and car.max_jerk < math.inf:
                # The record shows that this was no plan's doing; the next starts from here.
                mode, car.replan_at = FALLBACK, -math.inf
        elif car.kind == HDV:
            car.u = _human_accel(car, path, green, now, counts, parameters)
        _sample(samples, counts.samples + i, car, mode, now)
        if car.kind != EXTERNAL:
            _move(car, path, now, step)
        _add_to_trip(car, now, step)
        seen_at = now if car.kind == EXTERNAL else now + step  # a real one moves when measured
        _note_straying(car, state_at(plan, seen_at)[0], counts, parameters)
        leaving += car.exit < math.inf
    counts.samples += len(cars)
    return leaving
