"""A human's future: the nominal driver, rolled out behind the plans of those ahead."""

import math

import numpy as np

from intersim_ros.hdv.idm import Drivers, Head, drive
from intersim_ros.model.arrays import Floats, Ints, Record
from intersim_ros.model.jit import borrowing, jit, jitable
from intersim_ros.model.messages import (
    AMBER,
    END,
    GREEN,
    HUMAN,
    PRIORITY,
    RED,
    STANDSTILL,
    START,
    P,
    PlanRequest,
    Trajectory,
    V,
)
from intersim_ros.model.trajectory import MAX_PIECES, hermite, piece_state, set_piece

HORIZON = 120.0  # s
_KNOT_SPACING = 1.0  # s; HORIZON over this must stay under MAX_PIECES


@borrowing
def _light_at(greens: Floats, amber: float, t: float) -> Head:
    """Whatever is not announced is taken to be red."""
    for k in range(len(greens) - 1, -1, -1):
        if greens[k, 0] <= t + 1e-6:
            left = float(greens[k, 1] + amber - t)
            colour = GREEN if left > amber + 1e-6 else AMBER if left > 1e-6 else RED
            return Head(colour, float(t - greens[k, 0]), left)
    return Head(RED, 0.0, 0.0)


@borrowing
def _rows_between(ahead: Floats, start: float, end: float, crossed: float, rows: Ints) -> int:
    """List the rows that may bind between two times, and count them."""
    count = 0
    for row in range(len(ahead)):
        if ahead[row, START] < end and ahead[row, END] > start and ahead[row, PRIORITY] < crossed:
            rows[count] = row
            count += 1
    return count


@borrowing
def _look_ahead(car: Record, ahead: Floats, rows: Ints, count: int, t: float) -> None:
    car.gap, car.leader_speed, car.yield_at = math.inf, 0.0, math.inf
    for k in range(count):
        row = rows[k]
        if ahead[row, START] <= t < ahead[row, END] and ahead[row, PRIORITY] < car.crossing:
            p, v, _ = piece_state(ahead, row, t)
            if ahead[row, STANDSTILL] == 0:  # a conflict zone
                car.yield_at = min(car.yield_at, p)
            elif p - car.p < car.gap:
                car.gap, car.leader_speed = p - car.p, v


@jitable
def _last_change(greens: Floats, ahead: Floats) -> float:
    """After this time, nothing known gives a standing driver a reason to move."""
    last = greens[-1, 1] if len(greens) else -math.inf
    for row in range(len(ahead)):
        last = max(last, ahead[row, END] if ahead[row, END] < math.inf else ahead[row, START])
    return float(last)


@borrowing
def _add_knot(pieces: Floats, count: int, t: float, p: float, v: float) -> int:
    if count > 1 and p == pieces[count - 1, P] == pieces[count - 2, P]:
        count -= 1  # one piece covers a whole standstill
    start, start_p, start_v = pieces[count - 1, START], pieces[count - 1, P], pieces[count - 1, V]
    u, jerk = hermite(p - start_p, t - start, start_v, v)
    set_piece(pieces, count - 1, start, start_p, start_v, u, jerk)
    set_piece(pieces, count, t, p, v, 0.0, 0.0)
    return count + 1


@jit
def predict(drivers: Drivers, request: PlanRequest) -> Trajectory:
    """Drive to the exit, to rest, or to the horizon."""
    driver, path = drivers.nominal[request.vehicle_class], drivers.paths[request.path]
    step, amber = drivers.prediction_step, request.amber or drivers.amber
    now, greens, ahead = request.time, request.greens, request.ahead
    car = drivers.scratch[0]
    car.p, car.v, car.decision = request.p, request.v, request.decision
    pieces, rows = np.empty((MAX_PIECES, 5)), np.empty(len(ahead), np.int64)
    set_piece(pieces, 0, now, car.p, car.v, 0.0, 0.0)
    count, t, settled = 1, now, _last_change(greens, ahead)
    steps = math.ceil(_KNOT_SPACING / step)
    car.crossing, renew_at = math.inf, now + HORIZON / 2
    while t < now + HORIZON:
        binding, moved_from = _rows_between(ahead, t, t + steps * step, car.crossing, rows), car.p
        for _ in range(steps):
            _look_ahead(car, ahead, rows, binding, t)
            u, car.decision = drive(driver, path, car, _light_at(greens, amber, t), step)
            car.p += (car.v + u * step / 2) * step
            car.v = max(car.v + u * step, 0.0)
            t += step
            if car.p > path.line >= moved_from:
                car.crossing = min(car.crossing, t)
        count = _add_knot(pieces, count, t, car.p, car.v)
        if car.p >= path.end or (car.p == moved_from and t > settled + _KNOT_SPACING):
            renew_at = math.inf
            break
    return Trajectory(request.tick, request.vehicle, HUMAN, pieces[:count].copy(), renew_at)
