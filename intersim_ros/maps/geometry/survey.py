"""Makes the paths of a junction's ways, and changes them until vehicles on them cannot touch."""

import cmath
import math
import statistics
from collections import defaultdict
from typing import Any

import numpy as np

from intersim_ros.maps.geometry.clashes import clashes
from intersim_ros.maps.geometry.fitting import fit_turn
from intersim_ros.maps.geometry.tracing import SPARE, Trace, drivable, trace_leg
from intersim_ros.maps.legs import Strand, Way, leftwards, outward
from intersim_ros.maps.site import NoRoomError
from intersim_ros.model.classes import largest
from intersim_ros.model.errors import InputError, listed
from intersim_ros.model.movement import APPROACHES, MOVEMENTS
from intersim_ros.model.scenario import Scenario
from intersim_ros.road.chain import Chain
from intersim_ros.road.conflicts import pair_table
from intersim_ros.road.layout import own_group
from intersim_ros.road.surveyed import surveyed

_TIGHTEST = 1.5  # m
_NARROWEST, _WIDEST = 2.8, 5.0  # m; a mouth says little of a lane's usual width


class Survey:
    """`rows` are the paths of road.survey, one for each of `ways`."""

    def __init__(self, ways: list[Way], scenario: Scenario, keeps_left: bool) -> None:
        self.ways, self.scenario, self._keeps_left = list(ways), scenario, keeps_left
        self.dropped: list[str] = []
        self.light: set[int] = set()  # the ids of the ways that take cars only
        self.kept = {s: drivable(s) for leg in self.legs().values() for s in leg}  # points of each
        self.moved: dict[Strand, int] = defaultdict(int)  # m that its mouth is moved outwards
        self.traces: dict[Strand, Trace] = {}
        self._turns: dict[tuple[Chain, Chain], list[tuple[float, float]]] = {}
        self._draw()
        while self._make_room() or self._thin_out():
            self._draw()

    def legs(self) -> dict[str, list[Strand]]:
        """Each from the centre line out, in both directions."""
        strands = dict.fromkeys(s for way in self.ways for s in (way.lane, way.exit_lane))
        legs = {name: own for name in APPROACHES if (own := [s for s in strands if s.leg == name])}
        return {name: _outwards(leg, self._keeps_left) for name, leg in legs.items()}

    def shape(self) -> dict[str, Any]:
        """The settings that describe it."""
        legs, turns = self.legs(), {(way.lane, way.movement.name[-1]) for way in self.ways}
        lanes = {name: [s for s in leg if s.inbound] for name, leg in legs.items()}
        return {
            "road.lanes": {
                name: ["".join(turn for turn in "LTR" if (lane, turn) in turns) for lane in own]
                for name, own in lanes.items()
            },
            "road.speed_limits": {
                name: round(max(s.limit for s in lanes[name] or leg), 2)
                for name, leg in legs.items()
            },
            "road.lane_width": lane_width(self.ways),
        }

    def _number(self, strand: Strand) -> int:
        return [s for s in self.legs()[strand.leg] if s.inbound == strand.inbound].index(strand)

    def name(self, lane: Strand) -> str:
        return f"{lane.leg}{self._number(lane) + 1}"

    def described(self, way: Way) -> str:
        return f"{way.movement.name} from lane {self.name(way.lane)}"

    def _draw(self) -> None:
        layout, order = self.scenario.road, list(MOVEMENTS)
        reaches = math.ceil(layout.departure_length) + 20, math.ceil(layout.approach_length) + SPARE
        through = {way.lane for way in self.ways if way.movement.turn == "through"}
        for leg in self.legs().values():
            if not self.traces.keys() >= set(leg):
                self.traces |= trace_leg(leg, self.kept, through, reaches)
        self.ways = sorted(
            self.ways, key=lambda w: (order.index(w.movement.name), self._number(w.lane))
        )
        self.rows = [self._row(way) for way in self.ways]
        self.paths = surveyed(self.rows, layout).paths

    def _row(self, way: Way) -> dict[str, Any]:
        approach, entry, taper = self.traces[way.lane]
        leaving = self.traces[way.exit_lane].chain
        if (approach, leaving) not in self._turns:
            mouth = leaving.up_to(0.0)
            self._turns[approach, leaving] = fit_turn(
                approach, way.link.across, mouth.place, mouth.direction
            )
        turn = self._turns[approach, leaving]
        if max(abs(curvature) for _, curvature in turn) * _TIGHTEST > 1:
            raise InputError(f"{self.described(way)} has a radius under {_TIGHTEST:g} m")
        skipped = (
            self.traces[entry].chain.p - self.moved[entry] - self.scenario.road.approach_length
        )
        start, arcs = approach.up_to(skipped), [*approach.arcs(skipped), *turn, *leaving.arcs()]
        leaves = approach.p - skipped + sum(length for length, _ in turn)
        group = way.link.signal_group
        row = {
            "movement": way.movement.name,
            "lanes": [self._number(each) for each in (entry, way.lane, way.exit_lane)],
            "signal_group": str(own_group(way.movement) if group is None else group),
            "takes_heavy": id(way) not in self.light,
            "start": [
                *_rounded([start.place.real, start.place.imag], 3),
                round(cmath.phase(start.direction), 7),
            ],
            "lengths": _rounded([length for length, _ in arcs], 4),
            "curvatures": _rounded([curvature for _, curvature in arcs], 8),
            "line": round(float(approach.p - skipped - self.moved[way.lane]), 3),
            "box_end": round(float(leaves + self.moved[way.exit_lane]), 3),
            "mapped_to": round(float(leaves + self.kept[way.exit_lane] - 1), 1),
        }
        return row | ({"taper": _rounded([each - skipped for each in taper], 3)} if taper else {})

    def _make_room(self) -> bool:
        """Far out, lanes that touch are drawn side by side. Close by, the junction grows."""
        touched: dict[Strand, list[float]] = defaultdict(list)
        found = clashes(self.paths, self.scenario.vehicle, largest(self.scenario))
        for way, both in zip(self.ways, found, strict=True):
            for strand, metres in zip((way.lane, way.exit_lane), both, strict=True):
                touched[strand] += (metres + self.moved[strand]).tolist()
        far = {s: min(m) for s, every in touched.items() if (m := [d for d in every if d > SPARE])}
        if far:
            self._straighten(far)
        for strand, near in touched.items() if not far else ():
            self.moved[strand] = math.ceil(max(near, default=self.moved[strand]))
        return any(touched.values())

    def _straighten(self, far: dict[Strand, float]) -> None:
        """Follow the map less far: for those lanes if that can help, or else for their legs."""
        cuts = {s: max(int(metres) - SPARE, 1) for s, metres in far.items()}
        if not any(cuts[s] < self.kept[s] for s in cuts):
            legs = [leg for leg in self.legs().values() if far.keys() & set(leg)]
            cuts = {
                s: max(max(map(self.kept.__getitem__, leg)) * 2 // 3, 1)
                for leg in legs
                for s in leg
            }
        if not (cuts := {s: points for s, points in cuts.items() if points < self.kept[s]}):
            size = largest(self.scenario)
            remedy = "; try demand.classes={}" if self.scenario.demand.classes else ""
            raise NoRoomError(
                f"the lanes of leg {listed(sorted({s.leg for s in far}))} are two-way, or "
                f"too close to others for vehicles {size.width:g} m wide{remedy}"
            )
        self.kept |= cuts
        changed = {strand.leg for strand in cuts}
        self.traces = {s: trace for s, trace in self.traces.items() if s.leg not in changed}

    def _thin_out(self) -> bool:
        """Two ways of one movement must be able to run side by side."""
        scenario, moves = self.scenario, self.paths["movement"]
        conflict = pair_table(self.paths, None, scenario.vehicle, largest(scenario))["conflict"]
        self.conflicts = {
            (self.ways[a].movement, self.ways[b].movement) for a, b in np.argwhere(conflict)
        }
        for pair in np.argwhere(conflict & (moves[:, None] == moves))[:1]:
            # Long vehicles cut inwards, so they keep the inner way, which is the shorter.
            inner, outer = sorted(
                pair, key=(self.paths["box_end"] - self.paths["line"]).__getitem__
            )
            way = self.ways[outer]
            if scenario.demand.classes and self.paths[[inner, outer]]["takes_heavy"].all():
                self.light.add(id(way))
            else:
                self.dropped.append(self.described(way))
                self.light.discard(id(self.ways[inner]))
                del self.ways[outer]
                self.traces.clear()
            return True
        return False


def lane_width(ways: list[Way]) -> float:
    return round(min(max(statistics.median(w.link.width for w in ways), _NARROWEST), _WIDEST), 2)


def _outwards(leg: list[Strand], keeps_left: bool) -> list[Strand]:
    direction = outward(leg)
    return sorted(
        leg, key=lambda s: leftwards(s, direction) * (-1 if s.inbound == keeps_left else 1)
    )


def _rounded(values: list[float], digits: int) -> list[float]:
    return [round(float(value), digits) + 0.0 for value in values]
