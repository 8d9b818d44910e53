"""Tracking a plan (Assumption 1), driving without one, and the safety filter under both.

Each function works in the speed to be reached after one step.
"""

import math

from intersim_ros.model.arrays import Floats, Record
from intersim_ros.model.jit import borrowing, jitable
from intersim_ros.model.limits import (
    LINE_MARGIN,
    CavLimits,
    latest_crossing,
    limits_of,
    safe_speed,
    turn_speed_cap,
)
from intersim_ros.model.messages import CAV
from intersim_ros.model.trajectory import state_at
from intersim_ros.world.lights import Window
from intersim_ros.world.traffic import Parameters

_POSITION_GAIN, _SPEED_GAIN = 1.0, 2.0  # 1/s², 1/s: critically damped
_GENTLE = 2.0  # m/s², for driving without a plan


@borrowing
def track(car: Record, pieces: Floats, now: float, step: float) -> float:
    p, v, _ = state_at(pieces, now)
    next_v = state_at(pieces, now + step)[1]
    if next_v < 1e-9:
        return 0.0
    correction = _POSITION_GAIN * (p - car.p) + _SPEED_GAIN * (v - car.v)
    return float(car.v + next_v - v + correction * step)


@jitable
def can_stop(car: Record, path: Record, limits: CavLimits) -> bool:
    return bool(car.p + car.v**2 / (2 * limits.max_decel) <= path.line - LINE_MARGIN / 4)


@jitable
def follow_and_obey(
    car: Record, path: Record, green: Window, now: float, parameters: Parameters
) -> float:
    """The fallback: cruise, and brake gently for leaders, turns and the light."""
    own = limits_of(car, path, parameters.cav)
    limits = own if car.kind == CAV else parameters.cav
    cruise, accel = min(parameters.human_speed, own.max_speed), own.max_accel
    step, distance = limits.step, path.line - car.p
    speed = car.v + step * max(min(cruise - car.v, accel, _GENTLE), -_GENTLE)
    room = car.stop_by - car.p - 1.0
    if distance >= 0:
        if not can_stop(car, path, limits):
            return float(max(speed, car.v))
        arrival = now + 2 * distance / (car.v + min(max(car.v, 2.0), path.turn_speed))
        if not green.start <= now <= arrival <= green.end - 0.5:
            room = min(room, distance - 1.0)
    spacing = (car.room - car.p - 1.0) / (limits.reaction_time + 0.3)
    speed = min(
        speed, car.v + step * (spacing - car.v), safe_speed(room, car.v, 0.0, _GENTLE, step)
    )
    return min(speed, turn_speed_cap(path, car.p, car.v, _GENTLE, step))


@jitable
def _leader_cap(car: Record, limits: CavLimits) -> float:
    """Keep constraint (2) at the next step, and stay able to keep it whatever the leader does."""
    step, easing = limits.step, limits.reaction_time * limits.max_decel
    spacing = (car.room - car.p - car.v * step / 2) / (limits.reaction_time + step / 2)
    room = car.stop_by - car.p - limits.reaction_time * easing / 2
    return float(min(spacing, max(easing, safe_speed(room, car.v, 0.0, limits.max_decel, step))))


@jitable
def _not_early_cap(distance: float, v: float, wait: float, limits: CavLimits) -> float:
    """Full braking after this step must keep it behind the line for `wait` seconds."""
    step, decel = limits.step, limits.max_decel
    if wait <= 1e-6:
        return math.inf
    if wait <= step:
        return v + step * 2 * (distance - v * wait) / wait**2
    after = wait - step
    speed = (distance - v * step / 2 + decel * after**2 / 2) / (after + step / 2)
    return speed if speed > decel * after else 0.0


@jitable
def _light_cap(car: Record, path: Record, green: Window, now: float, limits: CavLimits) -> float:
    """Stay able to stop at the line, unless certain to cross it within an announced green."""
    distance = path.line - car.p
    stopping = safe_speed(distance - LINE_MARGIN, car.v, 0.0, limits.max_decel, limits.step)
    if can_stop(car, path, limits):
        latest = now + latest_crossing(distance, car.v, car.stop_by - car.p, path.turn_speed)
        planned = car.crossing if car.crossing < math.inf else latest
        # Pulling away from rest, the present speed says nothing about the crossing time.
        if max(planned, min(latest, now + car.v / limits.max_decel + 1)) > green.end:
            return stopping
    if green.start == math.inf:
        return math.inf
    return max(stopping, _not_early_cap(distance, car.v, green.start - now, limits))


@jitable
def safety_cap(car: Record, path: Record, green: Window, now: float, limits: CavLimits) -> float:
    """The safety filter: the highest speed that leaders, zones, the turn and the light allow."""
    turn = turn_speed_cap(path, car.p, car.v, limits.max_decel, limits.step)
    cap = min(turn, _leader_cap(car, limits))
    if car.p <= path.line:
        cap = min(cap, _light_cap(car, path, green, now, limits))
    return cap
