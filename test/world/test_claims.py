"""The times and places of right of way, beside motion that is worked out step by step."""

import math

import pytest
from driving import scripted

from intersim_ros import load_scenario
from intersim_ros.model.movement import MOVEMENTS
from intersim_ros.simulation import Simulation
from intersim_ros.world.right_of_way.claims import latest_arrival
from intersim_ros.world.right_of_way.precedence import brakes_for

STEP = 0.001


@pytest.fixture
def traffic(tmp_path):
    """A left turner and the oncoming vehicle, on green, for a test to place."""

    def traffic(kind):
        rows = ["time,approach,turn,kind", f"0,S,left,{kind}", "0,N,through,HDV"]
        (file := tmp_path / "arrivals.csv").write_text("\n".join(rows))
        scenario = load_scenario("street", {"demand.arrivals": str(file), "demand.classes": {}})
        simulation = Simulation(scenario, scripted((1, 0, 99)))
        simulation.tick()
        left = simulation.road.paths_of(MOVEMENTS["NBL"])
        cars = sorted(simulation.world.traffic.cars, key=lambda car: car.path not in left)
        return simulation.world.traffic, *cars

    return traffic


@pytest.mark.parametrize("u", [0, -1, -2, -3])
def test_a_cav_that_is_braking_is_not_counted_on_to_speed_up_at_once(traffic, u):
    state, car, _ = traffic("CAV")
    path = state.paths[car.path]
    car.p, car.v, car.u, car.gap = path.wait - 4, 3.0, u, math.inf
    time, p, v = 0.0, car.p, car.v
    while p < car.p + 20:  # as hard as comfort allows
        u = min(u + car.max_jerk * STEP, 2.0)
        time, p, v = time + STEP, p + v * STEP, min(v + u * STEP, path.turn_speed)
    assert time <= latest_arrival(state, car, car.p + 20, 0.1) < time + 1


@pytest.mark.parametrize(("foe_speed", "stops_short"), [(4.0, False), (0.5, True)])
def test_one_that_is_a_little_early_eases_off_and_is_still_kept_out(
    traffic, foe_speed, stops_short
):
    state, car, foe = traffic("HDV")
    start, end = (
        state.pairs[car.path, foe.path].zone_start,
        state.pairs[foe.path, car.path].zone_end,
    )
    car.p, car.v, car.accepted_at = start - 2, 4.2, 0.0
    foe.p, foe.v, foe.u, foe.gap = end + foe.length - 2.2, foe_speed, -0.4, math.inf
    place = brakes_for(state, car, foe, 0.1)
    decel, gone = car.v**2 / (2 * (place - car.p)), 2.2 / foe_speed
    if stops_short:
        assert place == start
    else:
        assert decel < 3 and car.v * gone - decel * gone**2 / 2 <= 2 + 1e-9
