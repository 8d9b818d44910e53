"""What summary.json holds in format 1. Later releases may add keys, but never require them."""

from typing import Any

from intersim_ros.model.scenario import Schema


def _section(**parts: Any) -> Schema:
    """Each argument but a schema is a JSON type, with the names of the keys that have it."""
    keys = {name: part for name, part in parts.items() if isinstance(part, dict)}
    types = {"number": ["number"], "optional": ["number", "null"], "flag": ["boolean"]}
    for kind, allowed in types.items():
        keys |= {name: {"type": allowed} for name in parts.get(kind, "").split()}
    return {"type": "object", "properties": keys, "required": list(keys)}


_MEANS = (
    "mean_travel_time mean_delay max_delay mean_entry_wait max_entry_wait mean_energy "
    "stops_per_vehicle"
)
_GROUP = _section(number="arrived finished collisions red_light_runs", optional=_MEANS)
SCHEMA: Schema = {"allOf": [_GROUP]} | _section(
    flag="complete",
    number="duration",
    by_kind={"type": "object", "required": ["CAV", "HDV"], "additionalProperties": _GROUP},
    planner=_section(
        number="unconstrained constrained standby replans predictions deviations refused "
        "cav_steps filter_actions fallback_steps"
    ),
    audit=_section(
        flag="passed safe",
        number="encroachments samples",
        optional="min_time_to_collision min_post_encroachment_time",
        examples={"type": "object", "additionalProperties": {"type": "array"}},
        faults=_section(
            number="collisions red_light_runs amber_runs speed acceleration lateral_acceleration "
            "jumps rear_end lost unfinished"
        ),
    ),
    capacity=_section(
        flag="over_capacity", number="time_to_clear", optional="demand degree_of_saturation"
    ),
)
# Keys that were added since are checked where they are there.
_REAL_VEHICLE = _section(
    number="off_route holds dropouts silent_time refused",
    flag="speed_from_poses",
    trips={"type": "array", "items": {"type": "integer"}},
    first_refusal={"type": ["string", "null"]},
)
SCHEMA["properties"]["real_vehicles"] = {"type": "object", "additionalProperties": _REAL_VEHICLE}
_TEXTS = {"type": "array", "items": {"type": "string"}}
SCHEMA["properties"]["warnings"] = _TEXTS
SCHEMA["properties"]["audit"]["properties"]["not_applicable"] = _TEXTS
_PAIRS = {"type": "array", "items": _TEXTS | {"minItems": 2, "maxItems": 2}}
SCHEMA["properties"]["capacity"]["properties"]["blocking_each_other"] = _PAIRS
_SERVICE = _section(
    number="arrived mean_queue queue_95 mean_queue_length queue_length_95",
    optional="throughput mean_control_delay",
    level_of_service={"enum": [*"ABCDEF", None]},
)
_SERVICE["properties"]["degree_of_saturation"] = {"type": ["number", "null"]}
SCHEMA["properties"]["warm_up"] = _section(number="duration arrived")
for _key in ("by_approach", "by_movement"):
    SCHEMA["properties"][_key] = {"type": "object", "additionalProperties": _SERVICE}
_CONSUMPTION = "mean_petrol mean_co2 mean_battery"
_CLASS = _section(number="arrived finished", optional=f"{_MEANS} {_CONSUMPTION}")
for _key in ("by_class", "cars_by_kind"):
    SCHEMA["properties"][_key] = {"type": "object", "additionalProperties": _CLASS}
for _key in ("mean_control_delay", *_CONSUMPTION.split()):
    _GROUP["properties"][_key] = {"type": ["number", "null"]}
SCHEMA["dependencies"] = {
    key: ["mean_control_delay", "level_of_service", "by_approach", "by_movement"]
    for key in ("mean_control_delay", "by_movement")
}
