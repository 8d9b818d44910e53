"""The audit's rule for giving way, judged by what the vehicle with priority loses.

It must keep 70% of its speed: a driver who lifts off as another joins ahead loses less, and one who
loses more has had to brake. Where it is slow anyway, it may lose 2 s, one place in a moving queue.
Nor may it have to brake hard, or meet the other in their conflict zone.
"""

import math
from typing import NamedTuple

import numpy as np

from intersim_ros.model.arrays import Ints, Record, Records
from intersim_ros.model.jit import borrowing, jit
from intersim_ros.model.messages import GREEN, RED, STANDBY
from intersim_ros.results.audit.lights import Shown
from intersim_ros.results.audit.records import (
    CUT_UP,
    FORCED,
    HELD_UP,
    MOTION,
    SLOWED,
    SUSPECT,
    Batch,
    Event,
)
from intersim_ros.results.files.rows import MODE, TIME, P, U, V
from intersim_ros.road.conflicts import in_conflict

KEEPS, MAY_LOSE = 0.7, 2.0  # a share of its speed, and s
HARD = 3.5  # m/s²; the firmest that our drivers brake for amber, by default
_CRAWL = 3.0  # m/s that anyone with a free way soon has; a smaller loss counts only as time
_NEAR = 5.0  # s from their conflict zone within which a vehicle is taken to brake for it
_DUE = 3.0  # s from it, at its undisturbed speed, within which it is taken to have slowed for it
_SETTING_OFF = 3.0  # s before pulling out at which one who gives way has to decide
_SLOWER = 0.9  # of its own speed, under which a leader is a reason to slow
_FOLLOWING = 2.5  # s and then m behind a leader within which a vehicle is following it
_QUEUEING = 10.0
FORESIGHT = 4.0  # s before amber in which a CAV may be slowing for that
_MERGING = 30.0  # m after the junction in which a vehicle that has merged is still to blame


class Limits(NamedTuple):
    hard: float  # m/s²
    start_delay: float
    step: float


class Tick(NamedTuple):
    rows: Ints  # by the lane that they entered in, and front first
    past: Ints  # those of them that are past their line
    lights: int  # the place in Shown
    time: float


@borrowing
def _must_yield(car: Record, other: Record, pairs: Records) -> bool:
    minor = car.on_red or pairs[car.path, other.path].gives_way
    return bool(minor and not (car.stranded or other.on_red) and in_conflict(car, other, pairs))


@borrowing
def _note_rank(car: Record, path: Record, p: float, shown: Shown, tick: Tick) -> None:
    red = shown.colour[tick.lights, path.movement] == RED
    if p <= path.line:
        car.had_red = red
    elif car.had_red:
        car.on_red, car.had_red = red, False
    if p > (path.line if car.on_red else path.wait):
        car.pulled_out = min(car.pulled_out, tick.time)
    elif p > path.line and red and path.wait < math.inf:
        for foe in range(len(shown.conflicts)):
            is_green = shown.colour[tick.lights, foe] == GREEN
            car.stranded |= is_green and shown.conflicts[path.movement, foe]


@borrowing
def _has_leader(batch: Batch, tick: Tick, place: int, within: float, slower_than: float) -> bool:
    """Whether one from its own lane is in its way, and is that near or that slow."""
    rows, slots, cars, paths, pairs, _ = batch
    k = tick.rows[place]
    path = cars[slots[k]].path
    for before in range(place - 1, -1, -1):
        other = tick.rows[before]
        its = cars[slots[other]]
        if paths[its.path].entry_lane != paths[path].entry_lane:
            break
        rear = rows[other, P] - its.length
        near = rear < rows[k, P] + within
        if rear < pairs[its.path, path].split and (near or rows[other, V] < slower_than):
            return True
        if its.path == path and not cars[slots[k]].automated:  # a CAV knows of those beyond
            break
    return False


@borrowing
def _has_reason(batch: Batch, shown: Shown, tick: Tick, place: int) -> bool:
    """For being slow, apart from those who must give way to it."""
    rows, slots, cars, paths, pairs, _ = batch
    k = tick.rows[place]
    car, p = cars[slots[k]], rows[k, P]
    path, slow = paths[car.path], _SLOWER * car.undisturbed
    # The paper's standby brakes from afar for as long as too little green is announced.
    stands_by = rows[k, MODE] == STANDBY and car.max_jerk == math.inf and not car.had_plan
    if p <= path.line and (stands_by or shown.colour[tick.lights, path.movement] != GREEN):
        return True
    if _has_leader(batch, tick, place, _QUEUEING + _FOLLOWING * rows[k, V], slow):
        return True
    for major in range(len(paths) if p <= path.wait < math.inf else 0):
        is_open = shown.colour[tick.lights, paths[major].movement] != RED
        if pairs[car.path, major].gives_way and is_open:
            return True
    for other in tick.past:
        its = cars[slots[other]]
        theirs, rear = pairs[its.path, car.path], rows[other, P] - its.length
        if _must_yield(its, car, pairs) and rear < paths[its.path].box_end + _MERGING:
            continue
        leads = theirs.merge and rows[other, V] < car.undisturbed
        if theirs.conflict and (rear < theirs.zone_end or leads):
            return True
    return False


@borrowing
def _note_loss(batch: Batch, shown: Shown, tick: Tick, place: int, step: float) -> None:
    k = tick.rows[place]
    car, v = batch.cars[batch.slots[k]], batch.rows[k, V]
    path = batch.paths[car.path]
    green = shown.colour[tick.lights, path.movement] == GREEN
    car.had_plan = green and (car.had_plan or batch.rows[k, MODE] < STANDBY)
    top = min(path.turn_speed, path.speed_limit, path.exit_speed_limit)
    car.undisturbed = min(max(car.undisturbed, v, _CRAWL), top)
    slow = v < KEEPS * car.undisturbed
    losing = slow or (batch.rows[k, U] < 0 and v < car.undisturbed)
    if losing and _has_reason(batch, shown, tick, place):
        car.undisturbed, car.hindered, slow = v, tick.time, False
    car.lost = car.lost + step * (1 - v / car.undisturbed) if slow else 0.0


@borrowing
def _encounter(batch: Batch, tick: Tick, k: int, place: int, limits: Limits) -> tuple[int, float]:
    """What the vehicle of row k does to the one with priority at `place`, if not -1."""
    rows, slots, cars, paths, pairs, bodies = batch
    other = tick.rows[place]
    car, its, v = cars[slots[k]], cars[slots[other]], rows[other, V]
    mine, theirs, its_path = pairs[car.path, its.path], pairs[its.path, car.path], paths[its.path]
    rear, distance = rows[k, P] - car.length, theirs.zone_start - rows[other, P]
    hard, scripted = limits.hard, rows[other, P] >= its.incident_at
    by_choice = scripted or its.measured or rows[k, P] >= car.incident_at
    brakes = rows[other, U] < -hard - MOTION
    if rows[other, P] < its_path.line:  # it may need that braking for its own turn
        brakes &= v**2 - its_path.turn_speed**2 < 2 * hard * (its_path.line - rows[other, P])
    if rear >= mine.zone_end:
        distance = rear - paths[car.path].box_end - (rows[other, P] - its_path.box_end)
        if not (mine.merge and distance > 0):
            return -1, 0.0
        brakes &= bodies[other].leader == k
    elif rows[k, P] <= mine.zone_start + MOTION:  # nobody should wait for one who is waiting
        allowed = limits.start_delay + _SETTING_OFF + MAY_LOSE
        waits = its.lost > allowed and 0 < distance < (_DUE + allowed) * its.undisturbed
        return HELD_UP if waits and not by_choice else -1, allowed
    elif distance < -MOTION:
        # The zones have room to spare, so to slip in behind one that is leaving is no fault.
        return CUT_UP if rows[other, P] - its.length < theirs.zone_start else -1, 0.0
    else:
        brakes &= distance < min(_NEAR * v, bodies[other].gap)
    if brakes and not (scripted or _has_leader(batch, tick, place, distance, 0.0)):
        return FORCED, -rows[other, U]
    set_off = car.pulled_out - _SETTING_OFF
    was_free, lost = its.hindered < set_off, min(its.lost, tick.time - set_off)
    if by_choice or not (was_free and distance < (_DUE + lost) * its.undisturbed):
        return -1, 0.0
    if its.lost > 0 and its.undisturbed - v > _CRAWL:
        return SLOWED, v / its.undisturbed
    return HELD_UP if lost > MAY_LOSE else -1, MAY_LOSE


@borrowing
def _is_confirmed(car: Record, crossed: bool, colour: int, time: float) -> bool:
    """A finding waits until it is clear that the vehicle was not slowing for its light."""
    slowed = car.wronged_how >= SLOWED
    if not crossed and (colour == RED or (slowed and colour != GREEN)):
        car.wronged_by = -1
        return False
    waited = time > car.wronged_at + FORESIGHT * (slowed and car.automated)
    return crossed or (waited and colour == GREEN)


@jit
def check_yielding(batch: Batch, shown: Shown, by_lane: Ints, limits: Limits) -> list[Event]:
    rows, slots, cars, paths, pairs, _ = batch
    found = []
    past = np.empty(len(rows), np.int64)
    for lights in range(len(shown.starts) - 1):
        order, count = by_lane[shown.starts[lights] : shown.starts[lights + 1]], 0
        for k in order:
            past[count] = k
            count += rows[k, P] > paths[cars[slots[k]].path].line
        tick = Tick(order, past[:count], lights, rows[order[0], TIME])
        for k in tick.rows:
            car = cars[slots[k]]
            _note_rank(car, paths[car.path], rows[k, P], shown, tick)
        for place in range(len(order)):
            car, p = cars[slots[tick.rows[place]]], rows[tick.rows[place], P]
            path = paths[car.path]
            if p < path.box_end + _MERGING:
                _note_loss(batch, shown, tick, place, limits.step)
            colour = shown.colour[lights, path.movement]
            if car.wronged_by >= 0 and _is_confirmed(car, p > path.line, colour, tick.time):
                how, by = car.wronged_how, car.wronged_by
                found.append((how, car.wronged_at, by, car.id, car.wronged_value))
                car.wronged_by = -1
        for k in tick.past:
            car = cars[slots[k]]
            merging = rows[k, P] - car.length <= paths[car.path].box_end + _MERGING
            for place in range(
                len(order) if merging and (car.on_red or paths[car.path].wait < math.inf) else 0
            ):
                its, p = cars[slots[tick.rows[place]]], rows[tick.rows[place], P]
                if not _must_yield(car, its, pairs):
                    continue
                path = paths[its.path]
                if p <= path.line and shown.colour[lights, path.movement] == RED:
                    continue
                what, value = _encounter(batch, tick, k, place, limits)
                if what >= 0 and (its.wronged_by < 0 or what < its.wronged_how):
                    its.wronged_by, its.wronged_how = car.id, what
                    its.wronged_at, its.wronged_value = tick.time, value
                    found.append((SUSPECT, tick.time, car.id, its.id, 0.0))
    return found
