import itertools

import numpy as np
import pytest
from driving import drive

from intersim_ros.model.messages import LIGHT, VEHICLE, PhasePlan, WorldState
from intersim_ros.model.movement import MOVEMENTS
from intersim_ros.road.road import Road
from intersim_ros.scenario.loading import load_scenario
from intersim_ros.signals import policy_for

PREDICTIVE = {"signal.policy": "predictive"}


def first_plan(stopping, **signal):
    scenario = load_scenario("paper", {"signal": signal})
    road = Road(scenario)
    vehicles = np.zeros(len(stopping) + 5, VEHICLE)  # five more that are not stopping
    vehicles["path"][5:] = [road.paths_of(MOVEMENTS[name])[0] for name in stopping]
    vehicles["stops"][5:] = True
    state = WorldState(0, 0.0, vehicles, np.zeros(12, LIGHT), PhasePlan(-1, (), 0.0))
    return policy_for(scenario, road)(state)


def durations(plan):
    """As the paper counts them, with the amber."""
    return [(green.phase, round(green.end + 3 - green.start, 6)) for green in plan.greens]


def test_pressure_orders_phases_and_splits_the_spare_time_in_proportion():
    plan = first_plan(["NBL"] * 3 + ["SBL"] * 2 + ["NBT", "SBR", "EBL"])
    assert durations(plan) == [(3, 19), (1, 10), (2, 7), (0, 4)]
    assert plan.update_at == 20


def test_without_pressure_the_split_is_even_and_the_order_fixed():
    assert durations(first_plan([])) == [(0, 10), (1, 10), (2, 10), (3, 10)]


def test_fixed_time_repeats_its_splits():
    plan = first_plan(["NBL"], policy="fixed", splits=[2, 1, 0, 0])
    assert durations(plan) == [(0, 20), (1, 12), (2, 4), (3, 4)] * 2


def test_predictive_skips_empty_phases():
    demand = {"rate": 900, "approaches": {"W": 1, "S": 1}, "turns": {"through": 1}}
    run = drive(settings=PREDICTIVE | {"demand": demand})
    assert {change.turn for change in run.lights if change.state == "green"} == {"through", "right"}


@pytest.mark.parametrize("kind", ["CAV", "HDV"])
def test_predictive_lets_a_lone_vehicle_through_without_slowing(kind):
    run = drive([(5, "N", "through", kind, 15)], PREDICTIVE)
    assert run.of(0).v.min() > 14.5


@pytest.mark.parametrize("kind", ["CAV", "HDV"])
@pytest.mark.parametrize("max_wait", [40, 70])
def test_predictive_bounds_the_wait_against_an_endless_stream(kind, max_wait):
    stream = [(t, leg, "through", "CAV", 15) for t in range(0, 200, 2) for leg in "EW"]
    cars = sorted([*stream, (21, "N", "left", kind, 15)])
    run = drive(cars, PREDICTIVE | {"signal.max_wait": max_wait})
    green = next(
        c.time for c in run.lights if (c.approach, c.turn, c.state) == ("N", "left", "green")
    )
    assert green <= 21 + 250 / 15 + max_wait + 0.1
    assert not run.faults


def test_predictive_keeps_every_green_to_its_minimum():
    run = drive(settings=PREDICTIVE | {"demand.rate": 2400, "signal.min_green": 7})
    for movement in MOVEMENTS.values():
        changes = [c for c in run.lights if (c.approach, c.turn) == movement]
        greens = [b.time - a.time for a, b in itertools.pairwise(changes) if a.state == "green"]
        assert min(greens) >= 7 - 1e-6


def test_predictive_knows_nothing_of_future_arrivals():
    early = [(t, "NESW"[t % 4], "through", "HDV", 14) for t in range(0, 40, 3)]
    late = [(t, "N", "left", "CAV", 14) for t in range(40, 60, 2)]
    few, many = (drive(cars, PREDICTIVE, until=40).lights for cars in (early, early + late))
    assert few == many
