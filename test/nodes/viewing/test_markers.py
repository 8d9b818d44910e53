"""What the markers show, and the rules that RViz 2 holds them to."""

import cmath
import colorsys
import math
from dataclasses import replace

import numpy as np
import pytest

from intersim_ros.model.messages import (
    AMBER,
    CAV,
    CONSTRAINED,
    EXTERNAL,
    GREEN,
    HDV,
    HUMAN,
    MODES,
    RED,
    STANDBY,
    UNCONSTRAINED,
)
from intersim_ros.model.movement import MOVEMENTS
from intersim_ros.road.geometry import centre_line
from intersim_ros.road.road import Road

pytest.importorskip("rclpy", reason="markers are ROS messages")
from viewer import colours_at, draw, places, rgb, scene_of, shown, state_of, words
from visualization_msgs.msg import Marker

from intersim_ros.nodes.viewing.scene import Scene
from intersim_ros.nodes.viewing.shapes import ROAD

WIDE = {"N": ["L", "T", "T", "R"], "S": ["L", "T", "TR"], "W": ["LTR"], "E": []}
LAYOUTS = {
    "four legs": ({},),
    "the paper's": ({}, "paper"),
    "a T-junction": ({"road.lanes": {"N": ["T", "R"], "S": ["L", "T"], "W": ["LR"]}},),
    "wide, with an exit-only leg": ({"road.lanes": WIDE},),
    "a one-way bend": ({"road.lanes": {"S": ["L"], "W": []}},),
}


def cruising(p, v):
    return np.array([[10.0, p, v, 0, 0]])


def paved(road, place):
    return rgb(ROAD) in colours_at(road, place)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_marker_keeps_the_rules_of_rviz(layout):
    scene = scene_of(*LAYOUTS[layout])
    cars = [(k, "NBL", 240 + k, HDV if k % 2 else CAV, HUMAN if k % 2 else 0) for k in range(50)]
    plans = {k: cruising(240 + k, k / 5) for k in range(49)} | {49: cruising(0, math.nan)}
    for state in [None, state_of(scene), state_of(scene, *cars)] * 3:
        markers = draw(scene, state, plans).markers
        assert len({(marker.ns, marker.id) for marker in markers}) == len(markers)
        for marker in markers:
            assert marker.header.frame_id == "map"
            if marker.action != Marker.ADD:
                continue
            turn = marker.pose.orientation
            assert math.hypot(turn.x, turn.y, turn.z, turn.w) == pytest.approx(1)
            assert marker.color.a == 1 and marker.scale.x > 0 and marker.scale.z > 0
            assert np.isfinite(places(marker)).all() and len(marker.colors) == len(marker.points)
            if corners := {Marker.SPHERE_LIST: 1, Marker.TRIANGLE_LIST: 3}.get(marker.type):
                assert marker.points and len(marker.points) % corners == 0
            assert marker.text.isascii()  # RViz's font has nothing else


@pytest.mark.parametrize("angle", [0, 0.6])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_asphalt_lies_under_every_path_and_nowhere_between_the_legs(layout, angle):
    scenario, turn = scene_of(*LAYOUTS[layout]).scenario, cmath.rect(1, angle)
    bearings = {leg: 90 * k - math.degrees(angle) for k, leg in enumerate("NESW")}
    scenario = replace(scenario, road=replace(scenario.road, bearings=bearings))
    scene = Scene(scenario, Road(scenario))
    road = shown(draw(scene))["road", 0]
    for path in scene.road.paths:
        along = np.array([2, *np.arange(path.line - 5, path.box_end + 5, 2), path.end - 2])
        for place in centre_line(path, along) @ (1, 1j):
            assert all(paved(road, place + side) for side in (1.5, 1.5j, -1.5, -1.5j))
    assert paved(road, turn * (60 - 1.75j)) == (layout not in ("a T-junction", "a one-way bend"))
    assert not any(paved(road, turn * (25 + 25j) * 1j**k) for k in range(4))


def test_the_lanes_of_a_leg_end_together_and_a_centre_line_parts_the_directions():
    held = shown(draw(scene_of()))
    for y in (-5.25, -1.75, 1.75, 5.25):
        assert paved(held["road", 0], 261 + y * 1j) and not paved(held["road", 0], 263 + y * 1j)
    centre, beside = (
        [colours_at(held["lanes", 0], x + y) for x in range(40, 99)] for y in (0, 3.5j)
    )
    assert all(centre) and any(beside) and not all(beside)


def test_the_arrows_on_a_lane_point_where_it_leads():
    corners = places(shown(draw(scene_of()))["arrows", 0])
    across = corners[corners.imag < -15].real  # of the northbound lanes, L and TR
    left, outer = across[across < 3.5] - 1.75, across[across > 3.5] - 5.25
    assert left.min() < -1 and left.max() < 0.5
    assert outer.max() > 1 and outer.min() > -0.6


def test_a_vehicle_has_its_true_size_place_and_heading_and_a_label():
    scene = scene_of({"vehicle.length": 4, "vehicle.width": 2})
    state = state_of(scene, (7, "NBL", 250, CAV, STANDBY))
    state.vehicles["v"] = 12.2
    held = shown(draw(scene, state))
    box = held["vehicles", 7]
    assert (box.scale.x, box.scale.y) == (4, 2)
    assert (box.pose.position.x, box.pose.position.y) == pytest.approx((1.75, -14))
    turn = box.pose.orientation
    assert 2 * math.atan2(turn.z, turn.w) == pytest.approx(math.pi / 2)
    assert all(-14 < corner.imag < -12 for corner in places(held["windscreens", 0]))
    assert held["labels", 7].text.split("\n") == ["#7", "12 m/s"]
    centre, frame = Scene(scene.scenario, scene.road, "run/").transforms(state)
    assert (centre.child_frame_id, frame.child_frame_id) == ("run/centre", "run/vehicle_7")
    assert frame.transform.translation.y == box.pose.position.y
    assert frame.transform.rotation == turn


def test_a_vehicle_that_has_just_entered_shows_near_the_junction_on_the_overview():
    scene = scene_of()
    held = shown(draw(scene, state_of(scene, (0, "EBT", 5, HDV, HUMAN))))
    [dot], sheet = places(held["overview", 2]), places(held["overview", 0])
    assert paved(held["overview", 0], dot) and dot.real < sheet.real.min() + 2 and abs(dot) < 80


def test_each_kind_and_mode_has_a_colour_of_its_own_in_the_legend():
    scene = scene_of()
    kinds = [(HDV if mode == HUMAN else CAV, mode) for mode in range(len(MODES))]
    cars = [(k, "EBT", 20 * k, *each) for k, each in enumerate([*kinds, (EXTERNAL, STANDBY)])]
    held = shown(draw(scene, state_of(scene, *cars)))
    legend = {rgb(held["legend", k].color): held["legend", k + 1].text for k in range(1, 13, 2)}
    labels = [legend[rgb(held["vehicles", k].color)] for k in range(6)]
    assert labels == [*(f"CAV, {mode}" for mode in MODES[:4]), "Human", "Real vehicle"]


def test_a_signal_head_says_its_colour_and_the_time_left():
    scene = scene_of()
    state = state_of(scene)
    state.lights[scene.road.movements.index(MOVEMENTS["EBL"])] = AMBER, 12.3, 0
    said = set(words(draw(scene, state), "signals"))
    assert len(said) == 12 and {"EBL amber 3 s", "WBL red"} <= said


def test_the_lights_have_true_colours_and_differ_in_shape():
    scene, corners = scene_of(), set()
    state = state_of(scene)
    for colour, hue in {GREEN: 140, AMBER: 45, RED: 0}.items():
        state.lights["colour"][scene.road.movements.index(MOVEMENTS["NBL"])] = colour
        mesh = shown(draw(scene, state))["signals", 0]
        [bar] = colours_at(mesh, 1.75 - 11.5j)
        assert abs((360 * colorsys.rgb_to_hsv(*bar)[0] - hue + 180) % 360 - 180) < 8
        corners.add(len(mesh.points))
    assert len(corners) == 3


def test_a_plan_is_a_solid_arrow_and_a_prediction_a_dashed_one():
    scene = scene_of()
    state = state_of(scene, (0, "EBL", 100, CAV, UNCONSTRAINED), (1, "WBL", 100, HDV, HUMAN))
    held = shown(draw(scene, state, {0: cruising(100, 10), 1: cruising(100, 4)}))
    plan, prediction = held["planned", UNCONSTRAINED], held["predicted", HUMAN]
    assert (places(plan).real.max(), places(prediction).real.min()) == pytest.approx((-122, 146))
    assert all(colours_at(plan, x - 1.75j) for x in range(-161, -122))
    assert not all(colours_at(prediction, x + 1.75j) for x in range(147, 161))


def test_a_plan_follows_its_path_round_a_turn():
    scene = scene_of()
    state = state_of(scene, (0, "NBR", 245, CAV, CONSTRAINED))
    plan = shown(draw(scene, state, {0: cruising(245, 6)}))["planned", CONSTRAINED]
    line = centre_line(scene.road.paths[state.vehicles[0].path], np.arange(246, 268, 0.5))
    assert all(colours_at(plan, place) for place in line @ (1, 1j))


def test_an_arrow_stops_short_of_the_vehicle_ahead_and_a_queue_has_none():
    scene = scene_of()
    state = state_of(scene, (0, "EBL", 100, CAV, CONSTRAINED), (1, "WBL", 100, HDV, HUMAN))
    state.vehicles["gap"] = 20, 3
    held = shown(draw(scene, state, {0: cruising(100, 10), 1: cruising(100, 10)}))
    assert -150 < places(held["planned", CONSTRAINED]).real.max() < -162 + 20 - 3
    assert ("predicted", HUMAN) not in held
