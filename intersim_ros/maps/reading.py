"""From a map's file to settings, and from a route file to arrivals."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from intersim_ros.maps import control
from intersim_ros.maps.account import changes
from intersim_ros.maps.geometry.survey import Survey
from intersim_ros.maps.lanelet2.graph import Graph, lanelet_graph
from intersim_ros.maps.lanelet2.junctions import lanelet_site
from intersim_ros.maps.legs import Way, bearing, keeps_left, named_ways, one_way_each
from intersim_ros.maps.site import Site, parse_xml
from intersim_ros.maps.sumo.network import Network
from intersim_ros.maps.sumo.routes import Routes
from intersim_ros.model.errors import InputError, listed
from intersim_ros.model.scenario import Scenario

_CONFIGURATION = "is a SUMO configuration; name its network, and its routes as demand.arrivals"
_OTHER_FILES = {
    "configuration": _CONFIGURATION,
    "sumoConfiguration": _CONFIGURATION,
    "OpenDRIVE": "is OpenDRIVE; make a network of it with SUMO's netconvert --opendrive-files",
    "routes": "is a route file, which goes in demand.arrivals",
}
_MARGIN = 40.0  # m that lanes are read further than they are needed


class Map:
    def __init__(self, data: bytes, path: Path) -> None:
        root, self._path = parse_xml(data, path), path
        if root.tag not in ("osm", "net"):
            what = _OTHER_FILES.get(root.tag, "is neither a Lanelet2 map nor a SUMO network")
            raise InputError(f"{path} {what}")
        with self._trusting():
            self._source = Network(root, path) if root.tag == "net" else lanelet_graph(root, path)

    def settings(
        self, scenario: Scenario
    ) -> tuple[dict[str, Any], list[dict[str, Any]], list[str]]:
        """The settings that it gives, the paths of road.survey, and what was simplified."""
        site, ways, left = self._ways(scenario)
        offside, kerbside = ("right", "left") if left else ("left", "right")
        with self._at(site):
            ways, notes = one_way_each(ways)
            survey = Survey(ways, scenario, left)
            signal, said = (
                control.from_program(site, survey.ways, survey.conflicts, kerbside)
                if site.program
                else control.from_rules(site, survey.ways, offside)
            )
        shape = survey.shape()
        legs = (
            f"{name} at {bearing(leg)}° [{', '.join(shape['road.lanes'][name])}] "
            f"{3.6 * shape['road.speed_limits'][name]:.0f} km/h"
            for name, leg in survey.legs().items()
        )
        title = (
            f"{self._path.name}, junction {site.name}, driving on the {kerbside}: {listed(legs)}."
        )
        settings = shape | signal | {"road.junction": site.name, "road.drive_on": kerbside}
        return settings, survey.rows, [title, *site.notes, *notes, *changes(survey), *said]

    def arrivals(self, data: bytes, path: Path, scenario: Scenario) -> tuple[str, list[str]]:
        root = parse_xml(data, path)
        if not isinstance(self._source, Network):
            raise InputError(f"{path} is a route file, so road.map must be its SUMO network")
        _, ways, left = self._ways(scenario)
        routes = Routes(root, path, self._source.net, scenario.seed)
        with self._trusting():
            return routes.arrivals(ways, "right" if left else "left", scenario.road.approach_length)

    def _ways(self, scenario: Scenario) -> tuple[Site, list[Way], bool]:
        layout = scenario.road
        reach = max(layout.approach_length, layout.departure_length) + _MARGIN
        with self._trusting():
            if isinstance(self._source, Graph):
                site = lanelet_site(self._source, layout.junction, reach, self._path)
            else:
                site = self._source.site(layout.junction, reach)
        links = [
            link
            for link in site.links
            if not site.program or any(step.colours[link.key] in "Gg" for step in site.program)
        ]
        if never := len(site.links) - len(links):
            site.notes.append(f"{never} ways that never have green are left out.")
        with self._at(site):
            for limit in (each for link in links for each in link.limits if not 2 <= each <= 40):
                raise InputError(f"a lane's limit is {limit:g} m/s; it must be from 2 to 40")
            ways = named_ways(links)
        left = keeps_left(ways)
        return site, ways, layout.drive_on == "left" if left is None else left

    @contextlib.contextmanager
    def _trusting(self) -> Iterator[None]:
        """The libraries take a file to be sound, and fail in their own ways where it is not."""
        try:
            yield
        except InputError:
            raise
        except (
            ArithmeticError,
            AttributeError,
            LookupError,
            RuntimeError,
            TypeError,
            ValueError,
        ) as error:
            cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
            raise InputError(f"{self._path} is damaged: {cause[:200]}") from None

    @contextlib.contextmanager
    def _at(self, site: Site) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self._path}, junction {site.name}: {error}") from None
