"""The files of a SUMO scenario: those that a configuration names, and those that they include."""

import math
import os
import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from intersim_ros.maps.site import MOST_BYTES, MOST_TAGS, parse_xml, unpacked
from intersim_ros.model.errors import InputError, show
from intersim_ros.model.text import read_bytes

DAY = 86_400.0
CONFIGURATIONS = ("configuration", "sumoConfiguration")
OPTIONS = {  # that are read, with their other names
    "net-file": ("n", "net"),
    "route-files": ("r", "routes"),
    "additional-files": ("a", "additional"),
    "begin": ("b",),
    "end": ("e",),
}
_MOST_FILES = 100


class Document(NamedTuple):
    path: Path
    root: Element

    def error(self, element: Element, text: str) -> InputError:
        name = f" {show(element.get('id'))}" if "id" in element.attrib else ""
        return InputError(f"{self.path}: {element.tag}{name} {text}")

    def number(self, element: Element, key: str, default: float | None = None) -> float:
        if (text := element.get(key)) is None and default is not None:
            return default
        if not 0 <= (value := seconds(text)) < math.inf:
            raise self.error(element, f"has {key} {show(text)}; it must be a number from 0")
        return value


def seconds(text: str | None) -> float:
    """A time may also be written as h:m:s, or d:h:m:s. What is no number is nan."""
    parts = zip((1, 60, 3600, DAY), reversed(str(text).split(":", 3)), strict=False)
    try:
        return sum(unit * float(part) for unit, part in parts)
    except ValueError:
        return math.nan


def option_value(element: Element) -> str:
    return element.get("value", element.get("v", element.text or "")).strip()


class Loader:
    """Together, files may hold as much as a network and a route file that are named directly."""

    def __init__(self) -> None:
        self.paths: list[Path] = []
        self._bytes = self._tags = 0

    def read(self, path: Path) -> Document:
        data = unpacked(read_bytes(path, MOST_BYTES), path)
        if any(path.samefile(each) for each in self.paths):
            raise InputError(f"{path} is named twice; name it once")
        self.paths.append(path)
        self._bytes, self._tags = self._bytes + len(data), self._tags + data.count(b"<")
        is_large = self._bytes > 2 * MOST_BYTES or self._tags > 2 * MOST_TAGS
        if len(self.paths) > _MOST_FILES or (is_large and len(self.paths) > 1):
            raise InputError(
                f"{self.paths[0]} and the files that it names are over the limit of {_MOST_FILES} "
                f"files, {2 * MOST_BYTES / 1e6:g} MB or {2 * MOST_TAGS:,} XML tags in all"
            )
        return Document(path, parse_xml(data, path))

    def with_included(self, path: Path) -> list[Document]:
        document = self.read(path)
        if document.root.tag in ("net", "osm", *CONFIGURATIONS):
            raise InputError(f"{path} is no route or additional file; name it as road.map")
        names = (each.get("href", "") for each in document.root.iterfind("include"))
        inner = [self.with_included(_beside(path, name, "include")) for name in names]
        return [*(each for documents in inner for each in documents), document]


class Configuration:
    """Without a document, that of a network which is named directly."""

    def __init__(self, document: Document | None = None) -> None:
        self.document, self._values = document, {}
        for element in document.root.iter() if document else ():
            for name, others in OPTIONS.items():
                if element.tag in (name, *others):
                    self._values[name] = option_value(element)
        self.begin, end = self._time("begin", 0.0), self._time("end", -1.0)
        self.end = math.inf if end < 0 else end

    def files(self, option: str) -> list[Path]:
        names = filter(None, map(str.strip, re.split("[,;]", self._values.get(option, ""))))
        return [_beside(self.document.path, n, option) for n in names] if self.document else []

    def _time(self, option: str, default: float) -> float:
        if not (self.document and (text := self._values.get(option))):
            return default
        if not math.isfinite(value := seconds(text)):
            raise InputError(f"{self.document.path}: {option} is {show(text)}; it must be a time")
        return value


def _beside(path: Path, name: str, place: str) -> Path:
    """SUMO writes a space as %20, and on Windows a backslash between folders."""
    for each in (name, unquote(name).replace("\\", "/")):
        if os.path.exists(found := path.parent / each):
            return found
    raise InputError(f"{path}: {place} names {show(name)}, which is not in {path.parent}")
