"""Puts a site's rows in order of day and interval, and finds the period that was asked for."""

import itertools
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from intersim_ros.counts.clock import DAY, clock, day_before, pick_date, time_of_day
from intersim_ros.counts.tables.blocks import Block
from intersim_ros.counts.tables.count_table import CountRow
from intersim_ros.model.errors import InputError, listed, show

Day = dict[int, list[CountRow]]  # by start, in order
Slot = tuple[str, int]  # a date and a start
_HALVES = {None: (0, DAY), "am": (0, DAY // 2), "pm": (DAY // 2, DAY)}


class Period(NamedTuple):
    """As the user asked for it. Without a start it is the peak hour."""

    date: str | None = None
    start: str | None = None
    end: str | None = None
    peak: str | None = None  # am or pm


class Timetable(NamedTuple):
    days: dict[str, Day]
    interval: int  # min
    longer: list[CountRow]  # rows that span several intervals of others


def timetable(
    rows: list[CountRow], dates: dict[str, str], wanted: str | None, times: str | None
) -> Timetable:
    """`times` overrules what the headings say that a time marks."""
    # 7, 8, 9 are hours; 0, 15, 30 are 0000, 0015 and 0030 without their zeros.
    bare = all(row.time.isdigit() and len(row.time) < 3 and int(row.time) < 25 for row in rows)
    if bare and any(int(row.time) % 5 for row in rows):
        rows = [r._replace(start=60 * (r.start or 0), end=r.end and 60 * r.end) for r in rows]
    only = next(iter(named)) if len(named := {row.date for row in rows} - {""}) == 1 else ""
    by_date = defaultdict(list)
    latest: dict[object, str] = {}
    for row in rows:
        date = dates.get(row.date or only, "")
        if marks(row, times) == "end" and not row.start:  # midnight closes the day before it
            date = latest.get((row.block, row.label), day_before(date))
            row = row._replace(start=DAY)
        latest[row.block, row.label] = date
        by_date[date].append(row)
    chosen = [pick_date(wanted, by_date)] if wanted is not None else sorted(by_date)
    short, longer = _split_longer({date: by_date[date] for date in chosen})
    interval = _interval(short)
    days = {}
    for date, each in short.items():
        day = defaultdict(list)
        for row in each:
            day[(row.start or 0) - interval * (marks(row, times) == "end")].append(row)
        if min(day) < 0:
            raise InputError(f"{day[min(day)][0].row.place}this interval would span midnight")
        days[date] = dict(sorted(day.items()))
    return Timetable(days, interval, longer)


def marks(row: CountRow, times: str | None) -> str:
    """Whether the row's time is its start or its end. Nothing if it is not known."""
    return "start" if row.end is not None else times or row.block.header.marks


def _split_longer(
    days: dict[str, list[CountRow]],
) -> tuple[dict[str, list[CountRow]], list[CountRow]]:
    """Sets aside hourly sums that stand among the shorter intervals, or in a block of their own."""
    starts: dict[Block, set[int]] = defaultdict(set)
    for row in itertools.chain(*days.values()):
        starts[row.block].add(row.start or 0)
    steps = {block: min(_steps(each), default=0) for block, each in starts.items()}

    def is_hour(row: CountRow) -> bool:
        return (steps[row.block] if row.end is None else row.end - (row.start or 0)) == 60

    short, longer = {}, []
    for date, rows in days.items():
        others = [row for row in rows if not is_hour(row)]
        covered = {row.start for row in others if row.end or 0 < steps[row.block] < 60}
        sums = [row for row in rows if is_hour(row) and row.start in covered]
        apart = set(map(id, sums))
        short[date] = [row for row in rows if id(row) not in apart]
        longer += sums
    return short, longer


def _steps(starts: set[int]) -> list[int]:
    return [b - a for a, b in itertools.pairwise(sorted(starts))]


def _interval(days: dict[str, list[CountRow]]) -> int:
    """How many minutes each count lasts."""
    rows = list(itertools.chain(*days.values()))
    steps = [step for day in days.values() for step in _steps({row.start or 0 for row in day})]
    first = rows[0]
    if lengths := {row.end - (row.start or 0) for row in rows if row.end is not None}:
        if len(lengths) > 1 or min(lengths) < 1:
            found = listed(map(str, sorted(lengths)))
            raise InputError(f"{first.row.source}: intervals of {found} min; they must be equal")
        length = lengths.pop()
        return length + 1 if length + 1 in steps else length  # 07:00-07:14
    stated = first.block.title.minutes
    if steps and min(steps) <= 60:
        step = min(steps)
        return stated if stated and step % stated == 0 and len(steps) < 3 else step
    if stated:
        return stated
    raise InputError(
        f"{first.row.place}cannot tell how long each count lasts; write times as 07:00-08:00"
    )


def peak(totals: dict[Slot, float], interval: int, half: str | None, path: Path) -> list[Slot]:
    """The busiest hour that starts in that half of a day, or the busiest of the longest periods."""
    earliest, latest = _HALVES[half]

    def hour(date: str, start: int) -> list[Slot]:
        slots = ((date, each) for each in range(start, start + 60, interval))
        return list(itertools.takewhile(totals.__contains__, slots))

    hours = (hour(date, start) for date, start in totals if earliest <= start < latest)
    best = max(hours, key=lambda h: (len(h), sum(totals[slot] for slot in h)), default=None)
    if best is None:
        raise InputError(f"{path} has no counts for --peak {half}")
    return best


def asked(table: Timetable, period: Period, path: Path) -> list[Slot]:
    days, interval, _ = table
    if period.start is None or period.peak:
        raise InputError("give --from with or without --to, or else --peak")
    start = _option("--from", period.start)
    dates = [date for date, day in days.items() if start in day] or list(days)
    if len(dates) > 1:
        raise InputError(f"{path}: choose a day with --date: {listed(dates)}")
    day = days[dates[0]]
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
    return [(dates[0], each) for each in starts]


def _option(name: str, text: str) -> int:
    if (minutes := time_of_day(f"{text}:00" if len(text) < 3 else text)) is None:
        raise InputError(f"{name} is {show(text)}; it must be a time of day, such as 07:00")
    return minutes
