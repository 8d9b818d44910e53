"""A CAV's bounds, and the braking arithmetic that its planner and the safety filter must share."""

import math
from typing import NamedTuple

from intersim_ros.model.arrays import Record
from intersim_ros.model.jit import jitable
from intersim_ros.model.messages import PlanRequest
from intersim_ros.model.scenario import Scenario

AT_REST = 0.1  # m/s
LINE_MARGIN = 0.1  # m before the stop line that the safety filter keeps clear
COMFORT_ACCEL, COMFORT_DECEL = 2.0, 3.0  # m/s², where cav.max_jerk is set


class CavLimits(NamedTuple):
    max_speed: float
    max_accel: float
    max_decel: float
    reaction_time: float
    step: float


def cav_limits(scenario: Scenario) -> CavLimits:
    cav = scenario.cav
    return CavLimits(cav.max_speed, cav.max_accel, cav.max_decel, cav.reaction_time, scenario.step)


@jitable
def limits_for(request: PlanRequest, usual: CavLimits) -> CavLimits:
    return CavLimits(
        request.max_speed or usual.max_speed,
        request.max_accel or usual.max_accel,
        request.max_decel or usual.max_decel,
        usual.reaction_time,
        usual.step,
    )


@jitable
def up_to(limits: CavLimits, max_speed: float) -> CavLimits:
    """The same limits, with another top speed."""
    _, max_accel, max_decel, reaction_time, step = limits
    return CavLimits(max_speed, max_accel, max_decel, reaction_time, step)


@jitable
def speed_limit(path: Record, p: float) -> float:
    return float(path.speed_limit if p <= path.line else path.exit_speed_limit)


@jitable
def limits_of(car: Record, path: Record, usual: CavLimits) -> CavLimits:
    """One vehicle's own, where it is now."""
    top = min(car.max_speed, speed_limit(path, car.p))
    return CavLimits(top, car.max_accel, car.max_decel, usual.reaction_time, usual.step)


@jitable
def safe_speed(room: float, v: float, final_speed: float, decel: float, step: float) -> float:
    """The highest speed after one step from which braking reaches final_speed within room."""
    half = decel * step / 2
    square = half**2 + final_speed**2 + decel * (2 * room - v * step)
    return max(math.sqrt(max(square, 0.0)) - half, final_speed)


@jitable
def turn_speed_cap(path: Record, p: float, v: float, decel: float, step: float) -> float:
    """The highest speed after one step that respects the turn ahead or under way."""
    if p + v * step > path.arc_end:
        return math.inf
    return safe_speed(path.line - p, v, path.turn_speed, decel, step)


@jitable
def braking_reach(v: float, limits: CavLimits) -> float:
    """The room needed to stop behind a standing vehicle with gap ≥ φ·v all the way."""
    easing = limits.reaction_time * limits.max_decel  # below this speed, φ·v alone is enough
    if v <= easing:
        return limits.reaction_time * v
    return (v**2 + easing**2) / (2 * limits.max_decel)


@jitable
def latest_crossing(distance: float, v: float, stop_room: float, turn_speed: float) -> float:
    """How long the line could take to reach, if a braking leader forced a stop in stop_room."""
    kept = math.sqrt(1 - distance / stop_room) if stop_room > distance else 0.0
    return 2 * distance / max(v + min(v * kept, turn_speed), 1e-9)


@jitable
def least_time(v: float, distance: float, limits: CavLimits) -> float:
    """T_min of equation (10): full acceleration, then top speed."""
    to_top_speed = (limits.max_speed**2 - v**2) / (2 * limits.max_accel)
    if to_top_speed >= distance:
        return (math.sqrt(v**2 + 2 * limits.max_accel * distance) - v) / limits.max_accel
    return (limits.max_speed - v) / limits.max_accel + (distance - to_top_speed) / limits.max_speed
