import csv
import dataclasses
import re
from pathlib import Path

import numpy as np
import pytest

import intersim_ros

PAGE = (Path(__file__).parents[1] / "docs/python.md").read_text(encoding="utf-8")


def test_the_manual_names_the_whole_api():
    for name in intersim_ros.__all__:
        assert getattr(intersim_ros, name)
        assert f"`{name}" in PAGE


@pytest.mark.filterwarnings("error::UserWarning")  # as a refused plan gives
def test_the_examples_in_the_manual_run_and_take_effect(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL):
        exec(example, names)
    for name in ("results", "own_policy", "own_planner"):
        assert names[name].summary["audit"]["passed"]
        assert names[name].summary["planner"]["refused"] == 0
    usual = names["results"].summary
    assert names["own_policy"].summary["mean_delay"] != usual["mean_delay"]
    assert names["own_planner"].summary["planner"]["replans"] > usual["planner"]["replans"]


def test_the_tables_hold_what_the_files_hold(tmp_path):
    intersim_ros.run(intersim_ros.load_scenario("default", {"demand.vehicles": 3}), tmp_path)
    results = intersim_ros.Results(tmp_path)
    for name in ("trips", "signals", "trajectories"):
        header, *rows = csv.reader((tmp_path / f"{name}.csv").read_text().splitlines())
        table = getattr(results, name)
        assert list(table) == header
        for column, cells in zip(table.values(), zip(*rows, strict=True), strict=True):
            assert np.array_equal(column, np.array(cells).astype(column.dtype))


def test_a_run_without_a_folder_leaves_nothing_behind():
    results = intersim_ros.run(intersim_ros.load_scenario("default", {"demand.vehicles": 0}))
    folder = results.folder
    assert len(results.trips["id"]) == len(results.trajectories["id"]) == 0
    del results
    assert not folder.exists()


def test_a_scenario_changed_by_hand_is_checked():
    with pytest.raises(intersim_ros.InputError, match="penetration is 70"):
        intersim_ros.run(dataclasses.replace(intersim_ros.load_scenario(), penetration=70))


def test_the_paths_of_a_road_are_a_flat_table():
    paths = intersim_ros.Road(intersim_ros.load_scenario("street")).paths
    assert all(paths[name].shape == (12,) for name in paths.dtype.names)
    assert paths[0].line == 250 and paths["end"][0] == 450
