"""Turns motion along a path into the points that a real vehicle is sent."""

import math

import numpy as np

from intersim_ros.model.arrays import Floats, Records
from intersim_ros.model.jit import jit
from intersim_ros.model.real_vehicle import Pose
from intersim_ros.model.trajectory import state_at
from intersim_ros.road.geometry import point, tangent
from intersim_ros.world.real.route import Fit
from intersim_ros.world.real.rules import HEADING, TIME, YAW_RATE, P, U, V, X, Y

HORIZON, SPACING = 8.0, 0.2  # s of trajectory, and between its points
COUNT = round(HORIZON / SPACING) + 1
_IN_LANE = 0.5  # m from the centre that the vehicle's own tracking is left to correct
_REJOIN = 15.0  # m over which the rest of such an offset dies away


@jit
def along_path(pieces: Floats, paths: Records, fit: Fit, front: float, now: float) -> Floats:
    """For the odometry's origin: from beside the lane's centre, if that is where it is, onto it."""
    points, path = np.empty((COUNT, 8)), paths[fit.path]
    excess = math.copysign(max(abs(fit.left) - _IN_LANE, 0.0), fit.left)
    for k in range(COUNT):
        t = now + k * SPACING
        p, v, u = state_at(pieces, t)
        (x, y), (heading, curvature) = point(path, p - front), tangent(path, p - front)
        share = min(max((p - fit.p) / _REJOIN, 0.0), 1.0)
        left = excess * (1 - share**2 * (3 - 2 * share))
        slope = -excess * 6 * share * (1 - share) / _REJOIN
        points[k, TIME], points[k, P], points[k, V], points[k, U] = t, p, v, u
        points[k, X], points[k, Y] = x - left * math.sin(heading), y + left * math.cos(heading)
        points[k, HEADING], points[k, YAW_RATE] = heading + math.atan(slope), v * curvature
    return points


def straight_ahead(points: Floats, pose: Pose) -> Floats:
    """The same motion from the vehicle's own pose, for one that is on no path."""
    distance = points[:, P] - points[0, P]
    points[:, X] = pose.x + distance * math.cos(pose.heading)
    points[:, Y] = pose.y + distance * math.sin(pose.heading)
    points[:, HEADING], points[:, YAW_RATE] = pose.heading, 0.0
    return points
