"""The audit's rule for giving way: whoever must yield never makes the other brake hard.

This finds the encounters. Who had to yield depends on the lights, and is for audit.py to say.
"""

import math

from intersim_ros.model.arrays import Ints
from intersim_ros.model.jit import borrowing, jit
from intersim_ros.results.checks import CUT_UP, FORCED, MOTION, Batch, Event
from intersim_ros.results.rows import TIME, P, U, V
from intersim_ros.road.conflicts import in_conflict

HARD = 3.5  # m/s²
_NEAR = 5.0  # s from their conflict zone within which a vehicle is taken to brake for it
_MERGING = 30.0  # m after the junction in which a vehicle that has merged is still to blame


@borrowing
def _follows_another(batch: Batch, k: int, first: int, within: float) -> bool:
    """Whether one from its own lane is still in its way. `first` is the tick's first row."""
    rows, slots, cars, _, pairs, _ = batch
    for other in range(first, len(rows)):
        if rows[other, TIME] != rows[k, TIME]:
            break
        its = cars[slots[other]]
        rear = rows[other, P] - its.length
        if rows[k, P] < rear < min(pairs[its.path, cars[slots[k]].path].split, rows[k, P] + within):
            return True
    return False


@borrowing
def _encounter(batch: Batch, k: int, other: int, first: int, hard: float) -> int:
    """What the vehicle of row k, which is past its line, does to the other's; or -1."""
    rows, slots, cars, paths, pairs, bodies = batch
    car, its = cars[slots[k]], cars[slots[other]]
    mine, theirs, path = pairs[car.path, its.path], pairs[its.path, car.path], paths[car.path]
    if not (in_conflict(car, its, pairs) and (mine.gives_way or path.turns_on_red)):
        return -1
    rear, brakes = rows[k, P] - car.length, rows[other, U] < -hard - MOTION
    its_path = paths[its.path]
    if rows[other, P] < its_path.line:  # it may need that braking for its own turn
        excess = rows[other, V] ** 2 - its_path.turn_speed**2
        brakes &= excess < 2 * hard * (its_path.line - rows[other, P])
    if rear >= mine.zone_end:
        merging = bodies[other].leader == k and rear < path.box_end + _MERGING
        return FORCED if merging and brakes else -1
    distance = theirs.zone_start - rows[other, P]
    if rows[k, P] <= mine.zone_start + MOTION or rows[other, P] - its.length >= theirs.zone_end:
        return -1
    if distance < -MOTION:
        # The zones have room to spare, so to slip in behind one that is leaving is no fault.
        return CUT_UP if rows[other, P] - its.length < theirs.zone_start else -1
    for_it = brakes and distance < min(_NEAR * rows[other, V], bodies[other].gap)
    return FORCED if for_it and not _follows_another(batch, other, first, distance) else -1


@jit
def check_yielding(batch: Batch, past: Ints, hard: float) -> list[Event]:
    """`past` lists the rows that are past a line, in order of time."""
    rows, slots, cars, paths, _, _ = batch
    found, first = [], 0
    for k in past:
        car, time = cars[slots[k]], rows[k, TIME]
        path = paths[car.path]
        yields = path.wait < math.inf or (path.turns_on_red and car.halted)
        if not yields or rows[k, P] - car.length > path.box_end + _MERGING:
            continue
        while rows[first, TIME] < time:
            first += 1
        other = first
        while other < len(rows) and rows[other, TIME] == time:
            what = _encounter(batch, k, other, first, hard)
            if what >= 0:
                found.append((what, time, car.id, cars[slots[other]].id, -rows[other, U]))
            other += 1
    return found
