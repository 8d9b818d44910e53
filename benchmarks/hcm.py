"""Our control delay beside the Highway Capacity Manual's estimate, on a city's own intersections.

python benchmarks/hcm.py UTDF_FILE [--sites 30] [--seeds 2] [--draw 4] [--own]
"""

import argparse
import math
import random
import statistics
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import sumo_street

from intersim_ros import Results, load_scenario, run
from intersim_ros.counts.files import Period, read_counts
from intersim_ros.counts.fitting import fit_scenario
from intersim_ros.counts.utdf.records import Network, read_network
from intersim_ros.scenario.tables import read_sheets

MOST_SATURATED, WITH_SUMO = 0.85, 3
FAR_OVER = 1.6  # times the manual's; such a site is also run without bays, and in SUMO
HUMANS = {"penetration": 0, "output.trajectories": False, "output.report": False}


def estimate(network: Network, site: str) -> tuple[float, float]:
    """Uniform and incremental delay over an hour, from the file's own saturation flows and splits;
    and the highest degree of saturation. NaN where the file lacks what that needs."""
    lanes, phases = network.sections["lanes"][site], network.sections["phases"][site]
    cycle = network.sections["timeplans"][site].numbers("cyclelength").get("DATA", math.nan)
    starts, ends = phases.numbers("start"), phases.numbers("end")
    delays, flows, degrees = [], [], []
    for group, peak in lanes.numbers("lanegroupflow").items():
        own = {name: lanes.numbers(name).get(group) for name in lanes}
        if not (peak and own.get("satflow")):
            continue
        green = capacity = 0.0
        for phase, rate in (("phase1", "satflow"), ("permphase1", "satflowperm")):
            if (own.get(phase) or 0) > 0:
                column = f"D{own[phase]:.0f}"
                split = (ends.get(column, math.nan) - starts.get(column, math.nan)) % cycle
                effective = split - (4 if own.get("losttime") is None else own["losttime"])
                green, capacity = (
                    green + effective,
                    capacity + effective * (own.get(rate) or 0) / cycle,
                )
        if not capacity > 0:
            return math.nan, math.nan
        flows.append(peak * (own.get("phf") or 1))
        degrees.append(x := flows[-1] / capacity)
        lit = min(green, cycle - 1) / cycle
        uniform = 0.5 * cycle * (1 - lit) ** 2 / (1 - lit * min(x, 1))
        delays.append(uniform + 900 * (x - 1 + math.sqrt((x - 1) ** 2 + 4 * x / capacity)))
    if not flows:
        return math.nan, math.nan
    return sum(d * flow for d, flow in zip(delays, flows, strict=True)) / sum(flows), max(degrees)


def delay_at_the_line(results: Results) -> float:
    """All that the manual's queue can count. Ours goes on while they turn and regain speed."""
    road, trips = results.scenario.road, results.trips
    free = [road.approach_length / road.speed_limits[leg] for leg in trips["approach"]]
    return float((trips["stop_line"] - trips["arrival"] - free).mean())


def measure(
    path: Path, site: str, seeds: int, with_sumo: bool, settings: dict[str, object]
) -> tuple[float, float, float]:
    """Our control delay, SUMO's, and ours up to the stop line."""
    ours, sumo, at_the_line = [], [], []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "site.yaml")
        file.write_text(fit_scenario(read_counts(path, site, Period()), {}).text)
        for seed in range(1, seeds + 1):
            scenario = load_scenario(file, HUMANS | settings | {"seed": seed})
            summary = (results := run(scenario)).summary
            at_the_line.append(delay_at_the_line(results))
            if not summary["audit"]["passed"]:
                print(f"{site}, seed {seed} FAILED its audit: {summary['audit']['examples']}")
            ours.append(summary["mean_control_delay"])
            sumo.append(
                sumo_street.control_delay(scenario, Path(folder)) if with_sumo else math.nan
            )
    return statistics.fmean(ours), statistics.fmean(sumo), statistics.fmean(at_the_line)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    for name, default in {"sites": 30, "seeds": 2, "draw": 4}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--own", action="store_true", help="under the site's own policy")
    options = parser.parse_args()
    policy: dict[str, object] = {} if options.own else {"signal.policy": "fixed"}
    network = read_network([row for rows in read_sheets(options.file).values() for row in rows])
    manual = {site: estimate(network, site) for site in list(network.sections["lanes"])}
    pool = [site for site, (_, degree) in manual.items() if degree < MOST_SATURATED]
    sites, ratios = random.Random(options.draw).sample(pool, min(options.sites, len(pool))), []
    partial = []
    print(
        f"{len(sites)} of {len(pool)}\n| site | saturation | HCM, s | ours, s | ratio | SUMO, s |"
    )
    with ProcessPoolExecutor() as workers:
        jobs = [
            workers.submit(measure, options.file, site, options.seeds, k < WITH_SUMO, policy)
            for k, site in enumerate(sites)
        ]
        for site, job in zip(sites, jobs, strict=True):
            (delay, degree), (ours, sumo, at_the_line) = manual[site], job.result()
            ratios.append(ours / delay)
            partial.append(at_the_line / delay)
            peer = "" if math.isnan(sumo) else f"{sumo:.1f}; ours is {ours / sumo:.2f} of it"
            if ours > FAR_OVER * delay:
                whole = measure(
                    options.file, site, options.seeds, False, policy | {"road.bays": {}}
                )
                sumo = measure(options.file, site, options.seeds, True, policy)[1]
                peer = f"{sumo:.1f}; without bays ours is {whole[0]:.1f}"
            print(
                f"| {site} | {degree:.2f} | {delay:.1f} | {ours:.1f} | {ours / delay:.2f} | {peer}",
                flush=True,
            )
    for name, each in (("Ratio", ratios), ("Up to the stop line", partial)):
        spread = f"from {min(each):.2f} to {max(each):.2f}"
        print(f"{name}: median {statistics.median(each):.2f}, {spread}")


if __name__ == "__main__":
    main()
