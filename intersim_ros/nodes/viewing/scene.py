"""Draws one tick as markers. Each drawing is complete, so a viewer needs no earlier one."""

import cmath
from collections.abc import Iterator, Mapping

from geometry_msgs.msg import TransformStamped
from std_msgs.msg import Header
from visualization_msgs.msg import Marker, MarkerArray

from intersim_ros.model.arrays import Floats
from intersim_ros.model.messages import WorldState
from intersim_ros.model.scenario import Scenario
from intersim_ros.nodes.common.convert import stamp
from intersim_ros.nodes.viewing import vehicles
from intersim_ros.nodes.viewing.eraser import Eraser
from intersim_ros.nodes.viewing.legend import legend_markers
from intersim_ros.nodes.viewing.overview import Overview
from intersim_ros.nodes.viewing.plans import plan_markers
from intersim_ros.nodes.viewing.roadway import road_markers
from intersim_ros.nodes.viewing.shapes import FRAME
from intersim_ros.nodes.viewing.signals import Signals
from intersim_ros.nodes.viewing.status import Status, status_markers
from intersim_ros.road.road import Road
from intersim_ros.road.streets import legs_of, tracks_of


class Scene:
    def __init__(self, scenario: Scenario, road: Road, prefix: str = "") -> None:
        """`prefix` starts the names of its TF frames."""
        self._prefix, self._frame = prefix, prefix + "centre" if road.centre else FRAME
        self.scenario, self.road, self.eraser = scenario, road, Eraser()
        self._tracks = tracks = tracks_of(road)
        legs, lane_width = legs_of(road, tracks), scenario.road.lane_width
        self._still = road_markers(list(legs.values()), tracks, lane_width) + legend_markers()
        self._signals = Signals(road, legs, tracks, lane_width)
        self._overview = Overview(list(legs.values()))
        self._still += self._overview.still

    def draw(
        self, state: WorldState | None, plans: Mapping[int, Floats], status: Status
    ) -> MarkerArray:
        """There is no state until the world's first tick."""
        markers = [*self._still, *status_markers(state, status)]
        if state:
            markers += self._signals.draw(state)
            markers += self._traffic(state)
            markers += plan_markers(state, plans, self._tracks)
        markers = self.eraser.before(markers) + markers
        now = stamp(state.time if state else 0.0)
        for marker in markers:
            marker.header.stamp, marker.header.frame_id = now, self._frame
        return MarkerArray(markers=markers)

    def transforms(self, state: WorldState) -> list[TransformStamped]:
        bodies = dict(zip(state.vehicles["id"].tolist(), self._bodies(state), strict=True))
        header = Header(frame_id=FRAME, stamp=stamp(state.time))
        return vehicles.transforms(bodies, self.road.centre, header, self._prefix)

    def _bodies(self, state: WorldState) -> list[vehicles.Body]:
        return [vehicles.body_of(car, self.road.centre) for car in state.vehicles]

    def _traffic(self, state: WorldState) -> Iterator[Marker]:
        bodies, dots = self._bodies(state), []
        for car, body in zip(state.vehicles, bodies, strict=True):
            yield vehicles.box(car, body)
            yield vehicles.label(car, body, self.road)
            dots.append((body.centre, cmath.rect(1, body.heading), vehicles.style_of(car)))
        yield from vehicles.windscreens(bodies)
        yield from self._overview.draw(dots)
