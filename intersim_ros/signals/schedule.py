"""Dynamic programming over the queues: the order and ends of greens with the least cost.

A stage gives green to one phase and cuts it after some vehicle. Partial schedules that have served
as many vehicles are compared, and only the best few of each count are grown further.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from intersim_ros.model.arrays import Floats, Ints, Record, Records, record_type
from intersim_ros.model.jit import borrowing, jit, jitable
from intersim_ros.model.messages import Green
from intersim_ros.signals.queues import Queues

_BEAM = 6  # four times as many changed the results by less than their noise
_PATIENCE = 25.0  # s of delay at which a further second counts double
_HALT = 12.0  # s from starting to brake until the whole cost of a stop is due
_OVERDUE = 20.0  # the cost of each second past a deadline
_TYPICAL_WAIT = 3.0  # s that a lane is guessed to wait beyond the soonest possible green
STAGE = record_type(
    phase=int,
    end=float,
    cost=float,  # of the vehicles served so far
    estimate=float,  # plus a guess for the others; inf marks an empty place
    key=int,  # equal for schedules that served the same vehicles and ended in the same phase
    first_phase=int,  # the first step, which is all that gets announced
    first_end=float,
)


class Phases(NamedTuple):
    serves: NDArray[np.bool_]  # by phase and movement
    clearance: float
    min_green: float


class Search(NamedTuple):
    lanes: Records
    calls: Records  # by lane, then by place in the queue
    serves: NDArray[np.bool_]
    clearance: float
    min_green: float
    stages: Records  # by the number of vehicles served, then by place in the beam
    served: Ints  # for each stage, how many in each lane


@jitable
def _cost(call: Record, green_start: float, crossing: float) -> float:
    delay = max(crossing - call.due, 0.0)
    lost = min(max(green_start - call.brakes, 0.0) / _HALT, 1.0) ** 2
    if call.glide:  # the share of its kinetic energy that it sheds
        lost = 1 - (call.glide / (call.glide + max(green_start - call.brakes, 0.0))) ** 2
    waiting = call.vehicles * delay * (1 + delay / (2 * _PATIENCE))
    return float(waiting + call.stop * lost + _OVERDUE * max(green_start - call.deadline, 0))


@jitable
def _crossing(call: Record, green_start: float, previous: float) -> float:
    return float(max(call.ready, green_start + call.start_up, previous + call.headway))


@borrowing
def _cost_to_go(search: Search, served: Ints, phase: int, end: float) -> float:
    """A guess for those unserved, as if each lane had the next green to itself."""
    total, calls = 0.0, search.calls
    for lane in range(len(served)):
        length, start = search.lanes[lane].length, end + search.clearance + _TYPICAL_WAIT
        if served[lane] < length and search.serves[phase, calls[lane, served[lane]].movement]:
            start += search.clearance + search.min_green  # another phase must come between
        previous = -math.inf
        for k in range(served[lane], length):
            previous = _crossing(calls[lane, k], start, previous)
            total += _cost(calls[lane, k], start, previous)
    return total


@borrowing
def _offer(
    search: Search, parent: Record, served: Ints, phase: int, end: float, cost: float
) -> None:
    """Keep a schedule if it beats its twin or, having none, the worst of its peers."""
    estimate, key, count = cost + _cost_to_go(search, served, phase, end), phase, 0
    for each in served:
        key, count = (key * 31 + each) % 1_000_000_007, count + each
    peers, place = search.stages[count], 0
    for k in range(_BEAM):
        if peers[k].key == key and peers[k].estimate < math.inf:
            place = k
            break
        if peers[k].estimate > peers[place].estimate:
            place = k
    stage = peers[place]
    if estimate < stage.estimate:
        stage.phase, stage.end, stage.key = phase, end, key
        stage.cost, stage.estimate = cost, estimate
        stage.first_phase = phase if parent.first_phase < 0 else parent.first_phase
        stage.first_end = end if parent.first_phase < 0 else parent.first_end
        for lane in range(len(served)):
            search.served[count, place, lane] = served[lane]


@jitable
def _grow(
    search: Search, count: int, place: int, phase: int, start: float, end: float, latest: float
) -> None:
    """Offer every useful way to end one more green, from `end` up to `latest`."""
    parent, served = search.stages[count, place], search.served[count, place].copy()
    previous, cost, useful = np.full(len(served), -math.inf), parent.cost, False
    for lane in range(len(served) if phase == parent.phase else 0):
        previous[lane] = search.lanes[lane].last_crossing
    while end <= latest:
        first, crossing, needs = -1, math.inf, math.inf
        for lane in range(len(served)):
            if served[lane] < search.lanes[lane].length:
                call = search.calls[lane, served[lane]]
                t = _crossing(call, start, previous[lane])
                if search.serves[phase, call.movement] and t + call.margin < needs:
                    first, crossing, needs = lane, t, t + call.margin
        if useful and needs > end:
            _offer(search, parent, served, phase, end, cost)
        if first < 0:
            return
        cost += _cost(search.calls[first, served[first]], start, crossing)
        previous[first], end, useful = crossing, max(end, needs), True
        served[first] += 1


@jit
def first_step(
    queues: Queues, phases: Phases, open_green: Green, next_start: float, latest_ends: Floats
) -> tuple[int, float]:
    """The phase and end of the best first step; phase -1 if there is none.

    `open_green` may be extended, and ends at its least new end.
    """
    lanes, calls, total = queues.lanes, queues.calls, 0
    serves, clearance, min_green = phases
    for lane in lanes:
        total += lane.length
    stages = np.empty((total + 1, _BEAM), STAGE)
    for stage in stages.flat:
        stage.estimate, stage.first_phase = math.inf, -1
    served = np.zeros((total + 1, _BEAM, len(lanes)), np.int64)
    search, root = Search(lanes, calls, serves, clearance, min_green, stages, served), stages[0, 0]
    root.phase, root.cost, root.estimate = open_green.phase, 0.0, 0.0
    for count in range(total):
        for place in range(_BEAM):
            parent = stages[count, place]
            for phase in range(len(serves) if parent.estimate < math.inf else 0):
                start = parent.end + clearance if count else next_start
                latest = math.inf if count else latest_ends[phase]
                if phase != parent.phase:
                    _grow(search, count, place, phase, start, start + min_green, latest)
                elif count == 0:
                    _grow(search, count, place, phase, open_green.start, open_green.end, latest)
    best = stages[total, 0]
    for stage in stages[total]:
        if stage.estimate < best.estimate:
            best = stage
    return best.first_phase, best.first_end
