"""What the world hands over to be recorded."""

from dataclasses import dataclass, field
from typing import NamedTuple

from intersim_ros.model.arrays import Floats

# u acts from that tick to the next; mode is an index into MODES.
SAMPLE_COLUMNS = ("time", "id", "p", "v", "u", "x", "y", "heading", "mode")


class Trip(NamedTuple):
    """None stands for what has not happened."""

    id: int
    kind: str
    approach: str
    turn: str
    length: float
    width: float
    arrival: float
    entry: float | None = None
    stop_line: float | None = None
    exit: float | None = None
    stops: int | None = None
    energy: float | None = None
    vehicle_class: str = "car"
    lane: int | None = None  # at the stop line, from 1 next to the centre line
    control_delay: float | None = None
    petrol: float | None = None  # g; the recorder works these three out from the samples
    co2: float | None = None  # g
    battery: float | None = None  # kWh


class LightChange(NamedTuple):
    time: float
    approach: str
    turn: str
    state: str


class PlanEvent(NamedTuple):
    """A CAV or a real vehicle took a new plan."""

    time: float
    id: int
    mode: str


@dataclass
class Counts:
    """Totals since the start of the run."""

    unconstrained: int = 0
    constrained: int = 0
    standby: int = 0
    replans: int = 0  # plans after a vehicle's first
    predictions: int = 0
    deviations: int = 0  # times that a human strayed from the prediction
    refused: int = 0  # trajectories and phase plans
    cav_steps: int = 0
    filter_actions: int = 0  # CAV steps in which the safety filter lowered the command
    fallback_steps: int = 0  # vehicle steps that the world drove for want of an answer


@dataclass
class RealVehicleRecord:
    """How one real vehicle has fared since the start of the run."""

    trips: list[int] = field(default_factory=list)  # their ids
    off_route: int = 0  # trips that ended off its route
    holds: int = 0  # times that it was held at or past the stop line
    dropouts: int = 0
    silent_time: float = 0.0  # s
    refused: int = 0  # odometry messages
    first_refusal: str | None = None
    speed_from_poses: bool = False  # as its twist did not fit them


class Log(NamedTuple):
    """All that happened since the last log, up to `time`."""

    time: float
    samples: Floats  # whole ticks, in order of time; within a tick, in no set order
    trips: list[Trip]  # on arrival, on entry and on exit; a later record replaces an earlier one
    lights: list[LightChange]
    plans: list[PlanEvent]
    counts: Counts
    real_vehicles: tuple[tuple[str, RealVehicleRecord], ...] = ()  # with their names
