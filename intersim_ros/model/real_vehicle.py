"""One item of external.vehicles, in the road's units and with its defaults filled in."""

import math
from typing import Any, NamedTuple

from intersim_ros.model.movement import Movement
from intersim_ros.model.scenario import Scenario


class Pose(NamedTuple):
    x: float
    y: float
    heading: float

    def advanced(self, distance: float, curvature: float = 0.0) -> "Pose":
        x, y, heading = self
        turned = curvature * distance
        chord = heading + turned / 2
        return Pose(
            x + distance * math.cos(chord), y + distance * math.sin(chord), heading + turned
        )


class Reading(NamedTuple):
    stamp: float  # s, on any one clock
    age: float  # s from then to the coming tick
    pose: Pose  # of the odometry's origin, on the road
    speed: float  # forwards, as its twist has it


class Placement(NamedTuple):
    """Where a vehicle's frame lies on the road, and how many metres of road one of its own is."""

    x: float
    y: float
    rotation: float
    scale: float

    def to_road(self, pose: Pose) -> Pose:
        cos, sin = self.scale * math.cos(self.rotation), self.scale * math.sin(self.rotation)
        x, y = pose.x * cos - pose.y * sin, pose.x * sin + pose.y * cos
        return Pose(x + self.x, y + self.y, float(pose.heading + self.rotation))

    def from_road(self, x: Any, y: Any) -> tuple[Any, Any]:
        """Of numbers or of arrays."""
        cos, sin = math.cos(self.rotation) / self.scale, math.sin(self.rotation) / self.scale
        x, y = x - self.x, y - self.y
        return x * cos + y * sin, y * cos - x * sin


class RealVehicle(NamedTuple):
    name: str
    movement: Movement
    frame: str
    placement: Placement
    front: float  # from the origin of its odometry to its front bumper
    length: float
    width: float
    max_speed: float
    max_accel: float
    max_decel: float
    margin: float  # m by which its position may be wrong
    time_margin: float  # s that its plans keep from the start and the end of a green
    laps: int


def real_vehicles(scenario: Scenario) -> list[RealVehicle]:
    return [_resolved(given, scenario) for given in scenario.external.vehicles]


def _resolved(given: dict[str, Any], scenario: Scenario) -> RealVehicle:
    scale, cav, size = given.get("scale", 1.0), scenario.cav, scenario.vehicle
    defaults = {
        "front": 0.0,
        "length": size.length,
        "width": size.width,
        "max_speed": cav.max_speed,
        "max_accel": cav.max_accel,
        "max_decel": cav.max_decel,
        "margin": 1.0,
    }
    x, y = given.get("offset", (0.0, 0.0))
    return RealVehicle(
        name=given["name"],
        movement=Movement(given["approach"], given["turn"]),
        frame=given.get("frame", "map").removeprefix("/"),
        placement=Placement(x, y, given.get("rotation", 0.0), scale),
        time_margin=given.get("time_margin", 0.5),
        laps=given.get("laps", 1),
        **{key: scale * given[key] if key in given else usual for key, usual in defaults.items()},
    )
