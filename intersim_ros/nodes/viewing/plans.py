"""Where each vehicle will go next, as an arrow along its path: solid if planned, else dashed."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

from visualization_msgs.msg import Marker

from intersim_ros.model.arrays import Floats
from intersim_ros.model.messages import HUMAN, WorldState
from intersim_ros.model.trajectory import state_at
from intersim_ros.nodes.viewing.shapes import PLANS, STYLE_COLOURS, Mesh
from intersim_ros.nodes.viewing.vehicles import style_of
from intersim_ros.road.plane import arrow, stroke
from intersim_ros.road.streets import Track

HORIZON = 4.0  # s
START, CLEAR = 0.6, 4.0  # m left free after the bumper, and before the vehicle ahead
WIDTH, HEAD = 0.5, 1.5  # m
PERIOD, MOST_DASHES = 3.0, 7  # m at least from one dash to the next


def plan_markers(
    state: WorldState, plans: Mapping[int, Floats], tracks: list[Track]
) -> Iterator[Marker]:
    """`plans` has the pieces of the plan or prediction in force, by vehicle id."""
    meshes: dict[int, Mesh] = defaultdict(Mesh)
    for car in state.vehicles:
        if car.id in plans:
            track, style = tracks[car.path], style_of(car)
            reach = state_at(plans[car.id], state.time + HORIZON)[0]
            end = min(reach, car.p + car.gap - CLEAR, track.end)
            if end > car.p + START + 2 * HEAD:
                figure = plan_arrow(track.between, car.p + START, end, dashed=style == HUMAN)
                meshes[style].add(figure, STYLE_COLOURS[style], PLANS)
    for style, mesh in meshes.items():
        yield mesh.marker("predicted" if style == HUMAN else "planned", style)


def plan_arrow(
    between: Callable[[float, float], list[complex]], start: float, end: float, *, dashed: bool
) -> list[complex]:
    """`between` gives the line from one position to another."""
    end, corners = end - HEAD, []
    dashes = min(math.ceil((end - start) / PERIOD), MOST_DASHES) if dashed else 1
    period = (end - start) / (dashes - 0.4)
    for _ in range(dashes - 1):
        corners += stroke(between(start, start + 0.6 * period), WIDTH)
        start += period
    return corners + arrow(between(start, end), WIDTH, HEAD)
