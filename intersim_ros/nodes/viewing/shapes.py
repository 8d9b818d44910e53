"""Colours, and the three kinds of marker that make the picture: meshes, boxes and text."""

import math
from collections.abc import Sequence
from typing import Any

from geometry_msgs.msg import Point, Pose, Quaternion, Vector3
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker

from intersim_ros.results.styles import STYLES
from intersim_ros.road.plane import Places

FRAME = "map"
# Heights in m, far enough apart for a viewer's depth buffer.
KERB, ASPHALT, PAINT, GROUND, PLANS = -0.45, -0.3, -0.15, 0.0, 0.15
# RViz centres text, so setting it flush left takes its width. These are in hundredths of an em.
_WIDTHS = {"ijl": 22, " ,.:;/ftI": 28, "r()-": 33, "cksvxyz": 50, "ABEPSV": 67, "CDHNRw": 72}
_WIDTHS |= {"mM%": 83, "W": 94}
_WIDTH = {letter: width / 100 for letters, width in _WIDTHS.items() for letter in letters}
EM = 0.89  # of a text's height


def rgba(code: str) -> ColorRGBA:
    red, green, blue = (byte / 255 for byte in bytes.fromhex(code.removeprefix("#")))
    return ColorRGBA(r=red, g=green, b=blue, a=1.0)


INK, WHITE, ROAD = rgba("1B2129"), rgba("FFFFFF"), rgba("C5CAD2")
STYLE_COLOURS = [rgba(style.colour) for style in STYLES]


class Mesh:
    """Flat triangles. Each corner has a colour, so that RViz shows it as it is, without shading."""

    def __init__(self, *parts: "Mesh") -> None:
        self.points: list[Point] = [point for part in parts for point in part.points]
        self.colours: list[ColorRGBA] = [colour for part in parts for colour in part.colours]

    def add(self, corners: Places, colour: ColorRGBA, z: float) -> "Mesh":
        made = {place: point(place, z) for place in set(corners)}
        self.points += map(made.__getitem__, corners)
        self.colours += [colour] * len(corners)
        return self

    def marker(self, group: str, number: int) -> Marker:
        fields = {"points": self.points, "colors": self.colours}
        return shape(Marker.TRIANGLE_LIST, group, number, self.colours[0], (1, 1, 1), **fields)


def point(place: complex, z: float) -> Point:
    return Point(x=float(place.real), y=float(place.imag), z=float(z))


def posed(place: complex, z: float, heading: float = 0.0) -> Pose:
    turned = Quaternion(z=math.sin(heading / 2), w=math.cos(heading / 2))
    return Pose(position=point(place, z), orientation=turned)


def shape(
    kind: int, group: str, number: int, colour: ColorRGBA, size: Sequence[float], **fields: Any
) -> Marker:
    x, y, z = map(float, size)
    return Marker(
        header=Header(frame_id=FRAME),
        ns=group,
        id=number,
        type=kind,
        color=colour,
        scale=Vector3(x=x, y=y, z=z),
        **fields,
    )


def text(
    group: str, number: int, words: str, at: Pose, height: float, colour: ColorRGBA = INK
) -> Marker:
    size = 2 * text_width(" ", height), 0, height  # RViz 2 reads x as twice the width of a space
    return shape(Marker.TEXT_VIEW_FACING, group, number, colour, size, text=words, pose=at)


def text_width(words: str, height: float) -> float:
    return EM * height * sum(_WIDTH.get(letter, 0.56) for letter in words)
