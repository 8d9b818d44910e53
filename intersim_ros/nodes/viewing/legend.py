"""The key to the vehicles, and the key to their arrows and the lights."""

import itertools
from collections.abc import Iterator

from visualization_msgs.msg import Marker

from intersim_ros.model.messages import COLOURS, HUMAN, UNCONSTRAINED
from intersim_ros.nodes.viewing.panel import LARGE, Panel
from intersim_ros.nodes.viewing.plans import HORIZON, plan_arrow
from intersim_ros.nodes.viewing.shapes import STYLE_COLOURS, Mesh, posed, shape
from intersim_ros.nodes.viewing.signals import LAMPS
from intersim_ros.results.styles import STYLES

VEHICLES = Panel(-77 - 33j), Panel(-370 - 158j, LARGE)
SYMBOLS = Panel(45 - 31.25j), Panel(205 - 150j, LARGE)
ARROWS = {UNCONSTRAINED: f"Plan, up to {HORIZON:g} s ahead", HUMAN: "Prediction of a human"}
NAMES = "SBL: southbound, left", "T: through, R: right", "12 s: until the light changes"


def legend_markers() -> list[Marker]:
    keys, symbols = (("legend", number) for number in itertools.count(1)), Mesh()
    markers = [marker for panel in VEHICLES for marker in _vehicles(panel, keys)]
    markers += [marker for panel in SYMBOLS for marker in _symbols(panel, keys, symbols)]
    return [symbols.marker("legend", 0), *markers]


def _vehicles(panel: Panel, keys: Iterator[tuple[str, int]]) -> Iterator[Marker]:
    size = [panel.zoom * side for side in (5, 1.8, 0.8)]
    for row, (style, colour) in enumerate(zip(STYLES, STYLE_COLOURS, strict=True)):
        at = posed(panel.at(3.5, row), panel.z - size[2] / 2)
        yield shape(Marker.CUBE, *next(keys), colour, size, pose=at)
        yield panel.text(next(keys), style.label, 8, row)


def _symbols(panel: Panel, keys: Iterator[tuple[str, int]], symbols: Mesh) -> Iterator[Marker]:
    for row, (mode, words) in enumerate(ARROWS.items()):
        arrow = plan_arrow(lambda a, b: [a + 0j, b + 0j], 0, 8, dashed=mode == HUMAN)
        symbols.add(panel.figure(arrow, 0, row), STYLE_COLOURS[mode], panel.z)
        yield panel.text(next(keys), words, 10, row)
    for indent, name, (colour, lamp) in zip((0, 12, 24.5), COLOURS, LAMPS, strict=True):
        symbols.add(panel.figure(lamp, indent + 1.3, 2.4), colour, panel.z)
        yield panel.text(next(keys), name, indent + 3.6, 2.4)
    for row, words in enumerate(NAMES):
        yield panel.text(next(keys), words, 0, 3.5 + row)
