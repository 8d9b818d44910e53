"""trips/ is what release 0.1.0 (commit 97b74dd) gave. It is never written again."""

import csv
from pathlib import Path

import pytest

import intersim_ros


def columns(file):
    with file.open() as lines:
        return {column[0]: column[1:] for column in zip(*csv.reader(lines), strict=True)}


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("policy", ["fixed", "pressure"])
@pytest.mark.parametrize("preset", ["default", "paper", "sumo_match"])
def test_a_preset_keeps_its_numbers(preset, policy, seed):
    settings = {"signal.policy": policy, "seed": seed, "output.trajectories": False}
    results = intersim_ros.run(intersim_ros.load_scenario(preset, settings))
    released = columns(Path(__file__).with_name("trips") / f"{preset}-{policy}-{seed}.csv")
    today = columns(results.folder / "trips.csv")
    assert {name: today[name] for name in released} == released  # columns may be added
