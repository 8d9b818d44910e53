"""What the lines above a block of counts say about it."""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from intersim_ros.counts.clock import is_date, split_stamp
from intersim_ros.counts.tables.labels import NOTHING, Label, approach_in, said
from intersim_ros.scenario.spelling import fold

_KEYS = {
    "site": "intersection intersectionname junction site sitename location place survey studyname",
    "date": "date day countdate startdate surveydate dateofcount starttime",
    "label": "class vehicleclass vehicletype classification groupsprinted approach direction leg",
}
_KEY = {word: key for key, words in _KEYS.items() for word in words.split()}
_MINUTES = re.compile(r"\b([1-9]\d{0,2})[ -]?min", re.IGNORECASE)
_HOURS = re.compile(r"\b((rolling|moving)[ -]hour|hourly totals)", re.IGNORECASE)
_PARTS = re.compile(r"\s*(?:[:,(]|[-–—]\s)\s*")


class Title(NamedTuple):
    site: str = ""
    date: str = ""
    minutes: int | None = None  # how long each count lasts
    label: Label = NOTHING
    caption: str = ""  # the last line that says none of these; it may name a class


def read_title(lines: list[list[str]], earlier: Title) -> Title:
    """The site, the date and the interval hold until another title changes them."""
    title = Title(earlier.site, earlier.date, earlier.minutes)
    if stated := _MINUTES.search(" ".join(itertools.chain(*lines[-5:]))):
        title = title._replace(minutes=int(stated[1]))
    elif _HOURS.search(" ".join(itertools.chain(*lines[-5:]))):
        title = title._replace(minutes=60)
    for line in lines:
        cells = [cell for cell in line if cell]
        before = title
        for key, value in _entries(cells):
            date = split_stamp(value)[0] or value
            if key == "site" and fold(value) not in _KEY:
                title = title._replace(site=value)
            elif key != "label" and is_date(date) and not date.isdigit() and len(date) < 30:
                title = title._replace(date=date)
            elif key in ("label", ""):
                title = title._replace(label=_label(value).within(title.label))
        if len(cells) == 1 and title == before and not _MINUTES.search(cells[0]):
            title = title._replace(caption=cells[0])
    return title


def _entries(cells: list[str]) -> Iterator[tuple[str, str]]:
    """`Date: 3 May 2025` in one cell or in two, and with no key a lone cell, or a leading class."""
    for cell, following in itertools.zip_longest(cells, cells[1:], fillvalue=""):
        word, _, rest = cell.partition(":")
        if (key := _KEY.get(fold(word))) and (value := rest.strip() or following):
            yield key, value
    named = [cell for cell in cells if said(cell).says]
    if len(cells) == 1 or (named and named == cells[:1] and said(named[0]).vehicles):
        yield "", cells[0]


def _label(text: str) -> Label:
    """Parts that are not understood are passed over, as in `Turning counts - Heavy vehicles`."""
    every = _PARTS.split(text[:200])
    parts = [part for part in every if len(part) > 1 and said(part).says]
    if fold(every[0]) == "groupsprinted" and len(every) > max(2, len(parts) + 1):
        return said("all")  # a sum of groups, of which some are not known
    label = said(" ".join(parts))
    return label if label.says else approach_in(text)
