"""RESCO's two single junctions: our delay beside SUMO's, and beside its published controllers'.

python benchmarks/resco.py RESCO_CHECKOUT
"""

import ast
import logging
import statistics
import sys
from pathlib import Path

from public_sumo import in_sumo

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


def time_loss(folder: Path, name: str, seed: int) -> tuple[float, float]:
    """With the departure delay: of all trips, and of those that cross the junction."""
    trips = in_sumo(folder / f"{name}.sumocfg", seed, more=["--time-to-teleport=-1"]).vehicles
    crossing = (trip.time_loss for trip in trips if trip.crossings)
    return statistics.fmean(trip.time_loss for trip in trips), statistics.fmean(crossing)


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
        everyone, crossing = zip(*(time_loss(folder, name, seed) for seed in SEEDS), strict=True)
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
