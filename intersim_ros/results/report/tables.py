"""What the report's tables take from the trips, as summary.json does not hold it."""

import statistics

from intersim_ros.model.log import Trip
from intersim_ros.model.movement import BOUND, Movement
from intersim_ros.results.files.rows import travel_time
from intersim_ros.results.files.stored import StoredRun
from intersim_ros.results.measures.service import Service
from intersim_ros.results.measures.summary import Summary
from intersim_ros.results.report.drawing import counted


def completed_summary(run: StoredRun) -> Summary:
    """With the figures that an earlier release did not store, where its trips give them."""
    summary, trips = dict(run.whole_summary()), counted(run)
    by_kind = {kind: [t for t in trips if t.kind == kind] for kind in summary["by_kind"]}
    if "by_movement" not in summary:  # 0.1.0
        service = Service(run.scenario, run.road, max((t.arrival for t in trips), default=0.0))
        for trip in trips:
            service.add(trip)
        summary = _means(trips) | summary | service.figures(None, summary["duration"])
        summary["by_kind"] = {k: _means(by_kind[k]) | own for k, own in summary["by_kind"].items()}
    if "cars_by_kind" not in summary:  # 0.2.0
        cars = {k: [t for t in own if t.vehicle_class == "car"] for k, own in by_kind.items()}
        summary["cars_by_kind"] = {kind: _means(own) for kind, own in cars.items() if own}
    return summary


def longest_delays(run: StoredRun) -> dict[str, Trip]:
    """The trip with the longest control delay, by the name of each approach and movement."""
    found = {}
    timed = (trip for trip in counted(run) if trip.control_delay is not None)
    for trip in sorted(timed, key=lambda trip: trip.control_delay or 0.0):
        found[BOUND[trip.approach]] = found[Movement(trip.approach, trip.turn).name] = trip
    return found


def _means(trips: list[Trip]) -> Summary:
    finished = [trip for trip in trips if trip.exit is not None]
    stored = "control_delay", "energy", "petrol", "co2", "battery"
    columns = {f"mean_{name}": [getattr(trip, name) for trip in finished] for name in stored}
    columns["mean_travel_time"] = [travel_time(trip) for trip in finished]
    columns["stops_per_vehicle"] = [trip.stops for trip in finished]
    known = {key: [x for x in column if x is not None] for key, column in columns.items()}
    means = {key: statistics.fmean(column) for key, column in known.items() if column}
    return {"arrived": len(trips), "finished": len(finished), **means}
