"""A junction as a map gives it, whatever the format; and what both readers need to find it."""

import gzip
import io
import zlib
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from intersim_ros.model.errors import InputError, listed, show
from intersim_ros.road.plane import Line

MOST_BYTES = 100_000_000  # of a map or a route file, unpacked
MOST_TAGS = 4_000_000  # more than a real file of that size has


class NoRoomError(InputError):
    """The junction is too tight for the largest vehicle."""


class Link(NamedTuple):
    """One way across the junction, from a stop line to an exit lane."""

    key: Hashable  # by which its reader knows it
    approach: Line  # from the stop line backwards, as far as the map has it
    across: Line
    departure: Line
    limits: tuple[float, float]  # m/s before and after
    width: float  # m, of the lane at the stop line
    signal_group: int | None = None


class Step(NamedTuple):
    """Of a signal program."""

    duration: float
    least: float  # s; with `most`, its bounds when it is actuated
    most: float
    colours: dict[Hashable, str]  # by link: G, g if it gives way, y, r, or s to turn on red


class Actuation(NamedTuple):
    """How SUMO's detectors extend a green."""

    max_gap: float  # s between vehicles at which it ends
    detector_gap: float  # s before the line at which they lie
    skips: bool  # whether a phase that nobody waits for may be left out


class Site(NamedTuple):
    name: str
    links: list[Link]
    notes: list[str]
    yields: frozenset[tuple[Hashable, Hashable]] = frozenset()  # the first link to the second
    program: Sequence[Step] = ()
    actuation: Actuation | None = None
    offset: float = 0.0  # s on the map's clock at which a cycle starts
    unread: Sequence[str] = ()  # a name for each thing at the junction that is not simulated


class Candidate(NamedTuple):
    name: str
    aliases: set[str]
    place: complex
    signalised: bool


def choose(candidates: list[Candidate], wanted: str | None, path: Path) -> int:
    """The one that is named; or else the only one with a signal, or the only one at all."""
    if not candidates:
        raise InputError(f"{path} has no junction: no two of its lanes for cars cross")
    everyone = range(len(candidates))
    usual = [k for k in everyone if candidates[k].signalised] or list(everyone)
    fitting = usual
    if wanted is not None:
        fitting = [k for k in everyone if wanted == candidates[k].name]
        fitting = fitting or [k for k in everyone if wanted in candidates[k].aliases]
    if len(fitting) == 1:
        return fitting[0]
    choices = (candidates[k] for k in fitting or usual)
    cause = "several junctions" if fitting else f"no junction {show(wanted)}"
    places = (f"{c.name} (at {c.place.real:.0f}, {c.place.imag:.0f})" for c in choices)
    raise InputError(f"{path} has {cause}; set road.junction to one of {listed(places, 50)}")


def unpacked(data: bytes, path: Path) -> bytes:
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_BYTES + 1)
        except (OSError, EOFError, zlib.error):
            raise InputError(f"{path} is a damaged gzip file") from None
        if len(data) > MOST_BYTES:
            raise InputError(f"{path} unpacks to over the limit of {MOST_BYTES / 1e6:g} MB")
    return data


class _Plain(ElementTree.TreeBuilder):
    """No map has entities or deep nesting, and a small file could be made huge with either."""

    depth = 0

    def doctype(self, *_: object) -> None:
        raise ElementTree.ParseError("it has a DOCTYPE")

    def start(self, tag: Any, attrs: Any) -> ElementTree.Element:
        self.depth += 1
        if self.depth > 16:
            raise ElementTree.ParseError("it is nested deeper than the limit of 16 levels")
        return super().start(tag, attrs)

    def end(self, tag: Any) -> ElementTree.Element:
        self.depth -= 1
        return super().end(tag)


def parse_xml(data: bytes, path: Path) -> ElementTree.Element:
    if data.count(b"<") > MOST_TAGS:
        raise InputError(f"{path} is over the limit of {MOST_TAGS:,} XML tags")
    try:
        return ElementTree.XML(data, ElementTree.XMLParser(target=_Plain()))
    except (ElementTree.ParseError, LookupError, UnicodeError) as error:
        raise InputError(f"{path} cannot be read as XML: {error}") from None
