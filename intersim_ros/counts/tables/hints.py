"""The user's word on what a file leaves open."""

import shlex
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from intersim_ros.counts.tables.labels import READ_AS, said
from intersim_ros.model.errors import InputError, listed, show
from intersim_ros.scenario.spelling import fold
from intersim_ros.scenario.tables import Row

Sheets = dict[str, list[Row]]


class Hints(NamedTuple):
    sheet: str | None = None
    north: str | None = None  # leg or direction
    times: str | None = None  # start or end
    interval: int | None = None  # min
    clock: int | None = None  # 12 or 24
    ignore: Iterable[str] = ()  # names, with commas between them
    read_as: Iterable[str] = ()  # NAME=MEANING


class Ignored:
    """The names after --ignore, and which of them the file turned out to have."""

    def __init__(self, words: Iterable[str]) -> None:
        names = (name.strip() for word in words for name in word.split(","))
        self._names = {fold(name): name for name in names if fold(name)}
        self._found: set[str] = set()

    def covers(self, *texts: str) -> bool:
        found = {
            key
            for key, name in self._names.items()
            for text in texts
            if key == fold(text) or (text and text == said(name).vehicles and _is_class(name))
        }
        self._found |= found
        return bool(found)

    def check(self, path: Path) -> None:
        if idle := [show(name) for key, name in self._names.items() if key not in self._found]:
            raise InputError(
                f"{path} has nothing to ignore that is called {listed(idle)}; name a sheet, a "
                "class, or what an error said could not be read"
            )


def to_ignore(names: Iterable[str]) -> str:
    """The option, ready to be pasted into a shell."""
    return "--ignore " + shlex.quote(",".join(name.replace(",", "")[:80] for name in names))


def to_read_as(name: str, meaning: str) -> str:
    return "--read-as " + shlex.quote(f"{name[:80]}={meaning}")


def renamed(sheets: Sheets, pairs: Iterable[str], path: Path) -> Sheets:
    """With the cells and the names of sheets that --read-as gives another meaning."""
    for pair in pairs:
        name, _, meaning = (part.strip() for part in pair.rpartition("="))
        if not fold(name) or not fold(meaning):
            raise InputError(f"--read-as is {show(pair)}; write it as NAME=MEANING, as in Ost=EB")
        texts = {*sheets, *(cell for rows in sheets.values() for row in rows for cell in row.cells)}
        # A class keeps its name, so that it is added to the others of its kind.
        new = {
            text: text + READ_AS + meaning if _is_class(meaning) else meaning
            for text in texts
            if fold(text) == fold(name)
        }
        if not new:
            raise InputError(f"{path} has no cell or sheet called {show(name)}, for --read-as")
        if len({new.get(sheet, sheet) for sheet in sheets}) < len(sheets):
            raise InputError(f"{path}: --read-as would give two sheets the name {show(meaning)}")
        sheets = {
            new.get(sheet, sheet): [
                r._replace(cells=[new.get(c, c) for c in r.cells]) for r in rows
            ]
            for sheet, rows in sheets.items()
        }
    return sheets


def _is_class(text: str) -> bool:
    return said(text).says == {"class"}
