"""Drives a robot along its trajectory, by cmd_vel. THIS MOVES HARDWARE."""

import argparse
import math
import re
import signal
import sys
import time
from typing import Any

import numpy as np
import rclpy
from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import QoSProfile
from trajectory_msgs.msg import MultiDOFJointTrajectory

from intersim_ros.model.arrays import Floats
from intersim_ros.model.errors import InputError
from intersim_ros.model.interruptions import interruptions
from intersim_ros.nodes.common import qos, table
from intersim_ros.nodes.common.loop import Loop
from intersim_ros.nodes.common.process import start_ros
from intersim_ros.nodes.vehicles import pursuit
from intersim_ros.nodes.vehicles.odometry import FRESH, Unusable, planar, seconds

STALE = 1.5  # s after a trajectory's stamp; the world sends one at least every second
BRAKE_FOR = 1.0  # s of zero commands, after which cmd_vel is left to others


class Follower(Loop):
    def __init__(self, vehicle: str, stamped: bool) -> None:
        super().__init__(Node("follower"))
        self._kind = TwistStamped if stamped else Twist
        self._commands = self.node.create_publisher(self._kind, "cmd_vel", QoSProfile(depth=1))
        self._relay = self.node.create_publisher(Odometry, f"{vehicle}/odometry", qos.LATEST_OUT)
        self.subscribe(Odometry, "odom", self._on_odometry, qos.LATEST_IN)
        self.subscribe(
            MultiDOFJointTrajectory, f"{vehicle}/trajectory", self._on_plan, qos.LATEST_IN
        )
        self.every(0.05, self._watch)
        self._trajectory: Floats = np.empty((0, 6))
        self._frame, self._odometry = "", Odometry()
        self._heard = self._drove = -math.inf  # by the wall clock
        self._driving, self._top = False, 0.0
        self._missed_at = time.monotonic() + 5

    def stop(self, why: str) -> None:
        if self._driving:
            self.node.get_logger().warning(f"stopping, as {why}")
        self._driving = False
        if time.monotonic() < self._drove + BRAKE_FOR + FRESH:
            self._send(0.0, 0.0)

    def _on_plan(self, message: Any) -> None:
        start = seconds(message.header.stamp)
        self._frame = message.header.frame_id
        try:
            self._trajectory = np.array([_row(start, each) for each in message.points]).reshape(
                -1, 6
            )
        except (Unusable, IndexError):
            self._trajectory = self._trajectory[:0]
        self._trajectory[:, pursuit.HEADING] = np.unwrap(self._trajectory[:, pursuit.HEADING])

    def _on_odometry(self, odometry: Any) -> None:
        self._relay.publish(odometry)
        now, trajectory = seconds(odometry.header.stamp), self._trajectory
        if now == seconds(self._odometry.header.stamp):
            return None  # a clock that stands still could keep any trajectory fresh
        self._odometry, self._heard = odometry, time.monotonic()
        try:
            pose = planar(odometry.pose.pose.position, odometry.pose.pose.orientation)
        except Unusable as why:
            return self.stop(f"the odometry is unusable: {why}")
        if not len(trajectory) or not np.isfinite(trajectory).all():
            return self.stop("there is no usable trajectory")
        if not -FRESH <= now - trajectory[0, pursuit.TIME] <= STALE:
            return self.stop("the trajectory is stale")
        if self._frame != odometry.header.frame_id.removeprefix("/"):
            return self.stop("the trajectory is in another frame")
        self._driving, self._drove = True, time.monotonic()
        self._top = max(self._top, trajectory[:, pursuit.SPEED].max())
        return self._send(*pursuit.command(trajectory, now, pose, self._top))

    def _watch(self) -> None:
        if time.monotonic() > self._heard + FRESH:
            self.stop("the odometry has stopped")
        if self._heard == -math.inf and time.monotonic() > self._missed_at:
            self._missed_at, topic = math.inf, self.node.resolve_topic_name("odom")
            self.node.get_logger().warning(f"no odometry has come on {topic}; remap odom to yours")

    def _send(self, speed: float, yaw_rate: float) -> None:
        message = twist = self._kind()
        if self._kind is TwistStamped:
            message.header.stamp, twist = self._odometry.header.stamp, message.twist
            message.header.frame_id = self._odometry.child_frame_id
        twist.linear.x, twist.angular.z = speed, yaw_rate
        self._commands.publish(message)


def _row(start: float, point: Any) -> tuple[float, ...]:
    transform, velocity = point.transforms[0], point.velocities[0]
    pose = planar(transform.translation, transform.rotation)
    return start + seconds(point.time_from_start), *pose, velocity.linear.x, velocity.angular.z


def main() -> int:
    parser = argparse.ArgumentParser(prog="follower", description=__doc__)
    parser.add_argument("name", help="the vehicle's, as in external.vehicles")
    parser.add_argument("--stamped", action="store_true", help="send TwistStamped, not Twist")
    parser.add_argument("--namespace", default=table.NAMESPACE, help="of the run (%(default)s)")
    try:
        arguments = start_ros(parser)
        if not re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*_?", arguments.name):
            raise InputError(f"{arguments.name[:60]!r} is not a vehicle's name")
        vehicle = f"{table.checked_namespace(arguments.namespace)}/{arguments.name}"
    except InputError as error:
        print(f"intersim: {error}", file=sys.stderr)
        return 2
    with interruptions(signal.SIGHUP, signal.SIGQUIT, signal.SIGTSTP) as interrupted:
        follower = Follower(vehicle, arguments.stamped)
        topic = follower.node.resolve_topic_name("cmd_vel")
        follower.node.get_logger().warning(f"this node moves hardware, by {topic}")
        try:
            while not interrupted:
                follower.spin_once()
        finally:
            for _ in range(5):  # one may be lost
                follower.stop("the follower is ending")
                time.sleep(0.02)
    rclpy.try_shutdown()
    return 0


if __name__ == "__main__":
    sys.exit(main())
