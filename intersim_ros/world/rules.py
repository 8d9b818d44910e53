"""The scenario's numbers, in a form that compiled code can take."""

from typing import Any, NamedTuple

from intersim_ros.model.arrays import Record
from intersim_ros.model.jit import jitable
from intersim_ros.model.limits import Limits, cav_limits
from intersim_ros.model.messages import CAV
from intersim_ros.model.scenario import Scenario

Packed = tuple[Any, ...]  # a plain tuple enters compiled code 3 µs sooner than a named one


class Rules(NamedTuple):
    limits: Limits
    length: float
    standstill: float
    standstill_behind_human: float
    human_speed: float
    human_accel: float
    human_decel: float
    variation: float
    deviation: float
    conflict_zones: bool


def pack_rules(scenario: Scenario) -> Packed:
    cav, hdv = scenario.cav, scenario.hdv
    return (
        tuple(cav_limits(scenario)), scenario.vehicle.length, cav.standstill,
        cav.standstill_behind_human, hdv.desired_speed, hdv.max_accel, hdv.max_decel,
        hdv.variation, hdv.deviation, scenario.road.conflict_zones,
    )  # fmt: skip


@jitable
def unpack(packed: Packed) -> Rules:
    return Rules(Limits(*packed[0]), *packed[1:])


@jitable
def as_leader(car: Record, rules: Rules) -> tuple[float, float]:
    """The standstill distance that a CAV keeps behind this vehicle, and its hardest braking."""
    if car.kind == CAV:
        return rules.standstill, rules.limits.max_decel
    return rules.standstill_behind_human, max(rules.human_decel, rules.limits.max_decel)
