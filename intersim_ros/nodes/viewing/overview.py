"""A small map of the whole road, which shows traffic long before it reaches the junction."""

from collections.abc import Iterator

from visualization_msgs.msg import Marker

from intersim_ros.nodes.viewing import shapes
from intersim_ros.nodes.viewing.panel import Panel
from intersim_ros.nodes.viewing.shapes import ROAD, STYLE_COLOURS, WHITE, Mesh, point, shape
from intersim_ros.road.plane import rectangle, stroke
from intersim_ros.road.streets import Leg

CENTRE, HALF = 63.5 + 42j, 13.0  # m, of the square that it fills
MARGIN = 1.0  # m
DOT = 1.1  # m across
SIDE = 0.55  # m from the middle of a street to its traffic, which true scale would pile up


class Overview:
    def __init__(self, legs: list[Leg]) -> None:
        streets = [[0j, *leg.middle()] for leg in legs]
        reach = max(max(abs(z.real), abs(z.imag)) for street in streets for z in street)
        self._scale = HALF / reach
        corner = (HALF + MARGIN) * (1 + 1j)
        sheet = Mesh().add(rectangle(CENTRE - corner, CENTRE + corner), WHITE, shapes.ASPHALT)
        for street in streets:
            line = [CENTRE + self._scale * z for z in street]
            sheet.add(stroke(line, 4.4 * SIDE), ROAD, shapes.PAINT)
        title = Panel(CENTRE + complex(-HALF, HALF))
        words = title.text(("overview", 1), "Whole road", 0, -0.2, height=2.1)
        self.still = [sheet.marker("overview", 0), words]

    def draw(self, vehicles: list[tuple[complex, complex, int]]) -> Iterator[Marker]:
        """Each is a place, a direction and a style."""
        dots = [CENTRE + self._scale * place - 1j * SIDE * way for place, way, _ in vehicles]
        if dots:
            marker = shape(Marker.SPHERE_LIST, "overview", 2, WHITE, (DOT, DOT, DOT))
            marker.points = [point(dot, DOT / 2) for dot in dots]
            marker.colors = [STYLE_COLOURS[style] for *_, style in vehicles]
            yield marker
