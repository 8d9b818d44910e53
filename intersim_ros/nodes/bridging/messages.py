"""Fills in Autoware's messages. Import it only once `needs.check_messages` has passed."""

import math
from typing import Any

import numpy as np
from autoware_perception_msgs import msg as perception
from autoware_planning_msgs.msg import Trajectory, TrajectoryPoint

from intersim_ros.nodes.bridging.lights import Group, Lamp
from intersim_ros.nodes.bridging.objects import Box
from intersim_ros.nodes.bridging.trajectory import Points
from intersim_ros.nodes.common import convert

DetectedObjects = perception.DetectedObjects
TrafficLightGroupArray = perception.TrafficLightGroupArray
_VARIANCE = 0.01  # of each part of a pose or a twist; they are exact, but a filter may invert it
_Prediction = getattr(perception, "PredictedTrafficLightState", None)  # since autoware_msgs 1.8


def objects(boxes: list[Box], header: Any) -> Any:
    message = DetectedObjects(header=header)
    for box in boxes:
        label = getattr(perception.ObjectClassification, box.label)
        detected = perception.DetectedObject(
            existence_probability=1.0,
            classification=[perception.ObjectClassification(label=label, probability=1.0)],
        )
        kinematics, shape, size = detected.kinematics, detected.shape, detected.shape.dimensions
        shape.type, (size.x, size.y, size.z) = shape.BOUNDING_BOX, box.size
        pose, twist = kinematics.pose_with_covariance, kinematics.twist_with_covariance
        _put(pose.pose, *box.centre, box.z)
        twist.twist.linear.x = box.speed
        pose.covariance[::7] = twist.covariance[::7] = _VARIANCE
        kinematics.orientation_availability = kinematics.AVAILABLE
        kinematics.has_position_covariance = True
        kinematics.has_twist = kinematics.has_twist_covariance = True
        message.objects.append(detected)
    return message


def lights(groups: list[Group], now: float, clock_offset: float) -> Any:
    message = TrafficLightGroupArray(stamp=convert.stamp(now))
    for id_, lamps, changes in groups:
        group = perception.TrafficLightGroup(traffic_light_group_id=id_, elements=_elements(lamps))
        if _Prediction:
            group.predictions = [
                _Prediction(
                    predicted_stamp=convert.stamp(time + clock_offset),
                    simultaneous_elements=_elements(coming),
                    reliability=1.0,
                    information_source=_Prediction.INFORMATION_SOURCE_SIMULATION,
                )
                for time, coming in changes
            ]
        message.traffic_light_groups.append(group)
    return message


class TrajectoryMessage:
    """Building hundreds of points ten times a second is slow, so they are filled in anew."""

    kind = Trajectory

    def __init__(self, frame: str) -> None:
        self._message = Trajectory()
        self._message.header.frame_id = frame
        self._points: list[Any] = []

    def filled(self, points: Points, z: float, now: float) -> Any:
        rows, message = np.column_stack(points).tolist(), self._message
        self._points += [TrajectoryPoint() for _ in range(len(rows) - len(self._points))]
        message.header.stamp, message.points = convert.stamp(now), self._points[: len(rows)]
        for point, (time, x, y, heading, v, a, yaw_rate) in zip(message.points, rows, strict=True):
            ahead = point.time_from_start
            ahead.sec, ahead.nanosec = divmod(round(time * 1e9), 10**9)
            _put(point.pose, x, y, heading, z)
            point.longitudinal_velocity_mps, point.acceleration_mps2 = v, a
            point.heading_rate_rps = yaw_rate
        return message


def _put(pose: Any, x: float, y: float, heading: float, z: float) -> None:
    pose.position.x, pose.position.y, pose.position.z = x, y, z
    pose.orientation.z, pose.orientation.w = math.sin(heading / 2), math.cos(heading / 2)


def _elements(lamps: list[Lamp]) -> list[Any]:
    kind = perception.TrafficLightElement
    return [
        kind(
            color=getattr(kind, lamp.colour),
            shape=getattr(kind, lamp.shape),
            status=kind.SOLID_ON,
            confidence=1.0,
        )
        for lamp in lamps
    ]
