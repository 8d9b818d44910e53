"""An OSM file in the making. What is added twice is stored once, which is how lanelets join."""

import itertools
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from intersim_ros.maps.lanelet2.projection import to_degrees

_SAME = 0.05  # m between two points that are one


class Document:
    def __init__(self, reserved: set[int]) -> None:
        self._ids = (each for each in itertools.count(1000) if each not in reserved)
        self._elements: dict[str, list[Element]] = {"node": [], "way": [], "relation": []}
        self._nodes: dict[tuple[int, int, float], int] = {}  # by cell and height
        self._ways: dict[tuple[object, ...], int] = {}

    def new_id(self) -> int:
        return next(self._ids)

    def node(self, place: complex, height: float = 0.0, **tags: str) -> int:
        i, j = round(place.real / _SAME * 2), round(place.imag / _SAME * 2)
        for di, dj in itertools.product(range(-2, 3), repeat=2):
            if known := self._nodes.get((i + di, j + dj, height)):
                return known
        self._nodes[i, j, height] = id_ = self.new_id()
        local = {"local_x": place.real, "local_y": place.imag, "ele": height}
        element = self._add("node", id_, [], {key: f"{x:.4f}" for key, x in local.items()} | tags)
        element.attrib |= to_degrees([(float(place.real), float(place.imag))])[0]
        return id_

    def way(self, nodes: Sequence[int], tags: dict[str, str]) -> int:
        if (key := (min(tuple(nodes), tuple(reversed(nodes))), tags["type"])) not in self._ways:
            self._ways[key] = self.new_id()
            self._add(
                "way", self._ways[key], [Element("nd", ref=str(each)) for each in nodes], tags
            )
        return self._ways[key]

    def relation(self, id_: int, members: list[tuple[str, int, str]], tags: dict[str, str]) -> None:
        parts = [
            Element("member", type=kind, ref=str(ref), role=role) for kind, ref, role in members
        ]
        self._add("relation", id_, parts, tags)

    def text(self) -> str:
        root = Element("osm", version="0.6", generator="intersim_ros")
        SubElement(root, "MetaInfo", format_version="1", map_version="1")
        root.extend(list(itertools.chain(*self._elements.values())))
        indent(root)
        return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'

    def _add(self, kind: str, id_: int, parts: list[Element], tags: dict[str, str]) -> Element:
        element = Element(kind, id=str(id_), version="1")
        element.extend([*parts, *(Element("tag", k=key, v=value) for key, value in tags.items())])
        self._elements[kind].append(element)
        return element
