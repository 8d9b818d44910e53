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
def brakes_for(traffic: Traffic, car: Record, foe: Record, now: float) -> float:
    """Where it must stop for a foe that precedes it; inf if, after a gap, they miss each other."""
    pairs, start = traffic.pairs, float(traffic.pairs[car.path, foe.path].zone_start)
    theirs, distance = pairs[foe.path, car.path], start - car.p - car.margin
    if distance < 0 and not cannot_stop(foe, theirs):
        return math.inf  # it may be inside already
    if not by_gaps(car, foe, pairs):
        keeps_out = traffic.parameters.conflict_zones or EXTERNAL in (car.kind, foe.kind)
        return start if keeps_out else math.inf
    place = traffic.paths[foe.path].line if foe.on_red else traffic.paths[foe.path].wait
    if foe.accepted_at < math.inf and car.wait_at == math.inf and can_wait_at(foe, place):
        return math.inf  # should they not miss each other, the foe gives its gap up
    if not foe.had_to_wait and (
        time_to_spare(traffic, foe, car, now) >= 0
        or (not car.had_to_wait and time_to_spare(traffic, car, foe, now) >= 0)
    ):
        return math.inf
    reach = car.v * latest_arrival(traffic, foe, theirs.zone_end + foe.length, now)
    if can_wait_at(car, start) or not reach < 2 * distance:
        return start
    # Too near to stop in comfort, it slows only enough to get there as the foe leaves.
    return float(min(car.p + reach**2 / max(4 * (reach - distance), 1e-9), easy_stop(car)))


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
