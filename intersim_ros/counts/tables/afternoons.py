"""Finds the afternoon in times from a 12-hour clock that have no AM or PM."""

import re
from collections import defaultdict
from itertools import pairwise

from intersim_ros.counts.clock import DAY, clock
from intersim_ros.counts.tables.count_table import CountRow
from intersim_ros.model.errors import InputError

_NOON = DAY // 2
_DAWN = 6 * 60  # a survey that goes on to an earlier time than this has passed noon


def settle_clock(rows: list[CountRow], hours: int | None) -> tuple[list[CountRow], list[str]]:
    """The rows on a 24-hour clock, and notes. `hours` is the user's word on the file's clock."""
    if hours == 24 or not all(map(_fits_twelve_hours, rows)):
        return rows, []
    runs: dict[object, list[int]] = defaultdict(list)
    for k, row in enumerate(rows):
        runs[row.block, row.label, row.date, row.period].append(k)
    starts = [row.start or 0 for row in rows]
    falls = [[b for a, b in pairwise(run) if starts[b] < starts[a]] for run in runs.values()]
    in_order = all(len(each) < 2 for each in falls)
    opening = {row.date: row.start or 0 for row in reversed(rows)}
    late: set[int] = set()
    for run, fall in zip(runs.values(), falls, strict=True):
        first = rows[run[0]]
        follows = hours == 12 or (in_order and opening[first.date] >= _DAWN)
        if first.period == "pm" or (follows and starts[run[0]] < _DAWN and first.period != "am"):
            late.update(run)
        elif fall and in_order:
            before = [starts[k] for k in run if k < fall[0]]
            after = [starts[k] for k in run if k >= fall[0]]
            if hours == 12 or after[0] < _DAWN <= before[0]:
                late.update(k for k in run if k >= fall[0])
            elif after[0] >= _DAWN and before[0] - after[-1] > 60:
                raise InputError(
                    f"{rows[fall[0]].row.place}{clock(after[0])} comes after {clock(before[-1])}; "
                    "give --clock 12 if it is in the evening, or else --clock 24"
                )
    late = {k for k in late if starts[k] < _NOON}
    notes = []
    if late and not hours:
        time = starts[min(late)]
        notes.append(
            f"the times have no AM or PM, and {clock(time)} is taken as {clock(time + _NOON)}; "
            "if it is not, give --clock 24"
        )
    elif not hours and min(starts) < _DAWN and max(starts) <= _DAWN + 60:
        notes.append("the times are taken as before dawn; for the afternoon, give --clock 12")
    return [_moved(row, _NOON * (k in late)) for k, row in enumerate(rows)], notes


def _fits_twelve_hours(row: CountRow) -> bool:
    return 60 <= (row.start or 0) < _NOON + 60 and not re.search("[apz]", row.time.lower())


def _moved(row: CountRow, minutes: int) -> CountRow:
    start = (row.start or 0) + minutes
    if row.end is None:
        return row._replace(start=start)
    return row._replace(start=start, end=start + ((row.end - start) % _NOON or _NOON))  # 12:45-1:00
