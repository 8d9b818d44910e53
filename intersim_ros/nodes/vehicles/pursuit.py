"""Turns a trajectory into a speed and a yaw rate. No gain holds a length, so any scale suits."""

import math

import numpy as np

from intersim_ros.model.arrays import Floats
from intersim_ros.model.real_vehicle import Pose

TIME, X, Y, HEADING, SPEED, YAW_RATE = range(6)  # the columns of a trajectory
_LEAD = 0.15  # s by which a robot is taken to answer late
_CATCH_UP = 1.0  # 1/s
_STEERING = 2.0  # rad/s, critically damped
_MOST_STEERING = 1.0  # rad/s on top of what the path itself needs


def command(trajectory: Floats, now: float, pose: Pose, top: float) -> tuple[float, float]:
    """`top` is the highest speed that the robot has been sent, and sets the scale."""
    times = trajectory[:, TIME]
    x, y, heading = (np.interp(now, times, trajectory[:, k]) for k in (X, Y, HEADING))
    speed, yaw_rate = (np.interp(now + _LEAD, times, trajectory[:, k]) for k in (SPEED, YAW_RATE))
    if speed <= 0:
        return 0.0, 0.0
    behind = (x - pose.x) * math.cos(heading) + (y - pose.y) * math.sin(heading)
    # It never goes much faster than it was told, however far behind it seems to be.
    forward = min(max(speed + _CATCH_UP * behind, 0.0), speed + 0.1 * top)
    # Steer for the path where the robot is, which may not be where it should be by now.
    curvature = yaw_rate / speed
    heading -= curvature * behind
    left = (y - pose.y) * math.cos(heading) - (x - pose.x) * math.sin(heading)
    askew, slow = math.remainder(heading - pose.heading, math.tau), 0.3 * top
    steering = _STEERING * (2 * askew + _STEERING * left / max(forward, slow))
    steering = np.clip(steering, -_MOST_STEERING, _MOST_STEERING)
    return float(forward), float(curvature * forward + steering * min(forward / slow, 1.0))
