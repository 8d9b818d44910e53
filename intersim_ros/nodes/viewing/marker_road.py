"""The markers that never change: asphalt, lane lines, stop lines and the legend."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np
from visualization_msgs.msg import Marker

from intersim_ros.model.arrays import Floats, Record
from intersim_ros.model.scenario import Scenario
from intersim_ros.nodes.viewing.marker_shapes import (
    ASPHALT,
    INK,
    PAINT,
    STYLES,
    points,
    posed,
    shape,
    text,
)
from intersim_ros.road.geometry import centre_line
from intersim_ros.road.road import Road

ROW = 3.5  # m between rows of text
TEXT = 2.6  # m, its height
ARC_POINTS = 9
LEGEND = {
    "unconstrained": "CAV, unconstrained",
    "constrained": "CAV, constrained",
    "standby": "CAV, standby",
    "fallback": "CAV, fallback",
    "human": "human",
    "real": "real vehicle",
}


def road_markers(scenario: Scenario, road: Road) -> list[Marker]:
    half = scenario.road.lane_width / 2
    entries = {path.lane: path for path in road.paths}.values()
    longest_last = sorted(road.paths, key=lambda path: path.end - path.box_end)
    exits = {path.exit_lane: path for path in longest_last}.values()
    lanes = [edges(path, (0, path.line), half) for path in entries]
    lanes += [edges(path, (path.box_end, path.end), half) for path in exits]
    crossing = [edges(path, _across_the_box(path), half) for path in road.paths]
    asphalt = np.vstack(
        [_triangles(strip) for strip in [*lanes, *crossing, *_streets(lanes, road)]]
    )
    lane_lines = np.vstack([side for lane in lanes for side in lane])
    stop_lines = np.vstack([lane[:, -1] for lane in lanes[: len(entries)]])
    return [
        shape(Marker.TRIANGLE_LIST, "road", 0, ASPHALT, (1, 1, 1), points=points(asphalt, -0.4)),
        shape(Marker.LINE_LIST, "lanes", 0, PAINT, (0.25, 0, 0), points=points(lane_lines, -0.2)),
        shape(Marker.LINE_LIST, "stop_lines", 0, INK, (0.4, 0, 0), points=points(stop_lines, 0.0)),
    ]


def legend_markers(road: Road) -> list[Marker]:
    x, y = -road.half_size - 50, road.half_size + 2
    markers = []
    for row, (style, label) in enumerate(reversed(LEGEND.items())):
        pose = posed(x, y + row * ROW, 0.5)
        markers.append(shape(Marker.CUBE, "legend", 2 * row, STYLES[style], (4, 2, 1), pose=pose))
        markers.append(text("legend", 2 * row + 1, label, x + 14, y + row * ROW, TEXT))
    return markers


def edges(path: Record, positions: Iterable[float], half: float) -> Floats:
    """The left and the right edge of a stretch of path, each as rows of x and y."""
    along = np.array(list(positions), float)
    centre = centre_line(path, along)
    forward = (centre_line(path, along + 0.005) - centre_line(path, along - 0.005)) / 0.01
    left = half * forward[:, ::-1] * (-1, 1)
    return np.array([centre + left, centre - left])


def _across_the_box(path: Record) -> Floats:
    arc = np.linspace(path.arc_start, path.arc_end, ARC_POINTS)
    return np.unique(np.round([path.line, *arc, path.box_end], 6))


def _streets(lanes: list[Floats], road: Road) -> Iterator[Floats]:
    """The edges of each street's way through the box, to fill the gaps between the paths."""
    ends = np.vstack([side for lane in lanes for side in lane])
    for axis in np.eye(2, dtype=bool):
        on_it = ends[abs(ends[:, ~axis].ravel()) < road.half_size - 1]
        if len(on_it):
            box = np.clip([*on_it, (0, 0)], -road.half_size, road.half_size)
            (west, south), (east, north) = box.min(axis=0), box.max(axis=0)
            yield np.array([[(west, north), (east, north)], [(west, south), (east, south)]])


def _triangles(strip: Floats) -> Floats:
    """Anticlockwise, so that they face up and are lit."""
    pairs = itertools.pairwise(zip(*strip, strict=True))
    return np.array([corner for (a, b), (c, d) in pairs for corner in (a, b, d, a, d, c)])
