"""A run with Autoware's vehicle in it. The other arguments are those of mixed.launch.py."""

import os
from pathlib import Path

from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    IncludeLaunchDescription,
    OpaqueFunction,
    UnsetLaunchConfiguration,
)
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node

from intersim_ros.model.errors import InputError
from intersim_ros.nodes.bridging import needs
from intersim_ros.nodes.common import inclusion, table
from intersim_ros.scenario.loading import dump_settings, layer, merge, source_layers

ARGUMENTS = {  # the default, and the meaning
    "mode": ("plan", "plan: Autoware plans for itself; follow: it follows our plan"),
    "approach": ("", "the side that the vehicle comes from: N, E, S or W; else S"),
    "turn": ("", "left, through or right; else left"),
    "vehicle": ("", "its name, if the scenario has several real vehicles"),
    "trajectory": (needs.TRAJECTORY, "follow: the topic for our plan"),
    "lag": ("", "follow: s by which a follower that ignores acceleration trails its speed"),
}


def generate_launch_description():
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=meaning)
        for name, (default, meaning) in ARGUMENTS.items()
    ]
    return LaunchDescription([GroupAction([*arguments, OpaqueFunction(function=start)])])


def start(context):
    needs.check_messages()
    given = inclusion.with_defaults(context.launch_configurations, ARGUMENTS)
    if given["mode"] not in needs.MODES:
        raise InputError(f"mode is {given['mode']!r}; it must be {' or '.join(needs.MODES)}")
    needs.check_lag(given["lag"] or 0)
    namespace = inclusion.namespace_under(
        given.get("ros_namespace", ""), given.get("namespace", "")
    )
    mixed = PythonLaunchDescriptionSource(str(Path(__file__).with_name("mixed.launch.py")))
    run = IncludeLaunchDescription(mixed, launch_arguments=added_vehicle(given, namespace))
    # Or mixed.launch.py would take `mode` for a slip of its `nodes`.
    return [*map(UnsetLaunchConfiguration, ARGUMENTS), run, bridge(given, namespace)]


def added_vehicle(given, namespace):
    """Autoware's sample vehicle, as launch arguments, unless the user has declared vehicles."""
    overrides = layer(inclusion.world_overrides(given, namespace).settings)
    settings = merge([*source_layers(given.get("scenario") or "default"), overrides])
    if given.get("external.vehicles") or settings.get("external.vehicles"):
        if given["approach"] or given["turn"]:
            raise InputError("external.vehicles is set, so give the approach and the turn there")
        return []
    route = {"approach": given["approach"] or "S", "turn": given["turn"] or "left"}
    vehicle = {"name": given["vehicle"] or "ego", **route, **needs.SAMPLE_VEHICLE}
    return [("external.vehicles", f"[{dump_settings(vehicle).strip()}]")]


def bridge(given, namespace):
    def on_exit(event, context):
        if table.exit_status(event.returncode) and not context.is_shutdown:
            raise RuntimeError("the Autoware bridge has failed; its last lines say why")

    shared = f"--namespace={namespace}", f"--parent={os.getpid()}", f"--mode={given['mode']}"
    optional = {given["vehicle"]: given["vehicle"], given["lag"]: f"--lag={given['lag']}"}
    return Node(
        package="intersim_ros",
        executable="autoware",
        namespace=namespace,
        arguments=[*shared, *(word for value, word in optional.items() if value)],
        remappings=[(needs.TRAJECTORY, given["trajectory"])],
        additional_env={"PYTHONUNBUFFERED": "1", **table.environment()},
        output="screen",
        on_exit=on_exit,
    )
