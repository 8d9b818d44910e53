"""What a launch file that includes ours hands down: a namespace, remappings and parameters."""

from collections.abc import Iterable, Sequence

from intersim_ros.nodes.common import table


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


def parameter_arguments(parameters: Sequence[str | tuple[str, object]]) -> list[str]:
    """Files and pairs of name and value, as launch_ros passes them to a node."""
    words: list[str] = []
    for each in parameters:
        if isinstance(each, tuple):
            words += "-p", f"{each[0]}:={each[1]}"
        else:
            words += "--params-file", str(each)
    return words
