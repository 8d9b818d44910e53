"""Puts a site's rows in order of day and interval, and finds the period that was asked for."""

import itertools
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

from intersim_ros.counts.clock import DAY, clock, days_later, pick_date, time_of_day
from intersim_ros.counts.tables.afternoons import settle_clock
from intersim_ros.counts.tables.blocks import Block
from intersim_ros.counts.tables.count_table import CountRow
from intersim_ros.counts.tables.hints import Hints
from intersim_ros.model.errors import InputError, listed, show

Day = dict[int, list[CountRow]]  # by start, in order
Slot = tuple[str, int]  # a date and a start
_HALVES = {None: (0, DAY), "am": (0, DAY // 2), "midday": (600, 840), "pm": (DAY // 2, DAY)}
_BIN = 15  # min, for a list of vehicles


class Period(NamedTuple):
    """As the user asked for it. Without a start it is the peak hour."""

    date: str | None = None
    start: str | None = None
    end: str | None = None
    peak: str | None = None  # am, midday or pm


class Timetable(NamedTuple):
    days: dict[str, Day]
    interval: int  # min
    longer: list[CountRow]  # rows that span several intervals of others
    notes: list[str]


def timetable(
    rows: list[CountRow], dates: dict[str, str], wanted: str | None, hints: Hints
) -> Timetable:
    times = hints.times
    # 7, 8, 9 are hours; 0, 15, 30 are 0000, 0015 and 0030 without their zeros.
    bare = all(row.time.isdigit() and len(row.time) < 3 and int(row.time) < 25 for row in rows)
    if bare and any(int(row.time) % 5 for row in rows):
        rows = [r._replace(start=60 * (r.start or 0), end=r.end and 60 * r.end) for r in rows]
    if rows[0].block.lists_vehicles:
        rows = [_binned(row, hints.interval or _BIN) for row in rows]
    rows, notes = settle_clock(rows, hints.clock)
    if rows[0].time.lower().endswith(("z", "utc")):
        notes.append("the times are in UTC, and are not changed to local time")
    only = next(iter(named)) if len(named := {row.date for row in rows} - {""}) == 1 else ""
    by_date = defaultdict(list)
    latest: dict[object, str] = {}
    for row in rows:
        date = dates.get(row.date or only, "")
        if marks(row, times) == "end" and not row.start:  # midnight closes the day before it
            date = latest.get((row.block, row.label), days_later(date, -1))
            row = row._replace(start=DAY)
        latest[row.block, row.label] = date
        by_date[date].append(row)
    chosen = [pick_date(wanted, by_date)] if wanted is not None else sorted(by_date)
    short, longer = _split_longer({date: by_date[date] for date in chosen})
    interval = _interval(short, hints.interval)
    days = {}
    for date, each in short.items():
        day = defaultdict(list)
        for row in each:
            day[(row.start or 0) - interval * (marks(row, times) == "end")].append(row)
        if min(day) < 0:
            raise InputError(f"{day[min(day)][0].row.place}this interval would span midnight")
        days[date] = dict(sorted(day.items()))
    if not hints.interval and any(step < interval for d in days.values() for step in _steps({*d})):
        notes.append(
            f"the rows are taken as totals of {interval} min that overlap, so they are not added "
            "up; if each is a shorter count, give its minutes with --interval"
        )
    return Timetable(days, interval, longer, notes)


def _binned(row: CountRow, minutes: int) -> CountRow:
    start = (time_of_day(row.time, floor=True) or 0) // minutes * minutes
    return row._replace(start=start, end=start + minutes)


def untimed(rows: list[CountRow]) -> Timetable:
    """One hour, or one for each period that the file names. Periods stand in the place of days."""
    days: dict[str, Day] = {}
    for row in rows:
        days.setdefault(row.period, {0: []})[0].append(row)
    if "" in days:
        days = {"": {0: rows}}
    return Timetable(days, 60, [], ["the file has no times, so its counts are taken as one hour's"])


def named_peak(totals: dict[Slot, float], period: Period, path: Path) -> list[Slot]:
    """Among counts without times."""
    names = [name for name, _ in totals if name]
    if any(period[:3]) or (period.peak and not names):
        options = "--date and --from" if names else "--date, --from and --peak"
        raise InputError(f"{path} has volumes without times; leave out {options}")
    if period.peak and period.peak not in names:
        raise InputError(f"{path} has no counts for --peak {period.peak}, only for {listed(names)}")
    return [(period.peak, 0) if period.peak else max(totals, key=totals.__getitem__)]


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


def _interval(days: dict[str, list[CountRow]], given: int | None) -> int:
    """How many minutes each count lasts. `given` is the user's word."""
    rows = list(itertools.chain(*days.values()))
    steps = [step for day in days.values() for step in _steps({row.start or 0 for row in day})]
    first = rows[0]
    if given:
        return given
    if lengths := {row.end - (row.start or 0) for row in rows if row.end is not None}:
        if len(lengths) > 1 or min(lengths) < 1:
            found = listed(map(str, sorted(lengths)))
            raise InputError(f"{first.row.source}: intervals of {found} min; they must be equal")
        length = lengths.pop()
        return length + 1 if length + 1 in steps else length  # 07:00-07:14
    if first.block.header.is_hourly:
        return 60
    stated = first.block.title.minutes
    if steps and min(steps) <= 60:
        step = min(steps)
        _check_regular(days, steps, step)
        if stated == 60 and step < 60:
            raise InputError(
                f"{first.row.place}the title speaks of hours, but the rows are {step} min apart; "
                f"give --interval 60 if each is an hour's total, or else --interval {step}"
            )
        return stated if stated and step % stated == 0 and len(steps) < 3 else step
    if stated:
        return stated
    raise InputError(
        f"{first.row.place}cannot tell how long each count lasts; write times as 07:00-08:00, "
        "or give --interval"
    )


def _check_regular(days: dict[str, list[CountRow]], steps: list[int], step: int) -> None:
    """One mistyped time would otherwise shorten every interval, and so raise every volume."""
    near = Counter(each for each in steps if each <= 60)
    usual, often = near.most_common(1)[0]
    if all(each % step == 0 for each in near) and (3 if step >= 5 else 1) * near[step] >= often:
        return
    for rows in days.values():
        starts = {row.start or 0: row for row in reversed(rows)}
        for a, b in itertools.pairwise(sorted(starts)):
            if b - a != usual and b - a <= 60:
                raise InputError(
                    f"{starts[b].row.place}{clock(b)} is {b - a} min after {clock(a)}, but other "
                    f"times are {usual} min apart; mend the times, or write them as 07:00-07:15"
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
    days, interval = table.days, table.interval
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
