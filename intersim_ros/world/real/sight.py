"""What a real vehicle's own stack is shown: the traffic around it, and its light."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from intersim_ros.model.arrays import Floats, Record, Records
from intersim_ros.model.jit import jit
from intersim_ros.model.real_vehicle import Pose
from intersim_ros.model.trajectory import state_at
from intersim_ros.road.geometry import pose
from intersim_ros.world.lights import greens_left, next_amber
from intersim_ros.world.traffic import Traffic, plan_of

PATH_STEP, PATH_POINTS = 0.5, 10  # s between the points of a predicted path, and how many
RANGE = 200.0  # m
_SHOWN = ("id", "kind", "x", "y", "heading", "length", "width", "v", "vehicle_class")


class Seen(NamedTuple):
    id: int
    kind: int
    centre: Pose
    length: float
    width: float
    speed: float
    path: Floats  # a row of x and a row of y
    vehicle_class: int


class Light(NamedTuple):
    colour: int
    greens: list[list[float]]
    amber: float
    path: Record
    distance: float  # to the stop line; NaN while the vehicle is not on a trip


def traffic_around(
    traffic: Traffic, own: Record, strays: Iterable[Records], now: float
) -> list[Seen]:
    """`strays` hold the real vehicles that are on no trip, and so not in `traffic`."""
    seen = []
    for group in (traffic, *(traffic._replace(cars=cars) for cars in strays)):
        columns = (group.cars[name].tolist() for name in _SHOWN)
        for *row, path in zip(*columns, foresee(group, now), strict=True):
            id_, kind, x, y, heading, length, width, speed, size = row
            if (id_ < 0 or id_ != own.id) and math.hypot(x - own.x, y - own.y) <= RANGE:
                centre = Pose(x, y, heading).advanced(-length / 2)
                seen.append(Seen(id_, kind, centre, length, width, speed, path, size))
    return seen


def light_for(traffic: Traffic, path: Record, p: float, usual_amber: float, now: float) -> Light:
    greens = greens_left(traffic.greens, path.movement, now, False, False).tolist()
    colour = int(traffic.lights[path.movement].colour)
    amber = next_amber(traffic.greens, path.movement, now) or usual_amber
    return Light(colour, greens, amber, path, float(path.line - p))


@jit
def foresee(traffic: Traffic, now: float) -> Floats:
    """x and y of each vehicle's centre at each of the coming steps: by vehicle, axis and step."""
    centres = np.empty((len(traffic.cars), 2, PATH_POINTS))
    for i in range(len(traffic.cars)):
        car = traffic.cars[i]
        pieces = plan_of(traffic.plans, car)
        error = car.p - state_at(pieces, now)[0]
        for k in range(PATH_POINTS):
            ahead = (k + 1) * PATH_STEP
            x, y, heading, on = car.x, car.y, car.heading, car.v * ahead
            if car.on_route:
                p = state_at(pieces, now + ahead)[0] + error
                (x, y, heading), on = pose(traffic.paths[car.path], p, car.length), 0.0
            centres[i, 0, k] = x + (on - car.length / 2) * math.cos(heading)
            centres[i, 1, k] = y + (on - car.length / 2) * math.sin(heading)
    return centres
