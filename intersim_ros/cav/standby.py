"""Section III-D: with no way through, stop as late as possible, behind those ahead."""

import math

from intersim_ros.cav.arcs import State, chain, cubic_between, final_state, none
from intersim_ros.cav.task import BUFFER, Task, admissible, keeps_distance
from intersim_ros.model.arrays import Floats
from intersim_ros.model.jit import jitable
from intersim_ros.model.limits import CavLimits, up_to
from intersim_ros.model.messages import END, PRIORITY, STANDSTILL, P, V
from intersim_ros.model.trajectory import fastest, time_at, within_limits

STOP_SHORT = 1.0  # m before the line
_LEAST_JERK = 0.002  # m/s³; a gentler stop than this is a crawl that blocks the lane
_CRAWL = 2.0  # m/s
WORTH_MOVING = 4.0  # m
_MOVE_UP_ACCEL = 0.5  # m/s²


@jitable
def latest_stop_time(v: float, distance: float, decel: float) -> float:
    """Theorem 1, corrected. nan if the vehicle cannot stop in the distance."""
    if 2 * v**2 <= 3 * distance * decel:
        return 3 * distance / v if v > 0 else math.inf
    if v**2 <= 2 * distance * decel:
        return (2 * v - math.sqrt(4 * v**2 - 6 * decel * distance)) / decel
    return math.nan


@jitable
def brake(start: State, decel: float) -> Floats:
    return chain(start, ((start.v / decel, -decel, 0.0),))


@jitable
def stop_within(start: State, distance: float, limits: CavLimits) -> Floats:
    duration = latest_stop_time(start.v, distance, limits.max_decel)
    if duration > (6 * distance / _LEAST_JERK) ** (1 / 3):
        if distance < WORTH_MOVING:
            return brake(start, _MOVE_UP_ACCEL)
        brisk = max(math.sqrt(6 * distance / _MOVE_UP_ACCEL), 3 * distance / limits.max_speed)
        duration = min(duration, brisk)
    return cubic_between(start, distance, duration, 0.0)


@jitable
def back_of_queue(task: Task) -> float:
    """The place behind the nearest leader that comes to rest for good."""
    ahead, place = task.ahead, math.inf
    for row in range(len(ahead)):
        stays = ahead[row, END] == math.inf and ahead[row, V] == 0
        if stays and ahead[row, PRIORITY] <= task.green_end:
            place = min(place, ahead[row, P] - ahead[row, STANDSTILL] - 1.5 * BUFFER)
    return place


@jitable
def standby(task: Task, start: State, place: float) -> Floats:
    """Stop at `place`, or as little before it as the rear-end constraint allows."""
    limits, top = task.limits, task.path.turn_speed
    least = start.v**2 / (2 * limits.max_decel)
    distance, retreat = min(place, back_of_queue(task)) - start.p, 0.25
    while distance > least:
        pieces = stop_within(start, distance, limits)
        on_arc = task.path.line < start.p < task.path.arc_end
        speed = max(min(top, limits.max_speed), start.v) if on_arc else limits.max_speed
        bounds = up_to(limits, speed)
        if within_limits(pieces, bounds, 1e-6) and keeps_distance(task, pieces, math.inf):
            return pieces
        distance -= min(retreat, (distance - least) / 3 + 0.05)
        retreat *= 1.5
    pieces = brake(start, limits.max_decel)
    return none() if start.p <= task.path.line < final_state(pieces).p + 0.01 else pieces


@jitable
def wait_inside(task: Task, start: State) -> Floats:
    """With no gap in sight: over the line in this green, to where those who give way wait."""
    place = min(task.path.wait - STOP_SHORT, back_of_queue(task))
    for attempt in range(3):  # the latest stop may be too late for the green
        if attempt < 2 and start.v > _CRAWL and place > start.p:
            duration = (2.0 + 0.4 * attempt) * (place - start.p) / start.v
            pieces = cubic_between(start, place - start.p, duration, 0.0)
        else:
            pieces = standby(task, start, place)
        if len(pieces) and within_limits(pieces, task.limits, 1e-6) and admissible(task, pieces):
            speed = fastest(pieces, time_at(pieces, task.path.line), math.inf)
            if speed <= min(task.path.turn_speed, task.path.exit_speed):
                return pieces
    return none()
