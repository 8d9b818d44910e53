"""Settings that come as ROS parameters."""

import pytest

from intersim_ros.model.errors import InputError
from intersim_ros.nodes.common.overrides import meant_as_setting, read_overrides


def read(tmp_path, text, *more):
    (file := tmp_path / "params.yaml").write_text(text)
    return read_overrides(["--ros-args", "--params-file", str(file), *more], "/a/b/world")


@pytest.mark.parametrize(
    ("node", "applies"),
    [
        ("/**", True),
        ("/a/b/world", True),
        ("a/b/world", True),
        ("/**/world", True),
        ("/a/*/world", True),
        ("/*/world", False),
        ("world", False),
        ("/a/b/lidar", False),
    ],
)
def test_a_file_applies_to_the_nodes_that_it_names(tmp_path, node, applies):
    found = read(tmp_path, f"{node}:\n  ros__parameters:\n    seed: 7")
    assert found.under("default", []).seed == (7 if applies else 1)
    assert bool(found.warnings) == (not applies and node.endswith("world"))


def test_words_hold_over_parameters_and_parameters_over_the_preset(tmp_path):
    text = """a: {b: {world: {ros__parameters: {
        seed: 7, step: 0.2, penetration: 70%, demand: {duration: 30},
        road.lanes.N: [LT, R], signal.all_red: 'null', incidents: '[]', use_sim_time: true}}}}"""
    found = read(tmp_path, text, "-p", "step:=0.05", "-p", "lidar:penetration:=0")
    scenario = found.under("default", ["seed=8"])
    assert (scenario.seed, scenario.step, scenario.penetration) == (8, 0.05, 0.7)
    assert (scenario.demand.duration, scenario.demand.vehicles) == (30, None)
    assert scenario.road.lanes["N"] == ["LT", "R"] and not found.warnings


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("/**:\n  ros__parameters:\n    penetration: 70", "line 3: penetration is 70"),
        ("/**:\n  ros__parameters:\n    penetraton: 1", "line 3.*did you mean penetration"),
        ("/**:\n  ros__parameters:\n    demand:\n      rat: 9", "line 4.*mean demand.rate"),
        ("/**:\n  ros__parameters:\n    incidents: '[{'", "line 3: incidents: not valid YAML"),
        ("penetration: 0.7", "line 1.*then ros__parameters"),
        ("/**:\n  ros_parameters:\n    seed: 1", "line 3.*then ros__parameters"),
        ("ros__parameters:\n  seed: 1", "line 1.*a node's name"),
    ],
)
def test_a_bad_file_is_refused_with_the_line_and_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text).under("default", [])


def test_parameters_of_other_nodes_are_named_and_left_alone(tmp_path):
    found = read(tmp_path, "/**: {ros__parameters: {wheel_base: 2.7, vehicle.height: 2}}")
    assert not found.settings and "wheel_base, vehicle.height" in found.warnings[0]


@pytest.mark.parametrize("name", ["lidar.model", "lidar.rate", "vehicle.model", "step.size"])
def test_a_parents_name_is_not_taken_for_a_setting(name):
    assert not meant_as_setting(name)
