"""Dynamic programming over the queues: the order and ends of greens with the least cost.

A stage gives green to one phase and cuts it after some vehicle. Partial schedules that have served
as many vehicles are compared, and only the best few of each count are grown further.
"""

import math
from typing import NamedTuple

import numpy as np

from intersim_ros.model.arrays import Floats, Ints, Record, Records, record_type
from intersim_ros.model.jit import jit

_OVERDUE = 20.0  # cost of each second past a deadline
STAGE = record_type(
    phase=int,
    end=float,
    cost=float,  # of the vehicles served so far
    estimate=float,  # plus a guess for the others; inf marks an empty place
    key=int,  # equal for schedules that served the same vehicles and ended in the same phase
    first_phase=int,  # the first step, which is all that gets announced
    first_end=float,
)


class Costs(NamedTuple):
    clearance: float
    min_green: float
    patience: float  # s of delay at which a further second counts double
    halt: float  # s after that at which they are at rest
    unseen: float  # cost of each second that the schedule takes, for those yet to come
    horizon: float
    lookahead: float


@jit
def _cost(call: Record, green_start: float, crossing: float, costs: Costs) -> float:
    delay = max(crossing - call.due, 0.0)
    braked = min(max(green_start - call.brakes, 0.0) / costs.halt, 1.0)
    overdue = _OVERDUE * max(green_start - call.deadline, 0.0)
    waiting = call.weight * delay * (1 + delay / (2 * costs.patience))
    return float(waiting + call.stop * braked**2 + overdue)


@jit
def _crossing(call: Record, green_start: float, previous: float, costs: Costs) -> float:
    return float(max(call.ready, green_start + call.start_up, previous + call.headway))


@jit
def _rest(
    calls: Records,
    lengths: Ints,
    served: Ints,
    serves: Records,
    phase: int,
    end: float,
    costs: Costs,
) -> float:
    """The cost of those unserved, were each lane given the soonest green that it could get."""
    total = 0.0
    for lane in range(len(lengths)):
        previous, start = -math.inf, end + costs.clearance + costs.lookahead
        if served[lane] < lengths[lane] and serves[phase, calls[lane, served[lane]].movement]:
            start += costs.clearance + costs.min_green
        for k in range(served[lane], lengths[lane]):
            previous = _crossing(calls[lane, k], start, previous, costs)
            total += _cost(calls[lane, k], start, previous, costs)
    return total


@jit
def _place(stages: Records, estimate: float, key: int) -> int:
    """Where a schedule goes among its peers: over its twin or the worst; -1 if it is no better."""
    worst = 0
    for k in range(len(stages)):
        if stages[k].key == key and stages[k].estimate < math.inf:
            worst = k
            break
        if stages[k].estimate > stages[worst].estimate:
            worst = k
    return worst if estimate < stages[worst].estimate else -1


@jit
def _grow(
    stages: Records, served_by: Ints, parent: Record, before: Ints, phase: int, start: float,
    least_end: float, latest_end: float, previous: Floats, calls: Records, lengths: Ints, serves: Records, now: float,
    costs: Costs,
) -> None:  # fmt: skip
    """Add every useful way to end one more green."""
    served, cost, end, count = before.copy(), parent.cost, least_end, before.sum()
    fresh = False
    while end <= latest_end:
        lane, crossing, needs = -1, math.inf, math.inf
        for other in range(len(lengths)):
            if served[other] < lengths[other]:
                call = calls[other, served[other]]
                t = _crossing(call, start, previous[other], costs)
                if serves[phase, call.movement] and t + call.margin < needs:
                    lane, crossing, needs = other, t, t + call.margin
        if fresh and needs > end:
            estimate = cost + _rest(calls, lengths, served, serves, phase, end, costs)
            estimate += costs.unseen * max(end - now - costs.horizon, 0.0) ** 2
            key = phase
            for each in served:
                key = (key * 31 + each) % 1_000_000_007
            k = _place(stages[count], estimate, key)
            if k >= 0:
                stage = stages[count, k]
                stage.phase, stage.end, stage.cost = phase, end, cost
                stage.estimate, stage.key = estimate, key
                first = parent.first_phase < 0
                stage.first_phase = phase if first else parent.first_phase
                stage.first_end = end if first else parent.first_end
                for other in range(len(served)):
                    served_by[count, k, other] = served[other]
        if lane < 0:
            return
        cost += _cost(calls[lane, served[lane]], start, crossing, costs)
        previous[lane], end, fresh = crossing, max(end, needs), True
        served[lane] += 1
        count += 1


@jit
def first_step(
    stages: Records, calls: Records, lengths: Ints, last_crossing: Floats, serves: Records,
    latest_ends: Floats, phase: int, start: float, end: float, now: float, costs: Costs,
) -> tuple[int, float]:  # fmt: skip
    """The phase and end of the next green; the last one's phase if it is to be extended."""
    total, lanes, beam = lengths.sum(), len(lengths), stages.shape[1]
    served_by = np.zeros((total + 1, beam, lanes), np.int64)
    for count in range(total + 1):
        for k in range(beam):
            stages[count, k].estimate = math.inf
    root = stages[0, 0]
    root.phase, root.end, root.cost, root.estimate, root.first_phase = phase, end, 0.0, 0.0, -1
    if phase >= 0:
        _grow(stages, served_by, root, served_by[0, 0], phase, start, end, latest_ends[phase], last_crossing.copy(),
              calls, lengths, serves, now, costs)  # fmt: skip
    for count in range(total):
        for k in range(beam):
            parent = stages[count, k]
            if parent.estimate == math.inf:
                continue
            begins = max(parent.end + costs.clearance, now)
            for other in range(len(serves)):
                if other != parent.phase:
                    latest = latest_ends[other] if count == 0 else math.inf
                    _grow(stages, served_by, parent, served_by[count, k], other, begins,
                          begins + costs.min_green, latest, np.full(lanes, -math.inf), calls, lengths,
                          serves, now, costs)  # fmt: skip
    best = stages[total, 0]
    for k in range(beam):
        if stages[total, k].estimate < best.estimate:
            best = stages[total, k]
    return (best.first_phase, best.first_end) if total and best.estimate < math.inf else (-1, end)
