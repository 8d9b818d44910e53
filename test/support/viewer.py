"""Made-up states to draw, and what a viewer makes of the drawings."""

import math

import numpy as np
from visualization_msgs.msg import Marker

from intersim_ros.model.messages import LIGHT, RED, VEHICLE, PhasePlan, WorldState
from intersim_ros.model.movement import MOVEMENTS
from intersim_ros.nodes.viewing.scene import Scene
from intersim_ros.nodes.viewing.status import Status
from intersim_ros.road.geometry import pose
from intersim_ros.road.road import Road
from intersim_ros.scenario.loading import load_scenario


def scene_of(settings=None, preset="default"):
    scenario = load_scenario(preset, settings)
    return Scene(scenario, Road(scenario))


def state_of(scene, *cars, tick=100):
    """Each car is its id, movement, position, kind and mode."""
    vehicles = np.zeros(len(cars), VEHICLE)
    for vehicle, (number, movement, p, kind, mode) in zip(vehicles, cars, strict=True):
        vehicle.id, vehicle.p, vehicle.kind, vehicle.mode = number, p, kind, mode
        vehicle.path, vehicle.gap = scene.road.paths_of(MOVEMENTS[movement])[0], math.inf
        vehicle.length, vehicle.width = scene.scenario.vehicle.length, scene.scenario.vehicle.width
        vehicle.x, vehicle.y, vehicle.heading = pose(
            scene.road.paths[vehicle.path], p, vehicle.length
        )
    lights = np.zeros(len(scene.road.movements), LIGHT)
    lights["colour"], lights["until"] = RED, math.inf
    return WorldState(tick, tick / 10, vehicles, lights, PhasePlan(0, (), 0.0))


def draw(scene, state=None, plans=None):
    return scene.draw(state, plans or {}, Status("running"))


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
                held = {key: each for key, each in held.items() if marker.ns not in ("", key[0])}
    return held


def words(drawing, group):
    return [marker.text for marker in drawing.markers if marker.ns == group and marker.text]


def places(marker):
    return np.array([complex(point.x, point.y) for point in marker.points])


def colours_at(marker, place):
    """Of each triangle that covers the place, as red, green and blue."""
    corners = places(marker).reshape(-1, 3)
    sides = ((np.roll(corners, -1, axis=1) - corners).conj() * (place - corners)).imag
    inside = (sides.min(axis=1) >= -1e-9) | (sides.max(axis=1) <= 1e-9)
    inside &= abs(sides.sum(axis=1)) > 1e-9
    return {rgb(marker.colors[3 * k]) for k in np.flatnonzero(inside)}


def rgb(colour):
    return colour.r, colour.g, colour.b
