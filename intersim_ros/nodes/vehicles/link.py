"""The world's topics for one real vehicle."""

import math
import re
import time
from collections import deque
from collections.abc import Callable
from typing import Any

from nav_msgs.msg import Odometry, Path
from rclpy.serialization import deserialize_message
from trajectory_msgs.msg import MultiDOFJointTrajectory

from intersim_ros import msg
from intersim_ros.model.real_vehicle import RealVehicle
from intersim_ros.nodes.common import qos
from intersim_ros.nodes.common.process import Process
from intersim_ros.nodes.vehicles import odometry, outgoing
from intersim_ros.nodes.vehicles.frames import Frames
from intersim_ros.nodes.vehicles.odometry import FRESH, WALL_CLOCK, Unusable
from intersim_ros.world.real.route import LEAD_IN
from intersim_ros.world.stepper import World

READ_PER_TICK = 50  # the latest odometry messages; the rest are dropped unread
_QUIET = 5.0  # s before the same news is told again, or that there is none
_MISPLACED = (
    f"it is not on its approach; put it in its lane, facing the stop line, from {LEAD_IN:g} m "
    "before the start of its route up to the line"
)


class Link:
    """`speed` is the run's, or None in lockstep, where only the odometry for each tick counts."""

    def __init__(
        self,
        process: Process,
        vehicle: RealVehicle,
        frames: Frames,
        speed: float | None,
        refuse: Callable[[str, str], None],
    ) -> None:
        self._process, self._vehicle, self._frames = process, vehicle, frames
        self._lockstep, self._real_time, self._tell_refusal = speed is None, speed == 1, refuse
        self.name, self.topic = vehicle.name, f"{vehicle.name}/odometry"
        self._inbox: deque[bytes] = deque(maxlen=READ_PER_TICK + 1)
        process.subscribe(Odometry, self.topic, self._inbox.append, qos.QUEUE_IN, raw=True)
        publisher = process.node.create_publisher
        self._routes = publisher(Path, f"{self.name}/route", qos.LATCHED)
        self._trajectories = publisher(
            MultiDOFJointTrajectory, f"{self.name}/trajectory", qos.LATCHED
        )
        self._objects = publisher(msg.Objects, f"{self.name}/objects", qos.LATEST_OUT)
        self._signals = publisher(msg.Signal, f"{self.name}/signal", qos.LATEST_OUT)
        self._trajectory = outgoing.empty_trajectory(self.name)

    def begin_run(self, world: World) -> None:
        self._world, self._tracker = world, world.real_vehicles[self.name]
        self._view = outgoing.Viewpoint(self._vehicle.frame, self._vehicle.placement, 0.0)
        self._stamp = self._heard = self._heard_wall = -math.inf
        self._trouble: tuple[float, str] | None = None  # since when, and its first cause
        self._missed_at = _QUIET
        self._told: dict[str, float] = {}
        self._answer: Any = None  # in lockstep, the odometry for the coming tick
        self._frames.forget()
        path = world.traffic.paths[self._tracker.route.paths[0]]
        self._routes.publish(outgoing.route(path, self._view))

    @property
    def state(self) -> str:
        return self._tracker.state

    @property
    def lost_cause(self) -> str | None:
        """Why the run should end, if the vehicle has been of no use for the whole time-out."""
        limit = self._process.timeout
        if self._trouble and self._age - self._trouble[0] > limit:
            return f"{self.name} could not be guided for {limit:g} s, as {self._trouble[1]}"
        return None

    def discovered(self) -> bool:
        node = self._process.node
        return bool(node.count_publishers(node.resolve_topic_name(self.topic)))

    def skip_backlog(self) -> None:
        """What came while the world waited is no fault of the vehicle's."""
        while len(self._inbox) > 1:
            self._inbox.popleft()

    def has_answered(self, coming: float) -> bool:
        """In lockstep: whether the odometry for that time has come, or none is needed."""
        while self._inbox and self._answer is None:
            message = deserialize_message(self._inbox.popleft(), Odometry)
            if abs((stamp := odometry.seconds(message.header.stamp)) - coming) < 1e-6:
                self._answer = message
            elif stamp > WALL_CLOCK:
                self._take(message, coming)  # to be refused
        return self._answer is not None or self.state == "finished"

    def measure(self, coming: float) -> None:
        """Tell the world where the vehicle is at the time that it is about to step to."""
        if self._lockstep:
            messages = [self._answer] * (self._answer is not None and self.state != "finished")
        else:
            if len(self._inbox) > READ_PER_TICK and self.state == "tracked":
                why = f"only the last {READ_PER_TICK} messages of a tick are read"
                self._tell_refusal(self.topic, why)
            latest = list(self._inbox)[-READ_PER_TICK:]
            messages = [deserialize_message(raw, Odometry) for raw in latest]
        self._inbox.clear()
        self._answer = None
        for message in messages:
            self._take(message, coming)
        # On both clocks, as neither a pause nor a fast run says anything about the vehicle.
        waited = math.inf if self._lockstep else time.time() - self._heard_wall
        if min(coming - self._heard, waited) > FRESH:
            self._tracker.lose()

    def hear_world(self) -> None:
        """After a step: pass on its news, and note whether the vehicle is anywhere of use."""
        tracker, now = self._tracker, self._world.now
        for text in tracker.news:
            if now >= self._told.get(kind := re.sub(r"[\d.]+", "", text), -math.inf) + _QUIET:
                self._told[kind] = now
                self._process.warn(text)
        tracker.news.clear()
        if self.state == "not found" and not self._trouble and now >= self._missed_at:
            self._missed_at = math.inf
            self._process.warn(f"no odometry has come on {self.topic}, though it has a publisher")
        if self._heard < now - 1e-6:
            return
        if self.state == "not on its approach":
            self._refuse(_MISPLACED)
        elif self.state == "off its route" and tracker.car.v == 0:
            self._trouble = self._trouble or (self._age, "it stands off its route")
        else:
            self._trouble = None

    def publish(self) -> None:
        """In lockstep each topic has a message for every tick, for the stack to wait for."""
        world, tracker, view = self._world, self._tracker, self._view
        points, wanted = tracker.guidance.points, tracker.guidance.due
        if self._lockstep:
            wanted = self._trajectories.get_subscription_count() > 0
        if wanted and points is not None:
            self._trajectories.publish(outgoing.fill_trajectory(self._trajectory, points, view))
        elif wanted:
            none = MultiDOFJointTrajectory(header=view.header(world.now), joint_names=[self.name])
            self._trajectories.publish(none)
        if self._objects.get_subscription_count():
            seen = tracker.sees(world.traffic, world.real_vehicles.values(), world.now)
            self._objects.publish(outgoing.objects(seen, view, world.now))
        if self._signals.get_subscription_count():
            light = tracker.light(world.traffic, world.now)
            self._signals.publish(outgoing.signal(light, view, world.now))

    @property
    def on_wall_clock(self) -> bool:
        return self._stamp > WALL_CLOCK

    def halt(self) -> None:
        self._tracker.halt(self._world.traffic, self._world.now)
        self.publish()

    @property
    def _age(self) -> float:
        """For the time-out. In lockstep nothing may depend on how fast the machine is."""
        return self._world.now if self._lockstep else self._process.age

    def _take(self, message: Any, now: float) -> None:
        frame, wall = message.header.frame_id.removeprefix("/"), time.time()
        try:
            placement = self._frames.placement(self._vehicle, frame)
            stamp = odometry.seconds(message.header.stamp)
            age = odometry.age_of(stamp, self._stamp, now, wall if self._real_time else None)
            self._tracker.measure(odometry.read(message, placement, self._world.road.centre, age))
        except Unusable as why:
            self._refuse(str(why))
            return
        self._stamp, self._heard, self._heard_wall = stamp, now, wall
        self._view = outgoing.Viewpoint(frame, placement, wall - now if stamp > WALL_CLOCK else 0.0)

    def _refuse(self, why: str) -> None:
        if self.state != "finished":
            record = self._tracker.record
            record.refused, record.first_refusal = record.refused + 1, record.first_refusal or why
            self._trouble = self._trouble or (self._age, why)
            self._tell_refusal(self.topic, why)
