"""Tells from loose words, such as `Of which heavy`, what sort of figure a name stands for."""

import functools
import re
from collections.abc import Sequence

from intersim_ros.counts.tables.labels import NOTHING, Label, said

_TOTALS = "total totals tot sum sums subtotal all"
_MEASURES = (
    "queue queues queued delay speed speeds gap gaps headway occupancy capacity factor phf percent "
    "pct proportion share ratio average avg mean pcu pcus highest adjusted projected aadt adt"
)
_CLASSES = re.compile(r"(?i)(ride|car)\W?share|(high|single|multi\w*)\W?occupancy")  # no measures
_DETAILS = (
    "id nr no number index code year month day week weekday hour minute second duration length "
    "width grade lane lanes lat lon latitude longitude temp temperature"
)
_PERIODS = {
    "am": "am morning",
    "midday": "md mid midday noon lunch",
    "pm": "pm afternoon evening",
}
_PERIOD = {word: period for period, names in _PERIODS.items() for word in names.split()}
_AROUND_PERIODS = ("peak", "hour", "hr", "period")


def words(text: str) -> list[str]:
    text = re.sub(r"\b([ap])\.m\b", r"\1m", text[:120], flags=re.IGNORECASE)
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower())


def names_total(text: str) -> bool:
    return not {*words(text)}.isdisjoint(_TOTALS.split())


def names_people(text: str) -> bool:
    return any(said(word).kind == "unmotorised" for word in words(text))


def names_measure(text: str) -> bool:
    """Something that is measured or worked out, and is no count of passing vehicles."""
    text = _CLASSES.sub("", text)
    return "%" in text or not {*words(text)}.isdisjoint(_MEASURES.split())


def names_other_figure(text: str) -> bool:
    """A measure, or a detail such as `Lanes` or `No`. But `No of cars` is a count."""
    detail = not {*words(text)}.isdisjoint(_DETAILS.split())
    return names_measure(text) or (detail and not names_traffic(text))


def names_traffic(text: str) -> bool:
    return any(len(word) > 1 and said(word).says for word in {*words(text)} - {*_DETAILS.split()})


def is_numbering(values: Sequence[float]) -> bool:
    return len(values) > 2 and all(value == values[0] + k for k, value in enumerate(values))


@functools.lru_cache(maxsize=4096)
def measure(text: str) -> Label:
    """What a row of a summary holds: all vehicles, a class, or a figure derived from them."""
    parts = [said(word) for word in words(text)]
    rest = re.sub(r"(?i)\bhour\b", "", text)
    if names_other_figure(rest) or re.search(r"(?i)\d[ -]?min", text):
        return Label(vehicles=text, kind="derived")
    if kind := said(" ".join(part.vehicles for part in parts if part.vehicles)).kind:
        return Label(vehicles=text, kind=kind)
    return Label(vehicles=text, kind="all") if any(part.quantity for part in parts) else NOTHING


def split_period(text: str) -> tuple[str, str]:
    """`Oak St PM peak` is Oak St, and pm."""
    found = {_PERIOD[word] for word in words(text) if word in _PERIOD}
    if len(found) != 1:
        return text, ""
    spare = "|".join([*_PERIOD, *_AROUND_PERIODS, r"[ap]\.m\.?"])
    rest = re.sub(rf"(?i)(?<![^\W_])({spare})(?![^\W_])", "", text)
    return " ".join(rest.split()).strip(" _-()"), found.pop()


@functools.lru_cache(maxsize=4096)
def period_of(text: str) -> str:
    """Nothing unless the text says no more than that, as `AM peak hour volumes` does."""
    rest, period = split_period(text)
    return period if not rest or said(rest) == Label(quantity=True) else ""
