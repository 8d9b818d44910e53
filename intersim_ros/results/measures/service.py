"""What a traffic engineer reads: control delay, level of service, throughput and queues."""

import bisect
import math
from collections import Counter, defaultdict
from typing import Any

from intersim_ros.model.log import Trip
from intersim_ros.model.movement import BOUND, Movement
from intersim_ros.model.scenario import Scenario
from intersim_ros.results.measures.queues import Group, QueueGauge
from intersim_ros.road.road import Road

_LEVELS = 10, 20, 35, 55, 80  # s of control delay up to which the HCM gives A to E at a signal


def level_of_service(delay: float | None) -> str | None:
    return None if delay is None else "ABCDEF"[bisect.bisect_left(_LEVELS, delay)]


class Service:
    """Running totals by movement, so that no list of trips is kept."""

    def __init__(self, scenario: Scenario, road: Road, last_arrival: float) -> None:
        demand, self._road = scenario.demand, road
        open_ended = demand.volumes and demand.vehicles is None and not demand.arrivals
        given = demand.interval * len(demand.volumes or ()) if open_ended else last_arrival
        end = given if demand.duration is None else demand.duration
        self._warm_up = scenario.output.warm_up
        self._period = max(end - self._warm_up, 0.0)
        # Throughput counts those over the line by when the last arrival could have got there.
        reach = float((road.free_flow * road.paths["line"] / road.paths["end"]).max())
        self._since = self._warm_up + reach if self._warm_up else -math.inf
        self._until = end + reach
        self._counts: Counter[tuple[Group, str]] = Counter()
        self._delays: defaultdict[Group, float] = defaultdict(float)

    def add(self, trip: Trip) -> None:
        movement = Movement(trip.approach, trip.turn)
        if trip.stop_line is not None and self._since < trip.stop_line <= self._until:
            self._counts[movement, "crossed"] += 1
        if trip.arrival < self._warm_up:
            return
        self._counts[movement, "arrived"] += 1
        if trip.control_delay is not None:
            self._counts[movement, "timed"] += 1
            self._delays[movement] += trip.control_delay

    def figures(
        self,
        queues: QueueGauge | None,
        duration: float,
        degrees: dict[Movement, float] | None = None,
    ) -> dict[str, Any]:
        movements = self._road.movements

        def row(group: Group, members: list[Movement]) -> dict[str, Any]:
            known = [degrees[each] for each in members if degrees and each in degrees]
            worst = {"degree_of_saturation": round(max(known), 3) if known else None}
            return self._row(members) | worst | (queues.figures(group, duration) if queues else {})

        legs = {m.approach: [k for k in movements if k.approach == m.approach] for m in movements}
        whole = self._row(movements)
        return {
            "level_of_service": whole["level_of_service"],
            "throughput": whole["throughput"],
            "by_approach": {BOUND[leg]: row(leg, members) for leg, members in legs.items()},
            "by_movement": {each.name: row(each, [each]) for each in movements},
        }

    def _row(self, members: list[Movement]) -> dict[str, Any]:
        arrived, crossed, timed = (
            sum(self._counts[each, name] for each in members)
            for name in ("arrived", "crossed", "timed")
        )
        delay = round(sum(self._delays[each] for each in members) / timed, 4) if timed else None
        return {
            "arrived": arrived,
            "throughput": round(3600 * crossed / self._period, 1) if self._period else None,
            "mean_control_delay": delay,
            "level_of_service": level_of_service(delay),
        }
