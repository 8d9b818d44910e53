"""Shows the scenario as the world's ROS parameters."""

import functools
import math
from typing import Any

import yaml
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from intersim_ros.model.scenario import Scenario
from intersim_ros.scenario.settings import schemas


def show_scenario(node: Node, scenario: Scenario) -> None:
    """Read-only, as every node took the scenario at the start."""
    for name, schema in schemas().items():
        value = functools.reduce(getattr, name.split("."), scenario)
        descriptor = ParameterDescriptor(description=schema["description"], read_only=True)
        node.declare_parameter(name, _parameter(value), descriptor, ignore_override=True)


def _parameter(value: Any) -> Any:
    """What ROS has no type for becomes YAML in a string."""
    if value is None:
        return "null"
    numbers = isinstance(value, list) and value and all(type(each) is float for each in value)
    if numbers or not isinstance(value, list | dict):
        return value
    return yaml.safe_dump(value, default_flow_style=True, sort_keys=False, width=math.inf).strip()
