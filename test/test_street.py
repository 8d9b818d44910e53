"""The preset `street` against field values, and whole runs on streets of every kind."""

import numpy as np
import pytest
from driving import drive, scripted
from field_survey import discharge
from random_streets import random_street

import intersim_ros
from intersim_ros import InputError, load_scenario
from intersim_ros.results.audit import audit_folder
from intersim_ros.results.measures.describing import describe
from intersim_ros.simulation import simulate

pytestmark = pytest.mark.filterwarnings("error:.* was refused")
ALL_GREEN = scripted((1, 0, 900))  # north and south


def test_a_queue_leaves_at_the_saturation_flow_after_the_start_up_loss():
    flow, loss = discharge()
    assert flow == pytest.approx(1900, rel=0.05) and loss == pytest.approx(2, abs=0.3)


def test_a_lorry_takes_the_time_of_about_two_cars():
    cars, mixed = discharge()[0], discharge({"demand.classes": {"lorry": "20%"}})[0]
    assert 1 + (cars / mixed - 1) / 0.2 == pytest.approx(2, abs=0.5)


ONCE_FAILED = 861, 899, 1763, 5980, 201303, 202186


@pytest.mark.parametrize("seed", [*range(12), *ONCE_FAILED])
def test_a_random_street_runs_without_a_fault(seed):
    summary = simulate(random_street(seed, 250 if seed > 12 else 60), None)
    assert summary["complete"] and not summary["audit"]["examples"]


def test_a_stored_street_audits_as_it_ran(tmp_path):
    lanes = {leg: ["L", "L", "T", "TR"] for leg in "NESW"}
    settings = {"road.lanes": lanes, "road.bays": {"NBL": 30}, "demand.vehicles": 60}
    results = intersim_ros.run(
        load_scenario("street", settings | {"demand.turns.left": 1}), tmp_path
    )
    assert audit_folder(tmp_path).figures() == results.summary["audit"]
    assert results.summary["audit"]["passed"]
    from_south = (results.trips["approach"] == "S") & (results.trips["turn"] == "left")
    assert set(results.trips["lane"][from_south]) == {1, 2}
    assert "Approaches and movements" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("kind", ["HDV", "CAV"])
@pytest.mark.parametrize("smooth", [{}, {"cav.max_jerk": None, "fuel_weight": None}])
@pytest.mark.parametrize("limits", [{"S": 20, "N": 9}, {"S": 9, "N": 20}])
def test_each_leg_has_its_own_limit(kind, smooth, limits):
    settings = {"road.speed_limits": limits, "hdv.variation": 0} | smooth
    run = drive([(0, "S", "through", kind, 25)], settings, "street", policy=ALL_GREEN)
    before, after = run.samples.v[run.samples.p <= 250], run.samples.v[run.samples.p > 250]
    assert not run.faults and not run.counts.refused
    assert before.max() == pytest.approx(limits["S"], abs=0.02)
    assert 0.8 * limits["N"] < after.max() < limits["N"] + 0.02


@pytest.mark.parametrize("kind", ["HDV", "CAV"])
def test_on_a_free_road_there_is_no_control_delay_and_red_adds_what_it_takes(kind):
    arrival, exact = [(0, "S", "through", kind, 30)], {"hdv.variation": 0, "fuel_weight": 0}
    free = drive(arrival, exact, "street", policy=ALL_GREEN).summary
    assert (
        free["mean_control_delay"] == pytest.approx(0, abs=0.05) and free["level_of_service"] == "A"
    )
    held = drive(arrival, exact, "street", policy=scripted((1, 56, 90))).summary
    assert 40 < held["by_movement"]["NBT"]["mean_control_delay"] < 50
    assert held["by_approach"]["NB"]["level_of_service"] == "D"


def test_classes_change_nothing_else_about_the_arrivals():
    few, many = (
        intersim_ros.run(load_scenario("street", {"demand.classes": shares})).trips
        for shares in ({}, {"lorry": "30%", "bus": "10%"})
    )
    assert all((few[name] == many[name]).all() for name in ("arrival", "approach", "turn", "kind"))
    assert set(few["class"]) == {"car"} and 20 < (many["class"] == "lorry").sum() < 40
    assert set(many["length"][many["class"] == "bus"]) == {12}


@pytest.mark.parametrize("header", ["class", "Vehicle Class", "type"])
def test_an_arrivals_file_may_name_classes_on_any_preset(tmp_path, header):
    (file := tmp_path / "a.csv").write_text(
        f"time,movement,{header}\n0,NBT,Truck\n5,NBL,bus\n9,NBT,\n"
    )
    results = intersim_ros.run(
        load_scenario("default", {"demand.arrivals": file, "penetration": 0})
    )
    assert (
        list(results.trips["class"]) == ["lorry", "bus", "car"]
        and results.summary["audit"]["passed"]
    )
    assert list(results.trips["length"]) == [10, 12, 5]


def test_an_unknown_class_is_refused_where_classes_are_in_use(tmp_path):
    (file := tmp_path / "a.csv").write_text("time,movement,class\n0,NBT,economy\n")
    assert load_scenario("default", {"demand.arrivals": file}).demand.classes == {}
    with pytest.raises(InputError, match="class is 'economy'"):
        load_scenario("street", {"demand.arrivals": file})


GENTLE = {"seed": 420139, "penetration": 0.3, "signal.policy": "predictive", "step": 0.05}
GENTLE |= {"demand": {"vehicles": 50, "rate": 600, "entry_speed": [13.36, 16.7]}, "signal.amber": 4}
GENTLE |= {"road": {"approach_length": 100, "corner_radius": 10}}
GENTLE |= {"cav": {"max_speed": 16.7, "max_accel": 1.5, "max_decel": 2}}
GENTLE |= {"hdv": {"desired_speed": 16.7, "headway": 1.2}}
NARROW = {"road.lanes": {leg: ["LT", "R"] for leg in "NESW"}, "road.lane_width": 3}


@pytest.mark.parametrize(
    "settings",
    [
        NARROW | {"vehicle.length": 7},
        NARROW | {"vehicle.length": 12, "road.setback": 4, "signal.cycle": 150},
        {"cav.max_decel": 2},
        GENTLE,
        {"demand.approaches": {"N": 1, "S": 1}, "signal.policy": "fixed"},
    ],
    ids=[
        "long vehicles",
        "longer still",
        "all-red for weak brakes",
        "gentle brakes",
        "an idle phase",
    ],
)
def test_a_scenario_that_release_0_1_refused_or_crashed_on_runs(settings):
    summary = simulate(load_scenario("default", settings), None)
    assert summary["audit"]["passed"] and np.isfinite(summary["capacity"]["degree_of_saturation"])


def test_a_planner_of_ones_own_need_not_be_smooth():
    jumpy = intersim_ros.builtin_planner(
        load_scenario("street", {"cav.max_jerk": None, "fuel_weight": None})
    )
    results = intersim_ros.run(load_scenario("street", {"demand.vehicles": 12}), planner=jumpy)
    assert results.summary["audit"]["passed"]


def test_a_file_with_buses_still_runs_on_a_road_too_tight_for_them(tmp_path, caplog):
    (file := tmp_path / "a.csv").write_text("time,movement,class\n0,NBL,bus\n")
    trips = intersim_ros.run(load_scenario("sumo_match", {"demand.arrivals": file})).trips
    assert list(trips["class"]) == ["car"] and "a.csv: all are taken as cars" in caplog.text


def test_a_lane_whose_movements_never_share_a_green_is_named_as_the_cause_of_its_delay():
    settings = {"road.lanes": {"S": ["LT"], "N": [], "W": []}, "signal.phases": [["NBT"], ["NBL"]]}
    summary = simulate(
        load_scenario("street", settings | {"demand": {"vehicles": 25, "rate": 300}}), None
    )
    assert "NBL and NBT share a lane and never have green together" in describe(summary)
    assert "share a lane" not in describe(simulate(load_scenario("street"), None))
