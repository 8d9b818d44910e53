"""The world's topics for one real vehicle. They use standard messages only."""

import math
import time
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
from builtin_interfaces.msg import Duration
from geometry_msgs.msg import PoseStamped, Quaternion, Transform, Twist
from nav_msgs.msg import Odometry, Path
from rclpy.serialization import deserialize_message
from trajectory_msgs.msg import MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint
from transforms3d.euler import euler2quat

from intersim_ros.model.arrays import Floats
from intersim_ros.model.messages import FALLBACK, Trajectory
from intersim_ros.model.trajectory import state_at
from intersim_ros.nodes.common import convert, qos
from intersim_ros.nodes.common.process import Process
from intersim_ros.nodes.vehicles import odometry
from intersim_ros.nodes.vehicles.odometry import FRAME, FRESH, WALL_CLOCK, MapFrame, Pose
from intersim_ros.road.geometry import point
from intersim_ros.road.road import Road
from intersim_ros.world.stepper import World

READ_PER_TICK = 50  # the latest odometry messages; the rest are dropped unread
HORIZON, SPACING = 8.0, 0.2  # s of trajectory, and between its points
REPUBLISH = 1.0  # s, so that the horizon moves on
MISPLACED = 0.5  # m driven since the last reading; the world replans at such an error
STOPPING = 3.0  # m/s², where there is room


class RealVehicle:
    def __init__(
        self, process: Process, settings: dict[str, Any], refuse: Callable[[str, str], None]
    ) -> None:
        self.node, self.warn, self.refuse = process.node, process.warn, refuse
        self.name: str = settings["name"]
        self.topic = f"{self.name}/odometry"
        x, y = settings.get("offset", (0, 0))
        self.frame = MapFrame(x, y, settings.get("rotation", 0))
        self.front: float = settings.get("front", 0)
        self._inbox: deque[bytes] = deque(maxlen=READ_PER_TICK + 1)
        process.subscribe(Odometry, self.topic, self._inbox.append, qos.QUEUE_IN, raw=True)
        self._routes = self.node.create_publisher(Path, f"{self.name}/route", qos.LATCHED)
        self._trajectories = self.node.create_publisher(
            MultiDOFJointTrajectory, f"{self.name}/trajectory", qos.LATCHED
        )

    def begin_run(self, world: World, road: Road, max_decel: float) -> None:
        self._max_decel = max_decel
        self._path = road.paths[world.real_path(self.name)]
        self.state = "not found"
        self._stamp = self._seen = self._seen_wall = self._published = -math.inf
        self._clock_offset = 0.0  # from simulated time to the clock of the vehicle's stamps
        self._speed, self._stopping = 0.0, False
        self._misplaced: deque[int] = deque(maxlen=100)  # ticks that lacked a reading
        self._pieces: Floats | None = None
        self._publish_route()

    def discovered(self) -> bool:
        return bool(self.node.count_publishers(self.node.resolve_topic_name(self.topic)))

    def skip_backlog(self) -> None:
        """What came while the world waited is no fault of the vehicle's."""
        while len(self._inbox) > 1:
            self._inbox.popleft()

    def measure(self, world: World, now: float) -> None:
        """Tell the world where the vehicle is at `now`, the time that it is about to step to."""
        if self.state == "finished":
            return
        if len(self._inbox) > READ_PER_TICK and self.state == "tracked":
            self.refuse(self.topic, f"only the last {READ_PER_TICK} messages of a tick are read")
        wall = time.time()
        for raw in list(self._inbox)[-READ_PER_TICK:]:
            try:
                self._take(deserialize_message(raw, Odometry), world, now, wall)
            except odometry.Unusable as why:
                self.refuse(self.topic, str(why))
        self._inbox.clear()
        if self.state == "tracked" and (now - self._seen) * self._speed > MISPLACED:
            self._misplaced.append(world.state.tick + 1)
        # On both clocks, as neither a pause nor a fast run says anything about the vehicle.
        if self.state == "tracked" and min(now - self._seen, wall - self._seen_wall) > FRESH:
            self.state, self._pieces = "silent", None
            world.lose(self.name)
            self.warn(f"{self.name} fell silent, and is an obstacle")

    def is_new_plan(self, world: World, plan: Trajectory) -> bool:
        """A fallback is no plan: it relies on the safety filter, which cannot brake this one."""
        ours = world.real_ids.get(self.name) == plan.vehicle
        return ours and plan.mode != FALLBACK and not _in_force(world, plan)

    def follow(self, world: World, plan: Trajectory) -> None:
        """One in force has been checked. One from an old position would pull the vehicle back."""
        if _in_force(world, plan) and plan.tick not in self._misplaced:
            self._pieces, self._published, self._stopping = plan.pieces, -math.inf, False

    def guide(self, world: World) -> None:
        """Send the plan, after a step. Past its route's end, or without a plan, it must stop."""
        now, vehicle = world.state.time, world.real_ids.get(self.name)
        if self.state != "finished" and vehicle not in (None, *world.state.vehicles["id"]):
            self.state = "finished"
            if self._pieces is not None:
                self._stop(now, *state_at(self._pieces, now)[:2], STOPPING)
        elif self.state == "tracked" and self._pieces is not None and not self._stopping:
            (car,) = world.state.vehicles[world.state.vehicles["id"] == vehicle]
            if car["mode"] == FALLBACK:
                self._stop_in_time(now, float(car["p"]), float(car["v"]), float(car["gap"]))
        if self._pieces is not None and now >= self._published + REPUBLISH:
            self._published = now
            self._publish_trajectory(self._pieces, now)

    def _stop_in_time(self, now: float, p: float, v: float, gap: float) -> None:
        """Before the line and the leader. Too near the line, its old plan takes it across first."""
        to_line = self._path.line - p if p <= self._path.line else math.inf
        if v**2 <= 2 * self._max_decel * to_line:
            needed = v**2 / (2 * max(min(to_line, gap) - 1, 0.01))
            self._stop(now, p, v, min(max(needed, STOPPING), self._max_decel))

    def _stop(self, now: float, p: float, v: float, decel: float) -> None:
        taken = max(v, 0) / decel
        rest = [now + taken, p + v * taken / 2, 0, 0, 0]
        self._pieces = np.array([[now, p, v, -decel, 0], rest])
        self._published, self._stopping = -math.inf, True

    def _publish_trajectory(self, pieces: Floats, now: float) -> None:
        message = MultiDOFJointTrajectory(joint_names=[self.name])
        message.header.frame_id = FRAME
        message.header.stamp = convert.stamp(now + self._clock_offset)
        for ahead in np.arange(0, HORIZON + SPACING / 2, SPACING).tolist():
            message.points.append(self._point(ahead, *state_at(pieces, now + ahead)))
        self._trajectories.publish(message)

    def _take(self, message: Any, world: World, now: float, wall: float) -> None:
        reading = odometry.read(message, self._stamp, now, wall)
        bumper = self.frame.to_road(reading.pose).advanced(self.front + reading.age * reading.speed)
        if why := world.measure(self.name, *bumper, reading.speed):
            raise odometry.Unusable(why)
        self.state, self._stamp, self._seen, self._seen_wall = "tracked", reading.stamp, now, wall
        self._speed = reading.speed
        self._clock_offset = wall - now if reading.stamp > WALL_CLOCK else 0.0

    def _publish_route(self) -> None:
        route = Path()
        route.header.frame_id = FRAME
        for p in np.linspace(0, self._path.end, 1 + math.ceil(self._path.end)).tolist():
            stamped, pose = PoseStamped(header=route.header), self._pose(p)
            stamped.pose.position.x, stamped.pose.position.y = pose.x, pose.y
            stamped.pose.orientation = _quaternion(pose.heading)
            route.poses.append(stamped)
        self._routes.publish(route)

    def _point(self, ahead: float, p: float, v: float, u: float) -> Any:
        origin = p - self.front
        pose, transform, velocity, acceleration = self._pose(origin), Transform(), Twist(), Twist()
        transform.translation.x, transform.translation.y = pose.x, pose.y
        transform.rotation = _quaternion(pose.heading)
        velocity.linear.x, acceleration.linear.x = float(v), float(u)
        if self._path.arc_start < origin < self._path.arc_end:
            velocity.angular.z = float(v * self._path.curvature)
        stamp = convert.stamp(ahead)
        return MultiDOFJointTrajectoryPoint(
            transforms=[transform],
            velocities=[velocity],
            accelerations=[acceleration],
            time_from_start=Duration(sec=stamp.sec, nanosec=stamp.nanosec),
        )

    def _pose(self, p: float) -> Pose:
        """On the centre line and along it, in the vehicle's frame."""
        path = self._path
        turned = path.curvature * (min(max(p, path.arc_start), path.arc_end) - path.arc_start)
        return self.frame.from_road(Pose(*map(float, (*point(path, p), path.heading + turned))))


def _in_force(world: World, plan: Trajectory) -> bool:
    vehicles = world.state.vehicles
    return plan.tick >= 0 and plan.tick in vehicles["plan_tick"][vehicles["id"] == plan.vehicle]


def _quaternion(heading: float) -> Any:
    w, x, y, z = euler2quat(0, 0, heading).tolist()
    return Quaternion(w=w, x=x, y=y, z=z)
