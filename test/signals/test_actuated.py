"""Rings, barriers and detectors, seen in the lights that a run shows."""

import math

import pytest
from driving import drive

from intersim_ros import InputError, Road, load_scenario
from intersim_ros.model.movement import MOVEMENTS

PLAIN = {
    "demand.classes": {},
    "hdv.variation": 0,
    "signal.turn_on_red": [],
    "signal.permissive": [],
}


def rings(**through):
    """The eight phases of NEMA, with leading lefts."""
    phases = []
    for barrier, bounds in enumerate((("EB", "WB"), ("NB", "SB")), 1):
        for ring, (own, opposite) in enumerate((bounds, bounds[::-1]), 1):
            place = {"barrier": barrier, "ring": ring}
            left = {"movements": [f"{opposite}L"], "max_green": 10, "amber": 3, "all_red": 1}
            ahead = {"movements": [f"{own}T", f"{own}R"], "max_green": 20, "amber": 4, "all_red": 2}
            phases += [left | place, ahead | place | (through if barrier == 1 else {})]
    return {"signal.rings": phases}


def run(traffic, settings, until=400):
    arrivals = [(t, *MOVEMENTS[name], "HDV", 15) for name, times in traffic.items() for t in times]
    result = drive(sorted(arrivals), PLAIN | settings, "street", until)
    assert not result.faults and not result.counts.refused
    return result


def shown(result, name, colour="green"):
    own = [light for light in result.lights if light[1:3] == MOVEMENTS[name]]
    ends = [light.time for light in own[1:]] + [float("inf")]
    return [
        (round(a.time, 1), round(b, 1)) for a, b in zip(own, ends, strict=True) if a.state == colour
    ]


def test_it_rests_in_green_and_serves_a_call_for_the_minimum():
    result = run({"NBT": [50], "EBT": [65]}, {"signal.min_green": 12})
    (start, end), *_ = shown(result, "NBT")
    assert 50 + 15 < shown(result, "EBT")[0][1] < 50 + 21 and end - start == pytest.approx(
        12, abs=1
    )


def test_a_stream_extends_its_green_to_the_maximum_and_a_gap_ends_it():
    called = 19  # when the vehicle from the south reaches its detector, roughly
    settings = {"signal.max_green": 30, "signal.passage": 2.5}
    steady = run({"EBT": range(0, 100, 2), "NBT": [3]}, settings)
    assert shown(steady, "EBT")[0][1] == pytest.approx(called + 30, abs=2)
    broken = run({"EBT": [*range(0, 12, 2), *range(17, 100, 2)], "NBT": [3]}, settings)
    assert 10 + 16 + 2.5 < shown(broken, "EBT")[0][1] < called + 14


def test_phases_with_no_call_are_skipped_and_each_ring_goes_its_own_way():
    result = run({"NBL": [0, 2, 4], "SBT": [0], "NBT": [0]}, rings())
    assert not shown(result, "SBL") and not shown(result, "EBL")
    (left,), (through, *_), (opposing, *_) = (shown(result, name) for name in ("NBL", "NBT", "SBT"))
    assert through[0] == left[0] and opposing[0] == pytest.approx(left[1] + 4)


def test_a_phase_on_recall_comes_back_with_nobody_there():
    traffic = {"NBT": [0, 100]}
    assert len(shown(run(traffic, rings()), "EBT")) == 1
    assert len(shown(run(traffic, rings(recall="min")), "EBT")) == 3
    start, end = shown(run({"NBT": range(0, 100, 2)}, rings(recall="max")), "EBT")[1]
    assert end - start == pytest.approx(20)


def test_coordinated_phases_yield_at_one_point_of_the_cycle():
    traffic = {name: range(k, 330, 25 + k) for k, name in enumerate(["NBT", "SBL", "EBL", "EBT"])}
    result = run(traffic, rings(coordinated=True) | {"signal.cycle": 90}, 500)
    assert [end for _, end in shown(result, "EBT")[:4]] == [44, 134, 224, 314]


def test_fixed_time_runs_the_rings_at_their_full_splits_with_their_own_ambers():
    result = run({"NBT": [150]}, rings() | {"signal.policy": "fixed"})
    assert shown(result, "WBL")[:2] == [(0, 10), (80, 90)]
    assert shown(result, "WBL", "amber")[0] == (10, 13) and shown(result, "EBT", "amber")[0] == (
        34,
        38,
    )
    assert shown(result, "NBL")[0] == (40, 50) and shown(result, "SBT")[0] == (54, 74)


def test_other_policies_take_the_rings_abreast():
    road = Road(load_scenario("street", rings() | {"signal.policy": "predictive"}))
    names = [" ".join(road.movements[k].name for k in phase) for phase in road.phases]
    assert names == ["EBL WBL", "EBT EBR WBT WBR", "NBL SBL", "NBT NBR SBT SBR"]
    assert road.clearance == 6


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"movements": ["NBT"]}, r"rings\[0\] with signal.rings\[3\]: the paths of"),
        ({"movements": []}, "never gives green to WBL"),
        ({"min_green": 30}, "min_green must not exceed max_green"),
        ({"amber": 1}, r"signal.rings\[0\].amber is 1 s"),
        ({"coordinated": True}, "need 80 s"),
        ({"recall": "soft"}, "one of none, min, max"),
    ],
)
def test_rings_that_cannot_run_are_refused_with_the_cause(change, cause):
    settings = PLAIN | rings()
    settings["signal.rings"][0] |= change
    with pytest.raises(InputError, match=cause):
        load_scenario("street", settings)


def busy(names, every=4, until=200):
    return {name: range(0, until, every) for name in names}


def test_a_ring_goes_on_when_the_other_has_moved_on_first():
    settings = rings()
    settings["signal.rings"][2]["max_green"] = 18
    result = run(busy(["EBL", "WBL", "EBT", "WBT"], 2, 40) | {"NBT": [0]}, settings, 900)
    (_, short), (_, long) = (shown(result, name)[0] for name in ("WBL", "EBL"))
    assert long > short + 5
    for name, follows in (("EBT", short), ("WBT", long)):
        assert round(follows + 4, 1) in [start for start, _ in shown(result, name)]


def test_a_call_that_its_ring_has_passed_starts_the_other_rings_maximum():
    result = run(busy(["WBT"], 2) | {"WBL": [20]}, rings())
    assert shown(result, "WBL")[0][0] < 20 + 20 + 20 + 6 + 2


def test_with_no_passage_time_a_queue_on_the_detector_still_extends_its_green():
    result = run({"NBT": range(0, 20, 2), "EBT": range(0, 50, 2)}, {"signal.passage": 0})
    assert max(end - start for start, end in shown(result, "NBT") if end < 100) > 10


def test_unequal_clearances_do_not_make_a_coordinated_cycle_late():
    settings = rings(coordinated=True) | {"signal.cycle": 80}
    phases = settings["signal.rings"]
    phases[0] |= {"max_green": 5.5}
    phases[4:6] = phases[5], phases[4]  # a lagging left, with less clearance than its neighbour
    result = run(busy(["WBL", "SBL", "SBT", "NBT"], 12, 320), settings, 1500)
    assert [math.ceil(start / 80) for start, _ in shown(result, "WBL")[:4]] == [1, 2, 3, 4]
