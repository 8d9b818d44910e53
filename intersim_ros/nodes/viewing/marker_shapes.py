"""Colours and basic markers. The colours are Okabe and Ito's, which the colour-blind tell apart."""

from collections.abc import Iterable, Sequence
from typing import Any

from geometry_msgs.msg import Point, Pose, Quaternion, Vector3
from std_msgs.msg import ColorRGBA, Header
from transforms3d.quaternions import axangle2quat
from visualization_msgs.msg import Marker

FRAME = "map"
Place = Sequence[float]  # x and y


def rgba(code: str) -> ColorRGBA:
    red, green, blue = (byte / 255 for byte in bytes.fromhex(code))
    return ColorRGBA(r=red, g=green, b=blue, a=1.0)


INK, ASPHALT, PAINT = rgba("202020"), rgba("D0D0D0"), rgba("FFFFFF")
LAMPS = rgba("009E73"), rgba("F0E442"), rgba("D55E00")  # green, amber, red
STYLES = {  # by mode, but a real vehicle is always `real`
    "unconstrained": rgba("0072B2"),
    "constrained": rgba("E69F00"),
    "standby": rgba("CC79A7"),
    "fallback": rgba("000000"),
    "human": rgba("808080"),
    "real": rgba("009E73"),
}


def posed(x: float, y: float, z: float, heading: float = 0.0) -> Pose:
    w, *_, about_z = map(float, axangle2quat((0, 0, 1), heading, is_normalized=True))
    position = Point(x=float(x), y=float(y), z=z)
    return Pose(position=position, orientation=Quaternion(z=about_z, w=w))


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


def points(places: Iterable[Place], z: float) -> list[Point]:
    return [Point(x=float(x), y=float(y), z=z) for x, y in places]


def text(group: str, number: int, words: str, x: float, y: float, height: float) -> Marker:
    size = height / 2, 0, height  # RViz 2 reads x as the width of a space
    return shape(
        Marker.TEXT_VIEW_FACING, group, number, INK, size, text=words, pose=posed(x, y, 1.0)
    )
