"""Reads a list of arrivals: time,approach,turn,kind,speed,class."""

import functools
import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from intersim_ros.model.errors import InputError, listed, show, suggest
from intersim_ros.model.movement import APPROACHES, MOVEMENTS, TURNS, Movement
from intersim_ros.model.scenario import CLASSES, Scenario
from intersim_ros.scenario.spelling import decimal_mark, fold, number, spelled
from intersim_ros.scenario.tables import Row, check_width, find_columns, read_sheets

MAX_TIME, MAX_SPEED = 604_800, 40  # as for demand.duration and demand.entry_speed
_COLUMNS = {
    "time": ("time", "times", "t", "arrival", "arrivaltime", "depart", "seconds"),
    "approach": ("approach", "from", "leg", "origin"),
    "direction": ("direction", "dir", "bound"),
    "turn": ("turn", "turning", "manoeuvre", "maneuver"),
    "movement": ("movement",),
    "kind": ("kind", "type", "vehicletype"),
    "class": ("class", "vehicleclass", "vclass"),
    "speed": ("speed", "speedms", "speedmps", "v", "velocity", "entryspeed"),
}
_UNITS = ("", "s", "sec", "seconds", "mps")
_OTHER_UNITS = ("km", "kph", "mph", "ft", "min", "(h", "[h", "hour")


class Arrival(NamedTuple):
    time: float
    approach: str
    turn: str
    kind: str | None  # CAV or HDV; None is drawn by penetration
    speed: float | None  # None is drawn from demand.entry_speed
    vehicle_class: str | None = None  # as written if it is none of CLASSES; None is drawn by share


def read_arrivals(path: str | Path) -> list[Arrival]:
    """In order of time."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        raise InputError(f"demand.arrivals: cannot find {path}") from None
    return list(_read(Path(path), (status.st_ino, status.st_ctime_ns, status.st_size)))


def check_arrivals(scenario: Scenario) -> set[str]:
    """That the scenario's file, if any, is sound and keeps to its road. Gives its classes."""
    path, lanes = scenario.demand.arrivals, scenario.road.lanes
    arrivals = read_arrivals(path) if path else []
    for time, approach, turn, *_ in arrivals:
        if turn[0].upper() not in "".join(lanes.get(approach, ())):
            raise InputError(
                f"{path}: the vehicle at {time:g} s takes {Movement(approach, turn).name} "
                f"({approach}, {turn}), but road.lanes has no lane for it"
            )
    named = {arrival.vehicle_class for arrival in arrivals if arrival.vehicle_class}
    if not (strange := sorted(named - {*CLASSES})):
        return named
    if scenario.demand.classes:
        raise InputError(f"{path}: class is {show(strange[0])}; it must be {listed(CLASSES)}")
    return set()  # a column of something else, which release 0.1.0 let pass


@functools.lru_cache(maxsize=1)  # it is read once to check it, and again to run it
def _read(path: Path, version: object) -> list[Arrival]:
    tables = [table for rows in read_sheets(path).values() if (table := _table(rows))]
    if len(tables) != 1:
        cause = "several sheets have" if tables else "no row has"
        raise InputError(
            f"{path}: {cause} the headings time, approach and turn (kind and speed are optional)"
        )
    return sorted(_arrivals(*tables[0]), key=lambda arrival: arrival.time)


def _table(rows: list[Row]) -> tuple[Row, dict[str, int], list[Row]] | None:
    for k, header in enumerate(rows[:100]):
        columns = find_columns(header, _COLUMNS)
        placed = "movement" in columns or (
            "turn" in columns and {"approach", "direction"} & {*columns}
        )
        if "time" not in columns or not placed:
            continue
        for column, heading in enumerate(header.cells):
            _check_heading(header, heading, column, columns)
        return header, columns, [row for row in rows[k + 1 :] if row.cells != header.cells]
    return None


def _check_heading(header: Row, heading: str, column: int, columns: dict[str, int]) -> None:
    """Other columns are ignored, but not one that was surely meant to be read."""
    measure = column == columns["time"] or column == columns.get("speed")
    measure |= "speed" in heading.lower() and "speed" not in columns
    if measure and any(unit in heading.lower() for unit in _OTHER_UNITS):
        raise InputError(f"{header.place}{show(heading)}: times must be in s and speeds in m/s")
    hint = suggest(heading, {"kind", "speed"} - {*columns}) if len(heading) > 3 else ""
    if hint and column not in columns.values() and heading.lower() != "seed":
        raise InputError(f"{header.place}unknown column {show(heading)}{hint}")


def _arrivals(header: Row, columns: dict[str, int], rows: list[Row]) -> Iterator[Arrival]:
    numeric = (row.cell(columns.get(name)) for row in rows for name in ("time", "speed"))
    marks = {decimal_mark(text) for text in numeric if text[-1:].isdigit()} - {""}
    decimal = marks.pop() if len(marks) == 1 else ""

    def value(row: Row, name: str, most: float, unit: str) -> float:
        text = row.cell(columns[name])
        parsed = number(text, decimal)
        if parsed is None or not 0 <= parsed <= most:
            unclear = parsed is None and number(text, ".") is not None
            hint = "; that comma could mark decimals or thousands" if unclear else ""
            raise InputError(
                f"{row.place}{name} is {show(text)}; it must be from 0 to {most} {unit}{hint}"
            )
        return parsed

    typed = "type" in fold(header.cell(columns.get("kind")))  # such a column may hold either
    # A second row of headings may give the units.
    if rows and all(fold(cell) in _UNITS or cell.endswith("m/s") for cell in rows[0].cells):
        rows = rows[1:]
    for row in rows:
        untimed = number(row.cell(columns["time"]), ".") is None
        remark = len(row.cells) == 1 and not row.cells[0][0].isdigit()
        if remark or ((untimed or _turn(row, columns) is None) and row.is_total):
            continue
        check_width(row, header)
        kind, speed = row.cell(columns.get("kind")), row.cell(columns.get("speed"))
        size = row.cell(columns.get("class"))
        if not size and typed and spelled(kind, CLASSES):
            kind, size = "", kind
        yield Arrival(
            value(row, "time", MAX_TIME, "s since the start"),
            *_movement(row, columns),
            _name(row, "kind", kind, ("CAV", "HDV")) if kind else None,
            value(row, "speed", MAX_SPEED, "m/s") if speed else None,
            spelled(size, CLASSES) or size or None,
        )


def _turn(row: Row, columns: dict[str, int]) -> str | None:
    text = row.cell(columns.get("turn", columns.get("movement")))
    return spelled(text, TURNS) or spelled(text, tuple(MOVEMENTS))


def _movement(row: Row, columns: dict[str, int]) -> Movement:
    turn = row.cell(columns.get("turn", columns.get("movement")))
    if "turn" not in columns and not (
        spelled(turn, TURNS) and {"approach", "direction"} & {*columns}
    ):
        return MOVEMENTS[_name(row, "movement", turn, tuple(MOVEMENTS))]
    if "approach" in columns:
        approach = _name(row, "approach", row.cell(columns["approach"]), APPROACHES)
    else:  # a direction of N could be where it comes from or where it goes
        bound = _name(
            row, "direction", row.cell(columns.get("direction")), ("NB", "SB", "EB", "WB")
        )
        approach = MOVEMENTS[f"{bound}T"].approach
    return Movement(approach, _name(row, "turn", turn, TURNS))


def _name(row: Row, column: str, text: str, names: tuple[str, ...]) -> str:
    if name := spelled(text, names):
        return name
    raise InputError(f"{row.place}{column} is {show(text)}; it must be one of {listed(names)}")
