"""Lays out the junction that the `road` settings describe, as a table of paths."""

import cmath
import itertools
import math
from typing import NamedTuple

import numpy as np

from intersim_ros.model.arrays import Record, Records
from intersim_ros.model.errors import InputError
from intersim_ros.model.movement import APPROACHES, MOVEMENTS, Movement
from intersim_ros.model.scenario import Layout, Scenario
from intersim_ros.road.chain import Chain
from intersim_ros.road.geometry import PATH
from intersim_ros.road.lanes import Lane, Route, routes

LEAST_ANGLE = 30.0  # degrees between two legs
_NO_CORNER = math.radians(150)  # between legs that are more in line than this
_TAPER = 2.2  # s at the speed limit, which is what a change of lane takes at 3 m/s² sideways
_IN_TAPER = 0.33  # of a taper's length, at its end, is clear of the lane that it leaves


class Junction(NamedTuple):
    movements: list[Movement]
    lanes: list[Lane]
    exit_lanes: list[Lane]
    paths: Records
    signal_groups: list[int]  # by path: the id of its traffic light in a Lanelet2 map
    centre: complex = 0j


class _Leg(NamedTuple):
    outward: complex
    mouth: float  # m from the centre to its stop line


def lay_out(scenario: Scenario) -> Junction:
    layout, ways = scenario.road, routes(scenario.road)
    movements = [m for m in MOVEMENTS.values() if any(m == way.movement for way in ways)]
    lanes, exit_lanes = sorted({way.lane for way in ways}), sorted({w.exit_lane for w in ways})
    legs, paths = _legs(layout, lanes + exit_lanes), np.zeros(len(ways), PATH)
    for path, way in zip(paths, ways, strict=True):
        path.movement, path.takes_heavy = movements.index(way.movement), way.innermost
        path.entry_lane, path.lane = lanes.index(way.entry_lane), lanes.index(way.lane)
        path.exit_lane = exit_lanes.index(way.exit_lane)
        path.speed_limit = layout.speed_limits.get(way.lane.leg, math.inf)
        path.exit_speed_limit = layout.speed_limits.get(way.exit_lane.leg, math.inf)
        _draw(path, way, legs, scenario)
        set_turn_speed(path, layout.lateral_acceleration)
    return Junction(movements, lanes, exit_lanes, paths, [own_group(way.movement) for way in ways])


def own_group(movement: Movement) -> int:
    """Where no map names a signal group, each movement has one: 101 for NBL, up to 112 for WBR."""
    return 101 + list(MOVEMENTS).index(movement.name)


def set_turn_speed(path: Record, lateral_acceleration: float | None) -> None:
    """A lower limit on the leg ahead is met at the line, as a turn's is."""
    path.turn_speed = math.inf
    if path.curvature and lateral_acceleration:
        path.turn_speed = math.sqrt(lateral_acceleration * round(1 / abs(path.curvature), 12))
    if path.exit_speed_limit < path.speed_limit:
        path.turn_speed = min(path.turn_speed, path.exit_speed_limit)
        path.arc_end = path.arc_end if path.curvature else path.box_end


def _legs(layout: Layout, lanes: list[Lane]) -> dict[str, _Leg]:
    """Each stop line lies behind the corners that its leg makes with its neighbours."""
    counts = {lane.leg: lane.number + 1 for lane in sorted(lanes)}
    if layout.setback is None:
        counts = dict.fromkeys(counts, max(counts.values()))
    kerbs = {leg: count * layout.lane_width + layout.corner_radius for leg, count in counts.items()}
    bearings = {
        leg: layout.bearings.get(leg, 90.0 * k) for k, leg in enumerate(APPROACHES) if leg in counts
    }
    mouths = dict(kerbs) if layout.setback is None else dict.fromkeys(kerbs, layout.corner_radius)
    neighbours = list(itertools.pairwise([*bearings, next(iter(bearings))]))
    angles = [(bearings[b] - bearings[a]) % 360 for a, b in neighbours]
    if min(angles) < LEAST_ANGLE or sum(angles) > 361:
        raise InputError(
            f"road.bearings come to {bearings}; the legs must go clockwise in that order, at least "
            f"{LEAST_ANGLE:g} degrees apart"
        )
    for (a, b), angle in zip(neighbours, map(math.radians, angles), strict=True):
        for own, other in ((a, b), (b, a)) if angle < _NO_CORNER else ():
            corner = (kerbs[other] + kerbs[own] * round(math.cos(angle), 12)) / math.sin(angle)
            mouths[own] = max(mouths[own], corner)
    return {
        leg: _Leg(_compass(bearing), mouths[leg] + (layout.setback or 0.0))
        for leg, bearing in bearings.items()
    }


def _compass(bearing: float) -> complex:
    """Rounded, so that right angles are exact."""
    angle = math.radians(bearing)
    return complex(round(math.sin(angle), 14), round(math.cos(angle), 14))


def _draw(path: Record, way: Route, legs: dict[str, _Leg], scenario: Scenario) -> None:
    layout, origin, destination = scenario.road, legs[way.lane.leg], legs[way.exit_lane.leg]
    inward, outward = -origin.outward, destination.outward
    kerbward = -1j if layout.drive_on == "right" else 1j

    def place(lane: Lane, direction: complex, along: float) -> complex:
        return (along + kerbward * (lane.number + 0.5) * layout.lane_width) * direction

    # Drawn by its angle: that rounding settles ties at the edges of the presets' conflict zones.
    ahead = cmath.rect(1, math.atan2(inward.imag + 0.0, inward.real))
    chain = Chain(place(way.entry_lane, ahead, -origin.mouth - layout.approach_length), ahead)
    path.line, path.fork, path.in_bay = layout.approach_length, math.inf, -math.inf
    if way.storage:
        speed = min(path.speed_limit, scenario.hdv.desired_speed)
        taper = min(max(_TAPER * speed, 20.0), (way.storage - 2) / _IN_TAPER, 60.0)
        beyond = way.storage - _IN_TAPER * taper
        chain.straight_to(layout.approach_length - beyond - taper)
        path.fork = chain.p
        chain.join(place(way.lane, ahead, -origin.mouth - beyond), ahead)
        path.in_bay, path.line = chain.p, chain.p + beyond
    path.end = path.line + layout.departure_length
    chain.straight_to(path.line)
    chord = place(way.exit_lane, outward, destination.mouth) - place(
        way.lane, inward, -origin.mouth
    )
    _cross(chain, chord / inward, outward / inward, layout)
    path.box_end = chain.p
    chain.finish(path)


def _cross(chain: Chain, chord: complex, turn: complex, layout: Layout) -> None:
    """By the widest arc clear of the setbacks, if one will do. Both are as the driver sees them."""
    if abs(turn.imag) < 1e-9 and abs(chord.imag) < 1e-9:
        chain.straight_to(chain.p + chord.real)
        return
    from_corner = chord.imag / turn.imag if abs(turn.imag) > 1e-9 else 0.0
    to_corner = chord.real - from_corner * turn.real
    reach, angle = min(to_corner, from_corner) - (layout.setback or 0.0), cmath.phase(turn)
    if reach < layout.corner_radius / 2:
        chain.join(chain.place + chord * chain.direction, turn * chain.direction)
        return
    radius = reach / round(math.tan(abs(angle) / 2), 12)
    chain.straight_to(chain.p + to_corner - reach)
    chain.arc_to(chain.p + radius * abs(angle), math.copysign(1 / radius, angle))
    chain.straight_to(chain.p + from_corner - reach)
