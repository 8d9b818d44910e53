"""Permissive turns, turns on red and bays, on the preset `street`."""

import itertools

import numpy as np
import pytest
from driving import drive, scripted
from field_survey import gap_acceptance
from proving_ground import Ground

from intersim_ros import load_scenario
from intersim_ros.simulation import simulate

EW, NS = range(2)
CARS = {"demand.classes": {}, "hdv.variation": 0}
PAPER = {"cav.max_jerk": None, "fuel_weight": None}
KINDS = pytest.mark.parametrize(("kind", "settings"), [("HDV", {}), ("CAV", {}), ("CAV", PAPER)])


def run(arrivals, *greens, **settings):
    result = drive(sorted(arrivals), CARS | settings, "street", 400, policy=scripted(*greens))
    assert result.summary["complete"] and not result.faults and not result.counts.refused
    return result


def stream(approach, times, kind="HDV"):
    return [(time, approach, "through", kind, 15.6) for time in times]


def turning(result):
    return [trip for trip in result.trips.values() if trip.turn != "through"]


def test_drivers_accept_the_gaps_that_surveys_find(tmp_path):
    critical, follow_up = gap_acceptance(tmp_path)
    assert critical == pytest.approx(4.5, abs=0.4) and follow_up == pytest.approx(2.5, abs=0.25)


@KINDS
@pytest.mark.parametrize("opposing", ["HDV", "CAV"])
def test_a_left_turner_takes_the_one_gap_and_troubles_nobody(kind, settings, opposing):
    times = [*np.arange(0, 30, 2.5), *np.arange(39, 70, 2.5)]
    arrivals = [(3, "S", "left", kind, 15), *stream("N", times, opposing)]
    result = run(arrivals, (NS, 0, 200), **settings)
    (trip,) = turning(result)
    own = result.of(trip.id)
    assert 27.5 + 16 < own.time[own.x < -5.4][0] < 39 + 16
    assert result.samples.u[result.samples.id != trip.id].min() > -1.5


@pytest.mark.parametrize("kind", ["HDV", "CAV"])
def test_two_wait_inside_and_clear_when_the_green_ends(kind):
    lefts = [(3 + 2 * k, "S", "left", kind, 15) for k in range(4)]
    arrivals = lefts + stream("N", np.arange(0, 50, 2.2)) + stream("W", [20])
    result = run(arrivals, (NS, 0, 55), (EW, 62, 80), (NS, 87, 150))
    crossings = [trip.stop_line for trip in turning(result)]
    assert max(crossings[:2]) < 50 and min(crossings[2:]) > 55
    for trip in turning(result)[:2]:
        own = result.of(trip.id)
        assert 55 < own.time[own.x < -5.4][0] < 68


def test_in_its_protected_phase_a_left_turner_does_not_slow_for_opposing_traffic():
    phases = {"signal.phases": [["NBL"], [f"{b}{t}" for b in ("NB", "SB") for t in "LTR"]]}
    phases["signal.phases"].append([f"{b}{t}" for b in ("EB", "WB") for t in "LTR"])
    left, greens = [(3, "S", "left", "HDV", 15)], [(0, 0, 40), (1, 46, 90)]
    alone, opposed = (
        run(left + more, *greens, **phases) for more in ([], stream("N", range(0, 20, 2)))
    )
    assert turning(opposed)[0].exit == pytest.approx(turning(alone)[0].exit, abs=0.01)


@pytest.mark.parametrize("kind", ["HDV", "CAV"])
def test_nobody_waits_for_a_rival_that_is_stuck_behind_a_red_light(kind):
    settings = {
        "road.lanes": {"N": ["TR"], "S": ["L"], "E": [], "W": []},
        "signal.phases": [["NBL", "SBR"], ["SBT", "SBR"]],
        "signal.permissive": ["NBL"],
        "signal.turn_on_red": [],
    }
    arrivals = [(0, "N", "through", kind, 15), (3, "N", "right", kind, 15)]
    result = run([*arrivals, (20, "S", "left", kind, 15)], (0, 0, 90), (1, 96, 150), **settings)
    assert next(trip for trip in turning(result) if trip.turn == "left").exit < 70


def test_predictive_keeps_its_longest_wait_while_left_turns_come_to_need_protection():
    settings = {
        "road.lanes": {leg: ["L", "T", "TR"] for leg in "NESW"},
        "signal.phases": [
            [f"{way}B{turn}" for way in ways for turn in turns]
            for ways in ("EW", "NS")
            for turns in ("L", "LTR")
        ],
        "signal.policy": "predictive",
        "signal.max_wait": 45,
        "road.bays": {f"{way}BL": 30 for way in "NSEW"},
        "demand.rate": 4500,
        "demand.vehicles": 400,
        "penetration": 0,
    }
    summary = simulate(load_scenario("street", settings), None)
    assert summary["complete"] and summary["audit"]["passed"]


def test_predictive_gives_a_queue_that_finds_no_gaps_its_protected_phase():
    settings = CARS | {
        "road.lanes": {"N": ["T"], "S": ["L"], "E": [], "W": []},
        "signal.phases": [["NBL", "SBT"], ["NBL"]],
        "signal.permissive": ["NBL"],
        "signal.policy": "predictive",
    }
    lefts = [(5 + 3 * k, "S", "left", "HDV", 15) for k in range(8)]
    result = drive(sorted(lefts + stream("N", np.arange(0, 200, 3))), settings, "street", 400)
    assert not result.faults and sorted(trip.exit for trip in turning(result))[5] < 130


@KINDS
def test_a_turn_on_red_comes_after_a_stop_and_in_a_gap(kind, settings):
    one_lane = {"road.lanes": {"S": ["R"], "W": ["T"], "E": []}}
    arrivals = [(0, "S", "right", kind, 15), *stream("W", [*np.arange(0, 60, 3), 80])]
    result = run(arrivals, (0, 0, 300), **one_lane, **settings)
    (trip,) = turning(result)
    assert trip.stops >= 1 and 57 + 16 < trip.stop_line < 80 + 16 - 6
    assert result.samples.u[result.samples.id != trip.id].min() > -2.5


def test_where_turning_on_red_is_not_allowed_it_waits_for_green():
    result = run([(0, "S", "right", "HDV", 15)], (NS, 60, 90), **{"signal.turn_on_red": ["N"]})
    assert turning(result)[0].stop_line > 60


SPLIT = {
    "road.lanes": {"S": ["L", "T"], "N": [], "W": []},
    "signal.phases": [["NBT"], ["NBL"]],
    "road.bays": {"NBL": 25},
}


@pytest.mark.parametrize("kind", ["HDV", "CAV"])
@pytest.mark.parametrize(("first", "last"), [("left", "through"), ("through", "left")])
def test_a_queue_longer_than_the_bay_blocks_the_other_movement(kind, first, last):
    greens = (
        (int(last == "left"), 0, 100),
        (int(first == "left"), 106, 140),
        (int(last == "left"), 146, 190),
    )
    for queue, blocked in ((2, False), (6, True)):
        arrivals = [(2 * k, "S", first, kind, 15) for k in range(queue)] + [
            (30, "S", last, kind, 15)
        ]
        assert (run(arrivals, *greens, **SPLIT).trips[queue].stop_line > 100) == blocked


def test_two_bays_are_taken_in_turn_however_long_the_queue():
    settings = {
        "road.lanes": {"S": ["L", "L", "T"], "N": [], "E": [], "W": []},
        "road.bays": {"NBL": 25},
        "road.approach_length": 100,
    }
    result = run([(k, "S", "left", "HDV", 15) for k in range(30)], (0, 60, 300), **settings)
    lanes = [result.trips[k].lane for k in range(30)]
    assert all(a != b for a, b in itertools.pairwise(lanes))


def test_a_real_vehicle_waits_for_its_gap():
    arrivals = [
        (time, "N", "through", "HDV", 12) for time in itertools.chain(range(0, 30, 3), [45])
    ]
    settings = {"signal.permissive": ["NBL", "SBL", "EBL", "WBL"], "cav.max_jerk": 2.5}
    ground = Ground("NBL", settings, arrivals, scripted((NS, 0, 200)))
    result = ground.run(120).results()
    own = result.samples[result.samples.id == result.own[0].id]
    assert not result.faults and 27 + 7 < own.time[own.x < -3][0] < 45 + 7


ONCOMING = {
    "road.lanes": {"N": ["T"], "S": ["L"], "W": []},
    "road.approach_length": 150,
    "road.speed_limits": 20.1,
    "signal.phases": [["NBL", "SBT"]],
    "signal.permissive": ["NBL"],
    "signal.turn_on_red": [],
    "fuel_weight": 0,
}


@pytest.mark.parametrize("kinds", [*itertools.product(["HDV", "CAV"], repeat=2)], ids="-".join)
@pytest.mark.parametrize("later", [0.5, 3, 5, 6, 7])
def test_an_oncoming_car_keeps_its_speed_whenever_it_comes(kinds, later):
    arrivals = [(0, "S", "left", kinds[0], 30), (later, "N", "through", kinds[1], 30)]
    assert run(arrivals, (0, 0, 99), **ONCOMING).of(1).v.min() > 20


def test_a_lorry_does_not_pull_out_before_one_that_has_yet_to_enter_a_short_approach(tmp_path):
    rows = ["0,NBL,lorry", *(f"{time},SBT,car" for time in [*range(0, 30, 2), 35.5])]
    (file := tmp_path / "a.csv").write_text("\n".join(["time,movement,class", *rows]))
    settings = ONCOMING | {"road.approach_length": 101, "demand.arrivals": file, "penetration": 0}
    result = drive(None, settings | {"hdv.variation": 0}, "street", policy=scripted((0, 0, 99)))
    assert not result.faults and result.of(max(result.trips)).v.min() > 19.5


def test_cavs_accept_the_gaps_that_humans_do(tmp_path):
    critical, follow_up = gap_acceptance(tmp_path, {"penetration": 1})
    assert critical == pytest.approx(4.5, abs=0.4) and follow_up == pytest.approx(2.5, abs=0.25)


@KINDS
def test_one_left_inside_by_its_red_is_let_out_for_the_next_green(kind, settings):
    """The opposing traffic keeps its green, and would otherwise leave it no gap."""
    lagging = {
        "road.lanes": {"N": ["L", "T"], "S": ["LT"], "E": [], "W": []},
        "signal.phases": [["NBL", "NBT", "SBT"], ["SBL", "SBT"]],
        "signal.permissive": ["NBL"],
        "signal.turn_on_red": [],
    }
    arrivals = [
        (3, "S", "left", kind, 15),
        (5, "S", "through", kind, 15),
        (9, "N", "left", kind, 15),
    ]
    greens = (0, 0, 40), (1, 46, 100), (0, 106, 140)
    result = run(
        arrivals + stream("N", np.arange(0, 85, 2.2), kind), *greens, **lagging, **settings
    )
    through = next(t for t in result.trips.values() if (t.approach, t.turn) == ("S", "through"))
    assert through.stop_line > 106  # it did not follow the turner in
    assert next(trip for trip in turning(result) if trip.approach == "N").stop_line < 60


@KINDS
def test_nobody_enters_a_junction_whose_exit_is_blocked(kind, settings):
    crossroads = {
        "road.lanes": {"S": ["T"], "E": ["T"], "N": [], "W": []},
        "signal.phases": [["NBT"], ["WBT"]],
        "signal.permissive": [],
        "incidents": [{"vehicle": 0, "position": 275, "decel": 4, "duration": 100}],
    }
    arrivals = stream("S", range(0, 40, 5), kind) + stream("E", [40, 45], kind)
    result = run(arrivals, (0, 0, 55), (1, 61, 90), (0, 96, 200), **crossroads, **settings)
    assert max(trip.exit for trip in result.trips.values() if trip.approach == "E") < 85
    assert 1 < sum(trip.stop_line < 55 for trip in result.trips.values()) < 8  # as many as fit


def test_a_driver_sees_the_queue_that_a_leader_hides_until_it_turns_into_its_bay():
    queue = stream("S", range(0, 16, 2))
    pair = [(40, "S", "left", "HDV", 20), (42, "S", "through", "HDV", 20)]
    settings = SPLIT | {"road.bays": {"NBL": 60}, "road.speed_limits": 20}
    result = run(queue + pair, (1, 0, 80), (0, 86, 130), **settings)
    assert result.of(9).u.min() > -3.6


@pytest.mark.parametrize(("passage", "most"), [(0, 1.2), (1, 1.05)])
def test_cavs_that_may_not_use_amber_leave_on_a_green_that_is_hardly_announced(passage, most):
    settings = CARS | {
        "cav.cross_on_amber": False,
        "signal.passage": passage,
        "signal.min_green": 4,
    }
    delays = [
        drive(
            sorted(stream("S", range(0, 15, 3), kind) + stream("E", range(0, 24, 2))),
            settings,
            "street",
            400,
        ).summary
        for kind in ("HDV", "CAV")
    ]
    assert all(each["audit"]["passed"] for each in delays)
    assert delays[1]["mean_control_delay"] < most * delays[0]["mean_control_delay"]
