"""Mixed traffic. Any setting of the scenario is an argument too, as in demand.rate:=900."""

import os
import shutil
import time
from pathlib import Path

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from intersim_ros.model.errors import InputError, suggest
from intersim_ros.nodes.common import table
from intersim_ros.scenario.loading import config_folder, load_scenario, parse_overrides

ARGUMENTS = {  # the default, and the meaning
    "scenario": ("default", "a YAML file, or a preset: default, paper, sumo_match"),
    "penetration": ("", "the share of CAVs, 0 to 1 or 70%; else the scenario's"),
    "seed": ("", "of the arrivals; else the scenario's"),
    "signal": ("", "fixed, pressure, predictive or external; else the scenario's"),
    "speed": ("1", "times real time; 0 for lockstep, as fast as it can"),
    "out": ("", "the result folder; else a new one under results/"),
    "force": ("false", "true replaces the results in `out`"),
    "rviz": ("true", "open RViz, if it is installed and there is a display"),
    "namespace": (table.NAMESPACE, "of every node and topic"),
    "nodes": (",".join(table.EXECUTABLES), "those that this machine runs"),
}
SETTINGS = ("penetration", "seed", "signal", "step", "incidents")  # and every name with a dot
TIME_TO_SAVE = "120"  # s after Ctrl-C, before a node is killed


def generate_launch_description():
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=meaning)
        for name, (default, meaning) in ARGUMENTS.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=start)])


def start(context):
    given = context.launch_configurations
    words, show = settings(given), flag(given, "rviz")
    scenario = load_scenario(given["scenario"], parse_overrides(words))
    name = f"{Path(given['scenario']).stem}-{time.strftime('%Y%m%d-%H%M%S')}"
    rows = table.rows(
        scenario,
        [given["scenario"], *words],
        Path(given["out"] or Path("results", name)).expanduser(),
        speed=number(given, "speed"),
        namespace=given["namespace"],
        force=flag(given, "force"),
        watched=show,
        only=given["nodes"].replace(",", " ").split(),
    )
    if not rows:
        raise InputError(f"nodes is {given['nodes']!r}, and this run needs none of those")
    with_world = any(row.name == "world" for row in rows)
    actions = [*misspellings(given), *(node(row, with_world) for row in rows)]
    return [*actions, rviz(given["namespace"])] if show else actions


def node(row, with_world):
    def on_exit(event, context):
        if context.is_shutdown:
            return None
        if row.name == "world" and event.returncode:
            raise RuntimeError("the run did not finish; the world's last lines say why")
        ended = row.name == "world" or not (with_world or event.returncode)
        return Shutdown(reason="the run has ended") if ended else None

    return Node(
        package="intersim_ros",
        executable=row.executable,
        exec_name=row.name,
        arguments=row.arguments,
        additional_env={"PYTHONUNBUFFERED": "1", **table.environment()},
        output="screen",
        respawn=row.restart,
        respawn_delay=2.0,
        sigterm_timeout=TIME_TO_SAVE,
        on_exit=on_exit,
    )


def rviz(namespace):
    if not (program := shutil.which("rviz2")):
        return LogInfo(msg="Going on without RViz: rviz2 is not installed.")
    if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        return LogInfo(msg="Going on without RViz: there is no display.")
    markers = f"{table.checked_namespace(namespace)}/markers"
    return Node(
        executable=program,
        arguments=["-d", str(config_folder() / "intersim.rviz")],
        remappings=[(f"{table.NAMESPACE}/markers", markers)],
        additional_env=table.environment(),
    )


def settings(given):
    """The arguments that are settings of the scenario, as KEY=VALUE words."""
    return [
        f"{'signal.policy' if name == 'signal' else name}={value}"
        for name, value in given.items()
        if value and (name in SETTINGS or "." in name)
    ]


def misspellings(given):
    """Only warnings, as a launch file that includes this one may have arguments of its own."""
    known = [*ARGUMENTS, *SETTINGS]
    hints = {name: suggest(name, known) for name in given if name not in known and "." not in name}
    return [LogInfo(msg=f"Ignoring {name}{hint}") for name, hint in hints.items() if hint]


def flag(given, name):
    if given[name].lower() not in ("true", "1", "false", "0"):
        raise InputError(f"{name} is {given[name]!r}; it must be true or false")
    return given[name].lower() in ("true", "1")


def number(given, name):
    try:
        return float(given[name])
    except ValueError:
        raise InputError(f"{name} is {given[name]!r}; it must be a number") from None
