"""Reads a count file, and picks the intersection and the period."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from intersim_ros.counts.clock import DAY, clock, name_dates, pick_date, time_of_day
from intersim_ros.counts.count_table import CountRow, count_rows
from intersim_ros.counts.reading import U_TURNS, Reading, count, label, pick_intersection, plain
from intersim_ros.counts.utdf import read_utdf
from intersim_ros.model.errors import InputError, listed, show
from intersim_ros.model.movement import MOVEMENTS
from intersim_ros.scenario.tables import read_sheets

Day = dict[int, CountRow]  # by start, in order
_HALVES = {None: (0, DAY), "am": (0, DAY // 2), "pm": (DAY // 2, DAY)}


class Period(NamedTuple):
    """As the user asked for it. Without a start it is the peak hour."""

    date: str | None = None
    start: str | None = None
    end: str | None = None
    peak: str | None = None  # am or pm


def read_counts(path: Path, intersection: str | None, period: Period) -> Reading:
    sheets = read_sheets(path)
    reading = read_utdf([*itertools.chain(*sheets.values())], intersection, path)
    if reading is None:
        rows = [row for name, each in sheets.items() for row in count_rows(each, name or path.stem)]
        reading = _read_table(rows, intersection, period, path)
    if reading.start is None and any(period):
        raise InputError(f"{path} has volumes without times; leave out --date, --from and --peak")
    if turning := [f"{name} {reading.mean(name):g}" for name in U_TURNS if reading.mean(name)]:
        reading.notes.append(f"U-turns are not simulated, and left out: {listed(turning)} veh/h")
    return reading


def _read_table(rows: list[CountRow], wanted: str | None, period: Period, path: Path) -> Reading:
    if not rows:
        raise InputError(
            f"{path}: found no counts; they need a heading for each movement, such as NBL, "
            "NB Thru or Northbound Right, and under those a row for each interval"
        )
    names = {row.intersection: row.name for row in rows}
    unnamed = len(names) == 1 and not {"id", "name"} & rows[0].header.columns.keys()
    key = pick_intersection(None if unnamed else wanted, names, path)
    title = wanted if unnamed and wanted else label(key, names[key])
    dates = name_dates({row.date: row.row.place for row in reversed(rows) if row.date})
    rows = [row for row in rows if row.intersection == key]
    if any(row.start is None for row in rows):
        if len(rows) > 1:
            raise InputError(f"{rows[1].row.place}a second row of counts, but no column for time")
        notes = ["the file has no times, so its counts are taken as one hour's"]
        return Reading(title, [_volumes(rows[0], 60)], notes=notes + _gaps(rows, rows))
    days = _days(rows, dates, period.date)
    interval = _interval(days)
    if period.start is None and period.end is None:
        date, starts = _peak(days, interval, period.peak, path)
        kind = "hour" if len(starts) * interval == 60 else "period"
        notes = [f"this is the {period.peak + ' ' if period.peak else ''}peak {kind}"]
    elif len(days) > 1:
        raise InputError(f"{path}: choose a day with --date: {listed(days)}")
    else:
        date, notes = next(iter(days)), []
        starts = _asked(days[date], interval, period, path)
    chosen = [days[date][start] for start in starts]
    volumes = [_volumes(row, interval) for row in chosen]
    notes += _gaps(chosen, rows)
    return Reading(title, volumes, interval, date or None, starts[0], notes=notes)


def _days(rows: list[CountRow], dates: dict[str, str], wanted: str | None) -> dict[str, Day]:
    by_date = defaultdict(list)
    for row in rows:
        by_date[dates.get(row.date, "")].append(row)
    # 7, 8, 9 are hours; 0, 15, 30 are 0000, 0015 and 0030 without their zeros.
    bare = all(row.time.isdigit() and len(row.time) < 3 and int(row.time) < 24 for row in rows)
    hours = bare and any(int(row.time) % 5 for row in rows)
    days: dict[str, Day] = {}
    for date in [pick_date(wanted, by_date)] if wanted is not None else sorted(by_date):
        day: Day = {}
        for row in by_date[date]:
            if hours:
                row = row._replace(start=60 * (row.start or 0), end=row.end and 60 * row.end)
            if (other := day.setdefault(row.start or 0, row)) is not row:
                raise InputError(
                    f"{row.row.place}{clock(row.start or 0)} was counted on line {other.row.line} "
                    "too; tell the rows apart by date, AM and PM, or intersection, or add them up"
                )
        days[date] = dict(sorted(day.items()))
    return days


def _interval(days: dict[str, Day]) -> int:
    """How many minutes each count lasts."""
    rows = [(start, row) for day in days.values() for start, row in day.items()]
    steps = [b - a for day in days.values() for a, b in itertools.pairwise(day)]
    first = rows[0][1]
    if lengths := {row.end - start for start, row in rows if row.end is not None}:
        if len(lengths) > 1 or min(lengths) < 1:
            found = listed(map(str, sorted(lengths)))
            raise InputError(f"{first.row.source}: intervals of {found} min; they must be equal")
        length = lengths.pop()
        return length + 1 if length + 1 in steps else length  # 07:00-07:14
    stated = first.header.minutes
    if steps and min(steps) <= 60:
        step = min(steps)
        return stated if stated and step % stated == 0 and len(steps) < 3 else step
    if stated:
        return stated
    raise InputError(
        f"{first.row.place}cannot tell how long each count lasts; write times as 07:00-08:00"
    )


def _peak(days: dict[str, Day], interval: int, half: str | None, path: Path) -> tuple[str, range]:
    """The busiest hour that starts in that half of a day, or the busiest of the longest periods."""
    earliest, latest = _HALVES[half]

    def candidates() -> Iterator[tuple[int, float, str, range]]:
        for date, day in days.items():
            totals = {start: _total(row, interval) for start, row in day.items()}
            for start in (start for start in day if earliest <= start < latest):
                hour = range(start, start + 60, interval)
                hour = hour[: len([*itertools.takewhile(day.__contains__, hour)])]
                yield len(hour), sum(totals[each] for each in hour), date, hour

    best = max(candidates(), key=lambda candidate: candidate[:2], default=None)
    if best is None:
        raise InputError(f"{path} has no counts for --peak {half}")
    return best[2:]


def _asked(day: Day, interval: int, period: Period, path: Path) -> range:
    if period.start is None or period.peak:
        raise InputError("give --from with or without --to, or else --peak")
    start = _option("--from", period.start)
    end = start + 60 if period.end is None else _option("--to", period.end) or DAY
    if end <= start or (end - start) % interval:
        raise InputError(
            f"--to {clock(end)} must be a whole number of {interval} min intervals after --from "
            f"{clock(start)}, on the same day"
        )
    starts = range(start, end, interval)
    if missing := [clock(each) for each in starts if each not in day]:
        raise InputError(
            f"{path}: counts are missing for {listed(missing, 8)}; the {interval} min intervals "
            f"run from {clock(min(day))} to {clock(max(day) + interval)}"
        )
    return starts


def _option(name: str, text: str) -> int:
    if (minutes := time_of_day(f"{text}:00" if len(text) < 3 else text)) is None:
        raise InputError(f"{name} is {show(text)}; it must be a time of day, such as 07:00")
    return minutes


def _volumes(row: CountRow, interval: int) -> dict[str, float]:
    counts = {name: count(row.row, k, name) or 0 for name, k in row.header.movements.items()}
    return {name: plain(value * 60 / interval) for name, value in counts.items()}


def _total(row: CountRow, interval: int) -> float:
    return sum(value for name, value in _volumes(row, interval).items() if name in MOVEMENTS)


def _gaps(chosen: list[CountRow], rows: list[CountRow]) -> list[str]:
    """Notes on what was not counted. `rows` are all of this intersection's."""

    def cell(row: CountRow, name: str) -> str:
        return row.row.cell(row.header.movements.get(name))

    def counted(row: CountRow, name: str) -> bool:
        return any(map(str.isdigit, cell(row, name)))

    never = [name for name in MOVEMENTS if not any(counted(row, name) for row in rows)]
    notes = [f"never counted here, so taken as 0: {listed(never)}"] if never else []
    gaps = defaultdict(list)
    for row in chosen:
        for name in MOVEMENTS:
            if name not in never and not counted(row, name):
                gaps[bool(cell(row, name))].append(f"{name} at {clock(row.start or 0)}")
    if gaps[True]:
        notes.append(f"missing counts, taken as 0, so volumes are low: {listed(gaps[True], 12)}")
    if gaps[False]:
        notes.append(f"blank cells, taken as 0: {listed(gaps[False], 12)}")
    if ignored := chosen[0].header.ignored:
        notes.append(f"columns not read: {listed(ignored, 12)}")
    return notes
