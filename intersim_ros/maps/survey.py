"""Makes the paths of a junction's ways, and changes them until vehicles on them cannot touch."""

import cmath
import math
from collections import defaultdict
from typing import Any

import numpy as np

from intersim_ros.maps.clashes import clashes
from intersim_ros.maps.fitting import fit_turn
from intersim_ros.maps.legs import Strand, Way, leftwards, outward
from intersim_ros.maps.polylines import by_metre, joined
from intersim_ros.maps.tracing import SPARE, Trace, drivable, trace_leg
from intersim_ros.model.classes import largest
from intersim_ros.model.errors import InputError, listed
from intersim_ros.model.movement import APPROACHES, MOVEMENTS
from intersim_ros.model.scenario import Scenario
from intersim_ros.road.chain import Chain
from intersim_ros.road.conflicts import pair_table
from intersim_ros.road.geometry import centre_line
from intersim_ros.road.layout import own_group
from intersim_ros.road.surveyed import surveyed


class Survey:
    """`rows` are the paths of road.survey, one for each of `ways`."""

    def __init__(self, ways: list[Way], scenario: Scenario, keeps_left: bool) -> None:
        self.ways, self._scenario, self._keeps_left = list(ways), scenario, keeps_left
        self._dropped: list[str] = []
        self._light: set[int] = set()  # the ids of the ways that take cars only
        self._kept = {s: drivable(s) for way in ways for s in (way.lane, way.exit_lane)}
        self._moved: dict[Strand, int] = defaultdict(int)  # m that its mouth is moved outwards
        self._traces: dict[Strand, Trace] = {}
        self._turns: dict[tuple[Chain, Chain], list[tuple[float, float]]] = {}
        self._draw()
        while self._make_room() or self._thin_out():
            self._draw()

    def legs(self) -> dict[str, list[Strand]]:
        """Each from the centre line out, in both directions."""
        strands = dict.fromkeys(s for way in self.ways for s in (way.lane, way.exit_lane))
        legs = {name: own for name in APPROACHES if (own := [s for s in strands if s.leg == name])}
        for leg in legs.values():
            direction = outward(leg)
            leg.sort(
                key=lambda s: leftwards(s, direction) * (-1) ** (s.inbound == self._keeps_left)
            )
        return legs

    def notes(self) -> list[str]:
        layout, legs = self._scenario.road, self.legs()
        needed = layout.departure_length, layout.approach_length
        short = [
            f"{name} {'in' if inbound else 'out'} at {min(own) - 1} m"
            for name, leg in legs.items()
            for inbound in (True, False)
            if (
                own := [
                    self._kept[s] for s in leg if s.inbound == inbound and not self._traces[s].taper
                ]
            )
            and min(own) < needed[inbound] - (not inbound) * self._box(leg)
        ]
        lanes = {self._name(s): s for leg in legs.values() for s in leg if s.inbound}
        traces = {name: self._traces[lane] for name, lane in lanes.items()}
        bays = [f"{name} {t.chain.p - t.taper[1]:.0f} m" for name, t in traces.items() if t.taper]
        moved = [f"{name} by {self._moved[s]} m" for name, s in lanes.items() if self._moved[s]]
        light = [self._described(way) for way in self.ways if id(way) in self._light]
        lists = {
            "Lanes are drawn on where the map ends, turns a corner or merges them": short,
            "Turn bays, by lane": bays,
            "For lack of room, only cars take": light,
            "Left out, as they run too close to the next way of their movement": self._dropped,
            "Stop lines are moved back, as turning vehicles would sweep over them": moved,
        }
        return [
            f"The paths keep within {self._strays():.1f} m of its lanes.",
            *(f"{text}: {listed(items)}." for text, items in lists.items() if items),
        ]

    def _box(self, leg: list[Strand]) -> float:
        own = self.paths[[way.exit_lane in leg for way in self.ways]]
        return float((own["box_end"] - own["line"]).min(initial=math.inf))

    def _number(self, strand: Strand) -> int:
        return [s for s in self.legs()[strand.leg] if s.inbound == strand.inbound].index(strand)

    def _name(self, lane: Strand) -> str:
        return f"{lane.leg}{self._number(lane) + 1}"

    def _described(self, way: Way) -> str:
        return f"{way.movement.name} from lane {self._name(way.lane)}"

    def _draw(self) -> None:
        layout, order = self._scenario.road, list(MOVEMENTS)
        reaches = math.ceil(layout.departure_length) + 20, math.ceil(layout.approach_length) + SPARE
        through = {way.lane for way in self.ways if way.movement.turn == "through"}
        for leg in self.legs().values():
            if not self._traces.keys() >= set(leg):
                self._traces |= trace_leg(leg, self._kept, through, reaches)
        self.ways = sorted(
            self.ways, key=lambda w: (order.index(w.movement.name), self._number(w.lane))
        )
        self.rows = [self._row(way) for way in self.ways]
        self.paths = surveyed(self.rows, layout).paths

    def _row(self, way: Way) -> dict[str, Any]:
        approach, entry, taper = self._traces[way.lane]
        leaving = self._traces[way.exit_lane].chain
        if (approach, leaving) not in self._turns:
            mouth = leaving.up_to(0.0)
            self._turns[approach, leaving] = fit_turn(
                approach, way.link.across, mouth.place, mouth.direction
            )
        turn = self._turns[approach, leaving]
        skipped = (
            self._traces[entry].chain.p - self._moved[entry] - self._scenario.road.approach_length
        )
        start, arcs = approach.up_to(skipped), [*approach.arcs(skipped), *turn, *leaving.arcs()]
        leaves = approach.p - skipped + sum(length for length, _ in turn)
        group = way.link.signal_group
        row = {
            "movement": way.movement.name,
            "lanes": [self._number(each) for each in (entry, way.lane, way.exit_lane)],
            "signal_group": str(own_group(way.movement) if group is None else group),
            "takes_heavy": id(way) not in self._light,
            "start": [
                *_rounded([start.place.real, start.place.imag], 3),
                round(cmath.phase(start.direction), 7),
            ],
            "lengths": _rounded([length for length, _ in arcs], 4),
            "curvatures": _rounded([curvature for _, curvature in arcs], 8),
            "line": round(float(approach.p - skipped - self._moved[way.lane]), 3),
            "box_end": round(float(leaves + self._moved[way.exit_lane]), 3),
            "mapped_to": round(float(leaves + self._kept[way.exit_lane] - 1), 1),
        }
        return row | ({"taper": _rounded([each - skipped for each in taper], 3)} if taper else {})

    def _make_room(self) -> bool:
        """Far out, lanes that touch are drawn side by side instead. Close by, the junction grows."""
        touched: dict[Strand, list[float]] = defaultdict(list)
        found = clashes(self.paths, self._scenario.vehicle, largest(self._scenario))
        for way, both in zip(self.ways, found, strict=True):
            for strand, metres in zip((way.lane, way.exit_lane), both, strict=True):
                touched[strand] += (metres + self._moved[strand]).tolist()
        far = {s: min(m) for s, every in touched.items() if (m := [d for d in every if d > SPARE])}
        if far:
            self._straighten(far)
        for strand, metres in touched.items() if not far else ():
            self._moved[strand] = math.ceil(max(metres, default=self._moved[strand]))
        return any(touched.values())

    def _straighten(self, far: dict[Strand, float]) -> None:
        """Follow the map less far: for those lanes if that can help, or else for their whole legs."""
        cuts = {s: max(int(metres) - SPARE, 1) for s, metres in far.items()}
        if not any(cuts[s] < self._kept[s] for s in cuts):
            legs = [leg for leg in self.legs().values() if far.keys() & set(leg)]
            cuts = {
                s: max(max(map(self._kept.__getitem__, leg)) * 2 // 3, 1)
                for leg in legs
                for s in leg
            }
        if not (cuts := {s: points for s, points in cuts.items() if points < self._kept[s]}):
            size = largest(self._scenario)
            remedy = "; try demand.classes={}" if self._scenario.demand.classes else ""
            raise InputError(
                f"the lanes of leg {listed(sorted({s.leg for s in far}))} are too close to others "
                f"for vehicles {size.width:g} m wide{remedy}"
            )
        self._kept |= cuts
        changed = {strand.leg for strand in cuts}
        self._traces = {s: trace for s, trace in self._traces.items() if s.leg not in changed}

    def _thin_out(self) -> bool:
        """Two ways of one movement must be able to run side by side."""
        scenario, moves = self._scenario, self.paths["movement"]
        legs = [way.lane.leg for way in self.ways]
        conflict = pair_table(self.paths, legs, scenario.vehicle, largest(scenario))["conflict"]
        self.conflicts = {
            (self.ways[a].movement, self.ways[b].movement) for a, b in np.argwhere(conflict)
        }
        for pair in np.argwhere(conflict & (moves[:, None] == moves))[:1]:
            # Long vehicles cut inwards, so they keep the inner way, which is the shorter.
            inner, outer = sorted(pair, key=lambda k: self.paths[k].box_end - self.paths[k].line)
            way = self.ways[outer]
            if scenario.demand.classes and self.paths[[inner, outer]]["takes_heavy"].all():
                self._light.add(id(way))
            else:
                self._dropped.append(self._described(way))
                self._light.discard(id(self.ways[inner]))
                del self.ways[outer]
                self._traces.clear()
            return True
        return False

    def _strays(self) -> float:
        """The furthest from a point of the map, where that is followed, to the path."""
        furthest = 0.0
        for way, path in zip(self.ways, self.paths, strict=True):
            ends = (s.line[: self._kept[s]] for s in (way.lane, way.exit_lane))
            own = centre_line(path, np.arange(0, path.end, 0.2)) @ (1, 1j)
            apart = abs(joined([by_metre(way.link.across), *ends])[::2, None] - own)
            within = (apart.argmin(axis=1) > 0) & (apart.argmin(axis=1) < len(own) - 1)
            furthest = max(furthest, apart.min(axis=1)[within].max(initial=0))
        return furthest


def _rounded(values: list[float], digits: int) -> list[float]:
    return [round(float(value), digits) + 0.0 for value in values]
