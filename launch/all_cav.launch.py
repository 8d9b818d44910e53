"""CAVs only. The other arguments are those of mixed.launch.py."""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import GroupAction, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource


def generate_launch_description():
    mixed = PythonLaunchDescriptionSource(str(Path(__file__).with_name("mixed.launch.py")))
    arguments = [("penetration", "1")]
    include = IncludeLaunchDescription(mixed, launch_arguments=arguments)
    return LaunchDescription([GroupAction([include])])
