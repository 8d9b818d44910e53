"""Models of how Autoware reads a trajectory, with the thresholds of its default parameters.

They restate the rules of its PID follower, its pure pursuit and its planning validator. They are
no substitute for those nodes.
"""

import math

import numpy as np
from proving_ground import Car, Ground

from intersim_ros.model.real_vehicle import Pose
from intersim_ros.nodes.bridging.inputs import Inputs
from intersim_ros.nodes.bridging.needs import SAMPLE_VEHICLE
from intersim_ros.nodes.bridging.trajectory import Ego, Trajectories
from intersim_ros.road.geometry import point, tangent
from intersim_ros.world.real.rules import TIME, U, V, X, Y


def distances(points, pose):
    """From the vehicle to each point, along the trajectory."""
    along = np.r_[0, np.cumsum(np.hypot(np.diff(points.x), np.diff(points.y)))]
    k = np.hypot(points.x - pose.x, points.y - pose.y).argmin()
    dx, dy, heading = pose.x - points.x[k], pose.y - points.y[k], points.heading[k]
    return along - along[k] - dx * math.cos(heading) - dy * math.sin(heading)


def stop_distance(points, pose):
    """To the first point of zero speed, even one behind the vehicle."""
    return distances(points, pose)[np.flatnonzero(points.v < 1e-3)[0]]


def lateral_jerk(points):
    """The validator's estimate, which leaves out the change of curvature."""
    along, heading = distances(points, Pose(points.x[0], points.y[0], 0)), np.unwrap(points.heading)
    curvature = (np.interp(along + 1, along, heading) - np.interp(along - 1, along, heading)) / 2
    return abs(3 * points.v**2 * points.a * curvature).max()


def broken_rules(points, pose, speed):
    ahead = distances(points, pose)
    gaps, bends = np.diff(ahead), abs(np.diff(np.unwrap(points.heading)))
    bearings = np.arctan2(np.diff(points.y), np.diff(points.x))
    rules = {
        "finite": np.isfinite(points).all(),
        "six points": len(ahead) > 5,
        "spacing": gaps.min() > 0.05 and gaps.max() <= 100,
        "times increase": (np.diff(points.time) > 1e-6).all(),
        "points behind": ahead[0] < -3,
        "length to brake": ahead[-1] > speed**2 / 6,
        "faces forwards": (np.cos(bearings - points.heading[:-1]) > 0).all(),
        "curvature": (bends / gaps).max() <= 1,
        "lateral acceleration": abs(points.v * points.yaw_rate).max() <= 9.8,
        "acceleration": abs(points.a).max() <= 9.8,
        "no reversing": points.v.min() == 0,
        "stays stopped": not points.v[ahead >= stop_distance(points, pose)].any(),
    }
    return [name for name, kept in rules.items() if not kept]


class Pid:
    """Feedforward and a clipped feedback while it drives; its own braking around a stop."""

    lag = 0.0

    def __init__(self):
        self.state, self.accel, self._ends = "stopped", 0.0, []

    def command(self, points, pose, speed, step):
        self._ends = [*self._ends[-round(1 / step) :], (points.x[-1], points.y[-1])]
        settled = all(math.dist(each, self._ends[-1]) <= 0.3 for each in self._ends)
        stop = stop_distance(points, pose)
        if self.state == "stopped":
            self.state, self.accel = "drive" if stop > 0.5 and settled else "stopped", 0.0
            return -3.4
        if self.state == "drive" and stop < 0.49:
            self.state = "stopping"
        elif self.state == "stopping" and (speed < 0.01 or stop > 1.5):
            self.state, self.accel = "stopped" if speed < 0.01 else "drive", max(self.accel, 0)
        if self.state == "drive":
            ahead = distances(points, pose)
            v, a = (np.interp(0.1 * speed, ahead, each) for each in (points.v, points.a))
            wanted = a * np.clip(speed / max(v, 0.1), 0.5, 2) + np.clip(v - speed, -1, 1)
        else:
            wanted = -3.4 if stop < -0.5 else -0.8 if speed > 0.5 or stop < -0.3 else -0.3
        self.accel += np.clip(np.clip(wanted, -5, 3) - self.accel, -5 * step, 2 * step)
        return self.accel


class PurePursuit:
    """The speed of the nearest point, with a gain of 1."""

    lag = 1.0

    def command(self, points, pose, speed, step):
        return points.v[np.hypot(points.x - pose.x, points.y - pose.y).argmin()] - speed


class BridgedCar(Car):
    """Its origin is its rear axle, which keeps to the path. It knows only Autoware's trajectory."""

    def __init__(self, ground, follower, push=0.0):
        super().__init__(ground.car.path)
        scenario, self._world, self.follower, self.push = (
            ground.scenario,
            ground.world,
            follower,
            push,
        )
        self._vehicle, self._inputs = ground.tracker.vehicle, Inputs(1.0)
        self._bridge = Trajectories(self._vehicle, ground.road, scenario.road.lane_width)
        self._step = scenario.step
        self.given = []  # each trajectory, with the pose and the speed

    @property
    def pose(self):
        return Pose(*map(float, point(self.path, self.p)), float(tangent(self.path, self.p)[0]))

    def drive(self, now, step):
        inputs, ego = self._inputs, Ego(now, self.pose, 0.0, self.v)
        inputs.hear_ego(ego, now)
        inputs.hear_state(self._world.state, 0, now)
        if self.trajectory is not None:
            inputs.hear_plan(self.trajectory[:, [TIME, X, Y, V, U]])
        plan = None if inputs.why_stop(now) else inputs.plan
        self.given.append(
            (self._bridge.points(plan, ego, now, self.follower.lag), ego.pose, self.v)
        )
        super().drive(now, step)

    def _track(self, now):
        step = self._step
        return self.follower.command(*self.given[-1], step) + self.push * (self.v > 0.5)


def bridged(follower, movement="NBL", settings=None, arrivals=None, push=0.0):
    """`push` is in m/s², as of a slope that the follower does not know of."""
    ground = Ground(movement, settings, arrivals, **SAMPLE_VEHICLE)
    ground.car = BridgedCar(ground, follower, push)
    return ground
