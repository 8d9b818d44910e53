"""The README's table: what each step gains at real intersections over their signal with humans.

python benchmarks/headline.py UTDF_FILE [--sites 30] [--seeds 4] [--draw 3] [--skip 75]
    [--runs FILE.csv]
"""

import argparse
import csv
import math
import random
import statistics
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

from intersim_ros import InputError, load_scenario
from intersim_ros.counts.files import Period, read_counts
from intersim_ros.counts.fitting import fit_scenario
from intersim_ros.counts.utdf.records import read_network
from intersim_ros.scenario.tables import read_sheets
from intersim_ros.simulation import simulate
from intersim_ros.studies.outcomes import estimate

PERIOD = 900  # s of arrivals, the Highway Capacity Manual's usual period of analysis
HARM = 1.05  # times the baseline's delay
PREDICTIVE = {"signal.policy": "predictive"}
STEPS: dict[str, dict[str, object]] = {  # the first is the baseline
    "own signal, humans": {"penetration": 0},
    "own signal, 30% CAVs": {"penetration": 0.3},
    "own signal, all CAVs": {"penetration": 1},
    "`predictive`, humans": PREDICTIVE | {"penetration": 0},
    "`predictive`, 30% CAVs": PREDICTIVE | {"penetration": 0.3},
    "`predictive`, all CAVs": PREDICTIVE | {"penetration": 1},
}
MEASURES = {"delay": "mean_control_delay", "petrol": "mean_petrol", "stops": "stops_per_vehicle"}


class Run(NamedTuple):
    site: str
    step: str
    seed: int
    vehicles: int
    passed: bool  # it finished, and passed its audit
    delay: float
    petrol: float
    stops: float


def draw(path: Path, count: int, seed: int, skip: int) -> dict[str, str]:
    """The scenarios of that many sites, from all that have a timing plan and traffic.

    The first `skip` are left out, as the model was tuned on those.
    """
    network = read_network([row for rows in read_sheets(path).values() for row in rows])
    timed = [site for site in network.sections["lanes"] if site in network.sections["timeplans"]]
    scenarios = {}
    for site in random.Random(seed).sample(timed, len(timed)):
        try:
            reading = read_counts(path, site, Period())
            if any(any(each.values()) for each in reading.volumes):
                scenarios[site] = fit_scenario(reading, {}).text
        except InputError as refusal:
            print(f"Left out, as it is refused: {refusal}", file=sys.stderr)
        if len(scenarios) == skip + count:
            break
    scenarios = dict(list(scenarios.items())[skip:])
    print(f"{len(scenarios)} of {len(timed)} sites with a timing plan: {', '.join(scenarios)}")
    return scenarios


def measure(site: str, text: str, step: str, seed: int) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "site.yaml")).write_text(text)
        scenario = load_scenario(file, STEPS[step] | {"seed": seed, "demand.interval": PERIOD})
    summary = simulate(scenario, None)
    passed = summary["complete"] and summary["audit"]["passed"]
    return Run(site, step, seed, summary["arrived"], passed, *map(summary.get, MEASURES.values()))


def table(runs: list[Run]) -> list[str]:
    """Failed runs count too: leaving them out would flatter their step."""
    values = defaultdict(list)
    for run in runs:
        for name in MEASURES:
            values[run.step, name, run.site].append(getattr(run, name))
    mean = {key: statistics.fmean(each) for key, each in values.items()}
    sites, (baseline, *steps) = list(dict.fromkeys(run.site for run in runs)), STEPS
    lines = [f"| step | {' | '.join(MEASURES)} | sites with more delay |", "| --- " * 5 + "|"]
    for step in steps:
        ratios = {
            name: {s: _ratio(mean[step, name, s], mean[baseline, name, s]) for s in sites}
            for name in MEASURES
        }
        cells = [
            f"{statistics.median(each.values()):.2f} ({max(each.values()):.2f}, "
            f"site {max(each, key=each.__getitem__)})"
            for each in ratios.values()
        ]
        worse = sum(ratio > 1 for ratio in ratios["delay"].values())
        lines.append(f"| {step} | {' | '.join(cells)} | {worse} of {len(sites)} |")
    for step in steps:
        harmed = [
            s for s in sites if _harmed(values[step, "delay", s], values[baseline, "delay", s])
        ]
        lines.append(
            f"Delay over {HARM} beyond its 95% interval, {step}: {', '.join(harmed) or 'none'}"
        )
    for name in MEASURES:
        own = [mean[baseline, name, site] for site in sites]
        spread = f"from {min(own):.2f} to {max(own):.2f}"
        lines.append(f"Baseline {name}: median {statistics.median(own):.2f}, {spread}")
    failed = [f"site {run.site}, {run.step}, seed {run.seed}" for run in runs if not run.passed]
    vehicles = sum(run.vehicles for run in runs)
    return [*lines, f"{len(runs)} runs of {vehicles:,} vehicles; {len(failed)} failed", *failed]


def _harmed(delays: list[float], baseline: list[float]) -> bool:
    """By Student's t on the differences, seed by seed."""
    excess = [delay - HARM * base for delay, base in zip(delays, baseline, strict=True)]
    mean, half_width = estimate(excess)
    return half_width is not None and mean > half_width


def _ratio(value: float, baseline: float) -> float:
    return value / baseline if baseline else math.inf if value else 1.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    for name, default in {"sites": 30, "seeds": 4, "draw": 3, "skip": 75}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--runs", type=Path, help="write every run's figures here")
    options = parser.parse_args()
    sites = draw(options.file, options.sites, options.draw, options.skip)
    seeds = range(1, options.seeds + 1)
    jobs = [(*site, step, seed) for site in sites.items() for step in STEPS for seed in seeds]
    with ProcessPoolExecutor() as workers:
        runs = list(workers.map(measure, *zip(*jobs, strict=True)))
    if options.runs:
        with options.runs.open("w", newline="") as file:
            csv.writer(file).writerows([Run._fields, *runs])
    print("Each cell is the median ratio to the baseline, then the worst.", *table(runs), sep="\n")
    sys.exit(not all(run.passed for run in runs))


if __name__ == "__main__":
    main()
