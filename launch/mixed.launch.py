"""Mixed traffic. Any setting of the scenario is an argument too, as in demand.rate:=900."""

import contextlib
import json
import os
import re
import shutil
import time
from pathlib import Path

from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    EmitEvent,
    GroupAction,
    LogInfo,
    OpaqueFunction,
    RegisterEventHandler,
    Shutdown,
)
from launch.event_handlers import OnProcessStart
from launch.events.process import ShutdownProcess
from launch.logging import get_logger
from launch_ros.actions import Node

from intersim_ros.model.errors import InputError, suggest
from intersim_ros.nodes.common import inclusion, table
from intersim_ros.nodes.common.overrides import meant_as_setting
from intersim_ros.results.files.folder import SUMMARY
from intersim_ros.results.measures.describing import describe_audit
from intersim_ros.scenario.loading import PRESETS, config_folder

ARGUMENTS = {  # the default, and the meaning
    "scenario": ("default", f"a YAML file, or a preset: {', '.join(PRESETS)}"),
    "penetration": ("", "the share of CAVs, 0 to 1 or 70%; else the scenario's"),
    "seed": ("", "of the arrivals; else the scenario's"),
    "signal": ("", "fixed, pressure, predictive or external; else the scenario's"),
    "params_file": ("", "ROS parameters for the world, which change the scenario"),
    "speed": ("1", "times real time; 0 for lockstep, as fast as it can"),
    "out": ("", "the result folder; else a new one under results/"),
    "force": ("false", "true replaces the results in `out`"),
    "rviz": ("true", "open RViz, if it is installed and there is a display"),
    "namespace": (table.NAMESPACE, "of every node and topic"),
    "nodes": (",".join(table.EXECUTABLES), "those that this machine runs"),
    "shutdown_at_end": ("true", "false lets the rest of the launch outlive the run"),
}
SETTINGS = ("penetration", "seed", "signal", "step", "incidents")  # the others have a dot
DIED = re.compile(r"process has died \[pid \d+, exit code 1,")
TIME_TO_SAVE = "120"  # s after Ctrl-C, before a node is killed


def generate_launch_description():
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=meaning)
        for name, (default, meaning) in ARGUMENTS.items()
    ]
    # A group, so that our defaults do not become those of a parent's arguments.
    return LaunchDescription([GroupAction([*arguments, OpaqueFunction(function=start)])])


def start(context):
    given = inclusion.with_defaults(context.launch_configurations, ARGUMENTS)
    namespace = inclusion.namespace_under(given.get("ros_namespace", ""), given["namespace"])
    files = inclusion.parameter_files(given)
    words, show = settings(given), flag(given, "rviz")
    out = folder(given, namespace)
    rows = table.rows(
        inclusion.world_overrides(given, namespace).under(given["scenario"], words),
        [given["scenario"], *words],
        out,
        speed=number(given, "speed"),
        namespace=namespace,
        force=flag(given, "force"),
        watched=show,
        only=given["nodes"].replace(",", " ").split(),
    )
    if not rows:
        raise InputError(f"nodes is {given['nodes']!r}, and this run needs none of those")
    shutdown = flag(given, "shutdown_at_end")
    actions = [*ignored(given), *nodes(rows, namespace, files, shutdown, out)]
    return [*actions, rviz(namespace, given.get("ros_remaps", []))] if show else actions


def nodes(rows, namespace, parameter_files, shutdown, out):
    with_world, since = any(row.name == "world" for row in rows), time.time()

    def on_start(event, context):
        # The world exits with 1 when it is interrupted or its audit fails, and says so itself.
        get_logger(event.process_name).addFilter(lambda line: not DIED.match(line.getMessage()))

    def on_exit(event, context):
        # Where the world runs elsewhere, a node exits with status 0 when the run has ended.
        failed = table.exit_status(event.returncode)
        ended = event.action is started[0] if with_world else not failed
        if context.is_shutdown or not ended:
            return None
        if not shutdown:
            return EmitEvent(event=ShutdownProcess(process_matcher=lambda each: each in started))
        if failed:
            raise RuntimeError(why_failed(out, since))
        return Shutdown(reason="the run has ended")

    started = [
        Node(
            package="intersim_ros",
            executable=row.executable,
            exec_name=row.name,
            namespace=namespace,
            arguments=row.arguments,
            parameters=parameter_files if row.name == "world" else [],
            additional_env={"PYTHONUNBUFFERED": "1", **table.environment()},
            output="screen",
            respawn=row.restart,
            respawn_delay=2.0,
            sigterm_timeout=TIME_TO_SAVE,
            on_exit=on_exit,
        )
        for row in rows
    ]
    if with_world:
        quiet = OnProcessStart(target_action=started[0], on_start=on_start)
        return [RegisterEventHandler(quiet), *started]
    return started


def why_failed(out, since):
    with contextlib.suppress(OSError, ValueError):
        if (file := out / SUMMARY).stat().st_mtime >= since:
            summary = json.loads(file.read_text())
            if not summary["audit"]["passed" if summary["complete"] else "safe"]:
                return describe_audit(summary)
    return "the run did not finish; the world's last lines say why"


def rviz(namespace, remappings):
    if not (program := shutil.which("rviz2")):
        return LogInfo(msg="Going on without RViz: rviz2 is not installed.")
    if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        return LogInfo(msg="Going on without RViz: there is no display.")
    layout = config_folder() / "intersim.rviz"
    clock = inclusion.remapped(table.clock_topic(namespace), f"{namespace}/world", remappings)
    rules = ["-r", f"/clock:={clock}"]
    for topic in sorted(set(re.findall(rf"{table.NAMESPACE}/([\w/]+)", layout.read_text()))):
        published = inclusion.remapped(topic, f"{namespace}/visualiser", remappings)
        rules += "-r", f"{table.NAMESPACE}/{topic}:={published}"
    return Node(
        executable=program,
        namespace=namespace,
        arguments=["-d", str(layout)],
        ros_arguments=rules,  # these come before a parent's rules, and the first match holds
        parameters=[{"use_sim_time": True}],
        additional_env=table.environment(),
    )


def folder(given, namespace):
    if given["out"]:
        return Path(given["out"]).expanduser()
    # A parent may start several runs in one second, each in its own namespace.
    suffix = "" if namespace == table.NAMESPACE else namespace.replace("/", "-")
    name = f"{Path(given['scenario']).stem}-{time.strftime('%Y%m%d-%H%M%S')}{suffix}"
    return Path("results", name)


def settings(given):
    """The arguments that are settings of the scenario, as KEY=VALUE words."""
    return [
        f"{'signal.policy' if name == 'signal' else name}={value}"
        for name, value in given.items()
        if value and (name in SETTINGS or ("." in name and meant_as_setting(name)))
    ]


def ignored(given):
    """Only notes, as a launch file that includes this one may have arguments of its own."""
    known = [*ARGUMENTS, *SETTINGS]
    for name in given:
        if "." in name and not meant_as_setting(name):
            yield LogInfo(msg=f"Ignoring {name}, which is not a setting of the scenario.")
        elif "." not in name and name not in (*known, "ros_namespace") and suggest(name, known):
            yield LogInfo(msg=f"Ignoring {name}{suggest(name, known)}")


def flag(given, name):
    if given[name].lower() not in ("true", "1", "false", "0"):
        raise InputError(f"{name} is {given[name]!r}; it must be true or false")
    return given[name].lower() in ("true", "1")


def number(given, name):
    try:
        return float(given[name])
    except ValueError:
        raise InputError(f"{name} is {given[name]!r}; it must be a number") from None
