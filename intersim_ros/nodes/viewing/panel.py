"""Rows of text and symbols that lie on the ground, as RViz has no markers on the screen."""

from typing import NamedTuple

from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from intersim_ros.nodes.viewing.shapes import INK, posed, text, text_width
from intersim_ros.road.plane import Places, rectangle

ROW = 3.5  # m between rows
TEXT = 2.6  # m, their height
LIFT = 1.0  # m above the ground, which would otherwise cut text that faces a slanted view
LARGE = 4.6  # the zoom of the copies for the view of the whole road


class Panel(NamedTuple):
    """Indents are in m from its left edge, and rows count down from 0, all before the zoom."""

    corner: complex  # top left
    zoom: float = 1.0

    @property
    def z(self) -> float:
        return LIFT * self.zoom

    def at(self, indent: float, row: float) -> complex:
        return self.corner + self.zoom * complex(indent, -ROW * (row + 0.5))

    def figure(self, corners: Places, indent: float, row: float) -> list[complex]:
        return [self.at(indent, row) + self.zoom * corner for corner in corners]

    def card(self, width: float, rows: int) -> list[complex]:
        return rectangle(self.at(0, -0.85), self.at(width, rows - 0.3))

    def text(
        self,
        key: tuple[str, int],
        words: str,
        indent: float,
        row: float,
        colour: ColorRGBA = INK,
        height: float = TEXT,
    ) -> Marker:
        middle = posed(self.at(indent + text_width(words, height) / 2, row + 0.08), self.z + 0.1)
        return text(*key, words, middle, height * self.zoom, colour)
