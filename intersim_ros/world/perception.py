"""What each vehicle has in front of it now: leaders, and conflict zones being cleared."""

import math

import numpy as np

from intersim_ros.model.arrays import Record, Records
from intersim_ros.model.jit import jit, jitable
from intersim_ros.model.limits import AT_REST
from intersim_ros.model.messages import AMBER, EXTERNAL, GO, HDV, RED, STANDBY
from intersim_ros.world.rules import Packed, Rules, as_leader, unpack


@jitable
def _follow(car: Record, note: Record, leader: Record, offset: float, rules: Rules) -> None:
    tail, step = leader.p - rules.length + offset, rules.limits.step
    standstill, decel = as_leader(leader, rules)
    if tail - car.p < car.gap:
        car.gap, car.leader_speed = tail - car.p, leader.v
    note.room = min(note.room, tail - standstill + max(leader.v - decel * step / 2, 0.0) * step)
    note.stop_by = min(note.stop_by, tail - standstill + leader.v**2 / (2 * decel))


@jitable
def _priority(car: Record, note: Record, path: Record, light: Record, rules: Rules) -> float:
    """Vehicles take conflict zones in the order in which they cross their lines."""
    if car.kind == EXTERNAL:
        committed = car.p + car.v**2 / (2 * rules.limits.max_decel) > path.line
        running_red = light.colour == RED and committed and not car.crossing < light.until
        if running_red and note.priority == math.inf:
            return -math.inf
    if car.p > path.line:
        return float(min(note.priority, car.crossing) if note.priority < 0 else car.crossing)
    if light.colour == AMBER and (car.decision == GO or car.crossing <= light.until):
        return float(light.until)
    return math.inf


@jit
def perceive(
    vehicles: Records, notes: Records, paths: Records, pairs: Records, lights: Records,
    packed: Packed, now: float,
) -> bool:  # fmt: skip
    """Fill in every vehicle's view. Gives whether any is due a new plan or prediction."""
    rules, any_due = unpack(packed), False
    last_on_path = np.full(len(paths), -1)
    claimants, count = np.empty(len(vehicles), np.int64), 0
    for i in range(len(vehicles)):
        car, note = vehicles[i], notes[i]
        path = paths[car.path]
        car.gap, car.leader_speed, car.yield_at = math.inf, 0.0, math.inf
        note.room = note.stop_by = math.inf
        for other in range(len(paths)):
            j = last_on_path[other]
            if j >= 0 and vehicles[j].p - rules.length < pairs[other, car.path].split:
                _follow(car, note, vehicles[j], 0.0, rules)
        last_on_path[car.path] = i
        any_due |= note.replan_at <= now + 1e-6
        halts = car.kind == HDV and (car.v < AT_REST or now < note.rests_until)
        car.stops = car.p <= path.line and (halts or car.mode == STANDBY)
        note.priority = _priority(car, note, path, lights[path.movement], rules)
        if note.priority < math.inf:
            claimants[count] = i
            count += 1
    for i in range(len(vehicles)):
        car, note = vehicles[i], notes[i]
        if car.p + 20 + car.v * (4 + car.v / 4) < paths[car.path].line:
            continue  # too far off for anything past the line to matter
        for k in range(count):
            j = claimants[k]
            if pairs[car.path, vehicles[j].path].conflict:
                _give_way(car, note, vehicles[j], notes[j], paths, pairs, rules)
    return any_due


@jitable
def _give_way(
    car: Record, note: Record, other: Record, other_note: Record, paths: Records, pairs: Records,
    rules: Rules,
) -> None:  # fmt: skip
    """A conflict zone is a wall until the other has left it; after a merge, the other leads."""
    pair, tail = pairs[car.path, other.path], other.p - rules.length
    if tail < pairs[other.path, car.path].zone_end:
        if (
            rules.conflict_zones
            and other_note.priority < note.priority
            and car.p <= pair.zone_start
        ):
            car.yield_at = min(car.yield_at, pair.zone_start)
            note.room, note.stop_by = min(note.room, car.yield_at), min(note.stop_by, car.yield_at)
    elif pair.merge:
        offset = paths[car.path].box_end - paths[other.path].box_end
        if other.p + offset > car.p:
            _follow(car, note, other, offset, rules)
