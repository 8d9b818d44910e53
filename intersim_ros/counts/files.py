"""Reads a count file, and picks the intersection and the period."""

import itertools
from pathlib import Path

from intersim_ros.counts.reading import COUNTED, U_TURNS, Reading, plain
from intersim_ros.counts.tables import account, classes, dropped, totals
from intersim_ros.counts.tables.count_table import SUM, CountRow
from intersim_ros.counts.tables.hints import Hints as Hints
from intersim_ros.counts.tables.hints import Ignored, renamed, to_ignore
from intersim_ros.counts.tables.intervals import Period as Period
from intersim_ros.counts.tables.intervals import (
    Timetable,
    asked,
    marks,
    named_peak,
    peak,
    timetable,
    untimed,
)
from intersim_ros.counts.tables.sites import Site, pick_sheet, read_site
from intersim_ros.counts.tables.tally import Cells, Tally
from intersim_ros.counts.utdf.intersection import read_utdf
from intersim_ros.model.errors import InputError, listed
from intersim_ros.model.movement import MOVEMENTS
from intersim_ros.scenario.tables import read_sheets

_NO_HINTS = Hints()
_SPARE = ("", "all", "derived", "unmotorised")  # kinds that the volumes can do without


def read_counts(
    path: Path, intersection: str | None, period: Period, hints: Hints = _NO_HINTS
) -> Reading:
    sheets = everything = read_sheets(path)
    if hints.sheet is not None:
        sheets = pick_sheet(sheets, hints.sheet, path)
    ignored = Ignored(hints.ignore)
    unwanted = {
        "--sheet": [name for name in everything if name not in sheets],
        "--ignore": [name for name in sheets if ignored.covers(name)],
    }
    sheets = {name: rows for name, rows in sheets.items() if name not in unwanted["--ignore"]}
    sheets = renamed(sheets, hints.read_as, path)
    rows, wanted = [*itertools.chain(*sheets.values())], intersection
    reading = read_utdf(rows, wanted, path)
    if reading is None:
        reading = _read_table(read_site(sheets, wanted, path), period, hints, ignored, path)
    elif reading.start is None and any(period):
        raise InputError(f"{path} has volumes without times; leave out --date, --from and --peak")
    ignored.check(path)
    for option, names in unwanted.items():
        if names:
            reading.leave_out(f"sheets not read, because of {option}: {listed(names, 12)}")
    if turning := [f"{name} {reading.mean(name):g}" for name in U_TURNS if reading.mean(name)]:
        reading.leave_out(f"U-turns are not simulated, and left out: {listed(turning)} veh/h")
    return reading


def _read_table(site: Site, period: Period, hints: Hints, ignored: Ignored, path: Path) -> Reading:
    site = site._replace(rows=totals.mark_sums(site.rows))
    rows, summaries = _counts(site)
    cells = Cells(rows, site.labels, hints.north)
    cells.kinds |= {name: "ignored" for name in cells.kinds if ignored.covers(name)}
    unheaded = dropped.check_columns(_motorised(rows, site, cells.kinds), ignored)
    dropped.check_rows(_motorised(site.rows, site, cells.kinds), ignored)
    timed = rows[0].start is not None
    table = timetable(rows, site.dates, period.date, hints) if timed else untimed(rows)
    _check_covered(table, cells)
    is_peak = not timed or (period.start is None and period.end is None)
    slots = [(date, start) for date, day in table.days.items() for start in day]
    if not is_peak:
        slots = asked(table, period, path)
    tallies = {(d, s): cells.tally(table.days[d][s], s if timed else None) for d, s in slots}
    present = {series.vehicles for tally in tallies.values() for series in tally}
    named = {name: kind for name, kind in cells.kinds.items() if name in present}
    kinds = classes.settle_kinds(named, tallies.values())
    classes.check_known([*tallies.values()], kinds, cells.captions, path)
    if is_peak:
        sums = {slot: _total(tally, kinds) for slot, tally in tallies.items()}
        slots = (
            peak(sums, table.interval, period.peak, path)
            if timed
            else named_peak(sums, period, path)
        )
    chosen = {start: table.days[date][start] for date, start in slots}
    counted, used = [tallies[slot] for slot in slots], [*itertools.chain(*chosen.values())]
    dropped.check_measures(used, kinds)
    sources = _motorised(used, site, kinds)

    reading = Reading(site.title, [], table.interval)
    _fill_volumes(reading, counted, kinds, ignored, path)
    reading.layout = account.layout(rows, site.labels) + classes.describe(kinds)
    if timed:
        reading.date, reading.start = slots[0][0] or None, slots[0][1]
        _note_times(reading, used, hints.times)
    reading.layout.append(account.period(sources, len(slots), table.interval))
    if is_peak and (timed or slots[0][0]):
        kind = "hour" if len(slots) * table.interval == 60 else "period"
        name = period.peak if timed else slots[0][0]
        reading.notes.insert(0, f"this is the {name + ' ' if name else ''}peak {kind}")
    reading.notes += table.notes + cells.notes + classes.doubts(counted, kinds, named)
    reading.notes += account.gaps(chosen, rows, cells, counted, kinds)
    again = [row._replace(skipped=SUM) for row in summaries + table.longer + cells.repeats]
    if ignored.covers("totals"):
        reading.notes.append("the file's totals are not checked, because of --ignore")
    else:
        classes.check_total(counted, kinds, path)
        hours = [row._replace(skipped=SUM) for row in table.longer]
        agreed, doubts = totals.check_totals(sources, site.rows + hours)
        reading.layout += [f"the file's totals agree: {listed(agreed, 8)}"] * bool(agreed)
        reading.notes += doubts
    reading.leave_out(
        *account.unread(used, kinds, unheaded),
        *account.skipped(site.rows + again),
        *classes.left_out(kinds),
        *site.left_out,
    )
    return reading


def _motorised(rows: list[CountRow], site: Site, kinds: dict[str, str]) -> list[CountRow]:
    """Less the blocks that the volumes do not come from, whose faults do not matter."""
    blocks = {
        block
        for block, label in site.labels.items()
        if kinds.get(label.vehicles or block.sheet, label.kind) not in classes.IDLE
    }
    return [row for row in rows if row.block in blocks]


def _counts(site: Site) -> tuple[list[CountRow], list[CountRow]]:
    """The rows to read, and those without times that stand beside them as a summary."""
    rows = [row for row in site.rows if not row.skipped]
    for row in rows:
        if row.fault and site.labels[row.block].kind != "unmotorised":
            raise row.fault
    rows = [row for row in rows if not row.fault]
    timed = [row for row in rows if row.start is not None]
    if len({row.start for row in timed}) == 1 and timed[0].block.header.inferred:
        return [row._replace(start=None) for row in rows], []  # a remark, such as the peak's time
    return (timed, [row for row in rows if row.start is None]) if timed else (rows, [])


def _check_covered(table: Timetable, cells: Cells) -> None:
    """Hours can be set aside as sums only if the shorter intervals hold the same traffic."""
    if not table.longer:
        return
    short = [row for day in table.days.values() for each in day.values() for row in each]
    known = {series for row in short for series, _ in cells.of(row)}
    for row in table.longer:
        for series, _ in cells.of(row):
            if series not in known and cells.kinds[series.vehicles] not in _SPARE:
                raise InputError(
                    f"{row.row.place}{series} is counted by the hour, but the rest in intervals "
                    f"of {table.interval} min; they must be equal"
                )


def _total(tally: Tally, kinds: dict[str, str]) -> float:
    return sum(value for name, value in classes.add_up(tally, kinds).items() if name in MOVEMENTS)


def _fill_volumes(
    reading: Reading, tallies: list[Tally], kinds: dict[str, str], ignored: Ignored, path: Path
) -> None:
    for tally in tallies:
        counts = classes.add_up(tally, kinds).items()
        reading.volumes.append({name: plain(n * 60 / reading.interval) for name, n in counts})
    reading.classes = classes.shares(tallies, kinds)
    strays = sorted({name for each in reading.volumes for name in each} - {*COUNTED})
    unasked = [name for name in strays if not ignored.covers(name) and reading.mean(name)]
    lost = listed(f"{name} {reading.mean(name):g}" for name in strays if reading.mean(name))
    if unasked:
        whole = sum(map(reading.mean, (*COUNTED, *strays)))
        raise InputError(
            f"{path}: of {whole:g} veh/h, some make turns that four square legs do not have: "
            f"{lost}; rename those with --read-as, or leave them out with {to_ignore(unasked)}"
        )
    if lost:
        reading.leave_out(f"turns that four square legs do not have, left out: {lost} veh/h")
    reading.volumes = [{k: v for k, v in each.items() if k in COUNTED} for each in reading.volumes]


def _note_times(reading: Reading, rows: list[CountRow], times: str | None) -> None:
    marked = {marks(row, times) for row in rows}
    ends = " or ".join(sorted({each or "start" for each in marked}))
    reading.layout.append(f"each time is the {ends} of {reading.interval} min")
    if "" in marked:
        reading.notes.append("times are taken as starts; if they are ends, give --times end")
