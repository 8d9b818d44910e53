"""The arrivals at one junction, from a SUMO route file."""

import functools
import itertools
import math
import random
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from intersim_ros.maps.legs import Way
from intersim_ros.model.errors import InputError, listed, show
from intersim_ros.model.movement import Movement

MOST_VEHICLES = 190_000
_CLASSES = {"bus": "bus", "coach": "bus", "truck": "lorry", "trailer": "lorry"}
_OFF_ROAD = ("bicycle", "pedestrian", "scooter", "wheelchair", "tram", "subway", "ship", "rail")
_DAY = 86_400.0  # s that a flow lasts, if it does not say


class Routes:
    def __init__(self, root: Element, path: Path, net: Any, seed: int) -> None:
        self._root, self._path, self._net, self._random = root, path, net, random.Random(seed)
        kinds = ("vType", "vTypeDistribution", "route", "routeDistribution")
        self._named = {(e.tag.startswith("v"), e.get("id")): e for k in kinds for e in root.iter(k)}
        self._fastest = functools.cache(self._fastest_way)

    def arrivals(self, ways: list[Way], offside: str, approach: float) -> tuple[str, list[str]]:
        """As an arrivals file. Each reaches the stop line when it would at the speed limits."""
        turns: dict[Any, Way] = {way.link.key[:2]: way for way in ways}  # type: ignore[index]
        movements = {way.movement for way in ways if way.lane.leg != way.exit_lane.leg}
        rows: list[tuple[float, Movement, str]] = []
        counts = Counter[str]()
        for element, time in self._departures():
            kind = self._drawn(True, element.get("type"), element).get("vClass", "passenger")
            if kind.partition("_")[0] in _OFF_ROAD:
                counts["are not cars, lorries or buses"] += 1
                continue
            edges, before = self._edges(element), len(rows)
            for edge, following in itertools.pairwise(edges):
                time += edge.getLength() / edge.getSpeed()
                if way := turns.get((edge.getID(), following.getID())):
                    back = way.lane.leg == way.exit_lane.leg
                    movement = Movement(way.lane.leg, offside) if back else way.movement
                    if movement in movements:
                        rows.append(
                            (time - approach / way.lane.limit, movement, _CLASSES.get(kind, "car"))
                        )
                        counts[f"make a U-turn, and turn {offside} here"] += back
            counts["do not cross the junction by a way that is kept"] += len(rows) == before
        if not rows:
            raise InputError(f"{self._path}: none of its vehicles crosses the junction")
        start = min(time for time, *_ in rows)
        lines = (
            f"{time - start:.2f},{m.approach},{m.turn},{size}\n" for time, m, size in sorted(rows)
        )
        others = listed(f"{count:,} {text}" for text, count in counts.items() if count)
        note = f"{self._path.name}: {len(rows):,} arrivals, with time 0 at its {start:,.0f} s"
        return "time,approach,turn,class\n" + "".join(lines), [
            f"{note}; {others}." if others else f"{note}.",
            "Of a vehicle type only the class is read. Other junctions delay nobody.",
        ]

    def _departures(self) -> Iterator[tuple[Element, float]]:
        elements = (each for each in self._root.iter() if each.tag in ("vehicle", "trip", "flow"))
        found = ((each, time) for each in elements for time in self._times(each))
        departures = list(itertools.islice(found, MOST_VEHICLES + 1))
        if len(departures) > MOST_VEHICLES:
            raise InputError(f"{self._path} is over the limit of {MOST_VEHICLES:,} vehicles")
        return iter(departures)

    def _times(self, element: Element) -> Iterator[float]:
        if element.tag != "flow":
            yield self._number(element, "depart")
            return
        time, end = self._number(element, "begin", 0.0), self._number(element, "end", math.inf)
        count, period = self._number(element, "number", math.inf), element.get("period", "")
        rates = {"vehsPerHour": 1 / 3600, "perHour": 1 / 3600, "probability": 1.0}
        at_random = period.startswith("exp(") or "probability" in element.attrib
        if period.startswith("exp("):
            rate = self._number(Element("flow", element.attrib, period=period[4:-1]), "period")
        elif period:
            rate = 1 / max(self._number(element, "period"), 1e-9)
        elif key := next((key for key in rates if key in element.attrib), None):
            rate = rates[key] * self._number(element, key)
        else:
            end = time + _DAY if end == math.inf else end
            rate = self._number(element, "number") / max(end - time, 1e-9)
        end = time + _DAY if end == count == math.inf else end
        time += self._random.expovariate(rate) if at_random and rate else 0.0
        while rate and time < end - 1e-6 and count > 0:
            yield time
            time, count = (
                time + (self._random.expovariate(rate) if at_random else 1 / rate),
                count - 1,
            )

    def _number(self, element: Element, key: str, default: float | None = None) -> float:
        """A time may also be written as h:m:s, or d:h:m:s."""
        if (text := element.get(key)) is None and default is not None:
            return default
        try:
            parts = zip((1, 60, 3600, _DAY), reversed(str(text).split(":", 3)), strict=False)
            if 0 <= (value := sum(unit * float(part) for unit, part in parts)) < math.inf:
                return value
        except ValueError:
            pass
        raise self._error(element, f"has {key} {show(text)}; it must be a number from 0")

    def _drawn(self, is_type: bool, name: str | None, user: Element) -> Element:
        """The type or route of that name; one of them, if it is a distribution."""
        own = (
            user.find("route") if user.find("route") is not None else user.find("routeDistribution")
        )
        found = self._named.get((is_type, name)) if name or is_type else own
        if found is None and not is_type:
            raise self._error(user, f"takes the route {show(name)}, which the file lacks")
        if found is None or not found.tag.endswith("Distribution"):
            return Element("vType") if found is None else found  # a type may be in another file
        named = (found.get("vTypes") or found.get("routes") or "").split()
        options = [self._named.get((is_type, key), Element("")) for key in named] + list(found)
        weights = [self._number(each, "probability", 1.0) for each in options]
        if not sum(weights):
            raise self._error(found, "has nothing to draw from")
        (chosen,) = self._random.choices(options, weights)
        return (
            self._named.get((is_type, chosen.get("refId")), chosen)
            if chosen.get("refId")
            else chosen
        )

    def _edges(self, element: Element) -> list[Any]:
        if "from" in element.attrib and "to" in element.attrib:
            stops = [element.attrib["from"], *element.get("via", "").split(), element.attrib["to"]]
            edges = [self._edge(stops[0], element)]
            for name in stops[1:]:
                edges += self._fastest(edges[-1], self._edge(name, element))[1:]
            return edges
        if "route" not in element.attrib and not any(e.tag.startswith("route") for e in element):
            raise self._error(element, "has no route, nor from and to; make routes with duarouter")
        route = self._drawn(False, element.get("route"), element)
        return [self._edge(name, element) for name in route.get("edges", "").split()]

    def _fastest_way(self, start: Any, end: Any) -> list[Any]:
        edges, _ = self._net.getOptimalPath(start, end, fastest=True, vClass="passenger")
        return list(edges or ())

    def _edge(self, name: str, element: Element) -> Any:
        if not self._net.hasEdge(name):
            raise self._error(element, f"takes the edge {show(name)}, which road.map lacks")
        return self._net.getEdge(name)

    def _error(self, element: Element, text: str) -> InputError:
        return InputError(f"{self._path}: {element.tag} {show(element.get('id'))} {text}")
