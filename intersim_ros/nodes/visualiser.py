"""The node that publishes markers and TF. It only listens, so the world never waits for it."""

import os

from rclpy.qos import QoSProfile
from visualization_msgs.msg import MarkerArray

from intersim_ros import msg
from intersim_ros.nodes.common import convert, qos
from intersim_ros.nodes.common.process import Process, run_node
from intersim_ros.nodes.viewing.latest import PLAN_TOPICS, Latest
from intersim_ros.nodes.viewing.markers import Scene

try:
    from tf2_msgs.msg import TFMessage
except ImportError:  # it is not among the ROS wheels
    TFMessage = None

PERIOD = 0.1  # s of wall time between drawings, however fast the world runs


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
