"""Checks a real vehicle's odometry, and moves poses between its map frame and the road's."""

import math
from typing import Any, NamedTuple

from transforms3d.euler import quat2euler

FRAME = "map"
FRESH = 0.5  # s by which a stamp may be off; a vehicle silent for this long is an obstacle
WALL_CLOCK = 1e9  # s; a stamp past this counts from 1970, and any other is on /clock
TOP_SPEED = 100.0  # m/s


class Unusable(ValueError):
    """Why a message is ignored."""


class Pose(NamedTuple):
    x: float
    y: float
    heading: float

    def advanced(self, distance: float) -> "Pose":
        x, y, heading = self
        return Pose(x + distance * math.cos(heading), y + distance * math.sin(heading), heading)


class MapFrame(NamedTuple):
    """Where a vehicle's `map` lies on the road."""

    x: float
    y: float
    rotation: float

    def to_road(self, pose: Pose) -> Pose:
        x, y, heading = _turned(pose, self.rotation)
        return Pose(x + self.x, y + self.y, heading)

    def from_road(self, pose: Pose) -> Pose:
        return _turned(Pose(pose.x - self.x, pose.y - self.y, pose.heading), -self.rotation)


class Reading(NamedTuple):
    stamp: float
    age: float  # s
    pose: Pose
    speed: float


def read(odometry: Any, last_stamp: float, simulated: float, wall: float) -> Reading:
    """`simulated` and `wall` are the present on each clock."""
    if odometry.header.frame_id != FRAME:
        raise Unusable(f"its frame is {odometry.header.frame_id[:40]!r}; it must be {FRAME!r}")
    position, q = odometry.pose.pose.position, odometry.pose.pose.orientation
    speed = odometry.twist.twist.linear.x
    if not all(map(math.isfinite, (position.x, position.y, q.w, q.x, q.y, q.z, speed))):
        raise Unusable("its pose or speed is not finite")
    if not 0.9 < math.hypot(q.w, q.x, q.y, q.z) < 1.1:
        raise Unusable("its orientation is not a unit quaternion")
    if abs(speed) > TOP_SPEED:
        raise Unusable(f"its speed is over {TOP_SPEED:g} m/s")
    stamp = odometry.header.stamp.sec + odometry.header.stamp.nanosec * 1e-9
    age = (wall if stamp > WALL_CLOCK else simulated) - stamp
    if abs(age) > FRESH:
        fault = "stale" if age > 0 else "from the future"
        raise Unusable(f"it is {fault}: its stamp must be within {FRESH:g} s of now")
    if stamp < last_stamp < stamp + 2 * FRESH:  # any further apart, they are on different clocks
        raise Unusable("it is out of order")
    _, _, heading = quat2euler((q.w, q.x, q.y, q.z))
    return Reading(stamp, age, Pose(position.x, position.y, heading), max(speed, 0.0))


def _turned(pose: Pose, angle: float) -> Pose:
    cos, sin = math.cos(angle), math.sin(angle)
    return Pose(pose.x * cos - pose.y * sin, pose.x * sin + pose.y * cos, pose.heading + angle)
