"""Lays our plan, or else a stop, along the vehicle's lane: the points of Autoware's Trajectory."""

import math
from typing import Any, NamedTuple

import numpy as np

from intersim_ros.model.arrays import Floats, Record
from intersim_ros.model.real_vehicle import Pose, RealVehicle
from intersim_ros.nodes.bridging.profile import Motion, braking, profile
from intersim_ros.road.geometry import centre_line, project
from intersim_ros.road.road import Road
from intersim_ros.world.real.route import LEAD_IN, Route

TIME, X, Y, V, A = range(5)  # the columns of a plan
_CHORD = 0.05  # m on either side of a point, for its heading and curvature


class Ego(NamedTuple):
    """What Autoware's kinematic state says of the rear axle."""

    time: float
    pose: Pose
    z: float
    speed: float


class Points(NamedTuple):
    time: Floats  # s from the stamp
    x: Floats
    y: Floats
    heading: Floats
    v: Floats
    a: Floats
    yaw_rate: Floats


class Lane(NamedTuple):
    """A path's centre line; or, for a vehicle that is on none, the line straight on from it."""

    path: Record | None
    origin: Pose

    def at(self, s: Floats) -> Any:
        """As complex numbers."""
        if self.path is not None:
            return centre_line(self.path, s) @ np.array([1, 1j])
        return complex(*self.origin[:2]) + s * np.exp(1j * self.origin.heading)

    def heading(self, s: Floats) -> Floats:
        return np.asarray(np.angle(self.at(s + _CHORD) - self.at(s - _CHORD)))

    def curvature(self, s: Floats) -> Floats:
        behind, here, ahead = (self.at(s + k * _CHORD) for k in (-1, 0, 1))
        return np.asarray(np.angle((ahead - here) / (here - behind)) / _CHORD)


class Trajectories:
    """Plans, poses and points are all in the frame of the vehicle's odometry."""

    def __init__(self, vehicle: RealVehicle, road: Road, lane_width: float) -> None:
        self._vehicle, self._paths = vehicle, road.paths
        self._route = Route(vehicle, road, lane_width)
        self._path = self._route.paths[0]
        self._stopping: tuple[float, float] | None = None  # when, and the speed it was then told
        self._route.fit(Pose(0.0, 0.0, 0.0), self._path)  # compiles

    def points(self, plan: Floats | None, ego: Ego, now: float, lag: float) -> Points:
        """Without a plan, or off its lane, the vehicle is to brake its hardest."""
        vehicle, speed = self._vehicle, max(ego.speed, 0.0)
        pose = vehicle.placement.to_road(ego.pose)
        fit = self._route.fit(pose, self._path)
        self._path = fit.path if fit.on_path else self._route.paths[0]
        path = self._paths[fit.path] if fit.on_path else None
        here = fit.p - vehicle.front if fit.on_path else 0.0
        end = (0.0 if path is None else path.end + LEAD_IN) + 200
        if plan is None or path is None:
            motion = braking(here, self._slowed(speed, now), vehicle.max_decel)
        else:
            here += speed * (now - ego.time)
            motion, self._stopping = self._along(path, plan, now), None
        lane = Lane(path, pose)
        s, v, a, time = profile(motion, here, speed, end, vehicle.max_decel, lane.curvature, lag)
        x, y = vehicle.placement.from_road((at := lane.at(s)).real, at.imag)
        heading = lane.heading(s) - vehicle.placement.rotation
        return Points(time, x, y, heading, v, a, v * lane.curvature(s))

    def _slowed(self, speed: float, now: float) -> float:
        """By the clock: a stop that always began at the measured speed might never be made."""
        then, told = self._stopping or (now, math.inf)
        speed = max(min(speed, told - self._vehicle.max_decel * abs(now - then)), 0.0)
        self._stopping = now, speed
        return speed

    def _along(self, path: Record, plan: Floats, now: float) -> Motion:
        first = self._vehicle.placement.to_road(Pose(plan[0, X], plan[0, Y], 0.0))
        steps = np.hypot(*np.diff(plan[:, [X, Y]], axis=0).T)
        s = project(path, first.x, first.y)[0] + np.r_[0, np.cumsum(steps)]
        times = plan[:, TIME] - now
        coming: Floats = np.r_[0, times[times > 1e-3]]
        return Motion(coming, *(np.interp(coming, times, y) for y in (s, plan[:, V], plan[:, A])))
