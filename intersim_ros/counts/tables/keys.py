"""Finds the columns that say where and when a row was counted."""

import itertools
import re

from intersim_ros.counts.clock import is_date, split_stamp, time_span
from intersim_ros.counts.tables.headings import Heading
from intersim_ros.counts.tables.labels import said
from intersim_ros.model.errors import InputError, show
from intersim_ros.scenario.spelling import fold, number
from intersim_ros.scenario.tables import Row

HOUR_STARTS = "hourbeginning hourstarting hourstart hourcommencing rollinghour"
STARTS = (
    "starttime start timestart from begin begintime intervalstart periodstart timebeginning "
    + HOUR_STARTS
)
_KEYS = {  # of each key's spellings the first found wins
    "id": "intid intersectionid siteid locationid nodeid node",
    "name": "intersection intersectionname intname site location junction name",
    "long name": "locationname sitename junctionname",
    "row id": "id",
    "date": "date countdate startdate day surveydate",
    "time": "starttime start time timestamp datetime from begin begintime intervalstart timestart "
    f"periodstart timebeginning timeperiod timeofday {HOUR_STARTS} hour interval period",
    "end": "endtime end to intervalend timeending ending timeend periodend periodending "
    "intervalending hourending endofperiod endofinterval",
    "year": "year",
    "month": "month",
    "minute": "minute",
}


def is_number(text: str) -> bool:
    return text.isdigit() or number(text, ".") is not None


def is_clock(text: str) -> bool:
    plain = ":" in text or re.fullmatch(r"\d\d?[.h]?\d[05] ?(-|–|to) ?\d\d?[.h]?\d\d", text)
    return bool(plain) and time_span(split_stamp(text)[1]) is not None


def key_columns(
    row: Row, headings: list[Heading], cells: list[list[str]], free: list[int]
) -> dict[str, int]:
    known = {word for words in _KEYS.values() for word in words.split()}
    named: dict[str, list[int]] = {}
    for k in free:
        own, text, _ = headings[k]
        spellings = map(fold, (text, own, re.sub(r"[(\[].{0,20}[)\]]$", "", own)))
        if not (cells[k] and said(cells[k][0]).point and fold(own) in ("from", "to")):
            named.setdefault(next((each for each in spellings if each in known), ""), []).append(k)
    keys = {}
    for key, words in _KEYS.items():
        if word := next((each for each in words.split() if each in named), None):
            keys[key], *others = named[word]
            if any(cells[k] != cells[keys[key]] for k in others):  # blocks side by side repeat it
                raise InputError(f"{row.place}two columns are named {show(word)}")
    return keys


def settle_times(keys: dict[str, int], cells: list[list[str]], free: list[int]) -> None:
    """Of several columns that tell the time or the date, takes those that tell the most."""

    def are_ranges(k: int) -> bool:
        spans = [time_span(cell) if is_clock(cell) else None for cell in cells[k] if cell]
        return bool(spans) and all(span and span[1] for span in spans)

    def are_dates(k: int) -> bool:
        return bool(cells[k]) and not is_number(cells[k][0]) and bool(split_stamp(cells[k][0])[0])

    time = keys.get("time")
    if time is not None and are_dates(time) and "end" not in keys:
        # The stamp may be in UTC, but a range that changes with it is in local time.
        for k in filter(are_ranges, free):
            if len({*cells[k]}) >= len({split_stamp(cell)[1] for cell in cells[time]}):
                keys["time"] = k
                keys.setdefault("date", time)
    if "date" in keys and not are_dates(keys["date"]) and not keys.keys() >= {"year", "month"}:
        keys["date"] = next(filter(are_dates, free), keys["date"])


def settle_site(keys: dict[str, int], cells: list[list[str]], labelled: bool) -> None:
    """A plain `id` is the site's, unless another column is, or it only numbers the rows."""

    def repeats(key: str) -> bool:
        return key in keys and len({*cells[keys[key]]}) < len(cells[keys[key]])

    numbering = not repeats("row id") and (labelled or repeats("long name"))
    if "row id" in keys and not keys.keys() & {"id", "name"} and not numbering:
        keys["id"] = keys["row id"]
    if "long name" in keys:
        keys.setdefault("name", keys["long name"])


def unnamed_columns(
    row: Row, cells: list[list[str]], free: list[int], keys: dict[str, int], timed: bool
) -> dict[str, int]:
    """Times and dates that are known only by how they look."""
    found = {}
    if not timed:
        times = [k for k in free if _are_times(cells[k], bool(row.cells[k]))]
        found = dict(zip(("time", "end"), times[:1], strict=False))
        if len(times) > 1 and times[1] - times[0] <= 2 and cells[times[0]] != cells[times[1]]:
            found["end"] = times[1]
    for k in free:
        first = cells[k][0] if cells[k] and not row.cells[k] and k not in found.values() else ""
        if "date" not in keys and not is_number(first) and is_date(split_stamp(first)[0]):
            found.setdefault("date", k)
    return found


def _are_times(cells: list[str], headed: bool) -> bool:
    texts = [*dict.fromkeys(cell for cell in cells if cell[:1].isdigit())]
    spans = [span for text in texts if (span := time_span(split_stamp(text)[1]))]
    starts = [start for start, _ in spans]
    if len({*starts}) < 2 or 2 * len(spans) <= len(texts):
        return False
    if not any(map(is_number, texts)):
        return True
    # 715 could be a count, so numbers must also go up by one usual interval at a time.
    steps = [b - a for a, b in itertools.pairwise(starts)]
    regular = steps[0] in (5, 10, 15, 20, 30, 60) and 2 * steps.count(steps[0]) > len(steps)
    return regular and len(steps) > 1 and not (headed and all(len(text) < 3 for text in texts))
