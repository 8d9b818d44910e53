"""Which path a real vehicle is on, if any. Its route is only the first that is tried."""

import math
from typing import NamedTuple

import numpy as np

from intersim_ros.model.arrays import Record, Records
from intersim_ros.model.jit import jit
from intersim_ros.model.real_vehicle import Pose, RealVehicle
from intersim_ros.road.geometry import point, project, tangent
from intersim_ros.road.road import Road
from intersim_ros.world.fleet import Fleet

LEAD_IN = 50.0  # m before the start of its route, and after the end, in which it is still on it
_TURNED, _ASKEW = 0.3, 1.0  # rad from a path's heading at which it may be leaving it, and has


class Fit(NamedTuple):
    path: int
    p: float  # of the front bumper
    left: float  # m from the centre of the lane to the origin of its odometry
    askew: float  # rad between its heading and the path's
    aligned: bool  # it faces along the path, and is within its length
    on_path: bool  # and it is in the lane


class Route:
    def __init__(self, vehicle: RealVehicle, road: Road, lane_width: float) -> None:
        self._road, self._front, self._half_lane = road, vehicle.front, lane_width / 2
        self.paths = road.paths_of(vehicle.movement)  # the first is the one that is published
        zones = np.where(road.pairs["conflict"], road.pairs["zone_start"], math.inf).min(axis=1)
        # Where each path first meets another, or else leaves the junction.
        self.first_zones: list[float] = np.minimum(zones, road.paths["box_end"]).tolist()

    def fit(self, pose: Pose, path: int) -> Fit:
        """On `path`, or in another lane of its movement; past the line, wherever it has gone."""
        fit = self._fit(pose, path)
        if fit.on_path:
            return fit
        past_line = fit.p > self._road.paths[path].line
        # One that is only off to the side must not be led into a turn that happens to pass there.
        turned = past_line and fit.askew > _TURNED
        others = (
            self._fit(pose, k) for k in (range(len(self._road.paths)) if turned else self.paths)
        )
        fitting = [
            each
            for each in others
            if each.on_path
            and (each.p > self._road.paths[each.path].line) == past_line
            and (each.path in self.paths or self._has_taken(each, fit))
        ]
        return min(fitting, key=lambda each: abs(each.left), default=fit)

    def _has_taken(self, other: Fit, route: Fit) -> bool:
        """A turn from its own approach, or any exit lane; never another approach's way across."""
        path, own = self._road.paths[other.path], self._road.paths[self.paths[0]]
        reachable = (
            self._road.lanes[path.lane].leg == self._road.lanes[own.lane].leg
            or other.p > path.box_end
        )
        return bool(reachable and other.askew < route.askew)

    def beside(self, fit: Fit) -> bool:
        """In its lane or the next."""
        return fit.aligned and abs(fit.left) <= 3 * self._half_lane

    def curvature(self, fit: Fit) -> float:
        path = self._road.paths[fit.path]
        return float(tangent(path, fit.p - self._front)[1]) if fit.on_path else 0.0

    def _fit(self, pose: Pose, path: int) -> Fit:
        return _fit_to(self._road.paths, path, pose, self._front, self._half_lane)


@jit
def _fit_to(paths: Records, index: int, pose: Pose, front: float, half_lane: float) -> Fit:
    path = paths[index]
    origin, distance = project(path, pose.x, pose.y)
    (x, y), heading = point(path, origin), tangent(path, origin)[0]
    side = (pose.y - y) * math.cos(heading) - (pose.x - x) * math.sin(heading)
    p, askew = origin + front, math.acos(math.cos(pose.heading - heading))
    aligned, left = (
        bool(askew < _ASKEW and -LEAD_IN <= p <= path.end + LEAD_IN),
        math.copysign(distance, side),
    )
    return Fit(index, p, left, askew, aligned, aligned and distance <= half_lane)


def take_place_in_lane(fleet: Fleet, road: Road, index: int) -> None:
    """It may appear anywhere or pass a queue, and each in its lane must know who is ahead."""
    cars = fleet.cars
    car: Record = cars[index]
    split = road.pairs["split"][cars["path"], car.path]
    mates = np.flatnonzero(np.minimum(cars["p"], car.p) - car.length < split)
    ahead, behind = mates[cars["p"][mates] > car.p], mates[cars["p"][mates] < car.p]
    if len(behind) and behind[0] < index:
        before = behind[0]
    elif len(ahead) and ahead[-1] > index:
        before = ahead[-1] + 1
    else:
        return
    cars["replan_at"][mates] = -math.inf
    fleet.reorder(index, int(before))
