"""The records of a Synchro file in the Universal Traffic Data Format, by section and node."""

import re
from collections import defaultdict
from typing import NamedTuple

from intersim_ros.counts.reading import BOUNDS, COUNTED, count, plain
from intersim_ros.model.errors import InputError
from intersim_ros.scenario.spelling import fold, number, spelled
from intersim_ros.scenario.tables import Row

_MOVEMENT = re.compile(r"[NS][EW](U|T|[LR]2?)|[NSEW]B[LR]2")  # those that other tables lack
_DIAGONAL, _PHASE = re.compile("[NS][EW]"), re.compile(r"D\d\d?")


class Record(NamedTuple):
    row: Row
    header: Row
    columns: dict[str, int]  # by movement, direction or phase, as its section has them
    name: str = ""  # as the file spells it

    def counts(self) -> dict[str, float]:
        """Refuses what is not a count."""
        found = {name: count(self.row, column, name) for name, column in self.columns.items()}
        return {name: plain(value) for name, value in found.items() if value is not None}

    def numbers(self) -> dict[str, float]:
        """Passes over what is not a number."""
        found = {name: number(self.row.cell(column), ".") for name, column in self.columns.items()}
        return {name: value for name, value in found.items() if value is not None}


class Records(dict[str, Record]):
    """Of one node in one section, by folded name."""

    def numbers(self, name: str) -> dict[str, float]:
        return self[name].numbers() if name in self else {}


class Network(NamedTuple):
    sections: dict[str, dict[str, Records]]  # lanes, links, phases and timeplans; then by node
    places: dict[str, complex]  # of the nodes
    metric: bool | None
    kinds: dict[str, float]  # of the nodes; 0 has a signal


def read_network(rows: list[Row]) -> Network:
    sections: dict[str, dict[str, Records]] = defaultdict(lambda: defaultdict(Records))
    places, kinds, metric, section = {}, {}, None, None
    for row in rows:
        words = [fold(cell) for cell in row.cells]
        if "metric" in words and (flags := {"0", "1", "false", "true"} & {*words}):
            metric = bool(flags & {"1", "true"})
        elif "recordname" in words and "intid" in words:
            header, name_at, id_at = row, words.index("recordname"), words.index("intid")
            section, columns = _columns(row)
        elif {"intid", "x", "y"} <= {*words}:
            section, id_at = "nodes", words.index("intid")
            columns = {name: words.index(name) for name in ("x", "y", "type") if name in words}
        elif row.cells[0].startswith("["):
            section = None
        elif section == "nodes":
            node, key = Record(row, row, columns).numbers(), row.cell(id_at).removesuffix(".0")
            kinds[key] = node.get("type", 0)
            if "x" in node and "y" in node:
                places[key] = complex(node["x"], node["y"])
        elif section and row.cell(id_at):
            records = sections[section][row.cell(id_at).removesuffix(".0")]
            if (name := fold(row.cell(name_at))) in records and name in (
                "volume",
                "lanes",
                "shared",
            ):
                raise InputError(f"{row.place}a second {row.cell(name_at)} record for this node")
            records[name] = Record(row, header, columns, row.cell(name_at))
    return Network(sections, places, metric, kinds)


def _columns(header: Row) -> tuple[str | None, dict[str, int]]:
    """A section is known by its headings, as its title may have been cut off."""

    def matching(pattern: re.Pattern[str]) -> dict[str, int]:
        return {c.upper(): k for k, c in enumerate(header.cells) if pattern.fullmatch(c.upper())}

    bounds = {bound: k for k, cell in enumerate(header.cells) if (bound := spelled(cell, BOUNDS))}
    kinds = {
        "lanes": _square_movements(header) | matching(_MOVEMENT),
        "links": bounds | matching(_DIAGONAL),
        "phases": matching(_PHASE),
        "timeplans": matching(re.compile("DATA")),
    }
    return next(((kind, columns) for kind, columns in kinds.items() if columns), (None, {}))


def _square_movements(row: Row) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, heading in enumerate(row.cells):
        if name := spelled(re.sub(r"[(\[].{0,20}[)\]]$", "", heading), COUNTED):
            if name in columns:
                raise InputError(f"{row.place}two columns are for {name}")
            columns[name] = column
    return columns
