"""PlanRequest.ahead as bounds on a grid of times, for a planner that steps through them."""

import math
from typing import NamedTuple

import numpy as np

from intersim_ros.cav.task import BUFFER, Task
from intersim_ros.model.arrays import Floats
from intersim_ros.model.jit import jitable
from intersim_ros.model.messages import END, PRIORITY, STANDSTILL, START
from intersim_ros.model.rear_end import stop_point
from intersim_ros.model.trajectory import piece_state

TICK = 0.5  # s between the times of the grid
HORIZON, SIGHT = 240, 50  # ticks that are planned for, and that are looked ahead from each
_RECOVERY = 6  # ticks


class Corridor(NamedTuple):
    room: Floats  # the furthest that p + φ·v may be, by constraint (2)
    stop: Floats  # where it must be able to stop, for the safety filter
    last: int  # the last tick that is bound at all, or -1
    settled: int  # the tick from which the bounds no longer change


@jitable
def corridor(task: Task, start: float) -> Corridor:
    ahead, size = task.ahead, HORIZON + SIGHT + 1
    room, stop, last, settled = np.full(size, math.inf), np.full(size, math.inf), -1, 0
    for row in range(len(ahead)):
        if ahead[row, PRIORITY] > task.green_end:
            continue
        wall = ahead[row, STANDSTILL] == 0  # it comes and goes at once, so it is rounded outwards
        first = max(math.ceil(min((ahead[row, START] - start) / TICK, size) - 1e-9) - wall, 0)
        after = min(math.ceil(min((ahead[row, END] - start) / TICK, size) - 1e-9) + wall, size)
        for k in range(first, after):
            t = start + k * TICK
            place = piece_state(ahead, row, t)[0] - ahead[row, STANDSTILL]
            reach = stop_point(ahead, row, t, task.limits.step)
            short = max(1 - k / _RECOVERY, 0.0)  # one that is too close falls back in good time
            room[k] = min(room[k], place - BUFFER + short * (BUFFER - task.buffer))
            stop[k] = min(stop[k], reach - BUFFER + short * (BUFFER - task.braking_buffer))
        last = max(last, after - 1)
        settled = max(settled, after if ahead[row, END] < math.inf else first)
    return Corridor(room, stop, last, settled)
