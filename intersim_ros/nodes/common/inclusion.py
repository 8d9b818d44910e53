"""What a launch file that includes ours hands down: a namespace, remappings and parameters."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from intersim_ros.nodes.common import table
from intersim_ros.nodes.common.overrides import Overrides, read_overrides


def with_defaults(
    given: Mapping[str, Any], declared: Mapping[str, tuple[str, str]]
) -> dict[str, Any]:
    """A parent's empty argument of the same name means our default."""
    return {**given, **{name: given[name] or default for name, (default, _) in declared.items()}}


def namespace_under(pushed: str, given: str) -> str:
    """A pushed namespace replaces our default, and holds a relative one."""
    pushed = pushed.rstrip("/")
    if given in ("", table.NAMESPACE):
        return table.checked_namespace(pushed or table.NAMESPACE)
    # A parent often pushes its own argument `namespace`, which we then inherit as well.
    if f"/{pushed}".endswith(f"/{given}"):
        return table.checked_namespace(pushed)
    return table.checked_namespace(given if given.startswith("/") else f"{pushed}/{given}")


def remapped(topic: str, node: str, remappings: Iterable[tuple[str, str]]) -> str:
    """The full name under which the node of this full name publishes a topic."""
    namespace, _, name = node.rpartition("/")

    def full(topic: str) -> str:
        return topic if topic.startswith("/") else f"{namespace}/{topic}"

    rules = ((full(old.removeprefix(f"{name}:")), full(new)) for old, new in remappings)
    return next((new for old, new in rules if old == full(topic)), full(topic))


def parameter_files(given: Mapping[str, Any]) -> list[str]:
    return [os.path.expanduser(given["params_file"])] if given.get("params_file") else []


def world_overrides(given: Mapping[str, Any], namespace: str) -> Overrides:
    """What the world will read, once launch_ros has passed it the parameters and their files."""
    words: list[str] = []
    for each in (*given.get("global_params", []), *parameter_files(given)):
        if isinstance(each, tuple):
            words += "-p", f"{each[0]}:={each[1]}"
        else:
            words += "--params-file", str(each)
    return read_overrides(words, f"{namespace}/world")
