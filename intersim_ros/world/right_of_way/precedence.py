"""The one rule for who goes first in a conflict zone, and what follows from it for the other."""

import math

from intersim_ros.model.arrays import Record, Records
from intersim_ros.model.jit import borrowing, jitable
from intersim_ros.model.limits import AT_REST
from intersim_ros.model.messages import AMBER, EXTERNAL, GO, HDV
from intersim_ros.road.conflicts import in_conflict
from intersim_ros.world.right_of_way.claims import latest_arrival, time_to_spare
from intersim_ros.world.traffic import Traffic, can_wait_at, easy_stop


@jitable
def turn_in_order(car: Record, path: Record, light: Record) -> float:
    """When it crossed its line, or at the latest will on amber; inf until then."""
    if not car.on_route:
        return math.inf
    if car.p > path.line:
        return float(car.crossing)
    if light.colour == AMBER and (car.decision == GO or car.crossing <= light.until):
        return float(light.until)
    return math.inf


@borrowing
def gives_way(car: Record, foe: Record, pairs: Records) -> bool:
    """Whether it is the minor one of two in conflict. Equals both are."""
    return bool(car.on_red or (pairs[car.path, foe.path].gives_way and not foe.on_red))


@borrowing
def by_gaps(car: Record, foe: Record, pairs: Records) -> bool:
    """Whether either gives way. Otherwise the signal keeps them apart."""
    return gives_way(car, foe, pairs) or gives_way(foe, car, pairs)


@jitable
def cannot_stop(car: Record, pair: Record) -> bool:
    decel = car.emergency_decel if car.kind == HDV else car.max_decel
    return bool(car.p + car.v**2 / (2 * decel) > pair.zone_start)


@borrowing
def precedes(a: Record, b: Record, pairs: Records) -> bool:
    """First who cannot stop; then who has taken a gap; then who crossed its line first.

    Rank needs no rule here, as a minor movement keeps out of the zone until it takes a gap.
    """
    of_a, of_b = pairs[a.path, b.path], pairs[b.path, a.path]
    if cannot_stop(a, of_a) != cannot_stop(b, of_b):
        return cannot_stop(a, of_a)
    if cannot_stop(a, of_a):  # whoever is there first
        a_takes = (of_a.zone_start - a.p) / (a.v + AT_REST)
        return bool(a_takes < (of_b.zone_start - b.p) / (b.v + AT_REST))
    if not by_gaps(a, b, pairs):
        return bool(a.priority < b.priority)
    if gives_way(b, a, pairs):
        return bool(gives_way(a, b, pairs) and a.accepted_at < b.accepted_at)
    # One that is stranded inside holds up the next green, so all outside who can must let it out.
    let_out = a.stranded and b.priority == math.inf and can_wait_at(b, of_b.zone_start)
    return bool(a.accepted_at < math.inf or let_out)


@borrowing
def must_wait(traffic: Traffic, car: Record, foe: Record, now: float) -> bool:
    """For a foe that precedes it. After a gap it need not, if they will miss each other."""
    pairs = traffic.pairs
    may_be_inside = car.p + car.margin > pairs[car.path, foe.path].zone_start
    if may_be_inside and not cannot_stop(foe, pairs[foe.path, car.path]):
        return False
    if not by_gaps(car, foe, pairs):
        return bool(traffic.parameters.conflict_zones or EXTERNAL in (car.kind, foe.kind))
    place = traffic.paths[foe.path].line if foe.on_red else traffic.paths[foe.path].wait
    if foe.accepted_at < math.inf and car.wait_at == math.inf and can_wait_at(foe, place):
        return False  # should they not miss each other, the foe gives its gap up
    if not foe.had_to_wait and time_to_spare(traffic, foe, car, now) >= 0:
        return False
    return bool(foe.had_to_wait or car.had_to_wait or time_to_spare(traffic, car, foe, now) < 0)


@borrowing
def brakes_for(traffic: Traffic, car: Record, foe: Record, now: float) -> float:
    """Their zone, or a place beyond if that is near and it need only get there a little later."""
    start = traffic.pairs[car.path, foe.path].zone_start
    out = traffic.pairs[foe.path, car.path].zone_end + foe.length
    gone, distance = latest_arrival(traffic, foe, out, now), start - car.p - car.margin
    if can_wait_at(car, start) or not car.v * gone < 2 * distance:
        return float(start)
    if car.v * gone <= distance:
        return easy_stop(car)
    return float(min(car.p + (car.v * gone) ** 2 / (4 * (car.v * gone - distance)), easy_stop(car)))


@borrowing
def will_precede(foe: Record, car: Record, paths: Records, pairs: Records) -> bool:
    """Whether a plan must allow for the foe's: by their crossing times, or behind it in a merge."""
    if not in_conflict(car, foe, pairs):
        return False
    if not by_gaps(car, foe, pairs):
        before_line = car.p + car.margin <= paths[car.path].line
        return bool(foe.crossing < math.inf and (before_line or foe.crossing < car.crossing))
    if not pairs[car.path, foe.path].merge:
        return False
    if car.p > pairs[car.path, foe.path].zone_start:
        return bool(foe.p - paths[foe.path].box_end > car.p - paths[car.path].box_end)
    return precedes(foe, car, pairs)
