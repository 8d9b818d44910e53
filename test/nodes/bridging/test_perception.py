"""Our lights and traffic in Autoware's terms."""

import math
from types import SimpleNamespace as Message

import pytest

from intersim_ros.model.messages import AMBER, GREEN, RED
from intersim_ros.nodes.bridging.lights import Groups, lamps
from intersim_ros.nodes.bridging.objects import box
from intersim_ros.scenario.loading import load_scenario
from intersim_ros.simulation import Simulation

ARROWS = {"left": "LEFT_ARROW", "through": "UP_ARROW", "right": "RIGHT_ARROW"}


def autoware_goes(shown, turn):
    """Its traffic-light module takes no notice of an arrow's colour."""
    return any(lamp == ("GREEN", "CIRCLE") or lamp.shape == ARROWS[turn] for lamp in shown)


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        ([("left", AMBER)], [("AMBER", "CIRCLE")]),
        ([("left", GREEN), ("through", GREEN)], [("GREEN", "CIRCLE")]),
        ([("left", GREEN), ("through", RED)], [("RED", "CIRCLE"), ("GREEN", "LEFT_ARROW")]),
        ([("left", AMBER), ("through", GREEN)], [("AMBER", "CIRCLE"), ("GREEN", "UP_ARROW")]),
        ([("left", AMBER), ("through", RED)], [("RED", "CIRCLE")]),
        ([("left", GREEN), ("left", RED)], [("RED", "CIRCLE")]),
    ],
)
def test_movements_that_share_a_group_get_a_circle_and_green_arrows(shown, expected):
    assert lamps(shown) == expected


@pytest.mark.parametrize("shared", [False, True], ids=["a group each", "a group for each leg"])
def test_autoware_goes_on_our_greens_alone_and_each_change_is_as_predicted(shared):
    phases = [["NBT", "NBR", "NBL"], ["NBT", "NBR", "SBT", "SBR"], ["SBL"]]
    phases += [["EBL", "WBL"], ["EBT", "EBR", "WBT", "WBR"]]
    settings = {"signal.policy": "fixed", "signal.phases": phases, "signal.cycle": 50}
    simulation = Simulation(load_scenario("default", settings | {"demand.rate": 100}))
    road, world = simulation.road, simulation.world
    movements = [road.movements[k] for k in road.paths["movement"]]
    ids = [ord(each.approach) for each in movements] if shared else road.signal_groups
    groups, history = Groups(road, ids), []
    while world.now < 60:
        for _ in range(5):
            simulation.tick()
        by_id = {group.id: group for group in groups.of(world.state)}
        assert set(by_id) == set(ids)
        for id_, movement, k in zip(ids, movements, road.paths["movement"], strict=True):
            green = world.state.lights[k]["colour"] == GREEN
            assert autoware_goes(by_id[id_].lamps, movement.turn) == green
        history.append((world.now, by_id))
    checked = set()
    for k, (_, by_id) in enumerate(history):
        for id_, _, changes in by_id.values():
            for time, coming in changes[:2]:
                if after := next((each for now, each in history[k:] if now > time - 1e-6), None):
                    assert after[id_].lamps == coming
                    checked.add(coming[0].colour)
    assert checked == {"GREEN", "AMBER", "RED"}


def test_an_object_stands_on_the_vehicles_ground_with_its_speed_along_its_heading():
    seen = Message(
        pose=Message(
            position=Message(x=81_000.5, y=-3.0),
            orientation=Message(x=0.0, y=0.0, z=math.sin(1.0), w=math.cos(1.0)),
        ),
        size=Message(x=10.0, y=2.5, z=3.5),
        velocity=Message(x=7 * math.cos(2.0), y=7 * math.sin(2.0)),
        vehicle_class=1,
    )
    label, centre, z, size, speed = box(seen, ground=19.5)
    assert (label, z, size) == ("TRUCK", 21.25, (10, 2.5, 3.5))
    assert (*centre, speed) == pytest.approx((81_000.5, -3, 2, 7))
