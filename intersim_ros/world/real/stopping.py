"""What a real vehicle is told when it has no plan that may be sent: to stop, where that is safe."""

import math

import numpy as np

from intersim_ros.model.arrays import Floats, Record
from intersim_ros.world.real.rules import Situation

_ORDINARY = 3.0  # m/s² of braking, where there is room
_CLEARING_SPEED, _CLEARING_ACCEL = 3.0, 1.5  # m/s and m/s²
_SHORT = 1.0  # m before the line or a leader, on top of its margin


def stop(situation: Situation, path: Record, now: float) -> Floats:
    """Short of the junction if it can be, and otherwise once through it."""
    car, line, reach = situation.car, situation.line, situation.reach
    blocked_at, clear_at = car.stop_by - _SHORT, path.box_end + car.length + car.margin
    if car.p >= clear_at - _SHORT:
        return stop_before(car, blocked_at, now)
    if reach <= (line if car.p <= line else situation.zone):
        return stop_before(car, min(line - car.margin - _SHORT, blocked_at), now)
    return _roll(car, path, min(max(clear_at, _ordinary_reach(car)), blocked_at), now)


def stop_before(car: Record, place: float, now: float) -> Floats:
    """At an ordinary rate, or as much harder as it takes and the vehicle can."""
    needed = car.v**2 / (2 * max(place - car.p, 1e-6))
    decel = min(max(needed, _ORDINARY), car.max_decel)
    return _pieces(now, car, [(car.v / decel, -decel)])


def _ordinary_reach(car: Record) -> float:
    return float(car.p + car.v**2 / (2 * min(_ORDINARY, car.max_decel)))


def _roll(car: Record, path: Record, place: float, now: float) -> Floats:
    if _ordinary_reach(car) >= place:
        return stop_before(car, place, now)
    v, distance, decel = car.v, place - car.p, min(_ORDINARY, car.max_decel)
    accel, limit = min(_CLEARING_ACCEL, car.max_accel), min(car.max_speed, path.exit_speed_limit)
    in_reach = math.sqrt((2 * distance + v**2 / accel) / (1 / accel + 1 / decel))
    # One that cannot be heard is never told to go faster.
    top = min(max(v, _CLEARING_SPEED) if car.plannable else v, in_reach, limit)
    if car.p < path.arc_end:
        top = min(top, path.turn_speed)
    change = accel if top >= v else -car.max_decel
    cruise = distance - (top**2 - v**2) / (2 * change) - top**2 / (2 * decel)
    arcs = [((top - v) / change, change), (cruise / top, 0.0), (top / decel, -decel)]
    return _pieces(now, car, arcs)


def _pieces(now: float, car: Record, arcs: list[tuple[float, float]]) -> Floats:
    """From the vehicle's state through arcs of (duration, u), to rest."""
    rows, t, p, v = [], now, float(car.p), float(car.v)
    for duration, u in arcs:
        if duration > 1e-6:
            rows.append((t, p, v, u, 0.0))
            t, p, v = t + duration, p + (v + u * duration / 2) * duration, v + u * duration
    return np.array([*rows, (t, p, 0.0, 0.0, 0.0)])
