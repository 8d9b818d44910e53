import math

import pytest

from intersim_ros.model.errors import InputError
from intersim_ros.model.movement import MOVEMENTS
from intersim_ros.road.geometry import point, pose, project
from intersim_ros.road.road import Road
from intersim_ros.scenario.loading import load_scenario


def road_with(**settings):
    return Road(load_scenario("default", settings))


def phase_names(road):
    return [" ".join(road.movements[m].name for m in phase) for phase in road.phases]


def test_the_default_road_is_the_papers():
    road = road_with()
    assert (len(road.lanes), len(road.paths)) == (8, 12)
    assert phase_names(road) == ["EBT EBR WBT WBR", "NBT NBR SBT SBR", "EBL WBL", "NBL SBL"]


@pytest.mark.parametrize(
    ("name", "x", "y", "heading"),
    [("EBT", 12, -5.25, 0), ("EBL", 1.75, 12, 90), ("EBR", -5.25, -12, -90), ("SBL", 12, -1.75, 0)],
)
def test_each_path_leaves_the_box_on_its_lane(name, x, y, heading):
    road = road_with()
    path = road.paths[road.paths_of(MOVEMENTS[name])[0]]
    assert point(path, float(path.box_end)) == pytest.approx((x, y))
    assert math.degrees(pose(path, float(path.end), 5.0)[2]) == pytest.approx(heading, abs=1e-6)


def test_projection_undoes_pose_on_every_path():
    for path in road_with().paths:
        for p in (0.0, 100.0, 253.0, 259.0, 270.0, 340.0):
            assert project(path, *point(path, p)) == pytest.approx((p, 0), abs=1e-6)


def test_a_t_junction_and_shared_lanes_get_phases_that_suit_them():
    tee = road_with(road={"lanes": {"S": ["L", "R"], "E": ["L", "T"], "W": ["TR"]}})
    assert phase_names(tee) == ["EBT EBR WBT", "NBL NBR", "WBL WBT"]
    narrow = road_with(road={"lanes": {leg: ["LTR"] for leg in "NESW"}})
    assert phase_names(narrow) == ["WBL WBT WBR", "SBL SBT SBR", "EBL EBT EBR", "NBL NBT NBR"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"signal.phases": [["NBT", "EBT"]]}, "NBT and EBT conflict"),
        ({"signal.phases": [["NBT", "WBR"]]}, "NBT and WBR conflict"),
        ({"signal.phases": [["NBT"]]}, "never gives green to NBL"),
        ({"road.lanes": {leg: ["TR", "L"] for leg in "NESW"}}, "do not cross"),
        ({"road.lanes": {"S": ["L", "T"], "W": ["T"], "E": ["T"]}}, "missing leg N"),
        ({"road.departure_length": 20}, "at least 30 m"),
    ],
)
def test_an_impossible_road_is_refused_with_the_cause(settings, message):
    with pytest.raises(InputError, match=message):
        load_scenario("default", settings)
