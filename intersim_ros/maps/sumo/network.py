"""Reads one junction of a SUMO network, with its signal program."""

import functools
import itertools
import math
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from intersim_ros.maps.polylines import joined, length, setting_off, straight_on
from intersim_ros.maps.site import Candidate, Link, Site, choose
from intersim_ros.maps.sumo.coverage import unread
from intersim_ros.maps.sumo.files import Document
from intersim_ros.maps.sumo.programs import running, with_program
from intersim_ros.maps.sumo.slip_lanes import as_bay, bypasses
from intersim_ros.model.libraries import library
from intersim_ros.road.chain import Chain
from intersim_ros.road.plane import Line


class Network:
    def __init__(self, document: Document, additional: list[Document], begin: float) -> None:
        sumolib = library("sumolib", "a SUMO network")
        (self._path, self._root), self._documents = document, [document, *additional]
        self._begin = begin
        with tempfile.TemporaryDirectory() as folder:
            ElementTree.ElementTree(self._root).write(checked := Path(folder, "net.xml"), "utf-8")
            self.net = sumolib.net.readNet(str(checked), withInternal=True)

    def site(self, wanted: str | None, reach: float) -> Site:
        nodes = [node for node in self.net.getNodes() if self._is_junction(node)]
        node = nodes[choose([self._candidate(node) for node in nodes], wanted, self._path)]
        connections = self._across(node)
        found = {each: self._link(each, reach) for each in connections}
        signal = next((each.getTLSID() for each in connections if each.getTLSID()), None)
        indices = {link.key: _index([each], signal) for each, (link, *_) in found.items()}
        links, notes = [link for link, *_ in found.values()], []
        for link, road in self._slip_lanes(found):
            ways = (w for a, b in itertools.pairwise(road) for w in a.getConnections(b))
            indices[link.key] = _index(list(ways), signal)
            links.append(link)
            notes.append(f"The slip lane {road[1].getID()} is drawn as a turn at the corner.")
        edges = {edge for _, before, after in found.values() for edge in (*before, *after)}
        program = running(self._documents, signal, self._begin)
        names = [*self._unread(node, edges), *(unread(program.root) if program else ())]
        site = Site(node.getID(), links, notes, unread=names)
        return with_program(site, program, indices) if program else site

    def lateral_acceleration(self) -> float | None:
        """By which netconvert has set the speeds in turns."""
        limit = float(self._root.get("limitTurnSpeed", -1))
        return min(max(limit, 0.5), 10.0) if limit > 0 else None

    def _unread(self, node: Any, edges: set[Any]) -> Iterator[str]:
        """At the junction and along its legs; the rest of a network is only routed through."""
        ids, entering = {e.getID() for e in edges}, {e.getID() for e in node.getIncoming()}
        ours = {"edge": ids, "junction": {node.getID()}, "connection": entering, "tlLogic": set()}
        ours["type"] = {edge.getType() for edge in edges}
        near = (
            each
            for each in self._root
            if each.tag not in ours or each.get("id", each.get("from")) in ours[each.tag]
        )
        yield from unread(self._root, near)
        for edge in self._root.iterfind("edge[@function='crossing']"):
            yield from ["pedestrian crossings"] * edge.get("id", "").startswith(f":{node.getID()}_")
        for edge in (*node.getIncoming(), *node.getOutgoing()):
            for lane in () if edge.isSpecial() else edge.getLanes():
                yield from ["lanes that cars may not use"] * (not lane.allows("passenger"))
        for other in self.net.getNodes():
            if other is not node and self._is_junction(other):
                yield "other signals" if self._candidate(other).signalised else "other junctions"

    def _slip_lanes(
        self, found: dict[Any, tuple[Link, list[Any], list[Any]]]
    ) -> Iterator[tuple[Link, list[Any]]]:
        kerb = 1j if self._root.get("lefthand") in ("true", "1") else -1j
        # Lane 0 is at the kerb, and the last to be listed for an edge is the one that holds.
        into = sorted(found, key=lambda each: -each.getFromLane().getIndex())
        out = sorted(found, key=lambda each: -each.getToLane().getIndex())
        entries = {each.getFrom(): found[each] for each in into}.values()
        exits = {each.getTo(): found[each] for each in out}.values()
        for (entering, before, _), (leaving, _, after) in itertools.product(entries, exits):
            for road, forks in bypasses(before, after):
                key = road[0].getID(), road[1].getID(), 0, 0
                if link := as_bay(key, entering, leaving, forks, kerb):
                    yield link, road

    def _across(self, node: Any) -> list[Any]:
        edges = (edge for edge in node.getIncoming() if not edge.isSpecial())
        return [each for edge in edges for lane in edge.getLanes() for each in _leaving(lane)]

    def _is_junction(self, node: Any) -> bool:
        ways = [each for each in self._across(node) if each.getDirection() not in "tT"]
        return any(each.getTLSID() for each in ways) or len({w.getFrom() for w in ways}) > 2

    def _candidate(self, node: Any) -> Candidate:
        signals = {each.getTLSID() for each in self._across(node)} - {""}
        return Candidate(node.getID(), signals, complex(*node.getCoord()[:2]), bool(signals))

    def _link(self, connection: Any, reach: float) -> tuple[Link, list[Any], list[Any]]:
        """With the edges of its approach and of its departure, from the junction outwards."""
        before, after = connection.getFromLane(), connection.getToLane()
        back, on = _shape(before)[::-1], _shape(after)
        further = straight_on(before, back, self._previous, reach - length(back))
        beyond = straight_on(after, on, self._following, reach - length(on))
        link = Link(
            _key(connection),
            approach=joined([back, *(line for _, line in further)]),
            across=self._inside(connection),
            departure=joined([on, *(line for _, line in beyond)]),
            limits=(before.getSpeed(), after.getSpeed()),
            width=before.getWidth(),
        )
        return (
            link,
            [lane.getEdge() for lane, _ in [(before, back), *further]],
            [lane.getEdge() for lane, _ in [(after, on), *beyond]],
        )

    def _inside(self, connection: Any) -> Line:
        before, after = _shape(connection.getFromLane()), _shape(connection.getToLane())
        lines: list[Line] = []
        via = connection.getViaLaneID()
        while via and len(lines) < 10:
            lines.append(_shape(lane := self.net.getLane(via)))
            via = next((each.getViaLaneID() for each in lane.getOutgoing()), "")
        if not lines and abs(after[0] - before[-1]) > 1:  # a network without internal lanes
            chain = Chain(before[-1], -setting_off(before[::-1], 1.0))
            chain.join(after[0], setting_off(after, 1.0))
            lines = [chain.places(np.linspace(0, chain.p, 20))]
        return joined([before[-1:], *lines, after[:1]])

    def _following(self, lane: Any) -> Iterator[tuple[Any, Line]]:
        for each in _leaving(lane):
            yield each.getToLane(), joined([self._inside(each), _shape(each.getToLane())])

    def _previous(self, lane: Any) -> Iterator[tuple[Any, Line]]:
        for each in self._entering[lane]:
            yield each.getFromLane(), joined([_shape(each.getFromLane()), self._inside(each)])[::-1]

    @functools.cached_property
    def _entering(self) -> dict[Any, list[Any]]:
        found = defaultdict(list)
        for node in self.net.getNodes():
            for each in self._across(node):
                found[each.getToLane()].append(each)
        return found


def _index(connections: list[Any], signal: str | None) -> int | None:
    """The place in a state of the first that this signal controls."""
    own = (each.getTLLinkIndex() for each in connections if each.getTLSID() == signal)
    return next((index for index in own if index >= 0), None)


def _key(connection: Any) -> tuple[str, str, int, int]:
    """Its two edges come first: a route names those."""
    lanes = connection.getFromLane().getIndex(), connection.getToLane().getIndex()
    return connection.getFrom().getID(), connection.getTo().getID(), *lanes


def _leaving(lane: Any) -> list[Any]:
    """The connections that a car may take."""
    connections = lane.getOutgoing() if lane.allows("passenger") else ()
    return [each for each in connections if each.getToLane().allows("passenger")]


def _shape(lane: Any) -> Line:
    line = np.array([complex(*place[:2]) for place in lane.getShape()])
    if not np.abs(line).max() < math.inf:
        raise ValueError(f"the shape of lane {lane.getID()} is not finite")
    return line
