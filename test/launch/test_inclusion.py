"""Our launch file inside a user's own, through the real `ros2 launch`."""

import json
import shutil
import signal

import pytest
import yaml

pytest.importorskip(
    "launch_ros", reason="launch_ros comes with a ROS 2 installation, not from PyPI"
)
from dds_rig import ENDLESS, SHORT

OURS = "$(find-pkg-share intersim_ros)/launch/mixed.launch.py"
PYTHON_PARENT = """
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, IncludeLaunchDescription, LogInfo
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import PushRosNamespace, SetParameter, SetRemap
from launch_ros.substitutions import FindPackageShare

def generate_launch_description():
    ours = PythonLaunchDescriptionSource(
        [FindPackageShare("intersim_ros"), "/launch/mixed.launch.py"]
    )
    return LaunchDescription([
        DeclareLaunchArgument("namespace", default_value=""),
        DeclareLaunchArgument("lidar.model", default_value="vlp16"),
        DeclareLaunchArgument("vehicle.model", default_value="van"),
        SetParameter("use_sim_time", True),
        SetParameter("wheel_base", 2.7),
        SetParameter("seed", 9),
        SetRemap("trajectories", "/plans"),
        PushRosNamespace("city"),
        IncludeLaunchDescription(ours),
        DeclareLaunchArgument("force", default_value="20 N"),
        LogInfo(msg=["The parent's force is ", LaunchConfiguration("force")]),
    ])
"""
SMALL = "demand.vehicles=4", "penetration=1", "speed=0", "output.report=false", *SHORT


@pytest.fixture
def launch(rig, tmp_path):
    def start(name, text, *settings, **environment):
        (tmp_path / name).write_text(text)
        arguments = (word.replace("=", ":=") for word in settings)
        environment = {"DISPLAY": "", "WAYLAND_DISPLAY": ""} | environment
        return rig.start(shutil.which("ros2"), "launch", tmp_path / name, *arguments, **environment)

    return start


def results(tmp_path):
    return [json.loads(each.read_text()) for each in tmp_path.glob("results/*/summary.json")]


def test_a_python_parent_with_its_own_arguments_namespace_and_remapping(rig, launch, tmp_path):
    parent = launch("parent.launch.py", PYTHON_PARENT, *SMALL)
    assert rig.finish(parent) == 0 and "ERROR" not in parent.output, parent.output
    assert "The parent's force is 20 N" in parent.output
    assert [summary["finished"] for summary in results(tmp_path)] == [4]
    (used,) = tmp_path.glob("results/*-city/scenario.yaml")
    assert yaml.safe_load(used.read_text())["seed"] == 9


def test_an_xml_parent_outlives_two_runs_of_which_one_fails(rig, launch, tmp_path):
    (tmp_path / "trips.csv").write_text("mine")
    text = f"""<launch>
      <let name="shutdown_at_end" value="false"/>
      <group><push-ros-namespace namespace="good"/><include file="{OURS}"/></group>
      <include file="{OURS}">
        <arg name="namespace" value="bad"/><arg name="out" value="."/>
      </include>
      <executable cmd="sleep 600" name="stack"/>
    </launch>"""
    parent = launch("parent.launch.xml", text, *SMALL)
    rig.until(lambda: parent.ended or (results(tmp_path) and len(parent.family()) == 1))
    rig.wait(3)  # longer than a node takes to be restarted
    assert [each.name() for each in parent.family()] == ["sleep"], parent.output
    assert results(tmp_path)[0]["complete"] and "force" in parent.output
    parent.signal_group(signal.SIGINT)
    assert rig.finish(parent) == 0


def test_rviz_is_told_of_the_namespace_the_remappings_and_the_clock(rig, launch, tmp_path):
    """A script takes RViz's place, and notes its arguments."""
    (rviz := tmp_path / "rviz2").write_text('#!/bin/sh\necho "$@" > rviz_arguments\n')
    rviz.chmod(0o755)
    text = f"""<launch>
      <set_env name="PATH" value="{tmp_path}:$(env PATH)"/>
      <push-ros-namespace namespace="city"/>
      <set_remap from="markers" to="picture"/>
      <include file="{OURS}"/>
    </launch>"""
    parent = launch("parent.launch.xml", text, ENDLESS, DISPLAY=":99")
    count = rig.node.count_publishers
    rig.until(lambda: parent.ended or (count("/city/picture") and count("/city/clock")))
    words = (tmp_path / "rviz_arguments").read_text().split()
    assert {"/intersim/markers:=/city/picture", "/clock:=/city/clock"} <= set(words)
    with open(words[words.index("--params-file") + 1]) as file:
        assert "use_sim_time: true" in file.read()
