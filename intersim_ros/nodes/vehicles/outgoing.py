"""The messages that a real vehicle gets, each in its own frame, clock and scale."""

import math
from typing import Any, NamedTuple

import numpy as np
from builtin_interfaces.msg import Duration
from geometry_msgs.msg import PoseStamped, Transform, Twist
from nav_msgs.msg import Path
from std_msgs.msg import Header
from trajectory_msgs.msg import MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint

from intersim_ros import msg
from intersim_ros.model.arrays import Floats, Record
from intersim_ros.model.classes import HEIGHTS
from intersim_ros.model.real_vehicle import Placement, Pose
from intersim_ros.nodes.common import convert
from intersim_ros.road.geometry import point, tangent
from intersim_ros.world.real import rules
from intersim_ros.world.real.points import COUNT, SPACING
from intersim_ros.world.real.sight import PATH_STEP, Light, Seen


class Viewpoint(NamedTuple):
    frame: str
    placement: Placement
    clock_offset: float  # s from simulated time to the clock of the vehicle's stamps

    def stamp(self, time: float) -> Any:
        return convert.stamp(time + self.clock_offset)

    def header(self, now: float) -> Any:
        return Header(frame_id=self.frame, stamp=self.stamp(now))

    def put(self, pose: Pose, position: Any, orientation: Any) -> None:
        position.x, position.y = map(float, self.placement.from_road(pose.x, pose.y))
        half = (pose.heading - self.placement.rotation) / 2
        orientation.z, orientation.w = math.sin(half), math.cos(half)


def route(path: Record, view: Viewpoint) -> Any:
    message = Path(header=Header(frame_id=view.frame))
    for p in np.linspace(0, path.end, 1 + math.ceil(path.end)).tolist():
        stamped = PoseStamped(header=message.header)
        view.put(_on(path, p), stamped.pose.position, stamped.pose.orientation)
        message.poses.append(stamped)
    return message


def empty_trajectory(name: str) -> Any:
    """Building the points costs more than a tick in lockstep may, so they are filled in anew."""
    message = MultiDOFJointTrajectory(joint_names=[name])
    for k in range(COUNT):
        ahead = convert.stamp(k * SPACING)
        message.points.append(
            MultiDOFJointTrajectoryPoint(
                transforms=[Transform()],
                velocities=[Twist()],
                accelerations=[Twist()],
                time_from_start=Duration(sec=ahead.sec, nanosec=ahead.nanosec),
            )
        )
    return message


def fill_trajectory(message: Any, points: Floats, view: Viewpoint) -> Any:
    message.header, scale = view.header(float(points[0, rules.TIME])), view.placement.scale
    for each, row in zip(message.points, points[:, rules.X :].tolist(), strict=True):
        x, y, heading, v, u, yaw_rate = row
        transform, velocity = each.transforms[0], each.velocities[0]
        view.put(Pose(x, y, heading), transform.translation, transform.rotation)
        velocity.linear.x, velocity.angular.z = v / scale, yaw_rate
        each.accelerations[0].linear.x = u / scale
    return message


def objects(seen: list[Seen], view: Viewpoint, now: float) -> Any:
    message, scale = msg.Objects(header=view.header(now), path_step=PATH_STEP), view.placement.scale
    for each in seen:
        other, heading = (
            msg.Object(id=each.id, kind=each.kind, vehicle_class=each.vehicle_class),
            each.centre.heading,
        )
        view.put(each.centre, other.pose.position, other.pose.orientation)
        size, heading = other.size, heading - view.placement.rotation
        size.x, size.y, size.z = (
            each.length / scale,
            each.width / scale,
            HEIGHTS[each.vehicle_class] / scale,
        )
        other.velocity.x = each.speed / scale * math.cos(heading)
        other.velocity.y = each.speed / scale * math.sin(heading)
        x, y = view.placement.from_road(*each.path)
        other.path_x.frombytes(x.tobytes())
        other.path_y.frombytes(y.tobytes())
        message.objects.append(other)
    return message


def signal(light: Light, view: Viewpoint, now: float) -> Any:
    message = msg.Signal(
        header=view.header(now),
        colour=light.colour,
        green_start=[view.stamp(start) for start, _ in light.greens],
        green_end=[view.stamp(end) for _, end in light.greens],
        amber=light.amber,
        distance=light.distance / view.placement.scale,
    )
    line = message.stop_line
    view.put(_on(light.path, light.path.line), line.position, line.orientation)
    return message


def _on(path: Record, p: float) -> Pose:
    return Pose(*point(path, p), tangent(path, p)[0])
