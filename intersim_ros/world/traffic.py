"""The world's state, as compiled code takes it."""

import math
from typing import NamedTuple

from intersim_ros.model.arrays import Floats, Record, Records, record_type
from intersim_ros.model.jit import jitable
from intersim_ros.model.limits import CavLimits, cav_limits
from intersim_ros.model.messages import EXTERNAL, VEHICLE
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
    hardest=float,  # m/s², the braking that those behind must allow for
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
    cleared=bool,  # it gives way, and has taken a gap
    untold=bool,  # and its rivals have yet to be checked against its plan
    wait_at=float,  # where it must wait, as it sees no gap to take; else inf
    held_up=bool,  # it waits for another, or is behind one that does
    held_until=float,  # when red ends for those ahead in its lane, whatever its own light shows
    green_at=float,  # the start of the green that it crossed in or would; inf while it has red
    stranded_at=float,  # when red found it still waiting inside for a gap, or inf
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


# Where a real vehicle's outline lies across one path. Its first columns are those of a leader.
OBSTACLE = record_type(
    p=float,  # the end of the stretch that it blocks
    length=float,  # of that stretch
    v=float,  # along the path
    standstill=float,
    hardest=float,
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
    human_accel: float
    human_easing: float  # m/s² of comfortable braking
    human_headway: float
    human_standstill: float
    start_delay: float
    critical_gap: float
    variation: float
    deviation: float
    conflict_zones: bool
    gives_way: bool  # some movement does, on green or on red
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
    entrants: Records  # ENTRANT, by lane
    obstacles: Records
    counts: Records  # one COUNTS
    samples: Floats  # the log's rows; `counts` says how many are in use
    plan_events: Floats
    parameters: Parameters


def parameters_of(scenario: Scenario, paths: Records) -> Parameters:
    hdv = scenario.hdv
    return Parameters(
        cav=cav_limits(scenario),
        human_speed=hdv.desired_speed,
        human_accel=hdv.max_accel,
        human_easing=hdv.comfortable_decel,
        human_headway=hdv.headway,
        human_standstill=hdv.standstill,
        start_delay=hdv.start_delay,
        critical_gap=hdv.critical_gap,
        variation=hdv.variation,
        deviation=hdv.deviation,
        conflict_zones=scenario.road.conflict_zones,
        gives_way=bool((paths["turns_on_red"] | (paths["wait"] < math.inf)).any()),
        amber_usable=scenario.cav.cross_on_amber,
    )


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
        return bool(car.p + car.v**2 / (2 * car.hardest) <= obstacle.p - obstacle.length)
    return bool(car.p < obstacle.p)


@jitable
def far_off(car: Record, path: Record) -> bool:
    """Too far off for anything past the line to matter."""
    return bool(car.p + 20 + car.v * (4 + car.v / 4) < path.line)


@jitable
def time_of(tick: int, step: float) -> float:
    return round(tick * step * 1e6) / 1e6
