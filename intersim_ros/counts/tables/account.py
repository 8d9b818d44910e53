"""Tells the user how a table was understood, and what was left out or missing."""

from collections import defaultdict
from collections.abc import Iterable

from intersim_ros.counts.clock import clock
from intersim_ros.counts.tables.blocks import Block
from intersim_ros.counts.tables.classes import IDLE
from intersim_ros.counts.tables.count_table import SUM, CountRow
from intersim_ros.counts.tables.labels import Label
from intersim_ros.counts.tables.tally import Cells, Series, Tally
from intersim_ros.model.errors import listed, show
from intersim_ros.model.movement import MOVEMENTS

_KEYS = {"id": "site", "name": "site", "date": "date", "time": "time", "end": "end"}
_KEYS |= {"period": "period"}
_ORDER = ("approach", "turn", "class")


def layout(rows: list[CountRow], titles: dict[Block, Label]) -> list[str]:
    """One line for each arrangement, with the places that have it."""
    places: dict[str, list[CountRow]] = defaultdict(list)
    blocks = defaultdict(list)
    for row in rows:
        blocks[row.block].append(row)
    for block, each in blocks.items():
        places[_arrangement(block, each[0], titles[block])] += each
    return [f"{lines(each)}: {arrangement}" for arrangement, each in places.items()]


def _arrangement(block: Block, row: CountRow, given: Label) -> str:
    header = block.header

    def column(at: int) -> str:
        return f"column {show(header.row.cells[at]) if header.row.cells[at] else at + 1}"

    sources = {_KEYS[key]: column(at) for key, at in reversed(header.keys.items()) if key in _KEYS}
    if block.title.site:
        sources.setdefault("site", "the title")
    if row.date:
        stamped = row.date in " ".join(row.row.cells + header.row.cells)
        sources.setdefault("date", "the times" if stamped else _origin(bool(block.title.date)))
    if header.counts[0].time:
        sources["time"] = "the headings"
    for name in given.says:
        sources[name] = _origin(not block.sheet or name in block.title.label.says)
    for at, sort in header.labels.items():
        sources |= dict.fromkeys(sort, column(at))
    for each in header.counts:
        own = each.label.says - ({"class"} if each.label.kind == "all" else set())
        sources |= dict.fromkeys(own, "the headings")
    if block.lists_vehicles:
        sources["count"] = "the rows, each of which is one vehicle"
    elif not any(each.label.says or each.time for each in header.counts):
        sources["count"] = column(header.counts[0].at)
    names = defaultdict(list)
    for name in ("site", "date", "period", "time", "end", *_ORDER, "count"):
        if name in sources:
            names[sources[name]].append(name)
    return "; ".join(f"{', '.join(each)} from {source}" for source, each in names.items())


def _origin(in_title: bool) -> str:
    return "the title" if in_title else "the sheet's name"


def lines(rows: Iterable[CountRow]) -> str:
    """Such as `sheet Cars lines 2-6, 9`."""
    sheets = defaultdict(set)
    for row in rows:
        sheets[row.block.sheet].add(row.row.line)
    parts = []
    for sheet, numbers in sheets.items():
        firsts = sorted(line for line in numbers if line - 1 not in numbers)
        lasts = sorted(line for line in numbers if line + 1 not in numbers)
        runs = [f"{a}-{b}" if b > a else str(a) for a, b in zip(firsts, lasts, strict=True)]
        where = f"sheet {sheet} " * bool(sheet) + "line" + "s" * (len(numbers) > 1)
        parts.append(f"{where} {listed(runs, 6)}")
    return listed(parts, 8)


def period(rows: list[CountRow], intervals: int, minutes: int) -> str:
    """Which rows the volumes come from, and how they became veh/h."""
    whole = intervals * minutes
    scaled = f", times {60 / whole:.3g} to make an hour" * (whole != 60)
    return f"the volumes are {intervals} x {minutes} min from {lines(rows)}{scaled}"


def skipped(rows: list[CountRow]) -> list[str]:
    sums = [row for row in rows if row.skipped == SUM]
    notes = [f"sums and summaries, not read: {lines(sums)}"] if sums else []
    if others := [row for row in rows if row.skipped not in ("", SUM)]:
        names = listed(dict.fromkeys(show(row.skipped) for row in others), 8)
        notes.append(f"rows that are not understood, so not read: {names} on {lines(others)}")
    return notes


def unread(rows: list[CountRow], kinds: dict[str, str], unheaded: list[str]) -> list[str]:
    """Columns, and those who are not in a motor vehicle."""
    people = [name for name, kind in kinds.items() if kind == "unmotorised"]
    columns = list(unheaded)
    for block in dict.fromkeys(row.block for row in rows):
        for _, text, label in block.header.unread.values():
            (people if label and label.kind == "unmotorised" else columns).append(text)
    notes = {"columns not read": columns, "pedestrians and bicycles are left out": people}
    return [f"{what}: {listed(dict.fromkeys(each), 12)}" for what, each in notes.items() if each]


def gaps(
    chosen: dict[int, list[CountRow]],
    rows: list[CountRow],
    cells: Cells,
    tallies: list[Tally],
    kinds: dict[str, str],
) -> list[str]:
    """Notes on what was not counted. `rows` are all of this site's."""
    counted: dict[Series, None] = {}
    kinds = cells.kinds | kinds
    for row in rows:
        for series, column in cells.of(row):
            if series not in counted and any(map(str.isdigit, row.row.cell(column))):
                counted[series] = None
    motor = [each for each in counted if kinds.get(each.vehicles) not in IDLE]
    ever = {series.movement for series in motor}
    never = [name for name in MOVEMENTS if name not in ever]
    notes = [f"never counted here, so taken as 0: {listed(never)}"] if never else []
    light = {each.movement for each in motor if kinds.get(each.vehicles) not in ("lorry", "bus")}
    if light and (bare := [name for name in MOVEMENTS if name in ever - light]):
        notes.append(f"only heavy vehicles were counted, so volumes may be low: {listed(bare)}")
    if rows[0].block.lists_vehicles:
        return [*notes, "the list is taken to cover the whole of its first and last intervals"]
    missing: list[str] = []
    blank: list[str] = []
    for (start, each), tally in zip(chosen.items(), tallies, strict=True):
        empty = {series for row in each for series, k in cells.of(row) if not row.row.cell(k)}
        for series in motor:
            if series.movement in MOVEMENTS and tally.get(series) is None:
                (blank if series in empty else missing).append(f"{series} at {clock(start)}")
    if missing:
        notes.append(f"missing counts, taken as 0, so volumes are low: {listed(missing, 12)}")
    if blank:
        notes.append(f"blank cells, taken as 0: {listed(blank, 12)}")
    return notes
