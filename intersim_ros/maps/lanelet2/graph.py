"""The lanes for cars of a Lanelet2 map, and how they join, as plain objects."""

import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
from scipy.spatial import KDTree

from intersim_ros.maps.lanelet2 import projection
from intersim_ros.maps.lanelet2.tagging import for_cars
from intersim_ros.maps.polylines import joined, length, setting_off, stations
from intersim_ros.model.errors import InputError, listed
from intersim_ros.model.libraries import library
from intersim_ros.road.plane import Line

_RULES = (
    "traffic_light",
    "right_of_way",
    "speed_limit",
)  # the library knows none of Autoware's own
_SLIP = 1.0  # m between two lanelets that are meant to join
_FURTHEST = 9_900_000.0  # m from the origin, which is as much as the result files hold


@dataclass(eq=False)
class Lanelet:
    """In one direction of travel."""

    id: int
    line: Line
    height: float
    width: float
    limit: float
    turns: bool  # it is marked as part of a junction
    lights: list[int]
    before: list["Lanelet"] = field(default_factory=list)
    after: list["Lanelet"] = field(default_factory=list)
    overlaps: list["Lanelet"] = field(default_factory=list)


class Graph(NamedTuple):
    lanelets: list[Lanelet]
    stop_lines: list[tuple[Line, int | None]]  # each with the light that names it
    yields: set[tuple[int, int]]  # by id: the first to the second
    notes: list[str]


def lanelet_graph(root: ElementTree.Element, path: Path) -> Graph:
    lanelet2 = library("lanelet2", "a Lanelet2 map")
    for deleted in root.findall("*[@action='delete']"):
        root.remove(deleted)
    if not any(projection.tags(each).get("type") == "lanelet" for each in root.iter("relation")):
        raise InputError(
            f"{path} has no lanelets. For an OpenStreetMap extract, make a network of it with "
            "SUMO's netconvert"
        )
    places, frame = projection.own_coordinates(root.findall("node"), path)
    if not np.abs(places).max() < _FURTHEST:
        raise InputError(f"{path}: a node is not within {_FURTHEST / 1000:,.0f} km of the origin")
    origin = complex(*np.median(places, axis=0).round())
    left_out, broken = for_cars(root), _prune(root)
    loaded, errors = _loaded(root, [(x - origin.real, y - origin.imag) for x, y in places])
    notes = [f"Coordinates are {frame}.", *left_out]
    if broken:
        notes.append(f"Lanelets that lack a bound are left out: {listed(broken, 5)}.")
    if errors:
        notes.append(
            f"Parts that the library cannot read are left out: {errors[-1].strip().lstrip('- ')}"
        )
    rules = lanelet2.traffic_rules
    cars = rules.create(rules.Locations.Germany, rules.Participants.Vehicle)
    routing = lanelet2.routing.RoutingGraph(loaded, cars)

    drawn = {
        e.get("id") for e in root.iter("relation") if e.find("*[@role='centerline']") is not None
    }

    def line(points: Iterable[Any]) -> Line:
        return joined([np.array([origin + complex(each.x, each.y) for each in points])])

    def plain(each: Any) -> Lanelet:
        sides = line(each.leftBound), line(each.rightBound)
        centre = line(each.centerline) if str(each.id) in drawn else _midway(*sides)
        return Lanelet(
            each.id,
            centre,
            height=each.leftBound[0].z,
            width=float(abs(sides[0][0] - sides[1][0])),
            limit=cars.speedLimit(each).speedLimitMPS,
            turns="turn_direction" in each.attributes,
            lights=[] if each.inverted() else [light.id for light in each.trafficLights()],
        )

    both_ways = (way for each in loaded.laneletLayer for way in (each, each.invert()))
    ways = sorted(filter(cars.canPass, both_ways), key=_key)
    found = {_key(each): made for each in ways if length((made := plain(each)).line) > 0}
    for each in ways:
        if own := found.get(_key(each)):
            lists = routing.previous(each), routing.following(each), routing.conflicting(each)
            own.before, own.after, own.overlaps = (
                [found[key] for key in sorted(_keys(others)) if key in found] for others in lists
            )
    _mend_gaps(list(found.values()))
    lights = (each for each in loaded.regulatoryElementLayer if getattr(each, "stopLine", None))
    signalled = (each for each in lights if isinstance(each, lanelet2.core.TrafficLight))
    stop_lines = [(line(each.stopLine), each.id) for each in sorted(signalled, key=lambda e: e.id)]
    stop_lines += [(line(e), None) for e in loaded.lineStringLayer if _kind(e) == "stop_line"]
    yields = {
        (minor.id, major.id)
        for each in ways
        for rule in each.rightOfWay()
        for minor in rule.yieldLanelets()
        for major in rule.rightOfWayLanelets()
    }
    return Graph(list(found.values()), stop_lines, yields, notes)


def _midway(left: Line, right: Line) -> Line:
    """The library's own centre line zigzags where the bounds have unlike numbers of points."""
    shares = np.linspace(0, 1, 2 + int(max(length(left), length(right))))
    sides = [np.interp(shares * length(each), stations(each), each) for each in (left, right)]
    return joined([np.mean(sides, axis=0)])


def _mend_gaps(lanelets: list[Lanelet]) -> None:
    """Lanelets that meet without sharing their points are a common slip."""
    ends = KDTree(np.array([each.line[-1] for each in lanelets], complex)[:, None].view(float))
    joins = [
        (lanelets[k], each)
        for each in lanelets
        for k in sorted(ends.query_ball_point((each.line[0].real, each.line[0].imag), _SLIP))
        if not (each.before and lanelets[k].after) and lanelets[k] is not each
    ]
    for one, following in joins:
        turn = setting_off(following.line, 2.0) / -setting_off(one.line[::-1], 2.0)
        if turn.real > 0.5 and abs(one.height - following.height) < _SLIP * 5:
            one.after.append(following)
            following.before.append(one)


def _prune(root: ElementTree.Element) -> list[str]:
    """The library crashes on what is not whole. Gives the lanelets that are lost."""
    known = {("node", each.attrib["id"]) for each in root.iter("node")}
    for way in root.iter("way"):
        nodes = {("node", each.attrib["ref"]) for each in way.iter("nd")}
        if len(nodes) > 1 and nodes <= known:
            known.add(("way", way.attrib["id"]))
    broken = []
    for relation in root.iter("relation"):
        tags = projection.tags(relation)
        ways = [m.get("role") for m in relation if m.get("type") == "way" and _ref(m) in known]
        if tags.get("type") == "lanelet" and not ways.count("left") == ways.count("right") == 1:
            broken.append(relation.attrib["id"])
        elif tags.get("type") == "lanelet" or tags.get("subtype") in _RULES:
            known.add(("relation", relation.attrib["id"]))
    root[:] = [each for each in root if (each.tag, each.get("id")) in known]
    for relation in root.iter("relation"):
        relation[:] = [each for each in relation if each.tag == "tag" or _ref(each) in known]
    return broken


def _ref(member: ElementTree.Element) -> tuple[str | None, str | None]:
    return member.get("type"), member.get("ref")


def _loaded(root: ElementTree.Element, places: projection.Places) -> tuple[Any, list[str]]:
    """The library reads only degrees, so it is given a copy in which those stand for `places`."""
    for node, degrees in zip(root.findall("node"), projection.to_degrees(places), strict=True):
        node.attrib |= degrees
    with tempfile.TemporaryDirectory() as folder:
        ElementTree.ElementTree(root).write(copy := Path(folder, "map.osm"), "utf-8")
        io = library("lanelet2", "a Lanelet2 map").io
        loaded, errors = io.loadRobust(str(copy), projection.near_null_island())
    return loaded, list(errors)


def _key(lanelet: Any) -> tuple[int, bool]:
    return lanelet.id, lanelet.inverted()


def _keys(others: Iterable[Any]) -> list[tuple[int, bool]]:
    return [_key(each) for each in others if hasattr(each, "inverted")]  # and not an area


def _kind(primitive: Any) -> str:
    return str(primitive.attributes["type"]) if "type" in primitive.attributes else ""
