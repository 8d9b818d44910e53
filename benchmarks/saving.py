"""What CAVs save on `street`, as SUMO's models judge it; and the frontier of time against fuel.

python benchmarks/saving.py [--seeds N] [--out DIR]
"""

import argparse
import itertools
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from fuel_judge import judge_results
from scipy import stats

import intersim_ros
from intersim_ros.model.arrays import Floats
from intersim_ros.model.messages import KINDS
from intersim_ros.simulation import simulate

DEMAND = {"demand.rate": 1500, "demand.vehicles": 500}
JUDGED = [
    ("actuated", 0),
    ("actuated", 1),
    ("predictive", 0),
    ("predictive", 0.3),
    ("predictive", 1),
]
WEIGHTS = (0, 0.3, 0.5, 1, 2, 3, 5)


def scenario(policy: str, share: float, seed: int, **more: float) -> intersim_ros.Scenario:
    settings = {"signal.policy": policy, "penetration": share, "seed": seed}
    return intersim_ros.load_scenario("street", DEMAND | settings | more)


def judged(policy: str, share: float, seed: int) -> list[float]:
    """Petrol in g, battery in Wh and travel time; then the share of CAVs that were ever jolted."""
    results = intersim_ros.run(scenario(policy, share, seed))
    if not results.summary["audit"]["passed"]:
        raise SystemExit(f"{policy} with {share:.0%} CAVs failed its audit on seed {seed}")
    petrol, _, battery = (each.mean() for each in judge_results(results).corrected)
    rows, trips = results.trajectories, results.trips
    order = np.argsort(rows["id"], kind="stable")
    ids, u = rows["id"][order], rows["u"][order]
    jerks = np.abs(np.diff(u)) / results.scenario.step * (np.diff(ids) == 0)
    cavs = trips["id"][trips["kind"] == KINDS[0]]
    jolted = (
        np.isin(cavs, ids[1:][jerks > results.scenario.cav.max_jerk + 0.02]).mean() if share else 0
    )
    return [petrol, 1000 * battery, results.summary["mean_travel_time"], jolted]


def modelled(weight: float, share: float, seed: int) -> list[float]:
    summary = simulate(scenario("predictive", share, seed, fuel_weight=weight), None)
    return [summary["mean_petrol"], 1000 * summary["mean_battery"], summary["mean_travel_time"]]


def ratio(own: Floats, base: Floats) -> str:
    half = stats.sem(own - base) * stats.t.ppf(0.975, len(own) - 1) / base.mean()
    against = f": {own.mean() / base.mean():.3f} ± {half:.3f}" if half else ""
    return f"{own.mean():.1f}{against}"


def print_table(runs: dict[tuple[str, float], Floats]) -> None:
    print("| signal | CAVs | against | petrol, g | battery, Wh | travel time, s | CAVs jolted |")
    for (policy, share), own in runs.items():
        for base in dict.fromkeys([policy, "actuated"] if share == 1 else [policy]):
            cells = [ratio(own[:, k], runs[base, 0][:, k]) for k in range(3)]
            rest = f"`{base}`" * bool(share), *cells, f"{own[:, 3].mean():.1%}" * bool(share)
            print(f"| `{policy}` | {share:.0%} | {' | '.join(rest)} |")


def plot(frontier: dict[tuple[float, float], Floats], humans: Floats, path: Path) -> None:
    figure, panels = plt.subplots(1, 2, figsize=(8.5, 3.6), layout="constrained")
    for column, (axes, label) in enumerate(zip(panels, ("petrol, g", "battery, Wh"), strict=True)):
        for share, colour, marker in ((0.3, "#E69F00", "s"), (1, "#0072B2", "o")):
            points = np.array([frontier[w, share].mean(axis=0)[[2, column]] for w in WEIGHTS])
            axes.plot(*points.T, color=colour, marker=marker, label=f"{share:.0%} CAVs")
            for weight, point in zip(WEIGHTS, points, strict=True):
                if weight in (0, 5) or weight == share == 1:
                    axes.annotate(
                        f"{weight:g}", point, (4, 5), textcoords="offset points", color=colour
                    )
        axes.plot(*humans.mean(axis=0)[[2, column]], "D", color="#777777", label="humans only")
        axes.set(xlabel="mean travel time, s", ylabel=f"mean {label}")
        axes.margins(0.1)
        axes.spines[["top", "right"]].set_visible(False)
    panels[1].legend(
        frameon=False, loc="lower left", title="numbers are fuel_weight", title_fontsize="small"
    )
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10, choices=range(2, 101), metavar="2..100")
    parser.add_argument("--out", type=Path, default=Path("results/saving"))
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    seeds = range(1, options.seeds + 1)
    with ProcessPoolExecutor() as pool:

        def over_seeds(function, *settings) -> Floats:
            return np.array(list(pool.map(function, *map(itertools.repeat, settings), seeds)))

        print_table({each: over_seeds(judged, *each) for each in JUDGED})
        frontier = {
            each: over_seeds(modelled, *each) for each in itertools.product(WEIGHTS, (0.3, 1))
        }
        plot(frontier, over_seeds(modelled, 0.3, 0), options.out / "frontier.png")
    for (weight, share), figures in frontier.items():
        print(f"fuel_weight {weight:g}, {share:.0%} CAVs:", figures.mean(axis=0).round(2))


if __name__ == "__main__":
    main()
