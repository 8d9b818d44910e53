import json

import pytest
from count_files import CLEAN, UTDF

from intersim_ros import load_scenario
from intersim_ros.cli import main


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
    for volume in (100, 2500):
        path.write_text(f"NBT,EBT\n{volume},{volume}\n")
        main(["counts", str(path), "--scenario", str(tmp_path / "s.yaml"), "--force"])
        cycles.append(load_scenario(tmp_path / "s.yaml").signal.cycle)
        assert ("OVER CAPACITY" in capsys.readouterr().out) == (volume == 2500)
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
