"""Settings that come as ROS parameters, among those that are meant for other nodes.

The launch file needs the scenario before any node exists, so this reads them without rclpy.
"""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from intersim_ros.model.errors import InputError, listed, show
from intersim_ros.model.scenario import Scenario
from intersim_ros.scenario.loading import layer, parse_overrides, source_layers, with_arrivals
from intersim_ros.scenario.settings import schemas
from intersim_ros.scenario.yaml_text import Word, parse_yaml, place, read_mapping

OF_EVERY_NODE = ("use_sim_time", "start_type_description_service", "qos_overrides")
ALIKE = 0.8  # of two words, by difflib; `rat` and `rate` are, and `height` and `length` are not


class Overrides(NamedTuple):
    settings: dict[str, Any]
    warnings: list[str]

    def under(self, source: str, words: Sequence[str]) -> Scenario:
        """A preset or file, then these settings, then KEY=VALUE words."""
        layers = *source_layers(source), layer(self.settings), layer(parse_overrides(words))
        return with_arrivals(layers)


def meant_as_setting(name: str) -> bool:
    """Whether it is a setting, an entry of one, or so like one that it must be a slip."""
    parts = name.lower().split(".")
    return any(
        len(parts) >= len(key) and all(map(_alike, parts, key))
        for key in (each.split(".") for each in schemas())
        if len(key) > 1 or len(parts) == 1
    )


def read_overrides(argv: Sequence[str], node: str) -> Overrides:
    """What --params-file and -p give the node of this full name. The last value holds."""
    given: dict[str, Any] = {}
    warnings: list[str] = []
    for option, value in pairwise(argv):
        if option == "--params-file":
            for pattern, parameters in _sections(read_mapping(Path(value)), ""):
                if _matches(pattern, node):
                    given |= _flat(parameters, "")
                elif pattern.endswith("/world"):
                    warnings.append(f"{value} has parameters for {pattern}, but this is {node}")
        elif option in ("-p", "--param"):
            name, _, text = value.partition(":=")
            only, _, name = name.rpartition(":")
            if only in ("", node.rpartition("/")[2]):
                given[name] = parse_yaml(text, name, lines=False)
    ours = {name: _value(name, value) for name, value in given.items() if meant_as_setting(name)}
    if others := [name for name in given if not (name in ours or name.startswith(OF_EVERY_NODE))]:
        warnings.append(f"ignoring parameters that are not settings: {listed(others, 5)}")
    return Overrides(ours, warnings)


def _alike(word: str, other: str) -> bool:
    return difflib.SequenceMatcher(None, word[:100], other).ratio() >= ALIKE


def _sections(tree: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """Each pattern of node names, with its parameters."""
    for key, value in tree.items():
        if not isinstance(value, Mapping) or (key == "ros__parameters" and not prefix):
            raise InputError(
                f"{place(key)}{show(key)} is out of place; a parameter file holds a node's name "
                "or /**, then ros__parameters, then the settings"
            )
        if key == "ros__parameters":
            yield prefix, value
        else:
            yield from _sections(value, f"{prefix}/{key.strip('/')}")


def _matches(pattern: str, node: str) -> bool:
    wildcards = {"*": r"/\w+", "**": r"(/\w+)*"}
    parts = (wildcards.get(part, "/" + re.escape(part)) for part in pattern.split("/")[1:])
    return bool(re.fullmatch("".join(parts), node))


def _flat(tree: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in tree.items():
        name = Word(prefix + key)
        name.place = place(key)
        found |= _flat(value, f"{name}.") if isinstance(value, Mapping) else {name: value}
    return found


def _value(name: str, value: Any) -> Any:
    """ROS has no tables and no null, so they come as YAML in a string."""
    if isinstance(value, str) and (value.startswith(("[", "{")) or value == "null"):
        return parse_yaml(value, f"{place(value)}{name}", lines=False)
    return value
