"""Reads volumes, lanes and speed limits from Synchro's Universal Traffic Data Format."""

import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from intersim_ros.counts.count_table import movement_columns
from intersim_ros.counts.reading import BOUNDS, Reading, count, label, pick_intersection, plain
from intersim_ros.model.errors import InputError, listed, show
from intersim_ros.model.movement import BOUND, MOVEMENTS
from intersim_ros.scenario.spelling import fold, number, spelled
from intersim_ros.scenario.tables import Row, check_width

_MPH, _KPH = 0.44704, 1 / 3.6  # m/s
_SHARES_LEFT, _SHARES_RIGHT = 1, 2  # the bits of the Shared record
_MOST_LANES = 6
_FIFTH_LEG = re.compile(r"([NS][EW][LTRU]|[NSEW]B[LR]2)2?", re.IGNORECASE)


class _Record(NamedTuple):
    row: Row
    header: Row
    columns: dict[str, int]  # by movement in [Lanes], and by direction in [Links]

    def values(self) -> dict[str, float]:
        found = {name: count(self.row, column, name) for name, column in self.columns.items()}
        return {name: plain(value) for name, value in found.items() if value is not None}


_Records = dict[str, _Record]  # by name


def read_utdf(rows: list[Row], wanted: str | None, path: Path) -> Reading | None:
    """None if this is another kind of file."""
    if not any(fold(cell) == "recordname" for row in rows[:200] for cell in row.cells[:20]):
        return None
    lanes, links, metric = _sections(rows)
    names = {key: _streets(links[key]) for key in lanes if "volume" in lanes[key]}
    if not names:
        raise InputError(f"{path} is UTDF, but has no Volume record in a [Lanes] section")
    key = pick_intersection(wanted, names, path)
    records = lanes[key]
    _check_four_legs(records["volume"])
    volumes = records["volume"].values()
    reading = Reading(label(key, names[key]), [volumes])
    if absent := [name for name in MOVEMENTS if name not in volumes]:
        reading.notes.append(f"no volume is given, so taken as 0: {listed(absent)}")
    row, header, columns = records["volume"]
    unread = [k for k, cell in enumerate(row.cells) if number(cell) and k not in columns.values()]
    if headings := [header.cell(k) for k in unread if fold(header.cell(k)) != "intid"]:
        reading.notes.append(f"columns not read: {listed(headings, 12)}")
    if "growth" in records and set(records["growth"].values().values()) - {100}:
        reading.notes.append("the file's growth factors are not applied")
    if "lanes" in records:
        reading.lanes = _lanes(records, volumes, reading.notes)
    for each in (links[key], records):
        for name, speed in each["speed"].values().items() if "speed" in each else ():
            side = MOVEMENTS[f"{name[:2]}T"].approach
            reading.speed_limits[side] = round(speed * (_KPH if metric else _MPH), 2)
    if reading.speed_limits and metric is None:
        reading.notes.append("the file does not state its units, so speeds are taken as mph")
    return reading


def _sections(rows: list[Row]) -> tuple[dict[str, _Records], dict[str, _Records], bool | None]:
    """Lane and link records by intersection, and whether the file is metric."""
    lanes: dict[str, _Records] = defaultdict(dict)
    links: dict[str, _Records] = defaultdict(dict)
    metric, section = None, None
    for row in rows:
        words = [fold(cell) for cell in row.cells]
        if "metric" in words and (flags := {"0", "1", "false", "true"} & {*words}):
            metric = bool(flags & {"1", "true"})
        elif "recordname" in words and "intid" in words:
            header, name_at, id_at = row, words.index("recordname"), words.index("intid")
            movements = movement_columns(row, row.cells)
            bounds = {b: k for k, cell in enumerate(row.cells) if (b := spelled(cell, BOUNDS))}
            columns = movements or bounds
            section = lanes if movements else links if bounds else None
        elif row.cells[0].startswith("["):
            section = None
        elif section is not None and row.cell(id_at):
            records, name = section[row.cell(id_at).removesuffix(".0")], fold(row.cell(name_at))
            if name in records and name in ("volume", "lanes", "shared"):
                raise InputError(f"{row.place}a second {row.cell(name_at)} record for this node")
            records[name] = _Record(row, header, columns)
    return lanes, links, metric


def _streets(links: _Records) -> str:
    if not (record := links.get("name")):
        return ""
    return " & ".join(dict.fromkeys(filter(None, map(record.row.cell, record.columns.values()))))


def _check_four_legs(record: _Record) -> None:
    check_width(record.row, record.header)
    for heading, cell in zip(record.header.cells, record.row.cells, strict=False):
        if _FIFTH_LEG.fullmatch(heading) and number(cell, "."):
            raise InputError(
                f"{record.row.place}{heading} has {show(cell)} veh/h, but only legs to the north, "
                "east, south and west can be simulated"
            )


def _lanes(records: _Records, volumes: dict[str, float], notes: list[str]) -> dict[str, list[str]]:
    """A record gives the lanes of each movement's own, and says who shares the outer ones."""
    own = records["lanes"].values()
    shared = records["shared"].values() if "shared" in records else {}
    layout = {}
    for side, bound in BOUND.items():
        turns = [turn for turn in "LTR" if bound + turn in own or volumes.get(bound + turn)]
        if (total := sum(own.get(bound + turn, 0) for turn in turns)) > _MOST_LANES:
            where = records["lanes"].row.place
            raise InputError(f"{where}{bound} has {total:g} lanes; the limit is {_MOST_LANES}")
        lanes: list[set[str]] = []
        for k, turn in enumerate(turns):
            if group := [{turn} for _ in range(int(own.get(bound + turn, 0)))]:
                sharing = int(shared.get(bound + turn, 0))
                group[0].update(turns[:k][-1:] if sharing & _SHARES_LEFT else ())
                group[-1].update(turns[k + 1 :][:1] if sharing & _SHARES_RIGHT else ())
                lanes += group
        for turn in turns:
            if volumes.get(bound + turn) and not any(turn in lane for lane in lanes):
                notes.append(f"{bound}{turn} has traffic but no lane, so it shares the nearest")
                lanes = lanes or [set()]
                inner = [lane for lane in lanes if turn == "R" or (turn == "T" and "L" in lane)]
                (inner[-1] if inner else lanes[0]).add(turn)
        if lanes:
            layout[side] = ["".join(turn for turn in "LTR" if turn in lane) for lane in lanes]
    return layout
