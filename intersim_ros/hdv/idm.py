"""How a human drives: the Intelligent Driver Model (Section IV), amber, and turns."""

import math
from typing import NamedTuple

from intersim_ros.model.arrays import Record, Records, record_type
from intersim_ros.model.jit import jitable
from intersim_ros.model.limits import AT_REST, speed_limit, turn_speed_cap
from intersim_ros.model.messages import AMBER, GO, GREEN, STOP, UNDECIDED

DRIVER = record_type(
    desired_speed=float,
    max_accel=float,
    comfortable_decel=float,
    firm_decel=float,
    max_decel=float,
    headway=float,
    standstill=float,
    exponent=int,
    closes_on_red=bool,
    start_delay=float,
    speed_factor=float,  # the share of a speed limit that it wants to drive at
)
_CLOSE_ENOUGH = 1.0  # m over the standstill gap that nobody bothers to close
_AMBER_MARGIN = 0.3  # s of amber that a driver who goes wants to have left


class Drivers(NamedTuple):
    population: Records  # DRIVER, by class and id
    nominal: Records  # by class: all that a roadside unit can know of any of them
    scratch: Records  # one VEHICLE, for the predictor to drive
    paths: Records
    amber: float  # s, where a request does not say
    step: float
    prediction_step: float


class Head(NamedTuple):
    """A driver's own light."""

    colour: int
    shown: float  # s for which it has had that colour
    amber_left: float


@jitable
def desired_gap(driver: Record, v: float, closing: float) -> float:
    braking = v * closing / (2 * math.sqrt(driver.max_accel * driver.comfortable_decel))
    return float(driver.standstill + max(v * driver.headway + braking, 0.0))


@jitable
def idm(driver: Record, wanted: float, v: float, gap: float, closing: float) -> float:
    """Equation (17)."""
    free = (v / wanted) ** driver.exponent
    crowding = (desired_gap(driver, v, closing) / max(gap, 0.01)) ** 2
    return float(driver.max_accel * (1 - free - crowding))


@jitable
def decel_to_stop(v: float, distance: float) -> float:
    """With half a metre to spare, where there is as much."""
    return v**2 / (2 * max(distance - 0.5, distance / 2, 1e-6))


@jitable
def stop_for(driver: Record, wanted: float, v: float, distance: float) -> float:
    """The IDM behind a standing virtual vehicle, but firm at most unless more is needed."""
    u = idm(driver, wanted, v, distance, v if driver.closes_on_red else 0.0)
    needed = decel_to_stop(v, distance)
    return -needed if needed >= driver.firm_decel else float(max(u, -driver.firm_decel))


@jitable
def decide(
    driver: Record, path: Record, p: float, v: float, u: float, amber_left: float, decision: int
) -> int:
    """Stop if firm braking will do, else go. Only being held up changes a driver's mind."""
    distance, needed = path.line - p, decel_to_stop(v, path.line - p)
    if decision == STOP or (decision == UNDECIDED and needed <= driver.firm_decel):
        return STOP
    time = max(amber_left - _AMBER_MARGIN, 0.0)
    final_speed = min(v + min(u, 0.0) * time, path.turn_speed)
    clears = distance < (v + max(final_speed, 0.0)) / 2 * time
    return GO if clears or needed > driver.max_decel else STOP


@jitable
def drive(driver: Record, path: Record, car: Record, head: Head, step: float) -> tuple[float, int]:
    """The acceleration for the next step, and the choice at amber. `car` is a VEHICLE."""
    p, v, decision = car.p, car.v, UNDECIDED
    wanted = min(driver.desired_speed, driver.speed_factor * speed_limit(path, p))
    if v > wanted and speed_limit(path, p) < math.inf:  # the IDM would brake hard for a lower limit
        easy = (1 + driver.comfortable_decel / driver.max_accel) ** (1 / driver.exponent)
        wanted = max(wanted, v / easy)
    u = idm(driver, wanted, v, car.gap, v - car.leader_speed)
    stop_in = car.yield_at - p
    if p <= path.line and head.colour != GREEN:
        amber_left = head.amber_left if head.colour == AMBER else 0.0
        decision = decide(driver, path, p, v, u, amber_left, car.decision)
        if decision == STOP:
            stop_in = min(stop_in, path.line - p)
    if stop_in < math.inf:
        u = min(u, stop_for(driver, wanted, v, stop_in))
    for_turn = (turn_speed_cap(path, p, v, driver.comfortable_decel, step) - v) / step
    # A command that comes late finds it a little too fast, which is no emergency.
    u = min(u, max(for_turn, -max(driver.firm_decel, driver.comfortable_decel)))
    # The IDM alone creeps up to a standing obstacle for ever.
    standing_in = min(stop_in, car.gap) if car.leader_speed < AT_REST else stop_in
    unaware = head.colour == GREEN and head.shown < driver.start_delay - 1e-3 and p <= path.line
    if v < AT_REST and (unaware or standing_in < driver.standstill + _CLOSE_ENOUGH):
        u = -v / step
    return max(u, -driver.max_decel, -v / step), decision
