"""The run's state, its clock and its running figures."""

from collections.abc import Iterator
from typing import NamedTuple

from visualization_msgs.msg import Marker

from intersim_ros.model.messages import CAV, WorldState
from intersim_ros.nodes.viewing.panel import LARGE, Panel
from intersim_ros.nodes.viewing.shapes import INK, rgba

PANELS = Panel(-76 + 54j), Panel(-365 + 256j, LARGE)
NOTICE = rgba("0B5CAD")  # for every state in which nothing moves
AT_REST = 0.1  # m/s


class Status(NamedTuple):
    word: str = "starting"  # or running, paused, finished, or stopped before the end
    ended: int = 0  # trips
    trips: int | None = None  # in the whole run


def status_markers(state: WorldState | None, status: Status) -> Iterator[Marker]:
    lines = list(_figures(state, status)) if state else []
    colour = INK if status.word == "running" else NOTICE
    for k, panel in enumerate(PANELS):
        yield panel.text(("status", 10 * k), status.word.capitalize(), 0, 0.2, colour, height=4)
        yield panel.text(("clock", k), f"t = {state.time if state else 0:.1f} s", 0, 1.5)
        for row, words in enumerate(lines, 1):
            yield panel.text(("status", 10 * k + row), words, 0, 1.5 + row)


def _figures(state: WorldState, status: Status) -> Iterator[str]:
    speeds, kinds = state.vehicles["v"], state.vehicles["kind"]
    yield f"Trips ended: {status.ended}" + (f" of {status.trips}" if status.trips else "")
    yield f"On the road: {len(speeds)} ({(kinds == CAV).sum()} CAV)"
    if len(speeds):
        yield f"At rest: {(speeds < AT_REST).sum()}"
        yield f"Mean speed: {speeds.mean():.1f} m/s"
