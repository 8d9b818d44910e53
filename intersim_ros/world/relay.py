"""The smart light as relay: tells each vehicle what constrains it, and passes on changes."""

import math

import numpy as np

from intersim_ros.model.arrays import Floats, Ints, Record, Records
from intersim_ros.model.jit import jit, jitable
from intersim_ros.model.limits import AT_REST
from intersim_ros.model.messages import (
    AHEAD_COLUMNS,
    DECEL,
    END,
    FALLBACK,
    HDV,
    JERK,
    PRIORITY,
    STANDSTILL,
    START,
    P,
    U,
    V,
)
from intersim_ros.model.rear_end import least_braking_margin, least_margin
from intersim_ros.model.trajectory import (
    MAX_PIECES,
    coasting,
    piece_end,
    set_piece,
    state_at,
    time_at,
)
from intersim_ros.world.fleet import plan_of
from intersim_ros.world.rules import Packed, Rules, as_leader, unpack

_CHANGED = 0.3  # m between an old plan and a new one at which those behind are told


@jitable
def _bind(
    rows: Floats, row: int, end: float, standstill: float, decel: float, priority: float
) -> None:
    rows[row, END], rows[row, STANDSTILL] = end, standstill
    rows[row, DECEL], rows[row, PRIORITY] = decel, priority


@jitable
def _add_leader(
    rows: Floats, count: int, leader: Record, pieces: Floats, offset: float, start: float,
    end: float, priority: float, rules: Rules,
) -> int:  # fmt: skip
    standstill, decel = as_leader(leader, rules)
    for k in range(len(pieces)):
        first, last = max(pieces[k, START], start), min(piece_end(pieces, k), end)
        if first < last:
            p, v, u = state_at(pieces, first)
            set_piece(rows, count, first, p - rules.length + offset, v, u, pieces[k, JERK])
            _bind(rows, count, last, standstill, decel, priority)
            count += 1
    return count


@jitable
def _add_rival(
    rows: Floats, count: int, car: Record, other: Record, pieces: Floats, paths: Records,
    pairs: Records, rules: Rules, now: float,
) -> int:  # fmt: skip
    """A vehicle on a conflicting path: its zone until it is clear, and itself after a merge."""
    pair, path = pairs[car.path, other.path], paths[other.path]
    clear = time_at(pieces, pairs[other.path, car.path].zone_end + rules.length)
    # Past the line the order is settled, and only those who came first are asked about.
    priority = other.crossing if car.p <= paths[car.path].line else -math.inf
    if rules.conflict_zones and clear > now and car.p <= pair.zone_start:
        set_piece(rows, count, max(other.crossing, now), pair.zone_start, 0.0, 0.0, 0.0)
        _bind(rows, count, clear + rules.limits.step, 0.0, rules.limits.max_decel, priority)
        count += 1
    if pair.merge:
        offset, gone = paths[car.path].box_end - path.box_end, time_at(pieces, path.end)
        count = _add_leader(
            rows, count, other, pieces, offset, max(clear, now), gone, priority, rules
        )
    return count


@jitable
def _yields_to(car: Record, other: Record, paths: Records, pairs: Records) -> bool:
    if not pairs[car.path, other.path].conflict or other.crossing == math.inf:
        return False
    return bool(car.p <= paths[car.path].line or other.crossing < car.crossing)


@jit
def ahead_of(
    i: int, vehicles: Records, notes: Records, plans: Floats, paths: Records, pairs: Records,
    packed: Packed, now: float,
) -> Floats:  # fmt: skip
    """PlanRequest.ahead: the nearest vehicle on each path of its lane, and its rivals."""
    rules = unpack(packed)
    car, size = vehicles[i], 3 * MAX_PIECES
    for j in range(len(vehicles)):
        size += notes[j].pieces + 1 if _yields_to(car, vehicles[j], paths, pairs) else 0
    rows, count = np.empty((size, AHEAD_COLUMNS)), 0
    seen = np.zeros(len(paths), np.bool_)
    for j in range(i - 1, -1, -1):
        leader = vehicles[j]
        split = pairs[leader.path, car.path].split + rules.length
        if leader.p < split and not seen[leader.path]:
            seen[leader.path] = True
            pieces = plan_of(plans, notes[j])
            gone = time_at(pieces, min(split, paths[leader.path].end)) + rules.limits.step
            count = _add_leader(rows, count, leader, pieces, 0.0, now, gone, -math.inf, rules)
    for j in range(len(vehicles)):
        if _yields_to(car, vehicles[j], paths, pairs):
            pieces = plan_of(plans, notes[j])
            count = _add_rival(rows, count, car, vehicles[j], pieces, paths, pairs, rules, now)
    return rows[:count].copy()


@jitable
def _differs(old: Floats, new: Floats, end: float, now: float) -> bool:
    last = max(old[-1, START], new[-1, START], now) + 5
    for k in range(min(int(last - now), 600) + 1):
        before, after = state_at(old, now + k)[0], state_at(new, now + k)[0]
        if abs(min(before, end) - min(after, end)) > _CHANGED:
            return True
    return False


@jitable
def _warn_others(
    i: int, vehicles: Records, notes: Records, plans: Floats, paths: Records, pairs: Records,
    rules: Rules, now: float,
) -> None:  # fmt: skip
    """Ask again the next vehicle on each path of its lane, and any rival CAV now hindered."""
    car, pieces = vehicles[i], plan_of(plans, notes[i])
    seen, rows = np.zeros(len(paths), np.bool_), np.empty((MAX_PIECES + 1, AHEAD_COLUMNS))
    for j in range(i + 1, len(vehicles)):
        other = vehicles[j]
        if car.p - rules.length < pairs[car.path, other.path].split and not seen[other.path]:
            seen[other.path], notes[j].replan_at = True, -math.inf
            if other.path == car.path:
                break  # those further back see this one instead
    for j in range(len(vehicles)):
        other, its_plan = vehicles[j], plan_of(plans, notes[j])
        if other.kind == HDV or not car.crossing < other.crossing < math.inf:
            continue
        if pairs[other.path, car.path].conflict:
            until = time_at(its_plan, paths[other.path].end)
            for row in range(_add_rival(rows, 0, other, car, pieces, paths, pairs, rules, now)):
                margin = least_margin(its_plan, rows, row, until, rules.limits.reaction_time)
                if min(margin, least_braking_margin(its_plan, rows, row, until, rules.limits)) < 0:
                    notes[j].replan_at = -math.inf


@jit
def store(
    i: int, pieces: Floats, mode: int, tick: int, replan_at: float, vehicles: Records,
    notes: Records, plans: Floats, paths: Records, pairs: Records, packed: Packed, now: float,
) -> None:  # fmt: skip
    """Put a plan or a prediction in force."""
    rules = unpack(packed)
    car, note = vehicles[i], notes[i]
    path = paths[car.path]
    changed = _differs(plan_of(plans, note), pieces, path.end, now)
    note.pieces, note.rests_until, note.strayed = len(pieces), -math.inf, False
    for k in range(len(pieces)):
        t, p, v = pieces[k, START], pieces[k, P], pieces[k, V]
        set_piece(plans[note.slot], k, t, p, v, pieces[k, U], pieces[k, JERK])
        if v < AT_REST and p <= path.line:
            note.rests_until = t if k + 1 < len(pieces) else math.inf
    note.replan_at = min(note.replan_at, replan_at)
    if car.kind != HDV:
        car.mode = mode
    car.plan_tick = tick
    if car.p <= path.line:
        # The last piece only extrapolates, so a crossing in it is not known.
        known = mode != FALLBACK and (car.kind != HDV or pieces[-1, P] > path.line)
        car.crossing = time_at(pieces, path.line) if known else math.inf
    if changed:
        _warn_others(i, vehicles, notes, plans, paths, pairs, rules, now)


@jit
def warn_of_greens(vehicles: Records, notes: Records, paths: Records, changed: Floats) -> None:
    """Ask again everyone who could use green that has just been announced."""
    for i in range(len(vehicles)):
        car = vehicles[i]
        path = paths[car.path]
        if car.p <= path.line and changed[path.movement] < car.crossing:
            notes[i].replan_at = -math.inf


@jit
def due(
    vehicles: Records, notes: Records, plans: Floats, paths: Records, pairs: Records,
    packed: Packed, now: float, found: Ints,
) -> int:  # fmt: skip
    """List who is to be asked now. One whose leader is being asked waits a tick for that answer."""
    count = 0
    leader_wants, leader_asked = np.zeros(len(paths), np.bool_), np.zeros(len(paths), np.bool_)
    for i in range(len(vehicles)):
        car, note = vehicles[i], notes[i]
        lane, asked = paths[car.path].lane, False
        wants = note.replan_at <= now + 1e-6 and note.asked_at == math.inf
        if wants and note.strayed and car.kind == HDV and car.v == 0:
            # At rest where the model would drive: take them to have stalled, until they move.
            note.replan_at, standing = math.inf, coasting(now, car.p, car.v)
            store(
                i, standing, car.mode, car.plan_tick, math.inf,
                vehicles, notes, plans, paths, pairs, packed, now,
            )  # fmt: skip
        elif wants and leader_wants[lane] and car.plan_tick >= 0 and not note.waited:
            # For one answer only, as a user's planner may ask on every tick.
            note.waited = leader_asked[lane]
        elif wants:
            note.replan_at, note.asked_at, note.waited, asked = math.inf, now, False, True
            found[count] = i
            count += 1
        leader_wants[lane], leader_asked[lane] = wants, asked
    return count
