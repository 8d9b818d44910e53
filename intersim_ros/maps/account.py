"""Says where a survey departs from its map."""

import math

import numpy as np
from scipy.spatial import KDTree

from intersim_ros.maps.geometry.survey import Survey
from intersim_ros.maps.legs import Strand
from intersim_ros.maps.polylines import by_metre, joined
from intersim_ros.model.errors import listed
from intersim_ros.road.geometry import centre_line


def changes(survey: Survey) -> list[str]:
    legs, limits = survey.legs(), survey.shape()["road.speed_limits"]
    lanes = {survey.name(s): s for leg in legs.values() for s in leg if s.inbound}
    traces = {name: survey.traces[lane] for name, lane in lanes.items()}
    lists = {
        "Lanes are drawn on where the map ends, turns a corner or merges them": [
            f"{name} {'in' if inbound else 'out'} at {metres} m"
            for name, leg in legs.items()
            for inbound in (True, False)
            if (metres := _ends_at(survey, [s for s in leg if s.inbound == inbound])) < math.inf
        ],
        "A leg has one limit, the highest at its stop line": [
            name
            for name, leg in legs.items()
            if any(abs(s.limit - limits[name]) > 0.1 for s in leg)
        ],
        "Turn bays, by lane": [
            f"{name} {each.chain.p - each.taper[1]:.0f} m"
            for name, each in traces.items()
            if each.taper
        ],
        "Stop lines are moved back, as turning vehicles would sweep over them": [
            f"{name} by {survey.moved[s]} m" for name, s in lanes.items() if survey.moved[s]
        ],
        "For lack of room, only cars take": [
            survey.described(way) for way in survey.ways if id(way) in survey.light
        ],
        "Left out, as they run too close to the next way of their movement": survey.dropped,
    }
    return [
        f"The paths keep within {_strays(survey):.1f} m of its lanes.",
        *(f"{text}: {listed(items)}." for text, items in lists.items() if items),
    ]


def _ends_at(survey: Survey, strands: list[Strand]) -> float:
    """How far from the junction the first of these leaves the map; inf if no trip gets there."""
    needed = (
        (strand, path.line if strand.inbound else path.end - path.box_end)
        for way, path in zip(survey.ways, survey.paths, strict=True)
        for strand in (way.lane, way.exit_lane)
        if strand in strands and not survey.traces[strand].taper
    )
    return min(
        (survey.kept[s] - 1 for s, metres in needed if survey.kept[s] < metres), default=math.inf
    )


def _strays(survey: Survey) -> float:
    """The furthest from a point of the map, where that is followed, to the path."""
    furthest = 0.0
    for way, path in zip(survey.ways, survey.paths, strict=True):
        ends = (s.line[: survey.kept[s]] for s in (way.lane, way.exit_lane))
        own = centre_line(path, np.arange(0, path.end, 0.2)) @ (1, 1j)
        places = joined([by_metre(way.link.across), *ends])
        apart, nearest = KDTree(own[:, None].view(float)).query(places[:, None].view(float))
        furthest = max(furthest, apart[(nearest > 0) & (nearest < len(own) - 1)].max(initial=0))
    return furthest
