"""Times of day and dates, as count files spell them."""

import contextlib
import datetime
import functools
import re
from collections.abc import Collection

from intersim_ros.model.errors import InputError, listed, show

DAY = 24 * 60  # min
_CLOCK = re.compile(
    r"(\d{1,2})(?:[:.h]?(\d\d)(?::(\d\d)(?:[.,]\d+)?)?)?\s*(?:([ap])\.?\s?m?\.?|h|hrs|uhr)?"
    r"(?:z|(?<=:\d\d:\d\d)\s?(?:[-+]\d\d:?\d\d|utc))?",
    re.ASCII,
)
_STAMP = re.compile(r"(.{6,30}?\d)(?:T|,?\s+)(\d{1,2}:\d\d.{0,30})")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_EXCEL_EPOCH = datetime.date(1899, 12, 30)


def clock(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


def time_of_day(text: str, floor: bool = False) -> int | None:
    """Minutes since midnight, from 7:15, 0715, 715, 7.15, 7:15 AM or a spreadsheet's 0.30208."""
    text = " ".join(text.lower().split())
    if re.fullmatch(r"0[.,](\d|\d{3,20}|25|75)", text):
        return int(float(text.replace(",", ".")) * DAY + (1e-4 if floor else 0.5))
    if re.fullmatch(r"\d{1,4}(\.0)?", text):
        text = text.removesuffix(".0").zfill(4)
    if not (match := _CLOCK.fullmatch(text)):
        return None
    hour, minute, second = (int(part or 0) for part in match.groups()[:3])
    if match[4]:
        hour = hour % 12 + 12 * (match[4] == "p") if hour <= 12 else DAY
    minutes = 60 * hour + minute + (second >= 30 and not floor)
    return minutes if minute < 60 and minutes <= DAY else None


@functools.lru_cache(maxsize=4096)
def time_span(text: str) -> tuple[int, int | None] | None:
    """A start, and an end if the text is a range such as 07:00-07:15."""
    if (start := time_of_day(text)) is not None:
        return start, None
    parts = re.split("-|–|—|to", text[:60].lower())
    times = [time for part in parts if (time := time_of_day(part)) is not None]
    if len(parts) != 2 or len(times) != 2:
        return None
    start, end = times
    if "p" in parts[1] and not re.search("[ap]", parts[0]) and start + DAY // 2 < end:
        start += DAY // 2  # 4:00-4:15 PM
    return start, end if end > start else end + DAY


@functools.lru_cache(maxsize=4096)
def split_stamp(text: str) -> tuple[str, str]:
    """The date and the time of a cell that may hold both."""
    if serial := re.fullmatch(r"([2-6]\d{4})[.,](\d{2,20})", text):  # a spreadsheet's
        return serial[1], f"0.{serial[2]:0<3}"
    match = _STAMP.fullmatch(text)
    if match and _readings(match[1]):
        return match[1], match[2]
    return (text, "0:00") if ":" not in text and len(text) > 7 and _readings(text) else ("", text)


def is_date(text: str) -> bool:
    return bool(_readings(text))


def days_later(name: str, days: int) -> str:
    """Of a date as `name_dates` gives it. One that is not known for sure stays as it is."""
    try:
        return (datetime.date.fromisoformat(name) + datetime.timedelta(days)).isoformat()
    except (ValueError, OverflowError):
        return name


def name_dates(places: dict[str, str]) -> dict[str, str]:
    """Each date's ISO name, or itself where the file never shows which number is the month.

    `places` says where each date is first written.
    """
    readings = {text: _readings(text) for text in places}
    for text, found in readings.items():
        if not found:
            raise InputError(f"{places[text]}the date is {show(text)}; write it as 2025-11-18")
    shown = {order for found in readings.values() if len(found) == 1 for order in found} - {""}
    if len(shown) > 1:
        examples = {next(iter(r)): text for text, r in readings.items() if len(r) == 1}
        first, second = examples["day first"], examples["month first"]
        raise InputError(f"{places[second]}{second} has the month first, but {first} the day")
    names = {}
    for text, found in readings.items():
        dates = {date for order, date in found.items() if not shown or order in {"", *shown}}
        names[text] = dates.pop().isoformat() if len(dates) == 1 else text
    return names


def pick_date(wanted: str, names: Collection[str]) -> str:
    meant = set(_readings(wanted).values())
    if not meant:
        raise InputError(f"--date is {show(wanted)}; write it as 2025-11-18")
    fits = [name for name in names if meant & set(_readings(name).values())]
    if wanted in fits or len(fits) == 1:
        return wanted if wanted in fits else fits[0]
    if fits:
        raise InputError(f"--date {wanted} could be {' or '.join(fits)}; give one of those")
    known = f"there are {listed(names)}" if any(names) else "the file has no dates"
    raise InputError(f"no counts on {wanted}; {known}")


def _readings(text: str) -> dict[str, datetime.date]:
    """The dates that the text can mean, by the order of day and month that each assumes."""
    text = _WEEKDAY.sub("", text[:60].lower().strip())
    if re.fullmatch(r"[2-6]\d{4}(\.0)?", text):
        return {"": _EXCEL_EPOCH + datetime.timedelta(int(text[:5]))}
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    digits = re.findall(r"\d+", text)
    parts = [int(part) for part in digits]
    months = [k for k, name in enumerate(_MONTHS, 1) if name in text]
    orders = {}
    if len(months) == 1 and len(parts) == 2:
        day, year = parts[::-1] if len(digits[0]) == 4 else parts
        orders[""] = year, months[0], day
    elif len(parts) == 3 and ":" not in text:
        a, b, c = parts
        if len(digits[0]) == 4:
            orders[""] = a, b, c
        elif "." in text and b <= 12:
            orders[""] = c, b, a
        else:
            orders = {"month first": (c, a, b), "day first": (c, b, a)}
    readings = {}
    for order, (year, month, day) in orders.items():
        with contextlib.suppress(ValueError, OverflowError):
            readings[order] = datetime.date(year + 2000 * (year < 100), month, day)
    return readings
