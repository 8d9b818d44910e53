"""The world's state, as compiled code takes it."""

import math
from typing import NamedTuple

import numpy as np

from intersim_ros.model.arrays import Floats, Record, Records, record_type
from intersim_ros.model.classes import classes
from intersim_ros.model.jit import jitable
from intersim_ros.model.kinematics import spacing
from intersim_ros.model.limits import CavLimits, cav_limits
from intersim_ros.model.messages import CAV, EXTERNAL, FALLBACK, HDV, HUMAN, KINDS, VEHICLE
from intersim_ros.model.scenario import Scenario

# A vehicle as the agents see it, and then what only the world knows.
CAR = record_type(
    VEHICLE,
    max_speed=float,  # the limits that its plans keep to; a human's are those of the nominal driver
    max_accel=float,
    max_decel=float,
    max_jerk=float,  # inf for one whose acceleration may jump
    jolted=bool,  # on the last step, by the safety filter
    margin=float,  # m by which it may be further on than it is measured; 0 unless it is real
    time_margin=float,  # s that its plans keep from the start and the end of a green
    on_route=bool,  # false for a real vehicle that fits no path, and so is only an outline
    plannable=bool,  # false for a real vehicle that is off its route, held or silent
    blocked_at=float,  # the nearest outline on its path that no plan accounts for, as last told
    standstill=float,  # the gap that a CAV keeps behind it at rest
    emergency_decel=float,  # m/s², the braking that those behind must allow for
    headway=float,  # these two give its following distance
    min_gap=float,
    leader_accel=float,
    hidden_at=float,  # where a slow vehicle beyond its leader would stop, or inf
    slot=int,  # of its plan or prediction in Traffic.plans
    pieces=int,
    planned=bool,  # it has had a plan
    replan_at=float,  # -inf to ask at once
    asked_at=float,  # when the oldest request that is still unanswered went out, or inf
    strayed=bool,  # from its plan or prediction
    waited=bool,  # its request has let its leader's go first
    rests_until=float,  # the end of a predicted standstill before the line
    priority=float,  # lower goes first in conflict zones; inf until it claims them
    room=float,  # the furthest that p + φ·v may be after the next step
    stop_by=float,  # where it must be able to stop, should those ahead brake their hardest
    accepted_at=float,  # when it took a gap; inf while it has none
    stranded=bool,  # it waits inside for a gap, and a conflicting green has begun
    wait_at=float,  # where it must wait until it is told: for a gap, a foe, or room beyond; or inf
    held_at=float,  # the same, while this tick's is worked out
    had_to_wait=bool,  # at any wall, on the last tick
    queue_at=float,  # where it will come to rest behind one that stays, or inf
    rests_at=float,  # likewise, or where it stays itself
    moved_at=float,  # when it last moved, or had a reason not to
    halted_at=float,  # when it first stood at the line, or inf
    command=float,  # a human's latest acceleration, and the time that it was meant for
    command_time=float,
    brake_from=float,  # a scripted incident: position, deceleration, and time still to go
    brake_decel=float,
    brake_for=float,
    crossed_at=float,  # when it really crossed the line, or inf
    energy=float,
    stop_count=int,
    moving=bool,
    exit=float,
)
_NOT_YET = ["crossing", "asked_at", "exit", "crossed_at", "halted_at", "accepted_at", "priority"]
_NOWHERE = ["brake_from", "blocked_at", "wait_at", "queue_at", "rests_at"]
STANDING = 1.0  # m/s under which a vehicle is as good as at rest to those who wait for it
_EASY_STOP, _REACTION = 2.5, 0.7  # m/s², within a CAV's comfort; and s that it takes to reach that


# Where a real vehicle's outline lies across one path. Its first columns are those of a leader.
OBSTACLE = record_type(
    p=float,  # the end of the stretch that it blocks
    length=float,  # of that stretch
    v=float,  # along the path
    standstill=float,
    emergency_decel=float,
    u=float,
    rests_at=float,
    id=int,
    path=int,
    foreseen=bool,  # its plan already tells those on this path where it will be
    swept=bool,  # it is not there yet, but could not stop short of it
    past_end=bool,  # it has left where the simulated road ends, and matters only to real vehicles
)


class Parameters(NamedTuple):
    """The scenario's numbers that the world drives and watches by."""

    cav: CavLimits
    human_speed: float
    at_the_line: float  # m before a wall within which any vehicle comes to rest
    start_delay: float
    critical_gap: float
    variation: float
    deviation: float
    conflict_zones: bool
    gives_way: bool  # some movement does, on green or on red
    lanes_part: bool  # at a bay or a waiting place, so that a leader may hide a queue
    amber_usable: bool  # it counts as green for a CAV


class Traffic(NamedTuple):
    cars: Records  # CAR; within a lane, front first
    plans: Floats  # by slot, piece and column
    paths: Records
    pairs: Records
    lights: Records  # LIGHT, by movement
    greens: (
        Floats  # by movement, rows of start, end and end of amber; those not in use start at inf
    )
    detectors: Records  # DETECTOR, by lane
    entrants: Records  # ENTRANT, by lane
    upstream: Records  # CAR, by path: the next to arrive
    obstacles: Records
    counts: Records  # one COUNTS
    samples: Floats  # the log's rows; `counts` says how many are in use
    plan_events: Floats
    parameters: Parameters


def parameters_of(scenario: Scenario, paths: Records) -> Parameters:
    hdv = scenario.hdv
    gives_way = bool((paths["turns_on_red"] | (paths["wait"] < math.inf)).any())
    return Parameters(
        cav=cav_limits(scenario),
        human_speed=hdv.desired_speed,
        at_the_line=3 + 1.5 * hdv.standstill,  # the widest gap at rest, and what nobody closes
        start_delay=hdv.start_delay,
        critical_gap=hdv.critical_gap,
        variation=hdv.variation,
        deviation=hdv.deviation,
        conflict_zones=scenario.road.conflict_zones,
        gives_way=gives_way,
        lanes_part=gives_way or bool((paths["lane"] != paths["entry_lane"]).any()),
        amber_usable=scenario.cav.cross_on_amber,
    )


def newcomers(scenario: Scenario, vehicle_class: int = 0) -> Records:
    """A row for each kind, as it enters."""
    cav, hdv, own = scenario.cav, scenario.hdv, classes(scenario)[vehicle_class]
    cars = np.zeros(len(KINDS), CAR)
    for name in _NOT_YET + _NOWHERE:
        cars[name] = math.inf
    for name in ("replan_at", "rests_until", "command_time"):
        cars[name] = -math.inf
    cars["kind"], cars["mode"], cars[HDV].mode = range(len(KINDS)), FALLBACK, HUMAN
    cars["plan_tick"], cars["pieces"], cars["on_route"], cars["plannable"] = -1, 1, True, True
    cars["length"], cars["width"] = own.length, own.width
    cars["vehicle_class"], cars["max_jerk"] = vehicle_class, cav.max_jerk or math.inf
    human = {"max_speed": hdv.desired_speed, "max_accel": hdv.max_accel, "max_decel": hdv.max_decel}
    for name, value in human.items():
        cars[name] = min(getattr(cav, name), getattr(own, name))
        cars[HDV][name] = min(value, getattr(own, name))
    cars["standstill"], cars[CAV].standstill = cav.standstill_behind_human, cav.standstill
    cars["emergency_decel"], cars[CAV].emergency_decel = (
        max(hdv.max_decel, cav.max_decel),
        cav.max_decel,
    )
    for kind in range(len(KINDS)):
        cars[kind].headway, cars[kind].min_gap = spacing(scenario, kind)
    return cars


@jitable
def following_distance(car: Record, v: float) -> float:
    """The gap at which it need not brake for a leader of the same speed."""
    return float(car.min_gap + car.headway * v)


@jitable
def easy_stop(car: Record) -> float:
    """The nearest place at which it could stop in comfort."""
    v = car.v + max(car.u, 0.0) * _REACTION
    return float(car.p + car.margin + v * (_REACTION + v / (2 * _EASY_STOP)))


@jitable
def can_wait_at(car: Record, place: float) -> bool:
    """Whether it could stop there in comfort, or is already stopping."""
    return bool(easy_stop(car) < place or (car.wait_at <= place and car.accepted_at == math.inf))


@jitable
def lacks_room(car: Record, path: Record) -> bool:
    """Whether it would come to rest in the junction."""
    return bool(path.line < car.queue_at < path.box_end + car.length)


@jitable
def plan_of(plans: Floats, car: Record) -> Floats:
    pieces: Floats = plans[car.slot, : car.pieces]
    return pieces


@jitable
def in_its_way(obstacle: Record, car: Record) -> bool:
    if obstacle.path != car.path or obstacle.id == car.id:
        return False
    if obstacle.past_end and car.kind != EXTERNAL:
        return False
    if obstacle.swept:  # braking in vain would only leave it standing in the other's way
        return bool(car.p + car.v**2 / (2 * car.emergency_decel) <= obstacle.p - obstacle.length)
    return bool(car.p < obstacle.p)


@jitable
def far_off(car: Record, path: Record) -> bool:
    """Too far off for anything past the line to matter."""
    return bool(car.p + 20 + car.v * (4 + car.v / 4) < path.line)


@jitable
def time_of(tick: int, step: float) -> float:
    return round(tick * step * 1e6) / 1e6
