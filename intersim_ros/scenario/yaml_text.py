"""Reads YAML within limits. Scalars stay text, as only the setting knows what `N` or `1e3` is."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from intersim_ros.model.errors import InputError, show
from intersim_ros.model.text import MB, decode, read_bytes

MAX_BYTES = 1 * MB
MAX_DEPTH = 16
MAX_VALUES = 100_000  # with aliases expanded
_TOO_DEEP = f"nested deeper than the limit of {MAX_DEPTH} levels"
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "seq", "map")}


class Word(str):
    """A key or a scalar that knows where it was written."""

    place = ""


def place(*words: object) -> str:
    """What starts a message about the first of these that came from a file."""
    return next((word.place for word in words if isinstance(word, Word)), "")


def read_mapping(path: Path) -> dict[str, Any]:
    return parse_mapping(decode(read_bytes(path, MAX_BYTES), path), str(path))


def parse_mapping(text: str, origin: str) -> dict[str, Any]:
    tree = parse_yaml(text, origin)
    if not isinstance(tree, dict):
        raise InputError(f"{origin} is {show(tree)}; it must hold lines of `key: value`")
    return tree


def parse_yaml(text: str, origin: str, *, lines: bool = True) -> Any:
    """Dicts, lists, Words and None."""
    if len(text) > MAX_BYTES:
        raise InputError(f"{origin} is larger than the limit of {MAX_BYTES / MB:g} MB")
    text = text.replace("\xa0", " ")  # as pasted from a web page
    try:
        return _Builder(yaml.parse(text, _LOADER), origin if lines else "").document()
    except yaml.MarkedYAMLError as error:
        marks = [mark.line for mark in (error.problem_mark, error.context_mark) if mark]
        line, cause = marks[0], " ".join(filter(None, (error.problem, error.context)))
        if marks[-1] != line:
            cause += f" from line {marks[-1] + 1}"
        if "\t" in "".join(text.split("\n")[line : line + 1]):
            cause = "a tab; YAML is indented with spaces"
        if "nesting depth" in cause:  # the parser looks ahead, and may meet its own limit first
            cause = _TOO_DEEP
        where = f"{origin} line {line + 1}" if lines else origin
        raise InputError(f"{where}: not valid YAML: {cause}") from None
    except (yaml.YAMLError, UnicodeError):
        raise InputError(f"{origin}: not valid YAML: it holds a control character") from None


class _Builder:
    """Builds from the parser's events, so that a limit is met before the work is done."""

    def __init__(self, events: Iterator[Any], origin: str) -> None:
        self.events, self.origin = events, origin
        self.anchors: dict[str, tuple[Any, int]] = {}  # each value, and how many it holds
        self.count = 0

    def document(self) -> Any:
        found = None
        for event in self.events:
            if isinstance(event, yaml.NodeEvent) and (tree := self._value(event, 0)) is not None:
                if found is not None:
                    raise InputError(f"{self._place(event)}a second document; give only one")
                found = tree
        return found

    def _place(self, event: Any) -> str:
        return f"{self.origin} line {event.start_mark.line + 1}: " if self.origin else ""

    def _value(self, event: Any, depth: int) -> Any:
        where, before = self._place(event), self.count
        if depth > MAX_DEPTH:
            raise InputError(where + _TOO_DEEP)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise InputError(f"{where}*{event.anchor} names no earlier, finished anchor")
            value, size = self.anchors[event.anchor]
            self.count += size
        else:
            value = self._written(event, depth)
            self.count += 1
            if event.anchor:
                self.anchors[event.anchor] = value, self.count - before
        if self.count > MAX_VALUES:
            raise InputError(f"{where}over the limit of {MAX_VALUES:,} values, aliases included")
        return value

    def _written(self, event: Any, depth: int) -> Any:
        if event.tag and event.tag not in _TAGS:
            raise InputError(f"{self._place(event)}the tag {show(event.tag)} is not allowed")
        if isinstance(event, yaml.ScalarEvent):
            if not event.style and event.value.lower() in ("", "~", "null"):
                return None
            word = Word(event.value)
            word.place = self._place(event)
            return word
        items = []
        while not isinstance(inner := next(self.events), yaml.CollectionEndEvent):
            items.append(self._value(inner, depth + 1))
        if isinstance(event, yaml.SequenceStartEvent):
            return items
        return _mapping(items, self._place(event))


def _mapping(items: list[Any], where: str) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in zip(items[::2], items[1::2], strict=True):
        if not isinstance(key, Word):
            raise InputError(f"{where}a key is {show(key)}; it must be a name")
        if key in mapping:
            raise InputError(f"{key.place}{show(key)} is given twice")
        mapping[key] = value
    merged = mapping.pop("<<", [])
    for other in merged if isinstance(merged, list) else [merged]:
        if not isinstance(other, dict):
            raise InputError(f"{where}<< is {show(other)}; it must be a mapping")
        mapping = other | mapping
    return mapping
