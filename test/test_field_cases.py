"""Faults that users of similar tools have met. Those of input and ROS are tested beside them."""

import itertools

import numpy as np
import pytest
from driving import EW, NS, drive, scripted

from intersim_ros.cav.planner import Planner
from intersim_ros.model.errors import InputError
from intersim_ros.model.messages import AHEAD_COLUMNS, CAV, STANDBY, PlanRequest
from intersim_ros.model.trajectory import time_at
from intersim_ros.road.road import Road
from intersim_ros.scenario.loading import load_scenario

LINE = 250
KINDS = pytest.mark.parametrize("kind", ["CAV", "HDV"])
PLANNERS = pytest.mark.parametrize("planner", ["paper", "glide"])


def greens_shown(run, approach, turn):
    """The start and end of each green that ended."""
    changes = [c for c in run.lights if (c.approach, c.turn) == (approach, turn)]
    return [(a.time, b.time) for a, b in itertools.pairwise(changes) if a.state == "green"]


@pytest.mark.parametrize("closes_on_red", [True, False])
@pytest.mark.parametrize("distance", range(5, 81, 5))
def test_at_amber_a_human_stops_or_clears_and_never_brakes_and_then_crosses(
    distance, closes_on_red
):
    amber = (LINE - distance) / 15
    signal = scripted((EW, 0, amber), (EW, 60, 90))
    run = drive(
        [(0, "W", "through", "HDV", 15)], {"hdv.closes_on_red": closes_on_red}, policy=signal
    )
    car, crossing = run.of(0), run.trips[0].stop_line
    assert not run.faults
    if crossing < 60:
        assert crossing < amber + 3
        assert car.u[car.time > 1].min() > -0.01
        assert distance < 15**2 / (2 * 3.5) + 2  # firm braking would not have done
    else:
        assert car.u.min() >= -3.7


@pytest.mark.parametrize("penetration", [0, 0.5, 1])
def test_with_every_green_at_its_minimum_nobody_brakes_beyond_the_limit(penetration):
    settings = {"signal.cycle": 36, "signal.all_red": 1, "penetration": penetration}
    run = drive(settings=settings)
    assert {round(b - a, 6) for a, b in greens_shown(run, "N", "left")} <= {5, 14}
    assert not run.faults
    assert run.samples.u.min() >= -5 - 1e-9


@PLANNERS
@pytest.mark.parametrize("kinds", ["CCC", "HHH", "CHC", "HCH"])
def test_at_a_long_red_vehicles_come_to_rest_and_stay_at_rest(kinds, planner):
    queue = [(3 * k, "W", "through", {"C": "CAV", "H": "HDV"}[c], 15) for k, c in enumerate(kinds)]
    run = drive(queue, {"cav.planner": planner}, policy=scripted((EW, 150, 180, 145)))
    assert not run.faults
    for vehicle in range(3):
        car = run.of(vehicle)
        waiting = car[(car.time >= car.time[car.v == 0][0]) & (car.time < 145)]
        assert len(waiting) >= 600  # 60 s
        assert np.ptp(waiting.p) == 0
        assert waiting.p[0] < LINE


@KINDS
def test_entry_at_speed_on_a_short_approach_is_slowed_for_the_red(kind):
    signal = scripted((EW, 20, 40))
    run = drive([(0, "W", "through", kind, 20)], {"road.approach_length": 30}, policy=signal)
    assert not run.faults
    assert run.of(0).v[0] < 20
    assert run.trips[0].stop_line >= 20


@KINDS
@pytest.mark.parametrize("position", [0, 10, 30])
def test_entry_behind_a_stalled_vehicle_needs_no_emergency_braking(kind, position):
    stall = {"vehicle": 0, "position": position, "decel": 8, "duration": 40}
    arrivals = [(0, "W", "through", "HDV", 5), (10, "W", "through", kind, 15)]
    run = drive(arrivals, {"incidents": [stall]}, policy=scripted((EW, 0, 200)))
    assert not run.faults
    assert run.of(1).u.min() >= -3.5
    assert run.trips[1].exit > run.trips[0].exit > 40


def test_the_wait_outside_counts_in_the_travel_time():
    stall = {"vehicle": 0, "position": 0, "decel": 8, "duration": 40}
    arrivals = [(0, "W", "through", "HDV", 0), (1, "W", "through", "CAV", 15)]
    run = drive(arrivals, {"incidents": [stall]}, policy=scripted((EW, 0, 200)))
    assert run.trips[1].entry > 40
    assert run.summary["by_kind"]["CAV"]["mean_travel_time"] == pytest.approx(
        run.trips[1].exit - 1, abs=0.01
    )


@PLANNERS
def test_a_cav_behind_eight_queued_humans_plans_for_their_discharge(planner):
    arrivals = [(3 * k, "W", "through", "HDV", 14) for k in range(8)] + [
        (55, "W", "through", "CAV", 14)
    ]
    run = drive(arrivals, {"cav.planner": planner}, policy=scripted((EW, 60, 100)))
    assert not run.faults
    assert run.counts.filter_actions == 0
    assert 0 < run.trips[8].stop_line - run.trips[7].stop_line < 6
    assert run.trips[8].stops == 0


@PLANNERS
@pytest.mark.parametrize("turn", ["through", "right"])
def test_a_cav_timed_for_the_start_of_green_is_neither_early_nor_braking_late(planner, turn):
    run = drive(
        [(0, "W", turn, "CAV", 15)], {"cav.planner": planner}, policy=scripted((EW, 22, 50))
    )
    car = run.of(0)
    assert 22 <= run.trips[0].stop_line < 23
    assert run.counts.filter_actions == 0
    assert car.u[car.p > LINE - 40].min() > (-0.5 if turn == "through" else -3)


@PLANNERS
@pytest.mark.parametrize("turn", ["through", "right"])
@pytest.mark.parametrize("notice", [0, 1, 20])
def test_a_cav_at_rest_in_standby_leaves_in_the_green_that_is_announced(planner, turn, notice):
    signal = scripted((EW, 130, 135, 130 - notice))
    run = drive([(0, "W", turn, "CAV", 15)], {"cav.planner": planner}, policy=signal, until=200)
    before = run.of(0)[1000]
    assert (before.v, before["mode"]) == (0, STANDBY)
    assert 130 <= run.trips[0].stop_line < 132.5
    assert not run.faults


def test_a_phase_that_ends_one_cycle_and_starts_the_next_shows_no_amber_between():
    # With no pressure the north-south lefts come last; these humans then put them first.
    arrivals = [(time, "N", "left", "HDV", 15) for time in range(2, 40, 2)]
    run = drive(arrivals, {"signal.all_red": 1})
    start, end = greens_shown(run, "N", "left")[0]
    assert start == 45
    assert end > 65


@pytest.mark.parametrize("policy", ["fixed", "pressure"])
@pytest.mark.parametrize("rate", [0, 600])
def test_with_demand_on_one_lane_or_none_every_phase_gets_its_minimum(policy, rate):
    demand = {"rate": rate, "duration": 300, "approaches": {"W": 1}, "turns": {"through": 1}}
    run = drive(settings={"demand": demand, "signal.policy": policy})
    for approach, turn in itertools.product("NW", ["left", "through"]):
        greens = greens_shown(run, approach, turn)
        assert len(greens) >= 3
        assert min(end - start for start, end in greens) >= 5 - 1e-6


@PLANNERS
@pytest.mark.parametrize("greens", [[], [(0.0, 50.0)]], ids=["empty", "expired"])
def test_without_a_green_to_come_the_planner_gives_a_safe_stop(planner, greens):
    scenario = load_scenario("default", {"cav.planner": planner})
    greens, ahead = np.array(greens).reshape(-1, 2), np.empty((0, AHEAD_COLUMNS))
    request = PlanRequest(1000, 100.0, 0, CAV, 1, 150.0, 18.0, 0, greens, ahead)
    plan = Planner(scenario, Road(scenario)).plan(request)
    _, p, v, _, _ = plan.pieces[-1]
    assert (plan.mode, v) == (STANDBY, 0)
    assert LINE - 2 < p < LINE


def test_a_cycle_shorter_than_its_greens_and_clearances_is_refused():
    with pytest.raises(InputError, match=r"signal.cycle is 30 s.* at least 36 s"):
        load_scenario("sumo_match", {"signal.cycle": 30})


@KINDS
def test_nobody_enters_a_conflict_zone_that_a_stalled_vehicle_blocks(kind):
    stall = {"vehicle": 0, "position": 252, "decel": 9, "duration": 40}
    arrivals = [(0, "W", "through", "HDV", 15), (8, "S", "through", kind, 15)]
    signal = scripted((EW, 0, 18), (NS, 22, 120))
    run = drive(arrivals, {"incidents": [stall], "signal.all_red": 1}, policy=signal)
    assert not run.faults
    assert run.trips[1].exit > 57


@PLANNERS
@pytest.mark.parametrize("path", [1, 2], ids=["through", "right"])
@pytest.mark.parametrize("distance", [0.01, 0.1, 0.5])
def test_a_cav_that_the_filter_stopped_right_at_the_line_gets_away(planner, path, distance):
    scenario = load_scenario("default", {"cav.planner": planner})
    greens, ahead = np.array([[105.0, 110.0]]), np.empty((0, AHEAD_COLUMNS))
    request = PlanRequest(1000, 100.0, 0, CAV, path, LINE - distance, 0.0, 0, greens, ahead)
    plan = Planner(scenario, Road(scenario)).plan(request)
    assert 105 <= time_at(plan.pieces, LINE) < 106
