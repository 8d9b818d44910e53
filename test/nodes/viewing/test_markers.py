"""What the markers show, and the rules that RViz 2 holds them to."""

import math

import numpy as np
import pytest

from intersim_ros.model.messages import (
    AMBER,
    CAV,
    CONSTRAINED,
    EXTERNAL,
    HDV,
    HUMAN,
    LIGHT,
    MODES,
    RED,
    STANDBY,
    UNCONSTRAINED,
    VEHICLE,
    PhasePlan,
    Trajectory,
    WorldState,
)
from intersim_ros.model.movement import MOVEMENTS
from intersim_ros.road.geometry import centre_line
from intersim_ros.road.road import Road
from intersim_ros.scenario.loading import load_scenario

pytest.importorskip("rclpy", reason="markers are ROS messages")
from visualization_msgs.msg import Marker

from intersim_ros.nodes.common import convert
from intersim_ros.nodes.viewing.latest import Latest
from intersim_ros.nodes.viewing.markers import Scene

LAYOUTS = {
    "four legs": {},
    "a T-junction": {"road.lanes": {"N": ["T", "R"], "S": ["L", "T"], "W": ["LR"]}},
    "wide, with an exit-only leg": {
        "road.lanes": {"N": ["L", "T", "T", "R"], "S": ["L", "T", "TR"], "W": ["LTR"], "E": []}
    },
}


def scene_of(settings=None):
    scenario = load_scenario("default", settings)
    return Scene(scenario, Road(scenario))


def state_of(scene, *cars, tick=100):
    """Each car is its id, movement, position, kind and mode."""
    vehicles = np.zeros(len(cars), VEHICLE)
    for vehicle, (number, movement, p, kind, mode) in zip(vehicles, cars, strict=True):
        vehicle.id, vehicle.p, vehicle.kind, vehicle.mode = number, p, kind, mode
        vehicle.path = scene.road.paths_of(MOVEMENTS[movement])[0]
    lights = np.zeros(len(scene.road.movements), LIGHT)
    lights["colour"], lights["until"] = RED, math.inf
    return WorldState(tick, tick / 10, vehicles, lights, PhasePlan(0, (), 0.0))


def shown(*drawings):
    """What a viewer holds after these messages, by namespace and id."""
    held = {}
    for drawing in drawings:
        for marker in drawing.markers:
            if marker.action == Marker.ADD:
                held[marker.ns, marker.id] = marker
            elif marker.action == Marker.DELETE:
                held.pop((marker.ns, marker.id), None)
            else:
                held = {key: each for key, each in held.items() if key[0] != marker.ns}
    return held


def places(marker):
    return np.array([(point.x, point.y) for point in marker.points])


def colour(marker):
    return bytes(round(255 * x) for x in (marker.color.r, marker.color.g, marker.color.b)).hex()


def cruising(p, v):
    return np.array([[10.0, p, v, 0, 0]])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_marker_keeps_the_rules_of_rviz(layout):
    scene = scene_of(LAYOUTS[layout])
    state = state_of(scene, (0, "NBL", 258, CAV, CONSTRAINED), (1, "SBT", 0, HDV, HUMAN))
    markers = scene.draw(state, {0: cruising(258, 5), 1: cruising(0, math.nan)}).markers
    assert len({(marker.ns, marker.id) for marker in markers}) == len(markers)
    for marker in markers:
        assert marker.header.frame_id == "map"
        if marker.action != Marker.ADD:
            continue
        turn = marker.pose.orientation
        assert math.hypot(turn.x, turn.y, turn.z, turn.w) == pytest.approx(1)
        assert marker.color.a == 1 and marker.scale.x > 0 and np.isfinite(places(marker)).all()
        if marker.type != Marker.LINE_LIST:
            assert marker.scale.z > 0
        corners = {Marker.SPHERE_LIST: 1, Marker.LINE_LIST: 2, Marker.TRIANGLE_LIST: 3}
        if marker.type in corners:
            assert marker.points and len(marker.points) % corners[marker.type] == 0
        assert marker.text.isascii()  # RViz's font has nothing else


@pytest.mark.parametrize("layout", LAYOUTS)
def test_asphalt_lies_under_every_path_and_not_on_a_missing_leg(layout):
    scene = scene_of(LAYOUTS[layout])
    triangles = places(shown(scene.draw(state_of(scene), {}))["road", 0]).reshape(-1, 3, 2)
    sides = np.roll(triangles, -1, axis=1) - triangles

    def paved(place):
        to = place - triangles
        on_the_left = sides[..., 0] * to[..., 1] - sides[..., 1] * to[..., 0] >= -1e-9
        return on_the_left.all(axis=1).any()

    for path in scene.road.paths:
        assert all(map(paved, centre_line(path, np.arange(1, path.end, 2))))
    assert paved((40, -1.75)) == (layout != "a T-junction")
    assert not paved((30, 30))


def test_a_vehicle_has_its_true_size_place_and_heading():
    scene = scene_of({"vehicle.length": 4, "vehicle.width": 2})
    state = state_of(scene, (7, "NBL", 250, CAV, STANDBY))
    box = shown(scene.draw(state, {}))["vehicles", 7]
    assert (box.scale.x, box.scale.y) == (4, 2)
    assert (box.pose.position.x, box.pose.position.y) == pytest.approx((1.75, -14))
    turn = box.pose.orientation
    assert 2 * math.atan2(turn.z, turn.w) == pytest.approx(math.pi / 2)
    centre, frame = scene.transforms(state, "run/")
    assert (centre.child_frame_id, frame.child_frame_id) == ("run/centre", "run/vehicle_7")
    assert frame.transform.translation.y == box.pose.position.y
    assert frame.transform.rotation == turn


def test_each_kind_and_mode_has_a_colour_of_its_own_in_the_legend():
    scene = scene_of()
    kinds = [(HDV if mode == HUMAN else CAV, mode) for mode in range(len(MODES))]
    cars = [(k, "EBT", 20 * k, *each) for k, each in enumerate([*kinds, (EXTERNAL, STANDBY)])]
    held = shown(scene.draw(state_of(scene, *cars), {}))
    legend = {colour(held["legend", k]): held["legend", k + 1].text for k in range(0, 12, 2)}
    labels = [legend[colour(held["vehicles", k])] for k in range(6)]
    assert labels == [*(f"CAV, {mode}" for mode in MODES[:4]), "human", "real vehicle"]


def test_a_signal_head_says_its_colour_and_the_time_left():
    scene = scene_of()
    state = state_of(scene)
    state.lights[scene.road.movements.index(MOVEMENTS["EBL"])] = AMBER, 12.3
    words = [m.text for m in scene.draw(state, {}).markers if m.ns == "signals" and m.text]
    assert len(words) == 12 and "EBL amber 3 s" in words and "WBL red" in words


def test_plans_and_predictions_are_dots_along_the_path():
    scene = scene_of()
    state = state_of(scene, (0, "EBL", 100, CAV, UNCONSTRAINED), (1, "WBL", 100, HDV, HUMAN))
    held = shown(scene.draw(state, {0: cruising(100, 10), 1: cruising(100, 4)}))
    assert places(held["planned", UNCONSTRAINED])[:, 0] == pytest.approx(range(-157, -121, 5))
    assert places(held["predicted", HUMAN])[:, 0] == pytest.approx(range(160, 145, -2))


def test_a_vehicle_that_leaves_goes_even_if_messages_were_lost():
    scene = scene_of()
    staying, leaving = (1, "EBT", 10, HDV, HUMAN), (0, "EBT", 300, CAV, UNCONSTRAINED)
    busy = scene.draw(state_of(scene, leaving, staying), {0: cruising(300, 10)})
    quiet, drained = (scene.draw(state_of(scene, *cars), {}) for cars in ([staying], []))
    assert set(shown(busy)) - set(shown(busy, quiet)) == {("vehicles", 0), ("planned", 0)}
    assert shown(busy, drained) == shown(drained)  # which is all that a late viewer gets
    groups = {group for group, _ in shown(drained)}
    assert groups == {"road", "lanes", "stop_lines", "legend", "clock", "signals"}


def test_only_the_plan_in_force_is_drawn_and_old_ones_are_forgotten():
    scene, latest, run = scene_of(), Latest(world=3), 3 << 32
    state = state_of(scene, (5, "EBT", 10, CAV, STANDBY), tick=1000)
    state.vehicles["plan_tick"] = 200
    latest.hear_state(convert.state_message(state, run))
    latest.hear_state(convert.state_message(state_of(scene), 4 << 32))  # of another world
    for tick in range(1000):
        plan = Trajectory(tick, 5, STANDBY, cruising(tick, 0), math.inf)
        latest.hear_plan(convert.trajectory_message(plan, run))
    assert latest.plans()[5][0, 1] == 200
    assert len(latest._answers) < 60
