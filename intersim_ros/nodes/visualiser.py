"""The node that publishes markers and TF. It only listens, so the world never waits for it."""

import os

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.duration import Duration
from rclpy.qos import QoSProfile
from visualization_msgs.msg import MarkerArray

from intersim_ros import msg
from intersim_ros.nodes.common import convert, qos
from intersim_ros.nodes.common.process import Process, run_node
from intersim_ros.nodes.viewing.latest import PLAN_TOPICS, Latest
from intersim_ros.nodes.viewing.scene import Scene

try:
    from tf2_msgs.msg import TFMessage
except ImportError:  # it is not among the ROS wheels
    TFMessage = None

PERIOD = 0.1  # s of wall time between drawings, however fast the world runs
LINGER = 1  # s at most for the last drawing to arrive


class Visualiser:
    def __init__(self, process: Process) -> None:
        node = process.node
        self.markers = node.create_publisher(MarkerArray, "markers", qos.LATCHED)
        self.frames = TFMessage and node.create_publisher(TFMessage, "/tf", QoSProfile(depth=100))
        self.scene = Scene(*process.join(), node.get_namespace().removeprefix("/") + "/")
        self.latest = latest = Latest(process.heartbeat.world, node.get_namespace())
        self._viewers = 0
        self._handled: object = None
        process.subscribe(msg.WorldState, "state", latest.hear_state, qos.LATEST_IN)
        process.subscribe(DiagnosticArray, "/diagnostics", latest.hear_report, qos.QUEUE_IN)
        for topic in PLAN_TOPICS:
            process.subscribe(msg.Trajectory, topic, latest.hear_plan, qos.QUEUE_IN)

    def publish(self) -> None:
        # Frames go at once and only once. Old ones after a reset would make TF refuse the new.
        if self.latest.state is not self._handled:
            self._handled = self.latest.state
            self._send_frames()
            self.latest.forget_plans()
        before, self._viewers = self._viewers, self.markers.get_subscription_count()
        if self._viewers > before:
            self.scene.eraser.clear()
        if self._viewers:
            self.markers.publish(self.latest.draw(self.scene))

    def _send_frames(self) -> None:
        if self.frames and self.frames.get_subscription_count():
            state = convert.state_from(self.latest.state)
            self.frames.publish(TFMessage(transforms=self.scene.transforms(state)))


def serve(process: Process) -> None:
    visualiser = Visualiser(process)
    os.nice(5)  # on a busy machine the picture suffers first
    process.every(PERIOD, visualiser.publish)
    process.spin()
    visualiser.latest.end()
    visualiser.publish()
    visualiser.markers.wait_for_all_acked(Duration(seconds=LINGER))


def main() -> None:
    run_node("visualiser", serve)


if __name__ == "__main__":
    main()
