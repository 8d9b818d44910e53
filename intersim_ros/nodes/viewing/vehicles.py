"""Vehicles: where each one is, and its box, windscreen, label and TF frame."""

import cmath
from collections.abc import Iterator
from typing import NamedTuple

from geometry_msgs.msg import Pose, Transform, TransformStamped, Vector3
from std_msgs.msg import Header
from visualization_msgs.msg import Marker

from intersim_ros.model.arrays import Record
from intersim_ros.model.classes import HEIGHTS
from intersim_ros.model.messages import EXTERNAL
from intersim_ros.nodes.viewing.shapes import STYLE_COLOURS, Mesh, posed, rgba, shape, text
from intersim_ros.results.styles import REAL
from intersim_ros.road.plane import strip
from intersim_ros.road.road import Road

GLASS = rgba("E3F1FA")
WINDSCREEN = strip([0.12 + 0.34j, 0.28 + 0.42j], [0.12 - 0.34j, 0.28 - 0.42j])  # shares of the size
LABEL = 1.9  # m, the height of each of its two lines


class Body(NamedTuple):
    centre: complex
    heading: float
    length: float
    width: float
    height: float


def body_of(car: Record, origin: complex) -> Body:
    centre = complex(car.x, car.y) - origin - cmath.rect(car.length / 2, car.heading)
    size = float(car.length), float(car.width), HEIGHTS[car.vehicle_class]
    return Body(centre, float(car.heading), *size)


def style_of(car: Record) -> int:
    return REAL if car.kind == EXTERNAL else int(car.mode)


def box(car: Record, body: Body) -> Marker:
    colour, size = STYLE_COLOURS[style_of(car)], (body.length, body.width, body.height)
    centre = posed(body.centre, body.height / 2, body.heading)
    return shape(Marker.CUBE, "vehicles", int(car.id), colour, size, pose=centre)


def windscreens(bodies: list[Body]) -> Iterator[Marker]:
    """They show which way each box faces."""
    mesh = Mesh()
    for centre, heading, length, width, height in bodies:
        way = cmath.rect(1, heading)
        corners = [centre + way * complex(z.real * length, z.imag * width) for z in WINDSCREEN]
        mesh.add(corners, GLASS, height + 0.05)
    if bodies:
        yield mesh.marker("windscreens", 0)


def label(car: Record, body: Body, road: Road) -> Marker:
    """On the kerb's side, or for the innermost queue on the other, which is mostly free."""
    path = road.paths[car.path]
    side = 1j if road.lanes[path.lane].number == 0 and car.p < path.box_end else -1j
    place = body.centre + side * cmath.rect(body.width / 2 + 3, body.heading)
    words = f"#{car.id}\n{abs(car.v):.0f} m/s"
    return text("labels", int(car.id), words, posed(place, body.height + 0.1), LABEL)


def transforms(
    bodies: dict[int, Body], origin: complex, header: Header, prefix: str
) -> list[TransformStamped]:
    """A frame on the ground under each vehicle's centre, and one for the intersection."""
    poses = {
        f"vehicle_{k}": posed(origin + body.centre, 0, body.heading) for k, body in bodies.items()
    }
    return [
        TransformStamped(header=header, child_frame_id=prefix + name, transform=_transform(at))
        for name, at in {"centre": posed(origin, 0), **poses}.items()
    ]


def _transform(at: Pose) -> Transform:
    return Transform(translation=Vector3(x=at.position.x, y=at.position.y), rotation=at.orientation)
