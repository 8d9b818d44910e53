"""Our fuel model beside SUMO's on the same trajectories: the tables of docs/fuel.md.

python benchmarks/fuel.py [--seeds N]

It exits with 1 if a total is more than 15% off, or if the two models disagree on the order of the
signals at some share of CAVs, or of the shares under some signal.
"""

import argparse
import itertools
import sys

import numpy as np
from fuel_judge import Consumption, judge_results

import intersim_ros
from intersim_ros.model.arrays import Floats
from intersim_ros.model.scenario import CLASSES

POLICIES = {
    "default": ("fixed", "pressure", "predictive"),
    "street": ("fixed", "actuated", "predictive"),
}
SHARES = (0, 0.5, 1)
TOLERANCE = 0.15
TIE = 0.01  # two controllers that both models put closer than this have no order
HEADINGS = ("petrol, g", "CO₂, g", "battery, Wh")
UNITS = np.array([1, 1, 1000])[:, None]


def measure(preset: str, policy: str, share: float, seeds: int) -> tuple[Floats, list[str]]:
    """By model (ours, then SUMO's), quantity and trip; and each trip's class."""
    figures, classes = [], []
    for seed in range(1, seeds + 1):
        settings = {"signal.policy": policy, "penetration": share, "seed": seed}
        results = intersim_ros.run(intersim_ros.load_scenario(preset, settings))
        finished = np.isfinite(results.trips["exit"])
        ours = [results.trips[name][finished] for name in Consumption._fields]
        figures.append(UNITS * np.array([ours, judge_results(results).corrected]))
        classes += results.trips["class"][finished].tolist()
    return np.concatenate(figures, axis=2), classes


def print_table(labels: list[str], means: dict[tuple[str, ...], Floats]) -> None:
    headings = [*labels, *(text for name in HEADINGS for text in (name, "SUMO", "off by"))]
    print("| " + " | ".join(headings) + " |\n|" + " --- |" * len(headings))
    for names, (ours, theirs) in means.items():
        cells = (f"{a:.1f} | {b:.1f} | {a / b - 1:+.1%}" for a, b in zip(ours, theirs, strict=True))
        print("| " + " | ".join([*names, *cells]) + " |")
    print()


def compare_rankings(means: dict[tuple[str, ...], Floats]) -> bool:
    """Lists every pair of rows of one preset that is out of order."""
    pairs = [(a, b) for a, b in itertools.combinations(means, 2) if a[0] == b[0]]
    agreed = True
    for k, heading in enumerate(HEADINGS):
        changes = {(a, b): means[a][:, k] / means[b][:, k] - 1 for a, b in pairs}
        swapped = {pair: change for pair, change in changes.items() if change.prod() < 0}
        print(f"{heading}: {len(pairs) - len(swapped)} of {len(pairs)} pairs are in the same order")
        for (a, b), (ours, theirs) in swapped.items():
            tie = max(abs(ours), abs(theirs)) < TIE
            both_differ = a[1] != b[1] and a[2] != b[2]
            agreed &= tie or both_differ
            verdict = "a tie" if tie else "another signal and share" if both_differ else "SWAPPED"
            print(
                f"  {verdict}: {' '.join(a)} against {' '.join(b[1:])} is "
                f"{ours:+.1%}, and {theirs:+.1%} by SUMO"
            )
    return agreed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=4)
    seeds = parser.parse_args().seeds
    runs = {
        (f"`{preset}`", f"`{policy}`", f"{share:.0%}"): measure(preset, policy, share, seeds)
        for preset, policies in POLICIES.items()
        for policy, share in itertools.product(policies, SHARES)
    }
    means = {names: figures.mean(axis=2) for names, (figures, _) in runs.items()}
    print_table(["preset", "signal", "CAVs"], means)
    trips = np.concatenate([figures for figures, _ in runs.values()], axis=2)
    classes = np.concatenate([names for _, names in runs.values()])
    members = {name: trips[:, :, classes == name] for name in CLASSES if name in classes}
    by_class = {(name, f"{own.shape[2]:,}"): own.mean(axis=2) for name, own in members.items()}
    print_table(["class", "trips"], by_class)
    worst = max(abs(ours / theirs - 1).max() for ours, theirs in means.values())
    print(f"The largest difference in a total is {worst:.1%}.")
    return 0 if compare_rankings(means) and worst <= TOLERANCE else 1


if __name__ == "__main__":
    sys.exit(main())
