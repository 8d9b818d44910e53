"""Every setting of a run, with the values it allows. config/default.yaml explains each one."""

from dataclasses import dataclass, field
from typing import Any

from intersim_ros.model.movement import APPROACHES, MOVEMENTS, TURNS

FORMAT = 1
MOST_LANES = 8  # on one approach
CLASSES = ("car", "lorry", "bus")
Schema = dict[str, Any]  # JSON Schema; `description` says what is allowed, for error messages


def _number(low: float, high: float, kind: str = "number") -> Schema:
    noun = "a whole number" if kind == "integer" else "a number"
    text = f"{noun} from {low} to {high}"
    return {"type": kind, "minimum": low, "maximum": high, "description": text}


def _choice(*names: str) -> Schema:
    return {"enum": list(names), "description": "one of " + ", ".join(names)}


def _list(item: Schema, least: int, most: int) -> Schema:
    text = f"a list of {least} to {most} items" if least < most else f"a list of {most} items"
    return {
        "type": "array",
        "items": item,
        "minItems": least,
        "maxItems": most,
        "description": text,
    }


def _table(columns: dict[str, Schema], *required: str) -> Schema:
    text = "a mapping with the keys " + ", ".join(columns)
    return {
        "type": "object",
        "properties": columns,
        "required": list(required),
        "additionalProperties": False,
        "description": text,
    }


def _or_null(schema: Schema) -> Schema:
    return schema | {"type": [schema["type"], "null"]}


def _setting(schema: Schema) -> Any:
    return field(metadata={"schema": schema})


def _section() -> Any:
    return field()


_FLAG: Schema = {"type": "boolean", "description": "true or false"}
_SHARE = _number(0, 1) | {"description": "a share from 0 to 1, or a percentage such as 70%"}
_WEIGHT = _number(0, 100_000)
_LANE = _choice("L", "T", "R", "LT", "TR", "LR", "LTR")
_MOVEMENTS = _list(_choice(*MOVEMENTS), 0, 12)
_DETECTOR = _number(1, 200)
_RING_PHASE = {
    "movements": _MOVEMENTS,
    "ring": _number(1, 4, "integer"),
    "barrier": _number(1, 16, "integer"),
    "min_green": _number(1, 120),
    "max_green": _number(1, 600),
    "passage": _number(0, 10),
    "amber": _number(1, 10),
    "all_red": _number(0, 60),
    "recall": _choice("none", "min", "max"),
    "coordinated": _FLAG,
    "force_off": _choice("floating", "fixed"),
    "dual_entry": _FLAG,
}
_NAME: Schema = {
    "type": "string",
    "pattern": r"^(?!cav_\d)(?!.*__)[A-Za-z][A-Za-z0-9_]{0,39}\Z",
    "description": "up to 40 letters, digits and single underscores; a letter first; not cav_<k>",
}
_FRAME: Schema = {
    "type": "string",
    "pattern": r"^/?[A-Za-z0-9_][A-Za-z0-9_/.-]{0,99}\Z",
    "description": "a frame's name of up to 100 characters, such as odom or robot_1/odom",
}

_TEXT: Schema = {"type": "string", "description": "text"}
_ALONG, _LANE_NUMBER = _number(0, 20_000), _number(0, 63, "integer")
_SURVEYED_PATH = {
    "movement": _choice(*MOVEMENTS),
    "lanes": _list(_LANE_NUMBER, 3, 3),  # that it enters by, crosses the line in, and leaves on
    "signal_group": _TEXT | {"pattern": r"^-?\d{1,19}\Z", "description": "a map's id"},
    "takes_heavy": _FLAG,
    "start": _list(_number(-9_990_000, 9_990_000), 3, 3),  # x, y and heading
    "lengths": _list(_ALONG, 1, 46),  # of its lines and arcs
    "curvatures": _list(_number(-2, 2), 1, 46),
    "line": _ALONG,
    "box_end": _ALONG,
    "mapped_to": _ALONG,  # where it leaves the map
    "taper": _list(_ALONG, 2, 2),  # where that of its bay starts and ends
}
_SURVEY = {
    "made_for": _TEXT,  # a digest of the settings that it depends on
    "notes": _list(_TEXT, 0, 100),
    "paths": _list(_table(_SURVEYED_PATH, *list(_SURVEYED_PATH)[:-1]), 1, 96),
}


@dataclass(frozen=True)
class Demand:
    rate: float | None = _setting(_or_null(_number(0, 50_000)))
    vehicles: int | None = _setting(_or_null(_number(0, 1_000_000, "integer")))
    duration: float | None = _setting(_or_null(_number(0, 604_800)))
    arrivals: str | None = _setting({"type": ["string", "null"], "description": "a file name"})
    headways: str = _setting(_choice("poisson", "uniform"))
    approaches: dict[str, float] = _setting(_table(dict.fromkeys(APPROACHES, _WEIGHT)))
    turns: dict[str, float] = _setting(_table(dict.fromkeys(TURNS, _WEIGHT)))
    volumes: list[dict[str, float]] | None = _setting(
        _or_null(_list(_table(dict.fromkeys(MOVEMENTS, _number(0, 10_000))), 1, 2016))
    )
    interval: float = _setting(_number(1, 86_400))
    entry_speed: list[float] = _setting(_list(_number(0, 40), 2, 2))
    classes: dict[str, float] = _setting(_table(dict.fromkeys(CLASSES[1:], _SHARE)))


@dataclass(frozen=True)
class Layout:
    approach_length: float = _setting(_number(20, 5000))
    departure_length: float = _setting(_number(20, 5000))
    lane_width: float = _setting(_number(2, 10))
    corner_radius: float = _setting(_number(3, 50))
    lateral_acceleration: float | None = _setting(_or_null(_number(0.5, 10)))
    conflict_zones: bool = _setting(_FLAG)
    lanes: dict[str, list[str]] = _setting(
        _table(dict.fromkeys(APPROACHES, _list(_LANE, 0, MOST_LANES)))
    )
    bays: dict[str, float] = _setting(
        _table({name: _number(10, 5000) for name in MOVEMENTS if name[-1] != "T"})
    )
    speed_limits: dict[str, float] = _setting(_table(dict.fromkeys(APPROACHES, _number(2, 40))))
    bearings: dict[str, float] = _setting(_table(dict.fromkeys(APPROACHES, _number(-360, 360))))
    setback: float | None = _setting(_or_null(_number(0, 50)))
    drive_on: str = _setting(_choice("right", "left"))
    map: str | None = _setting({"type": ["string", "null"], "description": "a file name"})
    junction: str | None = _setting(
        {"type": ["string", "null"], "description": "its id in the map"}
    )
    survey: dict[str, Any] | None = _setting(_or_null(_table(_SURVEY, *_SURVEY)))


@dataclass(frozen=True)
class Size:
    length: float = _setting(_number(0.2, 12))
    width: float = _setting(_number(0.1, 3))


@dataclass(frozen=True)
class Heavy:
    length: float = _setting(_number(0.2, 20))
    width: float = _setting(_number(0.1, 3))
    max_speed: float = _setting(_number(2, 40))
    max_accel: float = _setting(_number(0.5, 10))
    max_decel: float = _setting(_number(4, 12))


@dataclass(frozen=True)
class Signal:
    policy: str = _setting(_choice("fixed", "actuated", "pressure", "predictive", "external"))
    cycle: float = _setting(_number(5, 600))
    min_green: float = _setting(_number(1, 120))
    amber: float = _setting(_number(1, 10))
    all_red: float | None = _setting(_or_null(_number(0, 60)))
    update: float = _setting(_SHARE)
    max_wait: float = _setting(_number(20, 600))
    phases: list[list[str]] | None = _setting(
        _or_null(_list(_list(_choice(*MOVEMENTS), 1, 12), 1, 16))
    )
    splits: list[float] | None = _setting(_or_null(_list(_WEIGHT, 1, 16)))
    permissive: list[str] = _setting(_MOVEMENTS)
    turn_on_red: list[str] = _setting(_list(_choice(*APPROACHES), 0, 4))
    rings: list[dict[str, Any]] | None = _setting(
        _or_null(_list(_table(_RING_PHASE, "movements"), 1, 16))
    )
    max_green: float = _setting(_RING_PHASE["max_green"])
    passage: float = _setting(_RING_PHASE["passage"])
    detector: float = _setting(_DETECTOR)
    detectors: dict[str, float] = field(
        default_factory=dict, metadata={"schema": _table(dict.fromkeys(MOVEMENTS, _DETECTOR))}
    )


@dataclass(frozen=True)
class Cav:
    planner: str = _setting(_choice("auto", "paper", "glide"))
    max_speed: float = _setting(_number(2, 40))
    max_accel: float = _setting(_number(0.5, 10))
    max_decel: float = _setting(_number(2, 10))
    reaction_time: float = _setting(_number(0.3, 4))
    standstill: float = _setting(_number(0.5, 20))
    standstill_behind_human: float = _setting(_number(0.5, 20))
    cross_on_amber: bool = _setting(_FLAG)
    search_step: float = _setting(_number(0.01, 1))
    max_jerk: float | None = _setting(_or_null(_number(1.5, 20)))


@dataclass(frozen=True)
class Hdv:
    desired_speed: float = _setting(_number(2, 40))
    max_accel: float = _setting(_number(0.5, 10))
    comfortable_decel: float = _setting(_number(0.5, 10))
    firm_decel: float = _setting(_number(1, 10))
    max_decel: float = _setting(_number(4, 12))
    headway: float = _setting(_number(0.5, 4))
    standstill: float = _setting(_number(1, 20))
    exponent: int = _setting(_number(1, 10, "integer"))
    closes_on_red: bool = _setting(_FLAG)
    variation: float = _setting(_number(0, 0.5))
    deviation: float = _setting(_number(0.1, 20))
    start_delay: float = _setting(_number(0, 5))
    critical_gap: float = _setting(_number(2, 15))


_INCIDENT = {
    "vehicle": _number(0, 1_000_000, "integer"),
    "position": _number(0, 10_000),
    "decel": _number(0.1, 12),
    "duration": _number(0, 3600),
}
_REAL_VEHICLE = {
    "name": _NAME,
    "approach": _choice(*APPROACHES),
    "turn": _choice(*TURNS),
    "offset": _list(_number(-10_000_000, 10_000_000), 2, 2),
    "rotation": _number(-6.3, 6.3),
    "front": _number(0, 12),
    "frame": _FRAME,
    "scale": _number(1, 100) | {"description": "from 1 to 100, as 10 is for a 1:10 model"},
    "length": _number(0.001, 20),
    "width": _number(0.001, 4),
    "max_speed": _number(0.001, 40),
    "max_accel": _number(0.001, 10),
    "max_decel": _number(0.001, 10),
    "margin": _number(0, 5),
    "time_margin": _number(0, 5),
    "laps": _number(1, 1000, "integer"),
}


@dataclass(frozen=True)
class External:
    planner: float = _setting(_SHARE)
    vehicles: list[dict[str, Any]] = _setting(
        _list(_table(_REAL_VEHICLE, "name", "approach", "turn"), 0, 32)
    )
    lockstep: bool = field(default=False, metadata={"schema": _FLAG})


@dataclass(frozen=True)
class Output:
    trajectories: bool = _setting(_FLAG)
    report: bool = _setting(_FLAG)
    bag: bool = _setting(_FLAG)
    warm_up: float = field(default=0.0, metadata={"schema": _number(0, 86_400)})


@dataclass(frozen=True)
class Scenario:
    format: int = _setting({"const": FORMAT, "description": f"{FORMAT} in this release"})
    seed: int = _setting(_number(0, 2**32 - 1, "integer"))
    step: float = _setting(_number(0.01, 0.2))
    penetration: float = _setting(_SHARE)
    incidents: list[dict[str, float]] = _setting(_list(_table(_INCIDENT, *_INCIDENT), 0, 1000))
    demand: Demand = _section()
    road: Layout = _section()
    vehicle: Size = _section()
    signal: Signal = _section()
    cav: Cav = _section()
    hdv: Hdv = _section()
    external: External = _section()
    output: Output = _section()
    # With defaults, for programs that build a Scenario from the fields of release 0.1.0.
    fuel_weight: float | None = field(default=None, metadata={"schema": _or_null(_number(0, 100))})
    lorry: Heavy = field(default=Heavy(10.0, 2.5, 25.0, 1.1, 6.0))
    bus: Heavy = field(default=Heavy(12.0, 2.5, 25.0, 1.2, 6.0))
