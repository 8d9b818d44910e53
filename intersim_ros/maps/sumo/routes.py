"""The arrivals at one junction, from SUMO's route and additional files."""

import functools
import itertools
import random
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from intersim_ros.maps.legs import Way
from intersim_ros.maps.sumo.departures import times, travellers
from intersim_ros.maps.sumo.files import Configuration, Document
from intersim_ros.maps.sumo.vehicle_types import BUILT_IN, VehicleType, vehicle_type
from intersim_ros.model.errors import InputError, listed, show
from intersim_ros.model.movement import Movement

MOST_VEHICLES = 190_000
_MOST_PASSED = 5 * MOST_VEHICLES  # departures that are looked at, with persons and those too early


class Crossing(NamedTuple):
    time: float  # at which it enters, on SUMO's clock
    movement: Movement
    vehicle: VehicleType


class Routes:
    def __init__(self, documents: list[Document], run: Configuration, net: Any, seed: int) -> None:
        self._documents, self._run, self._net = documents, run, net
        self._random, self._counts = random.Random(seed), Counter[str]()
        with_demand = [each for each in documents if any(True for _ in travellers(each.root))]
        self._files = listed(str(each.path) for each in with_demand or documents)
        self._homes = {e: each for each in documents for e in each.root.iter()}
        self._named = {
            (kind, e.get("id")): e
            for e in self._homes
            if (kind := e.tag.removesuffix("Distribution")) in ("vType", "route") and e.get("id")
        }
        self._fastest = functools.cache(self._fastest_way)
        self._options = functools.cache(self._weighted)
        self._type = functools.cache(self._inherited)

    def crossings(self, ways: list[Way], offside: str, approach: float) -> list[Crossing]:
        """Each reaches the stop line when it would at the speed limits."""
        turns: dict[Any, Way] = {way.link.key[:2]: way for way in ways}  # type: ignore[index]
        movements = {way.movement for way in ways if way.lane.leg != way.exit_lane.leg}
        rows: list[Crossing] = []
        for element, time in list(self._departures()):
            vehicle = self._vehicle(element)
            if not vehicle.on_road:
                self._counts[f"are not cars, lorries or buses ({vehicle.v_class[:30]})"] += 1
                continue
            edges, before = self._edges(element, vehicle.v_class), len(rows)
            for edge, following in itertools.pairwise(edges):
                time += edge.getLength() / edge.getSpeed()
                if way := turns.get((edge.getID(), following.getID())):
                    back = way.lane.leg == way.exit_lane.leg
                    movement = Movement(way.lane.leg, offside) if back else way.movement
                    if movement in movements:
                        rows.append(Crossing(time - approach / way.lane.limit, movement, vehicle))
                        self._counts[f"make a U-turn, and turn {offside} here"] += back
            self._counts["do not cross the junction by a way that is kept"] += len(rows) == before
            if len(rows) > MOST_VEHICLES:
                raise self._too_many()
        if not rows:
            cause = f"; {self.others()}" if self.others() else ""
            raise InputError(f"{self._files}: none of its vehicles crosses the junction{cause}")
        return sorted(rows, key=lambda row: row.time)  # equals keep the order of the files

    def others(self) -> str:
        """Who is left out or changed."""
        return listed(f"{count:,} {text}" for text, count in self._counts.items() if count)

    def _departures(self) -> Iterator[tuple[Element, float]]:
        run, passed, kept = self._run, 0, 0
        for document in self._documents:
            latest = 0.0
            for element, span in travellers(document.root):
                whole = Element(element.tag, span | element.attrib)
                first = document.number(whole, "begin", run.begin)
                for time in times(document, whole, run, self._random):
                    first = time if "depart" in whole.attrib else first
                    if not run.begin <= time < run.end:
                        self._counts["set off before begin or after end, and are left out"] += 1
                    elif element.tag.startswith("person"):
                        self._counts["persons are left out"] += 1
                    else:
                        kept += 1
                        late = first < latest and document.root.tag == "routes"
                        self._counts["are listed out of order, and SUMO may skip them"] += late
                        yield element, time
                    if (passed := passed + 1) > _MOST_PASSED or kept > MOST_VEHICLES:
                        raise self._too_many()
                latest = max(latest, first)

    def _too_many(self) -> InputError:
        return InputError(f"{self._files} is over the limit of {MOST_VEHICLES:,} vehicles")

    def _vehicle(self, user: Element) -> VehicleType:
        name = user.get("type", "DEFAULT_VEHTYPE")
        if ("vType", name) not in self._named and name not in BUILT_IN:
            self._counts["have a type that no file defines, and take the default"] += 1
            name = "DEFAULT_VEHTYPE"
        return self._type(self._drawn(self._called("vType", name, user)))

    def _inherited(self, element: Element) -> VehicleType:
        base = (
            self._called("vType", element.get("refId"), element) if element.get("refId") else None
        )
        attributes = ({} if base is None else base.attrib) | element.attrib
        return vehicle_type(self._homes[element], Element("vType", attributes))

    def _called(self, kind: str, name: str | None, user: Element) -> Element:
        if (found := self._named.get((kind, name))) is not None:
            return found
        if kind == "vType" and name in BUILT_IN:
            made = self._named[kind, name] = Element(kind, vClass=BUILT_IN[name])
            self._homes[made] = self._homes[user]
            return made
        raise self._homes[user].error(user, f"takes the {kind} {show(name)}, which the file lacks")

    def _drawn(self, element: Element) -> Element:
        """One of its members, if it is a distribution."""
        for _ in range(16):
            if not element.tag.endswith("Distribution"):
                return element
            members, totals = self._options(element)
            (element,) = self._random.choices(members, cum_weights=totals)
        raise self._homes[element].error(element, "is a member of itself")

    def _weighted(self, element: Element) -> tuple[list[Element], list[float]]:
        kind, home = element.tag.removesuffix("Distribution"), self._homes[element]
        names = element.get(f"{kind}s", "").split()
        members = [self._called(kind, name, element) for name in names] + element.findall(kind)
        weights = [self._homes[each].number(each, "probability", 1.0) for each in members]
        for k, text in enumerate(element.get("probabilities", "").split()[: len(names)]):
            given = Element(element.tag, element.attrib, probabilities=text)
            weights[k] = home.number(given, "probabilities")
        if not sum(weights):
            raise home.error(element, "has nothing to draw from")
        if kind == "route":
            members = [
                self._called(kind, each.get("refId"), element) if each.get("refId") else each
                for each in members
            ]
        return members, list(itertools.accumulate(weights))

    def _edges(self, element: Element, v_class: str) -> list[Any]:
        if "route" in element.attrib:
            route: Element | None = self._called("route", element.get("route"), element)
        else:
            route = next((each for each in element if each.tag.startswith("route")), None)
        if route is not None:
            return [self._edge(n, element) for n in self._drawn(route).get("edges", "").split()]
        via = [(self._edge(name, element),) for name in element.get("via", "").split()]
        edges: list[Any] = []
        starts = self._ends(element, "from")
        for ends in (*via, self._ends(element, "to")):
            if not (way := self._fastest(starts, ends, v_class)):
                return []
            edges, starts = edges[:-1] + way, (way[-1],)
        return edges

    def _ends(self, element: Element, key: str) -> tuple[Any, ...]:
        """The edges on which a trip may start, or end."""
        if key in element.attrib:
            return (self._edge(element.attrib[key], element),)
        if (name := element.get(f"{key}Junction")) is None:
            text = "has no route, nor from and to; make routes with duarouter"
            raise self._homes[element].error(element, text)
        if not self._net.hasNode(name):
            text = f"names the junction {show(name)}, which road.map lacks"
            raise self._homes[element].error(element, text)
        node = self._net.getNode(name)
        edges = node.getOutgoing() if key == "from" else node.getIncoming()
        return tuple(edge for edge in edges if not edge.isSpecial())

    def _fastest_way(
        self, starts: tuple[Any, ...], ends: tuple[Any, ...], v_class: str
    ) -> list[Any]:
        for each in (v_class, "passenger"):  # the network may not know the class
            pairs = itertools.product(starts, ends)
            ways = (self._net.getOptimalPath(*pair, fastest=True, vClass=each) for pair in pairs)
            if found := [way for way in ways if way[0]]:
                return list(min(found, key=lambda way: way[1])[0])
        return []

    def _edge(self, name: str, element: Element) -> Any:
        if not self._net.hasEdge(name):
            text = f"takes the edge {show(name)}, which road.map lacks"
            raise self._homes[element].error(element, text)
        return self._net.getEdge(name)
