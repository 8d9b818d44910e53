"""What the report and the exported figures both draw: the road, lights and curves."""

import bisect
import itertools
from typing import Any, NamedTuple

import numpy as np

from intersim_ros.model.log import Trip
from intersim_ros.model.messages import KINDS
from intersim_ros.model.movement import BOUND, Movement
from intersim_ros.results.files.stored import StoredRun, paths_taken
from intersim_ros.results.styles import KIND_STYLES, Style
from intersim_ros.road.geometry import centre_line, tangent
from intersim_ros.road.plane import shifted
from intersim_ros.road.road import Road
from intersim_ros.road.streets import kerb_between, legs_of, tracks_of

# Colour and relative thickness: a light also reads by how tall its bar is.
LIGHTS = {"green": ("#8FD9BE", 1.0), "amber": ("#E3C800", 0.62), "red": ("#B8400A", 0.28)}
Span = tuple[float, float, str]  # start, end, state


class Curve(NamedTuple):
    style: Style
    x: list[float]
    y: list[float]


class Chart(NamedTuple):
    title: str
    x_label: str
    y_label: str
    curves: list[Curve]
    stop_line: float | None = None


def light_spans(run: StoredRun, until: float) -> list[list[Span]]:
    """For each of Road.movements."""
    spans = []
    for movement in run.road.movements:
        changes = [c for c in run.lights if (c.approach, c.turn) == movement and c.time <= until]
        ends = [change.time for change in changes[1:]] + [until]
        spans.append([(c.time, end, c.state) for c, end in zip(changes, ends, strict=False)])
    return spans


def turns_on_red(run: StoredRun) -> dict[int, float]:
    """When each vehicle that lawfully turned on red crossed the line, by id.

    Whether it stopped first is the audit's to say, so a kind that ran any red has none.
    """
    spans = dict(zip(run.road.movements, light_spans(run, run.summary["duration"]), strict=True))
    found = {}
    for trip in run.trips:
        audited = run.summary["by_kind"].get(trip.kind, run.summary)
        if trip.stop_line is not None and not audited["red_light_runs"]:
            own = spans[Movement(trip.approach, trip.turn)]
            latest = bisect.bisect(own, trip.stop_line, key=lambda span: span[0]) - 1
            if latest >= 0 and own[latest][2] == "red" and _may_turn_on_red(run.road, trip):
                found[trip.id] = trip.stop_line
    return found


def _may_turn_on_red(road: Road, trip: Trip) -> bool:
    return bool(road.paths["turns_on_red"][paths_taken(road, trip)].any())


def counted(run: StoredRun) -> list[Trip]:
    """The trips that the figures cover: those that arrived after the warm-up."""
    return [trip for trip in run.trips if trip.arrival >= run.scenario.output.warm_up]


def compared(run: StoredRun) -> list[Trip]:
    """The trips by which the kinds are compared: the cars, as one lorry dwarfs them all."""
    trips = counted(run)
    return [trip for trip in trips if trip.vehicle_class == "car"] or trips


def lanes(road: Road) -> list[dict[str, Any]]:
    described = []
    for index, lane in enumerate(road.lanes):
        paths = road.paths[road.paths["lane"] == index]
        movements = sorted(paths["movement"].tolist())
        turns = " and ".join(road.movements[k].turn for k in movements)
        x, y = (
            centre_line(paths[0], paths["line"][:1])[0] - (road.centre.real, road.centre.imag)
        ).tolist()
        name = f"{lane.leg}{lane.number + 1}"
        described.append(
            {
                "name": name,
                "movements": movements,
                "x": x,
                "y": y,
                "title": f"From {lane.leg} ({BOUND[lane.leg]}), lane {lane.number + 1}: {turns}",
                "heading": float(tangent(paths[0], paths[0].line)[0]),
            }
        )
    return described


def road_shapes(road: Road, lane_width: float) -> dict[str, Any]:
    """Lists of points: the kerb, the lines on the asphalt, and the paths across the junction."""
    legs, half = list(legs_of(road, tracks_of(road)).values()), lane_width / 2
    kerb: list[complex] = []
    for leg, following in itertools.pairwise([*legs, legs[0]]):
        left, right = leg.edges(half)
        kerb += [*right, *reversed(left), *kerb_between(leg, following, half)]
    dashed = (
        shifted(lane.at(np.linspace(0, length, 2 + int(length / 5))), side)
        for leg in legs
        for lane, side, length in leg.dividers(half)
    )
    across = (centre_line(p, np.linspace(p.line, p.box_end, 24)) @ (1, 1j) for p in road.paths)
    return {
        "kerb": _points(kerb),
        "paths": [_points((line - road.centre).tolist()) for line in across],
        "centre": [_points(line) for leg in legs for line in leg.centre_lines(half)],
        "dashed": [_points(line) for line in dashed],
    }


def charts(run: StoredRun, speed: Chart) -> list[Chart]:
    """Fuel comes first, if the run has it."""
    trips = [trip for trip in compared(run) if trip.exit]
    whose = "a car's trip" if all(t.vehicle_class == "car" for t in trips) else "a trip"
    others = [
        speed,
        _spread("Control delay", f"delay of {whose} (s)", [(t, t.control_delay) for t in trips]),
        _spread("Control effort", f"∫u²/2 dt of {whose} (m²/s³)", [(t, t.energy) for t in trips]),
    ]
    if "mean_petrol" not in run.summary:
        return others
    charge = [(t, None if t.battery is None else 1000 * t.battery) for t in trips]
    return [
        _spread("Petrol", f"petrol for {whose} (g)", [(t, t.petrol) for t in trips]),
        _spread("Battery, if electric", f"energy for {whose} (Wh)", charge),
        *others,
    ]


def _spread(title: str, label: str, values: list[tuple[Trip, float | None]]) -> Chart:
    """Cumulative distributions, by kind."""
    curves, shares = [], np.linspace(0, 100, 101)
    for kind in KINDS:
        if own := [x for trip, x in values if trip.kind == kind and x is not None]:
            x = np.percentile(own, shares).round(2).tolist()
            curves.append(Curve(KIND_STYLES[kind], x, shares.tolist()))
    return Chart(title, label, "trips at or below (%)", curves)


def _points(points: list[complex]) -> list[list[float]]:
    return [[round(z.real, 2), round(z.imag, 2)] for z in points]
