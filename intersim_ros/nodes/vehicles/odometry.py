"""The one place where a real vehicle's odometry is checked."""

import math
from typing import Any

from transforms3d.euler import quat2euler

from intersim_ros.model.real_vehicle import Placement, Pose, Reading

FRESH = 0.5  # s by which a stamp may be off; a vehicle silent for this long is an obstacle
WALL_CLOCK = 1e9  # s; a stamp past this counts from 1970, and any other is on /clock
TOP_SPEED, FURTHEST = 100.0, 20_000.0  # m/s, and m from the junction, at full size


class Unusable(ValueError):
    """Why a message is ignored."""


def seconds(stamp: Any) -> float:
    return float(stamp.sec + stamp.nanosec * 1e-9)


def planar(position: Any, q: Any) -> Pose:
    if not all(map(math.isfinite, (position.x, position.y, q.w, q.x, q.y, q.z))):
        raise Unusable("its pose is not finite")
    if not 0.9 < math.hypot(q.w, q.x, q.y, q.z) < 1.1:
        raise Unusable("its orientation is not a unit quaternion")
    return Pose(position.x, position.y, quat2euler((q.w, q.x, q.y, q.z))[2])


def age_of(stamp: float, last_stamp: float, simulated: float, wall: float | None) -> float:
    """`simulated` and `wall` are the present on each clock; None where the two run apart."""
    if stamp > WALL_CLOCK and wall is None:
        raise Unusable("it is stamped by the wall clock, which holds at speed 1 only; use /clock")
    age = (wall if wall is not None and stamp > WALL_CLOCK else simulated) - stamp
    if abs(age) > FRESH:
        fault = "stale" if age > 0 else "from the future"
        raise Unusable(f"it is {fault}: its stamp must be within {FRESH:g} s of now")
    if stamp < last_stamp < stamp + 2 * FRESH:  # any further apart, they are on different clocks
        raise Unusable("it is out of order")
    return age


def read(odometry: Any, placement: Placement, centre: complex, age: float) -> Reading:
    pose = placement.to_road(planar(odometry.pose.pose.position, odometry.pose.pose.orientation))
    speed = odometry.twist.twist.linear.x * placement.scale
    if not abs(speed) <= TOP_SPEED:
        raise Unusable(f"its speed is not finite, or over {TOP_SPEED / placement.scale:g} m/s")
    if not math.hypot(pose.x - centre.real, pose.y - centre.imag) <= FURTHEST:
        raise Unusable(f"it is over {FURTHEST / 1000:g} km from the road; check its `offset`")
    return Reading(seconds(odometry.header.stamp), age, pose, speed)
