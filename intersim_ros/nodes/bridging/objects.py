"""Our traffic as Autoware's detections."""

import math
from typing import Any, NamedTuple

from intersim_ros.model.real_vehicle import Pose
from intersim_ros.nodes.vehicles.odometry import planar

_LABELS = ("CAR", "TRUCK", "BUS")  # of ObjectClassification, by vehicle class


class Box(NamedTuple):
    label: str
    centre: Pose
    z: float  # of the centre
    size: tuple[float, float, float]
    speed: float  # along its own heading, as Autoware has an object's twist


def box(seen: Any, ground: float) -> Box:
    """Of an Object. Our road has no height, so all stand at that of the vehicle."""
    centre, size, velocity = (
        planar(seen.pose.position, seen.pose.orientation),
        seen.size,
        seen.velocity,
    )
    speed = velocity.x * math.cos(centre.heading) + velocity.y * math.sin(centre.heading)
    label = _LABELS[seen.vehicle_class]
    return Box(label, centre, ground + size.z / 2, (size.x, size.y, size.z), speed)
