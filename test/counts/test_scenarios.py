import json
import re

import pytest
from count_files import CLEAN, UTDF

from intersim_ros import load_scenario
from intersim_ros.cli import main
from intersim_ros.counts.fitting import at_peak_rate
from intersim_ros.counts.reading import Reading


@pytest.mark.parametrize(
    ("text", "intersection", "lanes"),
    [
        (UTDF, "2", {"N": ["L", "T"], "E": ["L", "LR"], "S": ["T", "TR"]}),
        (CLEAN, "7", {"E": ["L", "T"], "S": ["L", "R"], "W": ["T"]}),
        ("NBT,EBR\n1000,10\n", "x", {"N": [], "S": ["T", "T", "T"], "W": ["R"]}),
    ],
    ids=["from UTDF", "a T-junction", "a leg that is only an exit"],
)
def test_the_scenario_is_ready_to_run(path, tmp_path, capsys, text, intersection, lanes):
    path.write_text(text)
    words = ["counts", str(path), "--intersection", intersection, "--json", "seed=9"]
    words += ["--scenario", str(tmp_path / "s.yaml")]
    assert main(words) == 0
    printed, scenario = json.loads(capsys.readouterr().out), load_scenario(tmp_path / "s.yaml")
    assert (scenario.road.lanes, scenario.seed) == (lanes, 9)
    assert scenario.demand.interval == printed["interval"]
    for written, counted in zip(scenario.demand.volumes, printed["intervals"], strict=True):
        assert written == {name: value for name, value in counted.items() if value}
    assert main(words) == 2  # it is not overwritten


def test_heavier_demand_gets_a_longer_cycle_and_too_much_is_named(path, tmp_path, capsys):
    cycles = []
    for volume in (100, 5000):
        path.write_text(f"NBT,EBT\n{volume},{volume}\n")
        main(["counts", str(path), "--scenario", str(tmp_path / "s.yaml"), "--force"])
        cycles.append(load_scenario(tmp_path / "s.yaml").signal.cycle)
        assert ("OVER CAPACITY" in capsys.readouterr().out) == (volume == 5000)
    assert cycles == [60, 150]


@pytest.mark.parametrize(
    ("settings", "lanes", "protected"),
    [
        ([], ["L", "TR"], "NBL"),
        (["road.drive_on=left"], ["R", "LT"], "NBR"),
        (["road.lanes.N=[L,L,TR]"], ["L", "TR"], "NBL SBL"),
    ],
)
def test_a_busy_turn_across_the_traffic_is_protected(path, tmp_path, settings, lanes, protected):
    path.write_text("NBL,NBT,NBR,SBL,SBT,SBR\n250,100,250,20,100,20\n")
    assert main(["counts", str(path), "--scenario", str(tmp_path / "s.yaml"), *settings]) == 0
    scenario = load_scenario(tmp_path / "s.yaml")
    assert scenario.road.lanes["S"] == lanes
    assert {"NBL", "NBR", "SBL", "SBR"} - {*scenario.signal.permissive} == {*protected.split()}
    assert load_scenario(tmp_path / "s.yaml", {"signal.permissive": []}).signal.policy == "actuated"


def written(path, text, *words):
    path.write_text(text)
    scenario = path.with_name("s.yaml")
    assert main(["counts", str(path), "--scenario", str(scenario), "--force", *words]) == 0
    return load_scenario(scenario)


BUSY = "NBL,NBT,NBR,SBT,EBL,EBT,EBR\n200,3000,300,1900,750,700,100\n"


@pytest.mark.parametrize("side", ["right", "left"])
def test_lanes_are_added_until_the_counts_fit(path, capsys, side):
    lanes = written(path, BUSY, f"road.drive_on={side}").road.lanes
    (load,) = re.findall(r"within capacity, at an estimated (\d+)%", capsys.readouterr().out)
    assert 60 < int(load) <= 85
    assert len(lanes["S"]) + len(lanes["W"]) > 8  # which the rules of thumb would give


def test_assumed_lanes_follow_the_counts_and_not_what_is_tried_on_them(path, capsys):
    lanes = written(path, BUSY).road.lanes
    capsys.readouterr()
    assert written(path, BUSY, "demand.volumes.NBT=7000").road.lanes == lanes
    assert "OVER CAPACITY" in capsys.readouterr().out


QUARTERS = "Time,NBT,EBT\n08:00,50,30\n08:15,60,40\n08:30,50,30\n08:45,40,20\n"


@pytest.mark.parametrize(("given", "factor"), [("auto", 0.8), ("0.5", 0.5)])
def test_the_peak_hour_factor_raises_the_whole_period(path, capsys, given, factor):
    volumes = written(path, QUARTERS, "--phf", given).demand.volumes
    assert volumes == [{"NBT": 200 / factor, "EBT": 120 / factor}] * 4
    assert f"peak-hour factor of {factor:.2f}" in capsys.readouterr().out


def test_the_files_own_peak_hour_factor_is_taken():
    reading = Reading("x", [{"NBT": 900, "EBT": 400}])
    reading.street["peak_hour_factors"] = {"NBT": 0.9, "EBT": 1}
    reading.leave_out("the peak-hour factor is not applied")
    at_peak_rate(reading, None)
    assert (reading.volumes, len(reading.notes), reading.left_out) == (
        [{"NBT": 1000, "EBT": 400}],
        1,
        [],
    )


@pytest.mark.parametrize("given", ["auto", "0", "92", "nan", "high"])
def test_a_peak_hour_factor_that_cannot_be_had_is_refused(path, capsys, given):
    path.write_text("NBT,EBT\n200,100\n")
    assert main(["counts", str(path), "--phf", given]) == 2
    assert "--phf" in capsys.readouterr().err
