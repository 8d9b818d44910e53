"""RESCO's two single junctions: our delay beside SUMO's, and beside its published controllers'.

python benchmarks/resco.py RESCO_CHECKOUT
"""

import ast
import logging
import statistics
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as ET
from itertools import pairwise
from pathlib import Path

from sumo_peer import program

from intersim_ros import load_scenario
from intersim_ros.simulation import simulate

SEEDS = range(1, 6)
CARS = {"cologne1": {"vehicle.length": 4.3}, "ingolstadt1": {}}  # as their route files have them
IN_TURNS = {"cologne1": None, "ingolstadt1": 5.5}  # m/s², as their networks were built
OURS = {
    "ours, own program, humans": {"penetration": 0},
    "ours, `predictive`, humans": {"penetration": 0, "signal.policy": "predictive"},
    "ours, `predictive`, half CAVs": {"penetration": 0.5, "signal.policy": "predictive"},
    "ours, `predictive`, all CAVs": {"penetration": 1, "signal.policy": "predictive"},
}
# Each with how its episodes are reduced: one that learns is given its best.
PUBLISHED = {
    "FIXED": statistics.fmean,
    "MAXPRESSURE": statistics.fmean,
    "MAXWAVE": statistics.fmean,
    "IDQN": min,
    "IPPO": min,
    "MPLight": min,
    "MPLightFULL": min,
}


def in_sumo(folder: Path, name: str, seed: int) -> tuple[float, float]:
    """Time loss plus departure delay: of all trips, and of those that cross the junction."""
    signalled = {
        (each.get("from"), each.get("to"))
        for each in ET.parse(folder / f"{name}.net.xml").iterfind("connection[@tl]")
    }
    with tempfile.TemporaryDirectory() as out:
        options = [f"--seed={seed}", "--end=-1", "--time-to-teleport=-1"]
        options += ["--tripinfo-output=trips.xml", "--vehroute-output=routes.xml"]
        command = [program("sumo"), "-c", folder / f"{name}.sumocfg", *options]
        subprocess.run(command, cwd=out, check=True, capture_output=True)
        delays = {
            trip.get("id"): float(trip.attrib["timeLoss"]) + float(trip.attrib["departDelay"])
            for trip in ET.parse(Path(out, "trips.xml")).iterfind("tripinfo")
        }
        routes = {
            vehicle.get("id"): vehicle.findall(".//route")[-1].attrib["edges"].split()
            for vehicle in ET.parse(Path(out, "routes.xml")).iterfind("vehicle")
        }
    crossing = [k for k, edges in routes.items() if signalled & set(pairwise(edges))]
    return statistics.fmean(delays.values()), statistics.fmean(delays[k] for k in crossing)


def ours(folder: Path, name: str, settings: dict) -> float:
    files = {"road.map": folder / f"{name}.net.xml", "demand.arrivals": folder / f"{name}.rou.xml"}
    delays = []
    for seed in SEEDS:
        given = files | CARS[name] | settings | {"seed": seed, "demand.classes": {}}
        summary = simulate(load_scenario("street", given), None)
        if not (summary["complete"] and summary["audit"]["passed"]):
            raise SystemExit(f"{name}, seed {seed}, {settings}: {summary['audit']['examples']}")
        delays.append(summary["mean_control_delay"])
    return statistics.fmean(delays)


def published(checkout: Path, name: str) -> dict[str, float]:
    text = (checkout / "resco_benchmark/utils/avg_timeLoss.py").read_text()
    found = {}
    for key, episodes in ast.literal_eval(text[text.index("{") :]).items():
        agent, site, *_ = key.split()
        if site == name and agent in PUBLISHED and episodes and not key.endswith("yerr"):
            found[f"published, {agent}"] = PUBLISHED[agent](episodes)
    return found


def main(checkout: Path) -> None:
    logging.disable(logging.WARNING)
    for name in CARS:
        folder = checkout.resolve() / "resco_benchmark/environments" / name
        everyone, crossing = zip(*(in_sumo(folder, name, seed) for seed in SEEDS), strict=True)
        rows = published(checkout, name) | {
            "SUMO, own program, all trips": statistics.fmean(everyone),
            "SUMO, own program, trips that cross": statistics.fmean(crossing),
        }
        as_sumo = {"road.lateral_acceleration": IN_TURNS[name]}
        for label, settings in OURS.items():
            rows[label] = ours(folder, name, settings)
            rows[f"{label}, SUMO's turns"] = ours(folder, name, settings | as_sumo)
        print(name, *(f"  {label}: {delay:.1f} s" for label, delay in rows.items()), sep="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
