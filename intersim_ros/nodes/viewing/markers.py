"""Draws one tick as markers. Each drawing is complete, so a viewer needs no earlier one."""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from geometry_msgs.msg import Pose, Transform, TransformStamped, Vector3
from std_msgs.msg import Header
from visualization_msgs.msg import Marker, MarkerArray

from intersim_ros.model.arrays import Floats, Record
from intersim_ros.model.messages import COLOURS, EXTERNAL, MODES, WorldState
from intersim_ros.model.scenario import Scenario
from intersim_ros.model.trajectory import state_at
from intersim_ros.nodes.common.convert import stamp
from intersim_ros.nodes.viewing.marker_road import ROW, TEXT, edges, legend_markers, road_markers
from intersim_ros.nodes.viewing.marker_shapes import (
    FRAME,
    LAMPS,
    STYLES,
    points,
    posed,
    shape,
    text,
)
from intersim_ros.road.geometry import point, pose
from intersim_ros.road.road import Road

HEIGHT = 1.5  # m, of a vehicle
AHEAD = np.arange(0.5, 4.1, 0.5)  # s from now, for the dots of a plan: their spacing shows speed
CORNERS = {"N": (-1, 1), "E": (1, 1), "S": (1, -1), "W": (-1, -1)}  # on each driver's right


class Scene:
    def __init__(self, scenario: Scenario, road: Road) -> None:
        self.road, self.size = road, scenario.vehicle
        self._still = road_markers(scenario, road) + legend_markers(road)
        self._bars = _bars(road, scenario.road.lane_width)

    def warm_up(self) -> None:
        pose(self.road.paths[0], 0.0, 1.0)
        state_at(np.zeros((1, 5)), 0.0)

    def draw(self, state: WorldState, plans: Mapping[int, Floats]) -> MarkerArray:
        """`plans` has the pieces of the plan or prediction in force, by vehicle id."""
        # Unlike one DELETE for each vehicle that leaves, this survives a lost message.
        clear = Marker(header=Header(frame_id=FRAME), ns="vehicles", id=-1, action=Marker.DELETEALL)
        x, y = -self.road.half_size - 36, -self.road.half_size - 2
        markers = [
            clear,
            *self._still,
            text("clock", 0, f"t = {state.time:.1f} s", x, y, TEXT),
            *self._signals(state),
            *map(self._vehicle, state.vehicles),
            *self._motion(state, plans),
        ]
        now = stamp(state.time)
        for marker in markers:
            marker.header.stamp = now
        return MarkerArray(markers=markers)

    def transforms(self, state: WorldState, prefix: str) -> list[TransformStamped]:
        """A frame on the ground under each vehicle's centre, and one for the intersection."""
        poses = {f"vehicle_{car.id}": self._centre(car, 0.0) for car in state.vehicles}
        header = Header(frame_id=FRAME, stamp=stamp(state.time))
        return [
            TransformStamped(header=header, child_frame_id=prefix + name, transform=_transform(at))
            for name, at in {"centre": Pose(), **poses}.items()
        ]

    def _centre(self, car: Record, z: float) -> Pose:
        x, y, heading = pose(self.road.paths[car.path], car.p, self.size.length)
        back = self.size.length / 2
        return posed(x - back * math.cos(heading), y - back * math.sin(heading), z, heading)

    def _vehicle(self, car: Record) -> Marker:
        size, centre = (self.size.length, self.size.width, HEIGHT), self._centre(car, HEIGHT / 2)
        return shape(Marker.CUBE, "vehicles", int(car.id), STYLES[_style(car)], size, pose=centre)

    def _motion(self, state: WorldState, plans: Mapping[int, Floats]) -> Iterator[Marker]:
        dots: dict[str, list[Any]] = {style: [] for style in STYLES}
        for car in state.vehicles:
            if car.id in plans:
                path = self.road.paths[car.path]
                future = (state_at(plans[car.id], t)[0] for t in state.time + AHEAD)
                dots[_style(car)] += [point(path, p) for p in future if car.p < p <= path.end]
        for number, (style, places) in enumerate(dots.items()):
            group = "predicted" if style == "human" else "planned"
            marker = shape(Marker.SPHERE_LIST, group, number, STYLES[style], (0.9, 0.9, 0.9))
            marker.points = points(places, 0.3)
            marker.action = Marker.ADD if places else Marker.DELETE
            yield marker

    def _signals(self, state: WorldState) -> Iterator[Marker]:
        """A head for each movement at its corner, and the same colour across its lanes."""
        numbers, rows = itertools.count(), dict.fromkeys(CORNERS, 0)
        for movement, light, bar in zip(self.road.movements, state.lights, self._bars, strict=True):
            east, north = CORNERS[movement.approach]
            x = east * (self.road.half_size + 1)
            y = north * (self.road.half_size + 2 + ROW * rows[movement.approach])
            rows[movement.approach] += 1
            words = f"{movement.name} {COLOURS[light.colour]}"
            if math.isfinite(light.until):
                words += f" {math.ceil(round(light.until - state.time, 3))} s"
            lamp, head = LAMPS[light.colour], posed(x, y, 1.0)
            yield shape(Marker.SPHERE, "signals", next(numbers), lamp, (2.6, 2.6, 2.6), pose=head)
            yield text("signals", next(numbers), words, x + east * 11, y, TEXT)
            yield shape(Marker.LINE_LIST, "signals", next(numbers), lamp, (1, 0, 0), points=bar)


def _bars(road: Road, lane_width: float) -> list[list[Any]]:
    """For each movement, line segments just past the stop line. A lane's movements share it."""
    bars: list[list[Any]] = [[] for _ in road.movements]
    for lane in range(len(road.lanes)):
        paths = sorted(road.paths[road.paths["lane"] == lane], key=lambda path: -path.curvature)
        left, right = edges(paths[0], [paths[0].line], lane_width / 2)[:, 0]
        forward = np.array([math.cos(paths[0].heading), math.sin(paths[0].heading)])
        ends = np.linspace(left, right, len(paths) + 1) + 0.8 * forward
        for path, segment in zip(paths, itertools.pairwise(ends), strict=True):
            bars[path.movement] += points(segment, 0.0)
    return bars


def _style(car: Record) -> str:
    return "real" if car.kind == EXTERNAL else MODES[int(car.mode)]


def _transform(at: Pose) -> Transform:
    return Transform(translation=Vector3(x=at.position.x, y=at.position.y), rotation=at.orientation)
