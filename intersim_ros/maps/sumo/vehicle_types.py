"""SUMO's vehicle types, as our three classes and their settings."""

import math
from collections import Counter
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from intersim_ros.maps.sumo.files import Document
from intersim_ros.model.errors import listed
from intersim_ros.model.scenario import CLASSES, Scenario

# Length, width, top speed and acceleration, as SUMO 1.28 gives them to a type that does not say.
DEFAULTS = {
    "passenger": (5.0, 1.8, 55.56, 2.6),
    "delivery": (6.5, 2.16, 55.56, 2.6),
    "emergency": (6.5, 2.16, 55.56, 2.6),
    "truck": (7.1, 2.4, 36.11, 1.3),
    "trailer": (16.5, 2.55, 36.11, 1.1),
    "bus": (12.0, 2.5, 27.78, 1.2),
    "coach": (14.0, 2.6, 27.78, 2.0),
    "motorcycle": (2.2, 0.9, 55.56, 6.0),
    "moped": (2.1, 0.78, 16.67, 1.1),
}
BUILT_IN = {
    "DEFAULT_VEHTYPE": "passenger",
    "DEFAULT_TAXITYPE": "taxi",
    "DEFAULT_BIKETYPE": "bicycle",
    "DEFAULT_PEDTYPE": "pedestrian",
    "DEFAULT_RAILTYPE": "rail",
}
_CLASSES = {"bus": "bus", "coach": "bus", "truck": "lorry", "trailer": "lorry"}
_OFF_ROAD = ("bicycle", "pedestrian", "scooter", "wheelchair", "tram", "subway", "ship", "rail")
_LONGEST_CAR = 7.0  # m
_SLUGGISH = 1.5  # m/s² under which the IDM leaves a queue far more slowly than SUMO's drivers do


class VehicleType(NamedTuple):
    v_class: str
    length: float
    width: float
    max_speed: float
    accel: float
    min_gap: float  # this and the next are nan if it does not say
    tau: float
    is_plain: bool  # it says nothing of its size or limits

    @property
    def on_road(self) -> bool:
        return self.v_class.partition("_")[0] not in _OFF_ROAD

    @property
    def our_class(self) -> str:
        return _CLASSES.get(self.v_class, "lorry" if self.length > _LONGEST_CAR else "car")


def vehicle_type(document: Document, element: Element) -> VehicleType:
    v_class, keys = element.get("vClass", "passenger"), ("length", "width", "maxSpeed", "accel")
    usual = DEFAULTS.get(v_class, DEFAULTS["passenger"])
    length, width, speed, accel = map(document.number, [element] * 4, keys, usual)
    gap, tau = (document.number(element, key, math.nan) for key in ("minGap", "tau"))
    is_plain = v_class == "passenger" and not element.attrib.keys() & set(keys)
    return VehicleType(v_class, length, width, speed, accel, gap, tau, is_plain)


def fleet_settings(
    fleet: Counter[VehicleType], scenario: Scenario, widest: float, limit: float
) -> tuple[dict[str, Any], list[str]]:
    """A class has one size and one set of limits: the means of its vehicles.

    `limit` is the highest of the road.
    """
    settings: dict[str, Any] = {"demand.classes": {}}
    said, cut = [], []

    def put(key: str, values: list[tuple[float, int]], low: float, high: float) -> float:
        mean = round(sum(v * n for v, n in values) / sum(n for _, n in values), 2)
        settings[key] = value = min(max(mean, low), high)
        if value != mean and not (key.endswith("speed") and mean > high):
            cut.append(f"{key} is {value:g}, not {mean:g}")
        return value

    for name in CLASSES:
        if not (own := [(each, n) for each, n in fleet.items() if each.our_class == name]):
            continue
        count, section = sum(n for _, n in own), "vehicle" if name == "car" else name
        length = put(f"{section}.length", [(t.length, n) for t, n in own], 0.2, 20)
        width = put(f"{section}.width", [(t.width, n) for t, n in own], 0.1, min(widest, 3))
        speeds, accels = [(t.max_speed, n) for t, n in own], [(t.accel, n) for t, n in own]
        if name != "car":
            settings["demand.classes"][name] = math.floor(1e4 * count / fleet.total()) / 1e4
            put(f"{name}.max_speed", speeds, 2, 40)
            put(f"{name}.max_accel", accels, 0.5, 10)
        elif not all(each.is_plain for each, _ in own):
            speed = put("hdv.desired_speed", speeds, 2, scenario.hdv.desired_speed)
            accel = put("hdv.max_accel", accels, 0.5, 10)
            if speed < scenario.hdv.desired_speed:
                settings["cav.max_speed"] = min(scenario.cav.max_speed, speed)
            settings["cav.max_accel"] = min(scenario.cav.max_accel, accel)
        kinds = len({each[1:5] for each, _ in own})
        mixed = f", the mean of {kinds} types" * (kinds > 1)
        said.append(f"{name} {count:,} ({length:g} by {width:g} m{mixed})")
    hdv = scenario.hdv
    for key, field, usual, low, high in (
        ("hdv.standstill", "min_gap", hdv.standstill, 1, 20),
        ("hdv.headway", "tau", hdv.headway, 0.5, 4),
    ):
        given = [(getattr(each, field), n) for each, n in fleet.items()]
        if not all(math.isnan(value) for value, _ in given):
            put(key, [(usual if math.isnan(v) else v, n) for v, n in given], low, high)
    notes = [f"Vehicles by class: {listed(said)}."]
    if riders := sum(n for each, n in fleet.items() if each.v_class in ("motorcycle", "moped")):
        notes.append(f"{riders:,} two-wheelers count as cars, and never ride abreast or filter.")
    tops = {name: settings.get(f"{name}.max_speed", 0) for name in CLASSES}
    tops["car"] = settings.get("hdv.desired_speed", 0)
    if slow := sum(
        n for t, n in fleet.items() if t.max_speed < min(tops[t.our_class], limit) - 0.1
    ):
        notes.append(f"{slow:,} may go FASTER than their maxSpeed, as a class has one top speed.")
    long = sum(n for t, n in fleet.items() if t.our_class != _CLASSES.get(t.v_class, "car"))
    if long:
        notes.append(f"{long:,} others are over {_LONGEST_CAR:g} m long, and count as lorries.")
    if (accel := settings.get("hdv.max_accel", math.inf)) < _SLUGGISH:
        notes.append(
            f"Its cars accelerate at {accel:g} m/s². SUMO's keep that up in a queue, but for ours "
            "it is only the peak, so delay may be SEVERAL TIMES SUMO's; hdv.max_accel goes over it."
        )
    return settings, notes + [f"To stay in range, {listed(cut)}."] * bool(cut)
