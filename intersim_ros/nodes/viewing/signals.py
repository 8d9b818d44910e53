"""The lights: a bar at each stop line, and a head with a row for each movement of an approach."""

import math
from collections import defaultdict
from collections.abc import Iterator

from visualization_msgs.msg import Marker

from intersim_ros.model.messages import COLOURS, WorldState
from intersim_ros.nodes.viewing import shapes
from intersim_ros.nodes.viewing.panel import LARGE, ROW, Panel
from intersim_ros.nodes.viewing.shapes import WHITE, Mesh, rgba
from intersim_ros.road.plane import regular, stroke, turn_arrow
from intersim_ros.road.road import Road
from intersim_ros.road.streets import Leg, Track

LAMPS = (  # green, amber and red: a disc, a triangle and a square
    (rgba("00C853"), regular(12, 1.3)),
    (rgba("FFB800"), [-1.45 - 1.2j, 1.45 - 1.2j, 1.35j]),
    (rgba("F01420"), regular(4, 1.15 + 1.15j)),
)
BAR_DEPTHS = 0.8, 1.2, 1.7  # m: the bars read without colour too
HOUSING = rgba("262C35")
WIDTH = 27.0  # m, of a head
VERGE = 5.3  # m between a head and the road, which leaves room for labels
LARGE_HEADS = 112 + 252j  # the corner of the first


class Signals:
    def __init__(
        self, road: Road, legs: dict[str, Leg], tracks: list[Track], lane_width: float
    ) -> None:
        self._names = [movement.name for movement in road.movements]
        self._housings = Mesh()
        self._rows: list[tuple[int, Panel, int]] = []  # the movement, its head and its row there
        self._lit = [[Mesh() for _ in LAMPS] for _ in road.movements]  # by movement and colour
        approaches: dict[str, dict[int, Track]] = defaultdict(dict)
        lanes: dict[int, list[tuple[int, Track]]] = defaultdict(list)
        for path, track in zip(road.paths, tracks, strict=True):
            approaches[road.lanes[path.lane].leg][path.movement] = track
            lanes[path.lane].append((path.movement, track))
        for k, (name, movements) in enumerate(approaches.items()):
            self._add_head(_beside(legs[name], lane_width, len(movements)), movements)
            corner = LARGE_HEADS + LARGE * complex(k % 2 * (WIDTH + 2), -(k // 2) * 4.1 * ROW)
            self._add_head(Panel(corner, LARGE), movements)
        for sharing in lanes.values():
            self._add_bars(sorted(sharing, key=lambda each: each[1].turn), lane_width)

    def draw(self, state: WorldState) -> Iterator[Marker]:
        lit, words = [], []
        for name, meshes, light in zip(self._names, self._lit, state.lights, strict=True):
            lit.append(meshes[light.colour])
            left = light.until - state.time
            seconds = f" {math.ceil(round(left, 3))} s" if math.isfinite(left) else ""
            words.append(f"{name} {COLOURS[light.colour]}{seconds}")
        yield Mesh(self._housings, *lit).marker("signals", 0)
        for number, (movement, head, row) in enumerate(self._rows, 1):
            yield head.text(("signals", number), words[movement], 7.8, row, WHITE)

    def _add_head(self, head: Panel, movements: dict[int, Track]) -> None:
        self._housings.add(head.card(WIDTH, len(movements)), HOUSING, shapes.GROUND)
        for row, (movement, track) in enumerate(sorted(movements.items())):
            self._rows.append((movement, head, row))
            aside = 0.8j * math.sin(track.turn) - 0.2 * abs(math.sin(track.turn))
            arrow = [track.heading * (z - aside) for z in turn_arrow(track.turn, 2.8, 0.38)]
            self._housings.add(head.figure(arrow, 5.6, row), WHITE, head.z)
            for mesh, (colour, lamp) in zip(self._lit[movement], LAMPS, strict=True):
                mesh.add(head.figure(lamp, 2.3, row), colour, head.z)

    def _add_bars(self, sharing: list[tuple[int, Track]], lane_width: float) -> None:
        """The movements of one lane, from right to left, share its width."""
        width = lane_width / len(sharing)
        for k, (movement, track) in enumerate(sharing):
            left = (k + 0.5) * width - lane_width / 2
            start = track.at([track.stop_line])[0] + track.heading * complex(0.15, left)
            for mesh, (colour, _), depth in zip(
                self._lit[movement], LAMPS, BAR_DEPTHS, strict=True
            ):
                bar = stroke([start, start + depth * track.heading], width - 0.2)
                mesh.add(bar, colour, shapes.GROUND)


def _beside(leg: Leg, lane_width: float, rows: int) -> Panel:
    """A head by the kerb of the lanes that come in, a little before their stop line."""
    left, right = leg.edges(lane_width / 2 + VERGE)
    kerb, side = (left[0], 1j) if leg.lanes[-1].inbound else (right[0], -1j)
    half = complex(WIDTH, ROW * (rows + 0.4)) / 2
    centre = kerb + 3 * leg.outward
    for way in (leg.outward, side * leg.outward):
        centre += way * (abs(way.real) * half.real + abs(way.imag) * half.imag)
    return Panel(centre + complex(-half.real, ROW * rows / 2))
