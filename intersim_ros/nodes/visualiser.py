"""The node that publishes markers and TF. It only listens, so the world never waits for it."""

import contextlib
import os
from typing import Any

from rclpy.qos import QoSProfile
from visualization_msgs.msg import MarkerArray

from intersim_ros import msg
from intersim_ros.model.arrays import Floats
from intersim_ros.nodes import convert, qos
from intersim_ros.nodes.markers import Scene
from intersim_ros.nodes.process import Process, run_node

try:
    from tf2_msgs.msg import TFMessage
except ImportError:  # it is not among the ROS wheels
    TFMessage = None

PERIOD = 0.1  # s of wall time between drawings, however fast the world runs
PLAN_TOPICS = "trajectories", "hdv/predictions"
PENDING = 50  # ticks for which an answer that is not in force may yet come into force


class Latest:
    """The newest state of one world, and the plans and predictions that it refers to."""

    def __init__(self, world: int) -> None:
        self.world = world
        self.state: Any = None
        self._answers: dict[tuple[int, int, int], Any] = {}  # by run, vehicle and tick

    def hear_state(self, state: Any) -> None:
        if state.run >> 32 == self.world:
            self.state = state

    def hear_plan(self, plan: Any) -> None:
        self._answers[plan.run, plan.vehicle, plan.tick] = plan

    def plans(self) -> dict[int, Floats]:
        """The pieces of those in force, by vehicle id. Those that never can be are forgotten."""
        state, plans = self.state, {}
        in_force = set(zip(state.id, state.plan_tick, strict=True))
        for run, vehicle, tick in list(self._answers):
            if run == state.run and (vehicle, tick) in in_force:
                with contextlib.suppress(convert.Ragged):  # anyone can publish one
                    pieces = convert.trajectory_from(self._answers[run, vehicle, tick]).pieces
                    if len(pieces):
                        plans[vehicle] = pieces
            elif run != state.run or abs(tick - state.tick) > PENDING:
                del self._answers[run, vehicle, tick]
        return plans


def serve(process: Process) -> None:
    node = process.node
    markers = node.create_publisher(MarkerArray, "markers", qos.LATCHED)
    frames = TFMessage and node.create_publisher(TFMessage, "/tf", QoSProfile(depth=100))
    scene = Scene(*process.join())
    latest = Latest(process.heartbeat.world)
    process.subscribe(msg.WorldState, "state", latest.hear_state, qos.LATEST_IN)
    for topic in PLAN_TOPICS:
        process.subscribe(msg.Trajectory, topic, latest.hear_plan, qos.QUEUE_IN)
    scene.warm_up()
    os.nice(5)  # on a busy machine the picture suffers first

    def publish() -> None:
        if latest.state is None:
            return
        state, plans = convert.state_from(latest.state), latest.plans()
        if markers.get_subscription_count():
            markers.publish(scene.draw(state, plans))
        if frames and frames.get_subscription_count():
            prefix = node.get_namespace().removeprefix("/") + "/"
            frames.publish(TFMessage(transforms=scene.transforms(state, prefix)))

    process.every(PERIOD, publish)
    process.spin()


def main() -> None:
    run_node("visualiser", serve)


if __name__ == "__main__":
    main()
