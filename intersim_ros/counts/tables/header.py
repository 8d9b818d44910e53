"""Works out what each column of a table stands for, from its heading and from its cells."""

import re
from collections import Counter
from typing import NamedTuple

from intersim_ros.counts.tables.headings import Heading
from intersim_ros.counts.tables.keys import (
    HOUR_STARTS,
    STARTS,
    is_clock,
    key_columns,
    settle_site,
    settle_times,
    unnamed_columns,
)
from intersim_ros.counts.tables.labels import NOTHING, Label, meaning, said
from intersim_ros.counts.tables.measures import measure, period_of
from intersim_ros.model.errors import InputError, show
from intersim_ros.scenario.spelling import fold
from intersim_ros.scenario.tables import Row

_CLASS = re.compile(r"(veh|vehicle)?(class(ification|name)?|category)|(veh|vehicle)type|mode")
_SORTS = ("", "type", "kind", "group", "vehicle", "vehicles", "user", "roaduser")
_FLAGS = {"true": True, "yes": True, "y": True, "false": False, "no": False, "n": False}
_MOVEMENT = frozenset({"approach", "turn"})


class Column(NamedTuple):
    """One that holds counts."""

    at: int
    label: Label
    time: str  # if its heading is one


class Header(NamedTuple):
    row: Row  # with a cell for each heading
    counts: tuple[Column, ...]
    keys: dict[str, int]  # the columns for the site, the date and the times
    labels: dict[int, frozenset[str]]  # those that give a row's approach, turn or class
    marks: str  # what a time is of its interval: "start", "end", or nothing if that is not said
    inferred: bool  # the times have no known heading
    borrows: bool  # the approach or the turn is left to a title, or the sheet's name
    unread: dict[int, Heading]

    @property
    def is_hourly(self) -> bool:
        """Whether the heading of the times says that each count is an hour's."""
        return fold(self.row.cell(self.keys.get("time"))) in (*HOUR_STARTS.split(), "hourending")

    def label(self, column: int, text: str) -> Label:
        if column == self.keys.get("measure"):
            return measure(text)
        label = _cell_label(self.row.cells[column], text)
        # With no name, a class that is not known would pass for the total of the others.
        unknown = self.labels[column] == {"class"} and not label.vehicles
        return Label(vehicles=text) if unknown else label


def may_count(text: str) -> bool:
    """Whether a column with this heading could hold counts."""
    label = said(text)
    return bool(label.says or label.quantity or is_clock(text))


def read_header(row: Row, headings: list[Heading], body: list[Row], given: Label) -> Header | None:
    """None unless every count gets an approach and a turn, from above, the side or `given`."""
    row = row._replace(cells=[heading.own for heading in headings])
    cells = [[each.cell(column) for each in body] for column in range(len(headings))]
    counts, stated = _count_columns(headings, cells, given)
    missing = {"approach", "turn", "class"} - stated
    taken = {column.at for column in counts}
    labels = _label_columns(row, cells, missing, taken)
    if not counts or not stated.union(*labels.values()) >= _MOVEMENT:
        return None
    counts = _distinct(row, counts, headings)
    free = [k for k in range(len(headings)) if k not in taken and k not in labels]
    if labels:  # a legend may stand beside the table
        gaps = (k for k in free if k > max(*taken, *labels) and not (row.cells[k] or any(cells[k])))
        edge = next(gaps, len(headings))
        free = [k for k in free if k < edge]
    periods = [k for k in free if any(cells[k]) and all(map(period_of, filter(None, cells[k])))]
    keys = key_columns(row, headings, cells, [k for k in free if k not in periods])
    if periods:
        keys["period"] = periods[0]
    settle_times(keys, cells, [k for k in free if k not in keys.values()])
    settle_site(keys, cells, bool(labels))
    timed = bool(keys.keys() & {"time", "end"}) or any(column.time for column in counts)
    keys |= unnamed_columns(row, cells, [k for k in free if k not in keys.values()], keys, timed)
    marks = "start" if fold(row.cell(keys.get("time"))) in STARTS.split() else ""
    if "end" in keys and "time" not in keys:
        keys["time"], marks = keys.pop("end"), "end"
    if not timed and "time" not in keys:
        spare = [k for k in free if k not in keys.values()]
        spare = [k for k, sort in labels.items() if sort == {"class"}] or spare
        if found := [k for k in spare if _are_measures(cells[k])]:
            keys["measure"], labels[found[0]] = found[0], frozenset({"class"})
    used = {*keys.values(), *labels, *(column.at for column in counts)}
    unread = {
        k: heading if heading.own else Heading("", f"column {k + 1}", None)
        for k, heading in enumerate(headings)
        if k not in used and (heading.own or any(cells[k]))
    }
    inferred = not timed and "time" in keys
    return Header(row, tuple(counts), keys, labels, marks, inferred, given != NOTHING, unread)


def _are_measures(cells: list[str]) -> bool:
    """As in a summary with rows for the volume, the heavy vehicles and the peak-hour factor."""
    kinds = {measure(cell).kind for cell in cells}
    return "all" in kinds and any(measure(cell).kind and not said(cell).says for cell in cells)


def _is_flag(cells: list[str]) -> bool:
    return any(cells) and all(fold(cell) in _FLAGS for cell in cells if cell)


def _count_columns(
    headings: list[Heading], cells: list[list[str]], given: Label
) -> tuple[list[Column], frozenset[str]]:
    """The columns whose headings say the most about the movement, and what they say."""
    columns = []
    for k, (own, _, label) in enumerate(headings):
        if label and label.is_movement:
            columns.append(Column(k, label, ""))
        elif may_count(own) and not any(said(cell).says for cell in cells[k]):
            if is_clock(own):
                columns.append(Column(k, NOTHING, own))
            elif label and cells[k] and not _is_flag(cells[k]):
                columns.append(Column(k, label, ""))
    says = [column.label.within(given).says & _MOVEMENT for column in columns]
    # A lone t or n is more likely a time or a number than a turn or a leg.
    sorts = [sort for sort, n in Counter(says).most_common() if n > 1 or len(sort) != 1]
    best = max(sorts, key=len, default=frozenset())
    columns = [column for column, sort in zip(columns, says, strict=True) if sort == best]
    return [each for each in columns if each.time] or columns, best


def _distinct(row: Row, counts: list[Column], headings: list[Heading]) -> list[Column]:
    seen: dict[tuple[Label, str], Column] = {}
    for column in counts:
        label = column.label._replace(quantity=False)
        first = seen.setdefault((label, column.time), column)
        # A second total is a wider one, which the heading to its left only seems to span.
        if first is not column and label.kind != "all":
            plain = label.sense == "bound" and label.turn and not label.vehicles
            name = f"{label.point}B{label.turn}" if plain else show(headings[column.at].text)
            raise InputError(f"{row.place}two columns are for {name}")
    return list(seen.values())


def _cell_label(heading: str, text: str) -> Label:
    label = said(text)
    if said(heading).says == {"class"} and fold(text) in _FLAGS:  # Heavy vehicle: true
        return said(heading if _FLAGS[fold(text)] else "cars").only_class()
    if label.point and not label.sense:  # North means more under From or To
        return meaning(f"{heading} {text}") or label
    if not label.vehicles and _CLASS.fullmatch(fold(heading)):
        return Label(vehicles=text)
    return label


def _label_columns(
    row: Row, cells: list[list[str]], missing: set[str], taken: set[int]
) -> dict[int, frozenset[str]]:
    """The fewest columns that say what the headings do not."""
    offers = {}
    for k, column in enumerate(cells):
        if k in taken or not column or not column[0]:
            continue
        labels = [_cell_label(row.cells[k], cell) for cell in column if cell]
        known = [label for label in labels if label.says]
        sort = Counter(label.says for label in known).most_common(1)[0][0] if known else frozenset()
        # Light and Heavy may as well be the rain, so a class needs a fitting heading, or none.
        heading = fold(row.cells[k])
        chance = sort == {"class"} and heading not in _SORTS and not _CLASS.fullmatch(heading)
        chance = chance and not _is_flag(column)
        if known and 3 * len(known) >= len(labels) and not chance:
            indirect = not any(each.sense == "bound" or each.turn for each in known)
            offers[k] = (-len(sort), indirect, k), sort
    chosen = {}
    for k, (_, sort) in sorted(offers.items(), key=lambda offer: offer[1][0]):
        if sort & missing:
            chosen[k], missing = sort, missing - sort
    return chosen
