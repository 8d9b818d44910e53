"""An example's car in traffic. The other arguments are those of mixed.launch.py."""

import sys
from pathlib import Path

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration

from intersim_ros.nodes.common import table
from intersim_ros.scenario.loading import config_folder


def generate_launch_description():
    choice = DeclareLaunchArgument(
        "example",
        default_value="real_vehicle",
        choices=["real_vehicle", "own_stack"],
        description="a car that follows our trajectory, or one that drives itself",
    )
    example = [f"{config_folder().parent}/examples/", LaunchConfiguration("example")]
    mixed = PythonLaunchDescriptionSource(str(Path(__file__).with_name("mixed.launch.py")))
    arguments = [("scenario", [*example, ".yaml"]), ("namespace", table.NAMESPACE)]
    car = ExecuteProcess(
        cmd=[sys.executable, [*example, ".py"]],
        name="car",
        additional_env=table.environment(),
        output="screen",
    )
    return LaunchDescription(
        [choice, IncludeLaunchDescription(mixed, launch_arguments=arguments), car]
    )
