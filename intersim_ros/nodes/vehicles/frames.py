"""Places the frame of a vehicle's odometry on the road: as declared, or else through TF."""

import contextlib
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time

from intersim_ros.model.real_vehicle import Placement, RealVehicle
from intersim_ros.nodes.common import qos
from intersim_ros.nodes.common.loop import Loop
from intersim_ros.nodes.vehicles.odometry import Unusable, planar

_STATIC = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Frames:
    """It listens to TF only once a vehicle needs it, as a busy /tf costs the world's time."""

    def __init__(self, loop: Loop) -> None:
        self._loop = loop
        self._tf2: Any = None
        self._buffer: Any = None
        self._sought = False

    def placement(self, vehicle: RealVehicle, frame: str) -> Placement:
        if frame == vehicle.frame:
            return vehicle.placement
        if not self._sought:
            self._sought = True
            with contextlib.suppress(ImportError):  # it is not among the ROS wheels
                self._listen()
        cause = "tf2_ros is not installed"
        if self._buffer is not None:
            try:
                found = self._buffer.lookup_transform(vehicle.frame, frame, Time()).transform
                origin = vehicle.placement.to_road(planar(found.translation, found.rotation))
                return Placement(*origin, vehicle.placement.scale)
            except self._tf2.TransformException:
                cause = "TF does not join the two"
        raise Unusable(
            f"its frame is {frame[:40]!r}, not {vehicle.frame!r}, and {cause}; "
            "name the frame with `frame` in external.vehicles"
        )

    def forget(self) -> None:
        """After a reset, transforms on /clock start again from 0."""
        if self._buffer is not None:
            self._buffer.clear()

    def _listen(self) -> None:
        import tf2_ros
        from tf2_msgs.msg import TFMessage

        self._tf2, self._buffer = tf2_ros, tf2_ros.Buffer()

        def moving(message: Any) -> None:
            for transform in message.transforms:
                self._buffer.set_transform(transform, "intersim")

        def static(message: Any) -> None:
            for transform in message.transforms:
                self._buffer.set_transform_static(transform, "intersim")

        self._loop.subscribe(TFMessage, "/tf", moving, qos.QUEUE_IN)
        self._loop.subscribe(TFMessage, "/tf_static", static, _STATIC)
