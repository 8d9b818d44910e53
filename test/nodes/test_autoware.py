"""The bridge over DDS, with Autoware's own messages and a model of its follower."""

import json
import math
import signal
import time

import numpy as np
import pytest

pytest.importorskip("autoware_perception_msgs", reason="needs autoware_{perception,planning}_msgs")
pytest.importorskip("autoware_planning_msgs", reason="needs autoware_planning_msgs")
from autoware_perception_msgs.msg import DetectedObjects, TrafficLightGroupArray
from autoware_planning_msgs.msg import Trajectory
from autoware_rules import Pid, broken_rules, stop_distance
from nav_msgs.msg import Odometry

from intersim_ros.model.movement import MOVEMENTS
from intersim_ros.model.real_vehicle import Pose
from intersim_ros.nodes import autoware
from intersim_ros.nodes.bridging.needs import SAMPLE_VEHICLE
from intersim_ros.nodes.bridging.trajectory import Points
from intersim_ros.nodes.common import convert
from intersim_ros.nodes.vehicles.odometry import planar, seconds
from intersim_ros.road.geometry import point, tangent
from intersim_ros.road.road import Road
from intersim_ros.scenario.loading import load_scenario, parse_overrides

GROUND = 19.5


class Autoware:
    """On Autoware's side of the topics, by the wall clock. The vehicle keeps to its path."""

    def __init__(self, rig, mode, approach_length):
        car = json.dumps({"name": "ego", "approach": "S", "turn": "left"} | SAMPLE_VEHICLE)
        words = [f"road.approach_length={approach_length}", "road.departure_length=30"]
        words += "signal.policy=fixed", "signal.cycle=40", "demand.vehicles=5", "demand.rate=3000"
        self.road = Road(load_scenario("default", parse_overrides(words)))
        self.index = self.road.paths_of(MOVEMENTS["NBL"])[0]
        self.path, self.follower = self.road.paths[self.index], Pid()
        self.s, self.speed, self.time, self.heard = 5.0, 0.0, time.time(), True
        self.trajectories, self.lights, self.objects = [], [], []
        for kind, topic, kept in [
            (Trajectory, autoware.TRAJECTORY, self.trajectories),
            (TrafficLightGroupArray, autoware.LIGHTS[0], self.lights),
            (DetectedObjects, autoware.OBJECTS, self.objects),
        ]:  # reliably, as Autoware does
            rig.node.create_subscription(kind, topic, lambda m, kept=kept: kept.append(m), 1)
        self._odometry = rig.node.create_publisher(Odometry, autoware.ODOMETRY, 1)
        rig.node.create_timer(0.05, self._drive)
        self.bridge = rig.start("-m", "intersim_ros.nodes.autoware", f"--mode={mode}")
        self.run = rig.run(*words, f"external.vehicles=[{car}]", "--speed", "1")

    @property
    def pose(self):
        return Pose(*map(float, point(self.path, self.s)), float(tangent(self.path, self.s)[0]))

    @property
    def points(self):
        rows = [
            (
                seconds(each.time_from_start),
                *planar(each.pose.position, each.pose.orientation),
                *(each.longitudinal_velocity_mps, each.acceleration_mps2, each.heading_rate_rps),
            )
            for each in self.trajectories[-1].points
        ]
        return Points(*np.array(rows).T)

    def _drive(self):
        step, self.time = time.time() - self.time, time.time()
        if self.trajectories:
            accel = self.follower.command(self.points, self.pose, self.speed, step)
            self.speed = max(self.speed + float(accel) * step, 0.0)
            self.s += self.speed * step
        odometry, (x, y, heading) = Odometry(child_frame_id="base_link"), self.pose
        odometry.header.frame_id, odometry.header.stamp = "map", convert.stamp(self.time)
        pose, odometry.twist.twist.linear.x = odometry.pose.pose, self.speed
        pose.position.x, pose.position.y, pose.position.z = x, y, GROUND
        pose.orientation.z, pose.orientation.w = math.sin(heading / 2), math.cos(heading / 2)
        if self.heard:
            self._odometry.publish(odometry)


def test_a_follower_takes_our_plan_through_the_junction(rig):
    stack = Autoware(rig, "follow", 40)
    rig.until(lambda: stack.speed > 1)
    assert not broken_rules(stack.points, stack.pose, stack.speed)
    assert {each.pose.position.z for each in stack.trajectories[-1].points} == {GROUND}
    rig.finish(stack.run)
    stack.run.assert_passed()
    assert rig.finish(stack.bridge) == 0 and "Traceback" not in stack.bridge.output
    rig.until(lambda: stack.speed == 0)


def test_planning_for_itself_it_gets_traffic_and_lights_and_no_trajectory(rig):
    stack = Autoware(rig, "plan", 60)
    rig.until(lambda: stack.objects and stack.objects[-1].objects)
    seen, car = stack.objects[-1], stack.objects[-1].objects[0]
    assert seen.header.frame_id == "map" and seconds(seen.header.stamp) > stack.time - 60
    assert car.classification[0].label == car.classification[0].CAR and car.shape.dimensions.x == 5
    assert car.kinematics.pose_with_covariance.pose.position.z == GROUND + 0.75
    assert car.kinematics.has_twist and car.kinematics.twist_with_covariance.twist.linear.x > 1

    def own_group():
        by_id = {g.traffic_light_group_id: g for g in stack.lights[-1].traffic_light_groups}
        assert set(by_id) == set(stack.road.signal_groups)
        return by_id[stack.road.signal_groups[stack.index]]

    change = rig.until(lambda: stack.lights and own_group().predictions)[0]
    rig.until(lambda: own_group().elements == change.simultaneous_elements)
    assert seconds(stack.lights[-1].stamp) == pytest.approx(seconds(change.predicted_stamp), abs=1)
    assert not rig.node.count_publishers(autoware.TRAJECTORY)
    rig.call("pause")
    rig.until(lambda: not any(each.predictions for each in stack.lights[-1].traffic_light_groups))
    lamps = [lamp for group in stack.lights[-1].traffic_light_groups for lamp in group.elements]
    assert {lamp.color for lamp in lamps} == {lamps[0].RED}


@pytest.mark.parametrize(
    "fault", ["odometry", "killed world", "pause", "rival", "SIGTERM", "SIGTSTP"]
)
def test_a_fault_stops_the_vehicle(rig, fault):
    stack = Autoware(rig, "follow", 300)
    rig.until(lambda: stack.speed > 3 and stop_distance(stack.points, stack.pose) > 20)
    if fault == "odometry":
        stack.heard = False
    elif fault == "killed world":
        rig.process_of("world").kill()
    elif fault == "pause":
        rig.call("pause")
    elif fault == "rival":
        rig.node.create_publisher(Trajectory, autoware.TRAJECTORY, 1)
    else:
        stack.bridge.process.send_signal(signal.Signals[fault])
    start = stack.s
    rig.until(lambda: stack.speed == 0)
    assert stack.s - start < 20 and "Traceback" not in stack.bridge.output
    assert fault != "rival" or "has another publisher, test" in stack.bridge.output
