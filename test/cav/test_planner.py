"""The paper's decision order and its replanning events, on one CAV."""

import math

import numpy as np
import pytest
from driving import EW, EW_LEFT, drive, scripted

from intersim_ros.cav.planner import Planner
from intersim_ros.model.messages import AHEAD_COLUMNS, CAV, MODES, PlanRequest
from intersim_ros.model.trajectory import state_at, time_at
from intersim_ros.road.road import Road
from intersim_ros.scenario.loading import load_scenario

LINE = 250.0


def plan(greens, p=0.0, v=12.0, ahead=()):
    scenario = load_scenario("default")
    greens, ahead = (
        np.array(greens, float).reshape(-1, 2),
        np.array(ahead, float).reshape(-1, AHEAD_COLUMNS),
    )
    request = PlanRequest(0, 0.0, 0, CAV, 1, p, v, 0, greens, ahead)
    return Planner(scenario, Road(scenario)).plan(request)


@pytest.mark.parametrize(
    ("greens", "mode", "earliest", "latest"),
    [
        pytest.param([(0, 60)], "unconstrained", 15, 15.5, id="a long green: the fastest cubic"),
        pytest.param([(20, 60)], "unconstrained", 20, 20.2, id="a later green: a slower cubic"),
        pytest.param([(0, 14)], "constrained", 12.8, 13.1, id="a green about to end: flat out"),
        pytest.param([(0, 12)], "standby", math.inf, math.inf, id="a green out of reach"),
        pytest.param([(0, 12), (22, 40)], "unconstrained", 22, 22.2, id="every green is tried"),
        pytest.param(
            [(80, 90)], "standby", math.inf, math.inf, id="a green after the slowest cubic"
        ),
    ],
)
def test_the_order_of_decisions(greens, mode, earliest, latest):
    answer = plan(greens)
    assert MODES[answer.mode] == mode
    assert earliest <= time_at(answer.pieces, LINE) <= latest


def test_a_constrained_plan_goes_on_to_the_exit():
    assert plan([(0, 14)]).pieces[-1, 1] == pytest.approx(350)


def test_standby_queues_behind_a_standing_leader():
    leader = [0, 200, 0, 0, 0, math.inf, 3, 9, -math.inf]
    _, p, v, _, _ = plan([], ahead=leader).pieces[-1]
    assert v == 0
    assert 195 < p < 197


def test_a_slow_cav_far_from_its_place_moves_up_and_does_not_crawl():
    stop_time, p, _, _, _ = plan([], p=50.0, v=0.2).pieces[-1]
    assert p == pytest.approx(LINE - 1)
    assert stop_time < 60


def test_a_cav_too_close_to_stop_says_that_it_has_no_plan():
    assert MODES[plan([], p=240.0, v=20.0).mode] == "fallback"


def test_a_plan_stays_able_to_stop_for_a_conflict_zone_until_it_clears():
    zone = [0, 255, 0, 0, 0, 18, 0, 5, -1]
    p, v, _ = state_at(plan([(0, 60)], ahead=zone).pieces, 18.0)
    assert p + v**2 / 10 < 255


def test_both_events_replan_first_to_leave_standby_and_then_to_exit_faster():
    run = drive([(0, "W", "through", "CAV", 12)], policy=scripted((EW, 45, 70)))
    assert [event.mode for event in run.plans if event.time > 1] == ["unconstrained"] * 2
    leaves, speeds_up = (event.time for event in run.plans[-2:])
    car = run.of(0)
    assert leaves < speeds_up <= run.trips[0].stop_line + 0.5
    assert car.u[car.time == speeds_up] > 1 > abs(car.u[car.time == leaves])
    assert run.trips[0].stops == 0


@pytest.mark.parametrize(("leader", "standstill"), [("CAV", 2), ("HDV", 3)])
def test_the_standstill_distance_is_larger_behind_a_human(leader, standstill):
    cars = [(0, "W", "through", leader, 15), (3, "W", "through", "CAV", 15)]
    run = drive(cars, policy=scripted(), until=120)
    assert standstill <= run.of(0).p[-1] - 5 - run.of(1).p[-1] < standstill + 1


@pytest.mark.parametrize("kind", ["CAV", "HDV"])
@pytest.mark.parametrize(("turn", "radius"), [("left", 13.75), ("right", 6.75)])
def test_turns_are_taken_at_the_lateral_limit(kind, turn, radius):
    signal = scripted((EW_LEFT if turn == "left" else EW, 0, 100))
    car = drive([(0, "W", turn, kind, 15)], policy=signal).of(0)
    on_arc = car[(car.p > LINE) & (car.p < LINE + radius * math.pi / 2)]
    assert on_arc.v == pytest.approx(math.sqrt(3 * radius), abs=0.1)
