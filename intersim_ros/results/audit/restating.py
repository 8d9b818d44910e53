"""The audit of the figures that the recorder derives. Only in a stored run can they be wrong."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from intersim_ros.model.arrays import Floats
from intersim_ros.model.log import Counts
from intersim_ros.results.files.rows import travel_time
from intersim_ros.results.files.stored import StoredRun
from intersim_ros.results.measures.consumption import ConsumptionMeter
from intersim_ros.results.measures.summary import Ending, Findings, summarise

# A thousandth of a figure, and the last digit that the files hold of it.
_SHARE, _DIGITS = 1e-3, {"battery": 2e-6, "mean_battery": 2e-6}
_NO_SAMPLES = np.zeros((0, 9))
_NOT_DERIVED = ("format", "complete", "duration", "planner", "audit", "capacity")
_ESTIMATE = "degree_of_saturation"  # like `capacity`, it may differ from one release to the next


class Restatement:
    def __init__(self, run: StoredRun) -> None:
        self._run, self._meter = run, ConsumptionMeter(run.scenario.step)
        self._meter.add([trip._replace(exit=None) for trip in run.trips], _NO_SAMPLES)

    def add(self, samples: Floats) -> None:
        self._meter.add([], samples)

    def differences(self, findings: Findings) -> Iterator[tuple[float, str]]:
        """With the time that each belongs to. Figures that a release did not store are left out."""
        yield from self._of_trips()
        for text in self._of_summary(findings)[:1]:
            yield self._run.summary["duration"], f"summary.json has {text}"

    def _of_trips(self) -> Iterator[tuple[float, str]]:
        run = self._run
        consumed = ("petrol", "co2", "battery") if "mean_petrol" in run.summary else ()
        for trip, metered in zip(run.trips, self._meter.add(run.trips, _NO_SAMPLES), strict=True):
            stated = {name: getattr(trip, name) for name in consumed}
            stated["travel_time"] = run.travel_times[trip.id]
            derived = metered._asdict() | {"travel_time": travel_time(trip)}
            if text := next(_compare(stated, derived), None):
                yield trip.arrival, f"vehicle {trip.id} has {text}"

    def _of_summary(self, findings: Findings) -> list[str]:
        run = self._run
        summary = run.whole_summary()
        last = max((trip.arrival for trip in run.trips), default=0.0)
        ending = Ending(summary["duration"], summary["complete"], Counts(), (), last)
        trips = sorted(run.trips, key=lambda trip: trip.id)
        derived = summarise(run.scenario, run.road, trips, findings, ending)
        stated = {
            key: summary[key] for key in derived if key in summary and key not in _NOT_DERIVED
        }
        # It may list fewer faults, as the audit has gained rules, but never more.
        found = findings.verdict.faults
        return list(_compare(stated, derived)) + [
            f"audit.faults.{fault} {count}, but the files give {found[fault]}"
            for fault, count in summary["audit"]["faults"].items()
            if count > found.get(fault, count)
        ]


def _compare(stated: dict[str, Any], derived: dict[str, Any], prefix: str = "") -> Iterator[str]:
    for key in (key for key in derived if key in stated and key != _ESTIMATE):
        ours, its = derived[key], stated[key]
        if isinstance(ours, dict) and isinstance(its, dict):
            yield from _compare(its, ours, f"{prefix}{key}.")
        elif ours != its and not _near(its, ours, _DIGITS.get(key, 0.002)):
            yield f"{prefix}{key} {its!r:.20}, but the files give {ours!r:.20}"


def _near(stated: object, derived: object, digit: float) -> bool:
    if isinstance(stated, int | float) and isinstance(derived, float):
        return abs(stated - derived) <= digit + _SHARE * abs(derived)
    return False
