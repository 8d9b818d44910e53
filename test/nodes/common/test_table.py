"""Which processes make up a run, and the environment that they get."""

import math
from pathlib import Path

import pytest

from intersim_ros.model.errors import InputError
from intersim_ros.nodes.common import table
from intersim_ros.scenario.loading import load_scenario


@pytest.mark.parametrize(
    ("settings", "options", "names"),
    [
        ({}, {}, "world hdv controller planners_0 planners_1"),
        ({"signal.policy": "external"}, {}, "world hdv planners_0 planners_1"),
        ({}, {"speed": 1, "only": ["hdv", "visualiser"]}, "hdv visualiser"),
        ({"output.bag": True}, {"only": ["planners", "bag"]}, "planners_0 planners_1 bag"),
    ],
)
def test_the_table_holds_what_the_run_needs(settings, options, names):
    rows = table.rows(load_scenario("default", settings), [], Path(), **{"speed": 0} | options)
    assert [row.name for row in rows] == names.split()


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ({"speed": math.nan}, "speed is nan"),
        ({"speed": -1}, "speed is -1"),
        ({"namespace": "/a b"}, "namespace is '/a b'"),
        ({"namespace": "/"}, "namespace is '/'"),
        ({"only": ["planner"]}, "did you mean planners"),
    ],
)
def test_the_table_refuses_bad_arguments(option, cause):
    with pytest.raises(InputError, match=cause):
        table.rows(load_scenario(), [], Path(), **{"speed": 0} | option)


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({}, "LOCALHOST"),
        ({"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"}, "SUBNET"),
        ({"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET", "ROS_DISTRO": "jazzy"}, "LOCALHOST"),
        ({"INTERSIM_DISCOVERY": "SUBNET", "ROS_DISTRO": "jazzy"}, "SUBNET"),
    ],
)
def test_discovery_stays_on_this_machine_unless_the_user_chose(monkeypatch, variables, expected):
    monkeypatch.setattr("os.environ", variables)
    assert table.environment()["ROS_AUTOMATIC_DISCOVERY_RANGE"] == expected
