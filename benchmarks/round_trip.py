"""Random streets, written as Lanelet2 maps and read back. It exits with 1 if one is 5% off.

python benchmarks/round_trip.py [STREETS]
"""

import logging
import statistics
import sys
import tempfile
from pathlib import Path

from random_streets import random_street

from intersim_ros import InputError, load_scenario
from intersim_ros.maps.lanelet2.writing import map_files
from intersim_ros.road.road import Road
from intersim_ros.scenario.loading import PRESETS, dump_scenario
from intersim_ros.simulation import simulate

SEEDS = range(1, 6)


def travel_time(source: Path, settings: dict) -> float:
    summaries = [simulate(load_scenario(source, settings | {"seed": k}), None) for k in SEEDS]
    for summary in summaries:
        if not (summary["complete"] and summary["audit"]["passed"]):
            raise InputError(f"it fails the audit: {summary['audit']['examples']}")
    return statistics.fmean(summary["mean_travel_time"] for summary in summaries)


def ratio(scenario) -> float:
    with tempfile.TemporaryDirectory() as folder:
        files = map_files(scenario, Road(scenario)) | {"drawn.yaml": dump_scenario(scenario)}
        for name, text in files.items():
            Path(folder, name).write_text(text)
        drawn = Path(folder, "drawn.yaml")
        return travel_time(drawn, {"road.map": folder}) / travel_time(drawn, {})


def main(streets: int = 60) -> int:
    logging.disable(logging.WARNING)
    cases = {name: load_scenario(name) for name in PRESETS}
    cases |= {f"street {seed}": random_street(seed, 150) for seed in range(streets)}
    off = []
    for name, scenario in cases.items():
        try:
            off.append(abs((found := ratio(scenario)) - 1))
            print(f"{name}: {found:.3f} of the mean travel time", flush=True)
        except InputError as error:
            off.append(float("inf"))
            print(f"{name}: {error}", flush=True)
    within = sum(each <= 0.05 for each in off)
    print(f"{within} of {len(off)} are within 5%; the median is {statistics.median(off):.1%} off")
    return int(within < len(off))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
