"""Gathers the cells of one interval by movement and class, and counts none of them twice."""

from collections.abc import Iterator
from typing import NamedTuple

from intersim_ros.counts.clock import clock
from intersim_ros.counts.reading import count
from intersim_ros.counts.tables.approaches import name_movements
from intersim_ros.counts.tables.blocks import Block
from intersim_ros.counts.tables.count_table import CountRow
from intersim_ros.counts.tables.labels import ON_RED, Label
from intersim_ros.model.errors import InputError

_MOST_CLASSES = 50


class Series(NamedTuple):
    movement: str
    vehicles: str  # the class; nothing if the file has none

    def __str__(self) -> str:
        return f"{self.movement} ({self.vehicles})" if self.vehicles else self.movement


Tally = dict[Series, float | None]  # None where nothing was counted


class Cells:
    """Knows the movement and the class of every cell of one site."""

    def __init__(self, rows: list[CountRow], titles: dict[Block, Label], north: str | None) -> None:
        labels = {
            (block, label): {c.at: c.label.within(label).within(titles[block]) for c in columns}
            for block, label in dict.fromkeys((row.block, row.label) for row in rows)
            if (columns := block.header.counts)
        }
        found = {label for each in labels.values() for label in each.values() if label.is_movement}
        movements, self.notes = name_movements(found, north)
        if any(label.turn == ON_RED for label in found):
            self.notes.append(
                "right turns on red have their own counts, which are added to the rest"
            )
        by_class = any(label.kind in ("car", "lorry", "bus") for label in found)
        sheets = len({row.block.sheet for row in rows}) > 1
        self.kinds: dict[str, str] = {}  # by class
        self.captions: set[str] = set()  # those that only a sheet or a title names
        self.repeats: list[CountRow] = []
        self._series: dict[tuple[Block, Label], dict[int, Series]] = {}
        for (block, own), each in labels.items():
            # Among classes, counts that name none go by their block's caption, or their sheet.
            classless = by_class and not any(label.vehicles for label in each.values())
            caption = (block.sheet if sheets else block.title.caption) if classless else ""
            self.captions |= {caption} - {""}
            series = self._series[block, own] = {}
            for column, label in each.items():
                if label.is_movement:
                    series[column] = Series(movements[label], label.vehicles or caption)
                    self.kinds[label.vehicles or caption] = label.kind
        if len(self.kinds) > _MOST_CLASSES:
            raise InputError(f"{rows[0].row.source} has over {_MOST_CLASSES} classes of vehicle")

    def of(self, row: CountRow) -> Iterator[tuple[Series, int]]:
        """Each series that the row has a cell for, and that cell's column."""
        series = self._series.get((row.block, row.label), {})
        return ((series[c.at], c.at) for c in row.columns if c.at in series)

    def tally(self, rows: list[CountRow], start: int | None) -> Tally:
        values: Tally = {}
        sources: dict[Series, CountRow] = {}
        for row in rows:
            for series, column in self.of(row):
                value = count(row.row, column, series.movement)
                first = sources.setdefault(series, row)
                if series not in values:
                    values[series] = value
                elif row.block.lists_vehicles:
                    values[series] = (values[series] or 0) + 1
                elif first.block is row.block or (values[series] or 0) != (value or 0):
                    raise _counted_twice(series, first, row, start)
                elif row not in self.repeats[-1:]:  # such as the peak hour, shown again
                    self.repeats.append(row)
        for series in [each for each in values if each.movement.endswith(ON_RED)]:
            right = series._replace(movement=series.movement.removesuffix(ON_RED) + "R")
            if on_red := values.pop(series):
                values[right] = (values.get(right) or 0) + on_red
        return values


def _counted_twice(series: Series, first: CountRow, row: CountRow, start: int | None) -> InputError:
    place = row.row.place
    if first is row:
        return InputError(f"{place}two columns are for {series}")
    if start is None and not row.label.says and first.block is row.block:
        return InputError(f"{place}a second row of counts, but no column for time")
    what = [str(series)] * (start is None or bool(row.label.says))
    what += [] if start is None else [clock(start)]
    where, cure = f"line {first.row.line}", "or add them up"
    if first.block.sheet != row.block.sheet:
        where, cure = f"sheet {first.block.sheet} {where}", "or choose one with --sheet"
    return InputError(
        f"{place}{' at '.join(what)} was counted on {where} too; tell the rows apart by date, "
        f"AM and PM, class or intersection, {cure}"
    )
