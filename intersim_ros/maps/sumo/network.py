"""Reads one junction of a SUMO network, with its signal program."""

import functools
import math
import tempfile
from collections import defaultdict
from collections.abc import Hashable, Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from intersim_ros.maps.polylines import joined, length, setting_off, straight_on
from intersim_ros.maps.site import Candidate, Link, Site, Step, choose
from intersim_ros.model.errors import InputError
from intersim_ros.model.libraries import library
from intersim_ros.road.chain import Chain
from intersim_ros.road.plane import Line

_COLOURS = {"O": "G", "o": "g", "u": "r", "Y": "y"}  # the signal off, red with amber, major amber


class Network:
    def __init__(self, root: ElementTree.Element, path: Path) -> None:
        sumolib = library("sumolib", "a SUMO network")
        self._path = path
        with tempfile.TemporaryDirectory() as folder:
            ElementTree.ElementTree(root).write(checked := Path(folder, "net.xml"), "utf-8")
            self.net = sumolib.net.readNet(str(checked), withInternal=True, withLatestPrograms=True)

    def site(self, wanted: str | None, reach: float) -> Site:
        nodes = [node for node in self.net.getNodes() if self._is_junction(node)]
        node = nodes[choose([self._candidate(node) for node in nodes], wanted, self._path)]
        connections = self._across(node)
        links = [self._link(each, reach) for each in connections]
        signal = next((each.getTLSID() for each in connections if each.getTLSID()), None)
        programs = list(self.net.getTLS(signal).getPrograms().values()) if signal else []
        if not programs:
            return Site(node.getID(), links, [])
        if (kind := programs[-1].getType()) == "NEMA":
            note = "Its NEMA program is not read; write it as signal.rings."
            return Site(node.getID(), links, [note])
        steps = [self._step(phase, connections) for phase in programs[-1].getPhases()]
        return Site(node.getID(), links, [], program=steps, actuated=kind != "static")

    def _across(self, node: Any) -> list[Any]:
        edges = (edge for edge in node.getIncoming() if not edge.isSpecial())
        return [each for edge in edges for lane in edge.getLanes() for each in _leaving(lane)]

    def _is_junction(self, node: Any) -> bool:
        ways = [each for each in self._across(node) if each.getDirection() not in "tT"]
        return any(each.getTLSID() for each in ways) or len({w.getFrom() for w in ways}) > 2

    def _candidate(self, node: Any) -> Candidate:
        signals = {each.getTLSID() for each in self._across(node)} - {""}
        return Candidate(node.getID(), signals, complex(*node.getCoord()[:2]), bool(signals))

    def _link(self, connection: Any, reach: float) -> Link:
        before, after = connection.getFromLane(), connection.getToLane()
        back, on = _shape(before)[::-1], _shape(after)
        further = straight_on(before, back, self._previous, reach - length(back))
        beyond = straight_on(after, on, self._following, reach - length(on))
        return Link(
            _key(connection),
            approach=joined([back, *(line for _, line in further)]),
            across=self._inside(connection),
            departure=joined([on, *(line for _, line in beyond)]),
            limits=(before.getSpeed(), after.getSpeed()),
            width=before.getWidth(),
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

    def _step(self, phase: Any, connections: list[Any]) -> Step:
        colours: dict[Hashable, str] = {}
        for each in connections:
            if each.getTLLinkIndex() >= len(phase.state):
                raise InputError(
                    f"{self._path}: the state {phase.state} is too short for its signal"
                )
            colour = phase.state[each.getTLLinkIndex()] if each.getTLSID() else "g"
            colours[_key(each)] = _COLOURS.get(colour, colour)
        bounds = (each if each > 0 else phase.duration for each in (phase.minDur, phase.maxDur))
        least, most = map(float, bounds)
        return Step(float(phase.duration), least, most, colours)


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
