"""With cav.max_jerk: comfort, read off the plans themselves, and driving that saves fuel."""

import numpy as np
import pytest
from driving import drive, scripted

from intersim_ros import load_scenario
from intersim_ros.model.messages import CAV, FALLBACK
from intersim_ros.simulation import Simulation


@pytest.mark.parametrize("policy", ["actuated", "predictive"])
@pytest.mark.parametrize("jerk", [1.5, 2.5])
def test_acceleration_is_continuous_within_plans_and_from_one_to_the_next(policy, jerk):
    settings = {"signal.policy": policy, "cav.max_jerk": jerk, "demand.vehicles": 50}
    simulation, plans = Simulation(load_scenario("street", settings | {"penetration": 0.7})), []
    answer = simulation.answer
    simulation.answer = lambda request: plans.append((request, answer(request))) or plans[-1][1]
    while not simulation.world.done:
        simulation.tick()
    plans = [(ask, plan.pieces) for ask, plan in plans if ask.kind == CAV and plan.mode != FALLBACK]
    for _, pieces in plans:
        start, _, _, u, slope = pieces.T
        assert u[:-1] + slope[:-1] * np.diff(start) == pytest.approx(u[1:], abs=1e-6)
        assert np.abs(slope).max() <= jerk and -3 - 1e-9 <= u.min() <= u.max() <= 2 + 1e-9
    joins = [abs(pieces[0, 3] - ask.u) < 0.1 * jerk for ask, pieces in plans if ask.u >= -3]
    assert len(plans) > 100 and np.mean(joins) > 0.99


def approach(green_at, **settings):
    arrival, policy = [(0, "S", "through", "CAV", 15.6)], scripted((1, green_at, 90))
    run = drive(
        arrival,
        {"signal.policy": "fixed", "demand.classes": {}} | settings,
        "street",
        policy=policy,
    )
    assert not run.faults and not run.counts.filter_actions
    return run


def test_it_does_not_race_to_a_red_but_coasts_and_meets_the_green_rolling():
    run = approach(24)
    assert run.trips[0].stop_line == pytest.approx(24.3, abs=0.3)
    assert run.samples.v.min() > 6 and run.samples.u.min() > -1.2


def test_the_weight_on_fuel_trades_time_for_it():
    left = [(0, "S", "left", "CAV", 15.6)]
    runs = [
        drive(
            left,
            {"fuel_weight": weight, "demand.classes": {}},
            "street",
            policy=scripted((1, 0, 90)),
        )
        for weight in (0, 10)
    ]
    hasty, thrifty = (run.summary for run in runs)
    assert thrifty["mean_petrol"] < 0.93 * hasty["mean_petrol"]
    assert thrifty["mean_travel_time"] > hasty["mean_travel_time"] + 1


def test_hard_braking_is_left_to_the_filter_and_shows_in_the_record():
    arrivals = [(0, "S", "through", "HDV", 15.6), (1.8, "S", "through", "CAV", 15.6)]
    incident = {"vehicle": 0, "position": 120, "decel": 9, "duration": 10}
    run = drive(
        arrivals,
        {"incidents": [incident], "demand.classes": {}},
        "street",
        policy=scripted((1, 0, 90)),
    )
    own = run.of(1)
    assert not run.faults and own.u.min() < -3.1
    assert (own["mode"][own.u < -3.01] == FALLBACK).all()


def test_a_green_that_is_minutes_away_on_a_long_road_is_met():
    long = {"road.approach_length": 3000, "signal.policy": "fixed", "demand.classes": {}}
    run = drive([(0, "S", "through", "CAV", 15.6)], long, "street", policy=scripted((1, 400, 420)))
    assert not run.faults and run.trips[0].stop_line == pytest.approx(400.5, abs=1)


def test_the_predictive_signal_keeps_a_lorry_moving_rather_than_a_car(tmp_path):
    def first_across(classes):
        rows = "".join(
            f"0,{name},HDV,15.6,{size}\n"
            for name, size in zip(("NBT", "EBT"), classes, strict=True)
        )
        (file := tmp_path / "a.csv").write_text("time,movement,kind,speed,class\n" + rows)
        settings = {"demand.arrivals": file, "signal.policy": "predictive", "hdv.variation": 0}
        return min(
            drive(None, settings, "street").trips.values(), key=lambda t: t.stop_line
        ).vehicle_class

    assert first_across(["car", "lorry"]) == first_across(["lorry", "car"]) == "lorry"
