"""From a map's files to settings, and from route files to arrivals."""

import contextlib
import dataclasses
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from intersim_ros.maps import control
from intersim_ros.maps.account import changes
from intersim_ros.maps.geometry.survey import Survey, lane_width
from intersim_ros.maps.lanelet2.graph import Graph, lanelet_graph
from intersim_ros.maps.lanelet2.junctions import lanelet_site
from intersim_ros.maps.legs import Way, bearing, keeps_left, named_ways, one_way_each
from intersim_ros.maps.site import Site
from intersim_ros.maps.sumo.coverage import named, unread, unread_options
from intersim_ros.maps.sumo.files import CONFIGURATIONS, Configuration, Document, Loader
from intersim_ros.maps.sumo.network import Network
from intersim_ros.maps.sumo.routes import Routes
from intersim_ros.maps.sumo.vehicle_types import fleet_settings
from intersim_ros.model.errors import InputError, listed
from intersim_ros.model.scenario import Scenario

_OTHER_FILES = {
    "OpenDRIVE": "is OpenDRIVE; make a network of it with SUMO's netconvert --opendrive-files",
    "routes": "is a route file, which goes in demand.arrivals",
}
_TRAVELLERS = ("vehicle", "trip", "flow", "interval")
_LONGEST = 604_800  # s of arrivals, as for demand.duration
_MARGIN = 40.0  # m that lanes are read further than they are needed


class Own(NamedTuple):
    """What the user has set, which goes over the map."""

    settings: Mapping[str, Any]
    limits: Mapping[str, float]  # by leg


class Traffic(NamedTuple):
    arrivals: str  # as an arrivals file; empty if there are no routes
    settings: dict[str, Any]
    notes: list[str]
    unread: list[str]


class Map:
    def __init__(self, path: Path) -> None:
        loader, self._run = Loader(), Configuration()
        self._additional: list[Document] = []
        self._routes: list[Document] = []
        self._surveys: dict[Hashable, tuple[Survey, list[str]]] = {}
        document, self._name = loader.read(path), path.name
        if document.root.tag in CONFIGURATIONS:
            self._run = run = Configuration(document)
            if len(networks := run.files("net-file")) != 1:
                raise InputError(f"{path} must name its network, as one net-file")
            if (document := loader.read(networks[0])).root.tag != "net":
                raise InputError(f"{path}: its net-file, {document.path}, is no SUMO network")
            self._additional, self._routes = (
                [each for name in run.files(option) for each in loader.with_included(name)]
                for option in ("additional-files", "route-files")
            )
        self._path, root = document
        self.files = loader.paths
        if root.tag not in ("osm", "net"):
            what = _OTHER_FILES.get(root.tag, "is neither a Lanelet2 map nor a SUMO network")
            raise InputError(f"{path} {what}")
        with self._trusting():
            self._source = (
                Network(document, self._additional, self._run.begin)
                if root.tag == "net"
                else lanelet_graph(root, path)
            )

    def traffic(self, path: Path | None, scenario: Scenario, own: Own) -> Traffic:
        """Of that route file; or else of a configuration's, unless the user has a demand."""
        files = Loader().with_included(path) if path else self._routes
        documents = self._additional + files
        if path and not isinstance(self._source, Network):
            raise InputError(f"{path} is a route file, so road.map must be its SUMO network")
        names = [name for _, root in files for name in unread(root)]
        names += [
            "tlLogic" for _, root in files if root.tag != "routes" for _ in root.iter("tlLogic")
        ]
        for _, root in self._additional:  # of programs, only the one that runs counts
            names += unread(root, (each for each in root if each.tag != "tlLogic"))
        has_demand = any(e.tag in _TRAVELLERS for each in documents for e in each.root)
        if not (isinstance(self._source, Network) and (path or has_demand)):
            return Traffic("", {}, [], names)
        if not path and ("demand.arrivals" in own.settings or own.settings.get("demand.rate")):
            return Traffic("", {}, ["The scenario's own demand goes over its routes."], names)
        site, ways, left = self._ways(scenario, own)
        routes = Routes(documents, self._run, self._source.net, scenario.seed)
        with self._trusting():
            rows = routes.crossings(
                ways, "right" if left else "left", scenario.road.approach_length
            )
        start = rows[0].time
        if not any(own.settings.get(key) for key in ("signal.phases", "signal.rings")):
            start = control.cycle_start(site, _turning(ways), start)
        if rows[-1].time - start > _LONGEST:
            raise InputError(
                f"{path or self.files[0]}: its arrivals span over the limit of {_LONGEST:,} s; "
                "give its flows or its configuration an end"
            )
        lines = (
            f"{time - start:.2f},{m.approach},{m.turn},{vehicle.our_class}\n"
            for time, m, vehicle in rows
        )
        widest = min(lane_width([way]) for way in ways) - 0.31
        limit = max(way.lane.limit for way in ways)
        settings, notes = fleet_settings(
            Counter(r.vehicle for r in rows), scenario, round(widest, 2), limit
        )
        note = (
            f"{path.name if path else self._name}: {len(rows):,} arrivals, with time 0 at its "
            f"{start:,.0f} s"
        )
        notes = [f"{note}; {routes.others()}." if routes.others() else f"{note}.", *notes]
        return Traffic("time,approach,turn,class\n" + "".join(lines), settings, notes, names)

    def settings(
        self, scenario: Scenario, request: Hashable, own: Own, traffic: Traffic
    ) -> tuple[dict[str, Any], list[dict[str, Any]], list[str]]:
        """The settings that it gives, the paths of road.survey, and what was simplified.

        Scenarios with the same `request` have the same paths.
        """
        site, ways, left = self._ways(scenario, own)
        offside, kerbside = ("right", "left") if left else ("left", "right")
        with self._at(site):
            if (
                key := (request, *(w.lane.limit + w.exit_lane.limit for w in ways))
            ) not in self._surveys:
                ways, notes = one_way_each(ways)
                survey = Survey(ways, scenario, left)
                self._surveys[key] = survey, notes + changes(survey)
            survey, notes = self._surveys[key]
            shape = survey.shape()
            limits = shape["road.speed_limits"] | dict(own.limits)
            layout = dataclasses.replace(scenario.road, drive_on=kerbside, speed_limits=limits)
            scenario = dataclasses.replace(scenario, road=layout)
            signal, said = (
                control.from_program(site, survey, scenario, own.settings)
                if site.program
                else control.from_rules(site, survey.ways, offside)
            )
        legs = (
            f"{name} at {bearing(leg)}° [{', '.join(shape['road.lanes'][name])}] "
            f"{3.6 * limits[name]:.0f} km/h"
            for name, leg in survey.legs().items()
        )
        title = f"{self._name}, junction {site.name}, driving on the {kerbside}: {listed(legs)}."
        settings = shape | signal | {"road.junction": site.name, "road.drive_on": kerbside}
        names = [*traffic.unread, *site.unread]
        if self._run.document and isinstance(self._source, Network):
            with self._trusting():
                settings["road.lateral_acceleration"] = sideways = (
                    self._source.lateral_acceleration()
                )
            names = [name for name in names if name != "limitTurnSpeed of net"]
            names += unread_options(self._run.document.root)
            slowing = f"keeps to {sideways:g} m/s² sideways" if sideways else "does not slow"
            if "road.lateral_acceleration" not in own.settings:
                said.append(f"In turns, traffic {slowing}, as the network was built.")
        notes = [title, *site.notes, *notes, *said, *traffic.notes, *named(names)]
        return settings, survey.rows, notes

    def _ways(self, scenario: Scenario, own: Own) -> tuple[Site, list[Way], bool]:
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
            ways = named_ways(links)
            for strand in (
                s for way in ways for s in (way.lane, way.exit_lane) if not 2 <= s.limit <= 40
            ):
                if strand.leg not in own.limits:
                    raise InputError(
                        f"a lane's limit is {strand.limit:g} m/s, and it must be from 2 to 40; "
                        f"set road.speed_limits.{strand.leg}"
                    )
                strand.limit = own.limits[strand.leg]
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
            raise type(error)(f"{self._path}, junction {site.name}: {error}") from None


def _turning(ways: list[Way]) -> list[Way]:
    return [way for way in ways if way.lane.leg != way.exit_lane.leg]
