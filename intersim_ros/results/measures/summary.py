"""The figures of summary.json."""

import dataclasses
import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from intersim_ros.model.log import Counts, RealVehicleRecord, Trip
from intersim_ros.model.messages import KINDS
from intersim_ros.model.movement import Movement
from intersim_ros.model.scenario import CLASSES, FORMAT, Scenario
from intersim_ros.results.files.rows import BATTERY_DECIMALS, travel_time
from intersim_ros.results.measures.capacity import (
    blocking_each_other,
    degrees_of_saturation,
    with_backlogs,
)
from intersim_ros.results.measures.queues import QueueGauge
from intersim_ros.results.measures.service import Service
from intersim_ros.results.verdict import Verdict
from intersim_ros.road.road import Road

Summary = dict[str, Any]
Arrivals = Counter[tuple[Movement, str]]  # by movement and kind
_FEWEST, _SHORTEST = 20, 60.0  # vehicles and seconds of arrivals that say anything about demand


class Ending(NamedTuple):
    time: float
    complete: bool
    counts: Counts
    real_vehicles: Iterable[tuple[str, RealVehicleRecord]]
    last_arrival: float = 0.0


class Findings(NamedTuple):
    """What the audit has taken from the samples."""

    verdict: Verdict
    by_kind: Counter[tuple[str, str]]  # faults, by fault and kind of vehicle
    queues: QueueGauge


class _Totals:
    """Running totals, so that no list of trips is kept."""

    def __init__(self) -> None:
        self.counts: defaultdict[str, int] = defaultdict(int)
        self.sums: defaultdict[str, float] = defaultdict(float)
        self.largest: defaultdict[str, float] = defaultdict(lambda: -math.inf)

    def add(self, measures: dict[str, float | None]) -> None:
        counts, sums, largest = self.counts, self.sums, self.largest
        counts["arrived"] += 1
        for name, value in measures.items():
            if value is not None:
                counts[name] += 1
                sums[name] += value
                if value > largest[name]:
                    largest[name] = value

    def figures(self) -> Summary:
        def mean(name: str, decimals: int = 4) -> float | None:
            count = self.counts[name]
            return round(self.sums[name] / count, decimals) if count else None

        def most(name: str) -> float | None:
            return round(self.largest[name], 4) if self.counts[name] else None

        return {
            "arrived": self.counts["arrived"],
            "finished": self.counts["travel_time"],
            "mean_travel_time": mean("travel_time"),
            "mean_control_delay": mean("control_delay"),
            "mean_delay": mean("delay"),
            "max_delay": most("delay"),
            "mean_entry_wait": mean("wait"),
            "max_entry_wait": most("wait"),
            "mean_energy": mean("energy"),
            "stops_per_vehicle": mean("stops"),
            "mean_petrol": mean("petrol"),
            "mean_co2": mean("co2"),
            "mean_battery": mean("battery", BATTERY_DECIMALS),
        }


def summarise(
    scenario: Scenario, road: Road, trips: Iterable[Trip], audit: Findings, ending: Ending
) -> Summary:
    end, complete, counts, _, last = ending
    service = Service(scenario, road, last)
    overall, by_kind = _Totals(), {kind: _Totals() for kind in KINDS}
    by_class = {name: _Totals() for name in CLASSES}
    cars = {kind: _Totals() for kind in KINDS}
    arrivals: Arrivals = Counter()
    overruns: defaultdict[Movement, float] = defaultdict(float)
    first, early = end, Counter[str]()
    for trip in trips:
        service.add(trip)
        if trip.arrival < scenario.output.warm_up:
            early.update(arrived=1, finished=trip.exit is not None)
            continue
        measures = _measures(scenario, trip, end)
        overall.add(measures)
        by_kind[trip.kind].add(measures)
        if trip.vehicle_class == "car":
            cars[trip.kind].add(measures)
        by_class[trip.vehicle_class].add(measures)
        arrivals[movement := Movement(trip.approach, trip.turn), trip.kind] += 1
        overruns[movement] = max(overruns[movement], (trip.stop_line or 0.0) - last)
        first = min(first, trip.arrival)
    if not by_kind["external"].counts:
        del by_kind["external"]
    period, degrees = last - first, {}
    if arrivals.total() >= _FEWEST and period >= _SHORTEST:
        degrees = degrees_of_saturation(scenario, road, arrivals, period)
        degrees = with_backlogs(scenario, road, degrees, overruns, period)
    warm_up = {"duration": scenario.output.warm_up, "arrived": early["arrived"]}
    figures = overall.figures()
    for name, count in early.items():  # these two account for every trip in the files
        figures[name] += int(count)
    safety = ("collisions", "red_light_runs")
    return {
        "format": FORMAT,
        "complete": complete,
        "duration": round(float(end), 3),
        **({"warm_up": warm_up} if scenario.output.warm_up else {}),
        **figures,
        **{fault: audit.verdict.faults[fault] for fault in safety},
        "by_kind": {
            kind: totals.figures() | {fault: audit.by_kind[fault, kind] for fault in safety}
            for kind, totals in by_kind.items()
        },
        "cars_by_kind": {kind: totals.figures() for kind, totals in cars.items() if totals.counts},
        "by_class": {name: totals.figures() for name, totals in by_class.items() if totals.counts},
        **service.figures(audit.queues, end, degrees),
        "planner": {name: int(count) for name, count in dataclasses.asdict(counts).items()},
        "audit": audit.verdict.figures(),
        "capacity": _capacity(road, arrivals, degrees, period, end - last),
    } | _real_vehicles(ending)


def _real_vehicles(ending: Ending) -> Summary:
    records = {
        name: dataclasses.asdict(record) | {"silent_time": round(record.silent_time, 3)}
        for name, record in ending.real_vehicles
    }
    return {"real_vehicles": records} if records else {}


def delay(scenario: Scenario, trip: Trip) -> float | None:
    """None for a real vehicle, whose trip may start anywhere."""
    top_speed = {"CAV": scenario.cav.max_speed, "HDV": scenario.hdv.desired_speed}.get(trip.kind)
    if (time := travel_time(trip)) is None or top_speed is None:
        return None
    layout, size = scenario.road, trip.vehicle_class
    top_speed = top_speed if size == "car" else min(top_speed, getattr(scenario, size).max_speed)
    legs = trip.approach, Movement(trip.approach, trip.turn).exit_leg
    before, after = (min(top_speed, layout.speed_limits.get(leg, math.inf)) for leg in legs)
    return time - (layout.approach_length / before + layout.departure_length / after)


def _measures(scenario: Scenario, trip: Trip, end: float) -> dict[str, float | None]:
    wait = max(0.0, (end if trip.entry is None else trip.entry) - trip.arrival)
    if trip.exit is None:
        return {"wait": wait}
    times = {"wait": wait, "travel_time": travel_time(trip), "delay": delay(scenario, trip)}
    stored = "control_delay", "energy", "stops", "petrol", "co2", "battery"
    return times | {name: getattr(trip, name) for name in stored}


def _capacity(
    road: Road,
    arrivals: Arrivals,
    degrees: dict[Movement, float],
    period: float,
    time_to_clear: float,
) -> Summary:
    demand = degree = None
    if degrees:
        demand = round(3600 * arrivals.total() / period, 1)
        degree = round(max(degrees.values()), 3)
    return {
        "demand": demand,
        "degree_of_saturation": degree,
        "over_capacity": degree is not None and degree > 1,
        "time_to_clear": round(float(time_to_clear), 3),
        "blocking_each_other": blocking_each_other(road, arrivals),
    }
