"""Our plans as Autoware's Trajectory, against models of its follower and its validator."""

import math

import numpy as np
import pytest
from autoware_rules import Pid, PurePursuit, bridged, broken_rules, distances, stop_distance
from autoware_rules import lateral_jerk as worst_lateral_jerk

from intersim_ros.model.real_vehicle import Pose, real_vehicles
from intersim_ros.nodes.bridging.needs import SAMPLE_VEHICLE
from intersim_ros.nodes.bridging.trajectory import Ego, Trajectories
from intersim_ros.road.geometry import point, tangent
from intersim_ros.road.road import Road
from intersim_ros.scenario.loading import load_scenario

SHORT = {"road.approach_length": 40, "road.departure_length": 25}
RED_AT_FIRST = SHORT | {"signal.policy": "fixed", "signal.cycle": 40}
GIVING_WAY = {
    "road.departure_length": 25,
    "cav": {"max_jerk": 2.5},
    "signal.policy": "actuated",
    "signal.permissive": ["NBL", "SBL", "EBL", "WBL"],
}
ONCOMING = [(time, "N", "through", "HDV", 10) for time in (0, 2.5, 5)]


@pytest.mark.parametrize(
    ("follower", "movement", "settings", "arrivals", "waits"),
    [
        pytest.param(Pid, "NBL", RED_AT_FIRST, None, "before", id="standby at red"),
        pytest.param(PurePursuit, "NBL", RED_AT_FIRST, None, "before", id="by pure pursuit"),
        pytest.param(Pid, "NBL", GIVING_WAY, ONCOMING, "inside", id="giving way, jerk-limited"),
        pytest.param(Pid, "NBR", SHORT | {"signal.policy": "predictive"}, None, "", id="glide"),
    ],
)
def test_a_follower_drives_our_planners_plans(follower, movement, settings, arrivals, waits):
    ground = bridged(follower(), movement, settings, arrivals)
    ground.car.p, ground.car.v = ground.car.path.line - 35, 9.0 * (waits == "before")
    start = ground.car.p
    results, line = ground.run(60).results(), ground.car.path.line
    assert results.summary["complete"] and not results.faults and not results.record["holds"]
    for given in ground.car.given[::3]:
        assert not broken_rules(*given)
    assert len({(each.x[-1], each.y[-1]) for each, _, _ in ground.car.given}) == 1
    own = results.samples[results.samples.id == results.own[0].id]
    rests = own.p[(own.v < 0.1) & (own.p > start + 10)] - line
    assert (rests < -1).any() == (waits == "before") and (rests > 0).any() == (waits == "inside")


class Scene:
    """A vehicle that turns left, with its rear axle 100 m along the path."""

    def __init__(self, **declared):
        car = {"name": "car", "approach": "S", "turn": "left"} | SAMPLE_VEHICLE | declared
        scenario = load_scenario("default", {"external.vehicles": [car]})
        road, (self.vehicle,) = Road(scenario), real_vehicles(scenario)
        self.path = road.paths[road.paths_of(self.vehicle.movement)[0]]
        self.bridge = Trajectories(self.vehicle, road, scenario.road.lane_width)

    def pose(self, s):
        x, y = self.vehicle.placement.from_road(*point(self.path, s))
        return Pose(x, y, tangent(self.path, s)[0] - self.vehicle.placement.rotation)

    def plan(self, speed, start=100.0):
        time = np.linspace(0, 8, 41)
        v = np.array([float(speed(t)) for t in time])
        s = start + np.r_[0, np.cumsum(v[1:] + v[:-1]) * 0.1]
        places = [self.pose(each)[:2] for each in s]
        return np.column_stack([time, places, v, np.gradient(v, time)])

    def points(self, plan, s=100.0, speed=0.0, now=0.0, pose=None):
        pose = pose or self.pose(s)
        points = self.bridge.points(plan, Ego(now, pose, 0.0, speed), now, 0.0)
        assert not broken_rules(points, pose, speed)
        at_ego = np.interp(0, distances(points, pose), points.v)
        return points, at_ego, stop_distance(points, pose)


@pytest.fixture
def scene():
    return Scene()


@pytest.mark.parametrize("speed", [lambda t: t, lambda t: t**2 / 4], ids=["step", "ramp"])
def test_a_plan_that_starts_from_rest_departs(scene, speed):
    _, at_ego, stop = scene.points(scene.plan(speed))
    assert at_ego > 0.01 and stop > 1.5


def test_a_plan_that_waits_is_a_stop_until_it_is_time(scene):
    plan = scene.plan(lambda t: max(t - 1.2, 0))
    assert scene.points(plan, now=0.9)[2] < 0
    assert scene.points(plan, now=1.2)[2] > 1.5


def test_what_follows_a_standstill_is_left_out(scene):
    plan = scene.plan(lambda t: max(4 - 2 * t, 0, t - 4))
    assert scene.points(plan, speed=4)[2] == pytest.approx(4, abs=0.01)


def test_a_vehicle_that_is_early_is_slowed_and_one_that_is_late_is_hardly_hurried(scene):
    plan = scene.plan(lambda t: 2)
    on_time, early, far_too_early, late = (scene.points(plan, s, 2)[1] for s in (100, 101, 105, 90))
    assert (on_time, early, far_too_early, late) == pytest.approx((2, 1.5, 0, 2.5), abs=0.01)


def test_a_follower_on_a_slope_does_not_reach_the_line_before_green():
    ground = bridged(PurePursuit(), "NBT", RED_AT_FIRST | {"road.approach_length": 70}, push=0.4)
    ground.car.v = 5.0
    results = ground.run(60).results()
    assert results.summary["complete"] and not results.faults


def test_the_last_trajectory_that_is_sent_ends_at_rest_where_the_plan_does(scene):
    points, at_ego, stop = scene.points(scene.plan(lambda t: 10), speed=10)
    assert (at_ego, stop) == pytest.approx((10, 80))
    assert (-np.diff(points.v**2) / 2 / np.diff(distances(points, scene.pose(100)))).max() < 3.01


def test_running_out_in_the_turn_is_gentle_enough_for_the_validator(scene):
    start = scene.path.arc_end - 2 - 8 * 5.5
    points, *_ = scene.points(scene.plan(lambda t: 5.5, start), start, 5.5)
    assert 2 < worst_lateral_jerk(points) < 7


def test_without_a_plan_it_stops_even_if_the_vehicle_keeps_its_speed(scene):
    told = [scene.points(None, 100 + 9 * now, 9, now)[1:] for now in range(4)]
    assert [speed for speed, _ in told] == pytest.approx([9, 6, 3, 0], abs=0.01)
    assert told[0][1] == pytest.approx(9**2 / 6) and told[-1][1] < -0.5


def test_off_its_lane_it_stops_straight_ahead_whatever_the_plan(scene):
    pose = Pose(30.0, -100.0, 1.0)
    points, _, stop = scene.points(scene.plan(lambda t: 6), speed=6, pose=pose)
    assert stop == pytest.approx(6) and np.allclose(points.heading, 1.0)


def test_the_points_are_in_the_frame_of_the_odometry():
    scene = Scene(offset=[-81_000, 43_000], rotation=2.0)
    start = scene.path.line - 10
    points, at_ego, stop = scene.points(scene.plan(lambda t: 4, start), start, 4)
    assert (at_ego, stop) == pytest.approx((4, 32), abs=0.05)
    k = np.flatnonzero(points.v == 0)[0]
    x, y, heading = scene.pose(start + 32)
    assert math.dist((points.x[k], points.y[k]), (x, y)) < 0.05
    assert math.cos(points.heading[k] - heading) > 0.999
