"""The markers of the road: asphalt and kerbs, the lines and arrows on it, and stop lines."""

from collections.abc import Iterator

import numpy as np
from visualization_msgs.msg import Marker

from intersim_ros.nodes.viewing import shapes
from intersim_ros.nodes.viewing.shapes import ROAD, WHITE, Mesh, rgba
from intersim_ros.road.plane import fan, shifted, strip, stroke, turn_arrow
from intersim_ros.road.streets import Lane, Leg, Track, junction

KERBSTONE, CENTRE_LINE = rgba("8E97A3"), rgba("6B7480")
SHOULDER, KERB_WIDTH, LINE_WIDTH = 0.3, 0.35, 0.22  # m
SOLID = 20.0  # m before a stop line in which the lines between lanes are not dashed
DASH, MOST_DASHES = 4.5, 20  # m; on a very long leg they spread out
ARROWS = 12.0, 40.0  # m before the stop line


def road_markers(legs: list[Leg], tracks: list[Track], lane_width: float) -> list[Marker]:
    half = lane_width / 2
    ground = Mesh().add(paving(legs, half + SHOULDER), ROAD, shapes.ASPHALT)
    ground.add(paving(legs, half + SHOULDER + KERB_WIDTH), KERBSTONE, shapes.KERB)
    lines, stop_lines, arrows = Mesh(), Mesh(), Mesh()
    for leg in legs:
        for divider in leg.dividers(half):
            lines.add(list(_lane_line(*divider)), WHITE, shapes.PAINT)
        for edge in leg.centre_lines(half):
            lines.add(stroke(edge, 0.35), CENTRE_LINE, shapes.PAINT)
        for lane in leg.lanes:
            if lane.inbound:
                stop_lines.add(stroke(lane.at([0, 0.6]), lane_width), WHITE, shapes.GROUND)
    for track in tracks:
        figure = turn_arrow(track.turn, 5.5, min(0.09 * lane_width, 0.4))
        straight = min(track.stop_line, track.bay)
        for place in track.at(track.stop_line - back for back in ARROWS if back < straight):
            arrows.add([place + track.heading * z for z in figure], WHITE, shapes.PAINT)
    meshes = {"road": ground, "lanes": lines, "stop_lines": stop_lines, "arrows": arrows}
    return [mesh.marker(group, 0) for group, mesh in meshes.items() if mesh.points]


def paving(legs: list[Leg], margin: float) -> list[complex]:
    streets = (corner for leg in legs for corner in strip(*leg.edges(margin)))
    return [*fan(0j, junction(legs, margin)), *streets]


def _lane_line(lane: Lane, left: float, length: float) -> Iterator[complex]:
    solid = min(SOLID, length) if lane.inbound else 0.0
    period = max(3 * DASH, length / MOST_DASHES)
    starts = np.arange(solid + DASH, length - DASH, period)
    for ends in [*[(0.0, solid)] * lane.inbound, *zip(starts, starts + DASH, strict=True)]:
        yield from stroke(shifted(lane.at(ends), left), LINE_WIDTH)
