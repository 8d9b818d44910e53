"""Joins headings that stand in several rows, where an upper one spans those to its right."""

from typing import NamedTuple

from intersim_ros.counts.tables.labels import NOTHING, Label, approach_in, meaning, said
from intersim_ros.scenario.spelling import fold
from intersim_ros.scenario.tables import Row

_DEEPEST = 3  # rows above the lowest


class Heading(NamedTuple):
    own: str  # the lowest cell
    text: str  # with those that span it
    label: Label | None  # None if the lowest cell is not understood


def upper_rows(above: list[Row], lowest: Row) -> list[Row]:
    """Those of the rows above that are headings too, and not titles. The nearest comes first."""

    def spans(row: Row) -> bool:
        if all(row.cells) and 2 * len(row.cells) < len(lowest.cells):
            return False  # a title with commas in it, such as: Cars, Trucks, Buses
        labels = [label for label in map(_spanning, row.cells) if label.says]
        return len(labels) > 1 or any(said(cell).sense == "bound" for cell in row.cells[1:])

    # A street's name may mislead, as with "I-75 NB ramp", so a plain "Eastbound" goes before it.
    rows = filter(spans, reversed(above[-_DEEPEST:]))
    return sorted(rows, key=lambda row: not any(said(cell).says for cell in row.cells))


def read_headings(row: Row, uppers: list[Row]) -> list[Heading]:
    width = max(len(each.cells) for each in (row, *uppers))
    own = [row.cell(column) for column in range(width)]
    if {"l", "s", "r"} <= {*map(fold, own)}:  # straight, not south
        own = ["T" if fold(cell) == "s" else cell for cell in own]
    spanned = [_spread(upper, own) for upper in uppers]
    headings = []
    for column, cell in enumerate(own):
        # A cell that is merged downwards leaves those under it empty.
        cell = cell or next(filter(None, (upper.cell(column) for upper in uppers)), "")
        over = [cells[column] for cells in spanned if cell and cells[column] not in ("", cell)]
        label = meaning(cell)
        for text in over:
            label = label and label.within(_spanning(text))
        headings.append(Heading(cell, " ".join([*reversed(over), cell]), label))
    return _without_chance(headings)


def _spanning(text: str) -> Label:
    return (meaning(text) or approach_in(text)) if text else NOTHING


def _spread(upper: Row, own: list[str]) -> list[str]:
    """The cell of the upper row that covers each column."""
    cells = upper.cells
    first = next(k for k, cell in enumerate(cells) if _spanning(cell).says)
    start = next((k for k, cell in enumerate(own) if said(cell).says), first)
    if 0 < first - start < 3 and not any(cells[start:first]) and not said(own[start]).is_movement:
        cells = cells[:start] + cells[first:]  # each is centred over its group
    covering = [""]
    for column in range(len(own)):
        covering.append(cells[column] if column < len(cells) and cells[column] else covering[-1])
    return covering[1:]


def _without_chance(headings: list[Heading]) -> list[Heading]:
    """Nr can be north right, and Net north-east through, but not as the only one of its sort."""
    terse = [
        heading
        for heading in headings
        if (label := said(heading.own)).is_movement
        and len(fold(heading.own)) <= 3
        and label.sense != "bound"
    ]
    return [each._replace(label=None) if [each] == terse else each for each in headings]
