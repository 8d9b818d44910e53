"""The warm-up and the degree of saturation in a summary."""

from collections import Counter

import pytest
from staged import Car, record, stage

from intersim_ros import load_scenario
from intersim_ros.model.movement import MOVEMENTS
from intersim_ros.results.audit import audit_folder
from intersim_ros.results.measures.capacity import degrees_of_saturation
from intersim_ros.road.road import Road
from intersim_ros.simulation import simulate

CROSS = {"road.lanes": {"S": ["T", "R"], "W": ["T"], "N": [], "E": []}}


def degrees(volumes, settings):
    scenario = load_scenario("street", CROSS | settings)
    arrivals = Counter({(MOVEMENTS[name], "HDV"): count for name, count in volumes.items()})
    found = degrees_of_saturation(scenario, Road(scenario), arrivals, 3600)
    return {movement.name: degree for movement, degree in found.items()}


def test_a_warm_up_is_left_out_of_the_figures_but_not_of_the_audit(tmp_path):
    stops = {0: -2.0, 15: 2.0, 20: 0.0}  # it stands from 5 s to 15 s
    cars = [Car("HDV", controls=stops), Car("HDV", entry=40)]
    whole = record(stage(cars))
    summary = record(stage(cars, {"output.warm_up": 30, "demand.duration": 50}), tmp_path)
    alone = record(stage(cars[1:]))
    assert whole["mean_control_delay"] > alone["mean_control_delay"] + 5
    assert whole["by_movement"]["EBT"]["queue_95"] == 1
    for key in ("mean_control_delay", "mean_petrol", "stops_per_vehicle", "by_kind", "by_class"):
        assert summary[key] == alone[key]
    movement = summary["by_movement"]["EBT"]
    assert (movement["arrived"], movement["mean_queue"], movement["throughput"]) == (1, 0, 180)
    assert summary["warm_up"] == {"duration": 30, "arrived": 1} and "warm_up" not in whole
    assert summary["arrived"] == summary["finished"] == 2
    assert audit_folder(tmp_path).faults == whole["audit"]["faults"]


def test_a_warm_up_may_outlast_the_run(tmp_path):
    summary = record(stage([Car("HDV")], {"output.warm_up": 999, "output.report": True}), tmp_path)
    assert summary["mean_control_delay"] is summary["throughput"] is None
    assert audit_folder(tmp_path).faults["figures"] == 0


def test_an_actuated_phase_gets_the_green_that_the_others_do_not_need():
    volumes = {"NBT": 1100, "EBT": 100}
    assert degrees(volumes, {"signal.policy": "fixed"})["NBT"] > 1.2
    assert 0.6 < degrees(volumes, {})["NBT"] < 0.95
    assert degrees(volumes | {"EBT": 900}, {})["NBT"] > 1.1


def test_turns_on_red_add_capacity_but_not_from_a_shared_lane():
    volumes, fixed = {"NBT": 100, "NBR": 400, "EBT": 100}, {"signal.policy": "fixed"}
    for lanes, gain in ((["T", "R"], True), (["TR"], False)):
        settings = fixed | {"road.lanes.S": lanes}
        barred = degrees(volumes, settings | {"signal.turn_on_red": []})["NBR"]
        assert (degrees(volumes, settings)["NBR"] < 0.9 * barred) == gain


@pytest.mark.parametrize(("through", "over"), [(300, False), (1300, True)])
def test_the_verdict_agrees_with_the_run(through, over):
    demand = {"demand.volumes": [{"NBT": through, "EBT": 60}], "demand.interval": 300}
    settings = CROSS | demand | {"signal.policy": "fixed", "penetration": 0}
    summary = simulate(load_scenario("street", settings), None)
    capacity, movements = summary["capacity"], summary["by_movement"]
    assert capacity["over_capacity"] == (capacity["time_to_clear"] > 120) == over
    worst = summary["by_approach"]["NB"]["degree_of_saturation"]
    assert worst == movements["NBT"]["degree_of_saturation"] == capacity["degree_of_saturation"]
    assert movements["EBT"]["degree_of_saturation"] < 0.3
    assert movements["NBR"]["degree_of_saturation"] is None


def test_a_backlog_that_the_estimate_misses_is_over_capacity():
    cars = [Car("HDV", entry=20 * k) for k in range(24)]
    late = Car("HDV", entry=1000, wait=520)
    settings = {"signal.policy": "fixed"}
    assert not record(stage(cars, settings, until=500), every=600)["capacity"]["over_capacity"]
    summary = record(stage([*cars, late], settings, until=1020), every=1100)
    assert summary["by_movement"]["EBT"]["degree_of_saturation"] > 1.5
    assert summary["capacity"]["over_capacity"]
