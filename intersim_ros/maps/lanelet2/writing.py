"""Writes a road as a Lanelet2 map, with Autoware's additions."""

import itertools
import math
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from intersim_ros.maps.lanelet2.osm import Document
from intersim_ros.maps.lanelet2.projection import PROJECTOR
from intersim_ros.model.arrays import Record
from intersim_ros.model.scenario import Scenario
from intersim_ros.road.geometry import ALONG, centre_line, point, project, tangent
from intersim_ros.road.plane import Line
from intersim_ros.road.road import Road

_RUN_OUT = 60.0  # m of lane before and after a trip, for a vehicle to start and to stop in
_LIGHTS = 5.0  # m above the road
_BEND, _LONGEST = 0.07, 20.0  # rad and m from one point of a bound to the next


class _Piece(NamedTuple):
    """A lanelet to be."""

    left: tuple[int, ...]  # the ids of its nodes
    right: tuple[int, ...]
    limit: float
    painted: bool  # it has lines beside it, as a taper and the junction do not
    turn: str | None = None


def map_files(scenario: Scenario, road: Road) -> dict[str, str]:
    """The files of Autoware's map folder, by name."""
    writer = _Writer(scenario, road)
    return {
        "lanelet2_map.osm": writer.document.text(),
        PROJECTOR: "projector_type: Local\n",
        "pointcloud_map.pcd": _flat_ground(road),
    }


class _Writer:
    def __init__(self, scenario: Scenario, road: Road) -> None:
        self._road, self._half = road, scenario.road.lane_width / 2
        hdv = scenario.hdv
        self._fastest = max(scenario.cav.max_speed, hdv.desired_speed * (1 + hdv.variation))
        self.document = Document(reserved=set(road.signal_groups))
        across = [self._across(path) for path in road.paths]
        pieces = [*dict.fromkeys([*itertools.chain(*map(self._lanes, road.paths)), *across])]
        ids = {piece: self.document.new_id() for piece in pieces}
        rules = self._signals(), self._right_of_way([ids[piece] for piece in across])
        rules_of = dict(zip(across, zip(*rules, strict=True), strict=True))
        sides = Counter(side for piece in pieces for side in piece[:2])
        for piece in pieces:
            self._add_lanelet(ids[piece], piece, sides, rules_of.get(piece, ()))

    def _across(self, path: Record) -> _Piece:
        turn = self._road.movements[path.movement].turn.replace("through", "straight")
        piece = self._piece(path, path.line, path.box_end, path.exit_speed_limit)
        return piece._replace(painted=False, turn=turn)

    def _lanes(self, path: Record) -> list[_Piece]:
        """Cut at every taper of its leg, so that lanes side by side share a line."""
        road, tapers = self._road, self._road.paths[self._road.paths["fork"] < math.inf]
        cuts = [
            project(path, *point(other, p))[0]
            for other in tapers
            if road.lanes[other.lane].leg == road.lanes[path.lane].leg
            for p in (other.fork, other.in_bay)
        ]
        marks = [-_RUN_OUT]
        for p in sorted(cuts):
            marks += [p] * bool(
                marks[-1] + 0.02 < p < path.line - 0.1
                and not path.fork + 0.02 < p < path.in_bay - 0.02
            )
        pieces = [
            self._piece(path, start, end, path.speed_limit)
            for start, end in itertools.pairwise([*marks, path.line])
        ]
        sharing = road.paths[road.paths["exit_lane"] == path.exit_lane]
        first, length = sharing[0], (sharing["end"] - sharing["box_end"]).max() + _RUN_OUT
        return [
            *pieces,
            self._piece(first, first.box_end, first.box_end + length, path.exit_speed_limit),
        ]

    def _piece(self, path: Record, start: float, end: float, limit: float) -> _Piece:
        rows = path.chain[: path.segments]
        joins = [p for p in rows[:, ALONG] if start + 0.3 < p < end - 0.3]
        positions = [start]
        for a, b in itertools.pairwise([start, *joins, end]):
            bend = abs(tangent(path, (a + b) / 2)[1]) * (b - a)
            count = math.ceil(max(bend / _BEND, (b - a) / _LONGEST) - 0.01) or 1
            positions += np.linspace(a, b, count + 1)[1:].tolist()
        left, right = (
            tuple(map(self.document.node, side)) for side in self._sides(path, positions)
        )
        painted = not path.fork < (start + end) / 2 < path.in_bay
        return _Piece(left, right, self._fastest if limit == math.inf else limit, painted)

    def _sides(self, path: Record, positions: list[float]) -> tuple[Line, Line]:
        middle = centre_line(path, np.array(positions)) @ (1, 1j)
        aside = 1j * self._half * np.exp([1j * tangent(path, p)[0] for p in positions])
        return middle + aside, middle - aside

    def _add_lanelet(
        self, id_: int, piece: _Piece, sides: Counter[tuple[int, ...]], rules: tuple[int, ...]
    ) -> None:
        members = []
        for role, nodes in zip(("left", "right"), piece[:2], strict=True):
            paint = {"type": "line_thin", "subtype": "dashed" if sides[nodes] > 1 else "solid"}
            way = self.document.way(nodes, paint if piece.painted else {"type": "virtual"})
            members.append(("way", way, role))
        members += [("relation", rule, "regulatory_element") for rule in rules if rule]
        tags = {"type": "lanelet", "subtype": "road", "location": "urban", "one_way": "yes"}
        tags["speed_limit"] = f"{3.6 * piece.limit:.5g}"
        self.document.relation(
            id_, members, tags | ({"turn_direction": piece.turn} if piece.turn else {})
        )

    def _signals(self) -> list[int]:
        """A light for each signal group, across the junction from its stop line."""
        document, groups = self.document, defaultdict(list)
        for path, group in zip(self._road.paths, self._road.signal_groups, strict=True):
            groups[group].append(path)
        for group, paths in groups.items():
            ahead = np.exp(1j * tangent(paths[0], paths[0].line)[0])
            corners = np.concatenate(
                [side for path in paths for side in self._sides(path, [path.line])]
            )
            ends = sorted(set(corners.round(3).tolist()), key=lambda end: -(end / ahead).imag)
            stop_line = document.way(
                list(dict.fromkeys(map(document.node, ends))), {"type": "stop_line"}
            )
            head = (ends[0] + ends[-1]) / 2 + (paths[0].box_end - paths[0].line) * ahead
            head += 0.1 * ahead * paths[0].movement  # apart from those of other groups in its lane
            edge = [document.node(head + side * 1j * ahead, _LIGHTS) for side in (0.6, -0.6)]
            light = document.way(
                edge, {"type": "traffic_light", "subtype": "red_yellow_green", "height": "0.45"}
            )
            bulbs = [
                document.node(head + side * 1j * ahead, _LIGHTS + 0.22, color=colour)
                for side, colour in ((0.4, "red"), (0.0, "yellow"), (-0.4, "green"))
            ]
            lamps = document.way(bulbs, {"type": "light_bulbs", "traffic_light_id": str(light)})
            roles = {"refers": light, "ref_line": stop_line, "light_bulbs": lamps}
            tags = {"type": "regulatory_element", "subtype": "traffic_light"}
            document.relation(group, [("way", way, role) for role, way in roles.items()], tags)
        return self._road.signal_groups

    def _right_of_way(self, lanelets: list[int]) -> list[int]:
        """For each path, the foes that give way to it or that the signal holds."""
        pairs, rules = self._road.pairs, []
        for own, lanelet in enumerate(lanelets):
            minor = np.flatnonzero(pairs["conflict"][own] & ~pairs["gives_way"][own])
            rules.append(self.document.new_id() if len(minor) else 0)
            members = [("relation", lanelet, "right_of_way")]
            members += [("relation", lanelets[k], "yield") for k in minor]
            if len(minor):
                tags = {"type": "regulatory_element", "subtype": "right_of_way"}
                self.document.relation(rules[-1], members, tags)
        return rules


def _flat_ground(road: Road) -> str:
    """Autoware wants a point cloud, from which it takes the height of the first pose."""
    along = (
        centre_line(path, np.arange(-_RUN_OUT, path.end + _RUN_OUT, 2.0)) for path in road.paths
    )
    places = np.unique(np.vstack(list(along)).round(), axis=0)
    fields = "VERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\n"
    size = f"WIDTH {len(places)}\nHEIGHT 1\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS {len(places)}\n"
    return f"{fields}{size}DATA ascii\n" + "".join(f"{x:.0f} {y:.0f} 0\n" for x, y in places)
