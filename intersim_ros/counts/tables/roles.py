"""What a sheet or a block stands for: a site, a day, a class, an approach, or a summary."""

import re
from collections import defaultdict
from typing import NamedTuple

from intersim_ros.counts.clock import is_date
from intersim_ros.counts.tables.blocks import Block
from intersim_ros.counts.tables.labels import NOTHING, READ_AS, Label, said
from intersim_ros.counts.tables.measures import period_of, split_period
from intersim_ros.scenario.spelling import fold

_SUMMARY = re.compile(r"\b(peak|summary|hourly|rolling)\b", re.IGNORECASE)
_INTERVAL = re.compile(r"\b\d\d?[ -]?(min[a-z]*\b\.?|')", re.IGNORECASE)


class Role(NamedTuple):
    """What a sheet's name says. Without a site, it belongs to the one that the file is about."""

    site: str = ""
    label: Label = NOTHING
    date: str = ""
    period: str = ""  # am, midday or pm

    @property
    def is_part(self) -> bool:
        """Whether the site's volumes would be too low without it."""
        return bool(self.label.says) and self.label.kind not in ("all", "derived", "unmotorised")


def sheet_roles(names: list[str]) -> dict[str, Role]:
    """`Oak AM` is a period only beside `Oak PM`. What is left of its name says the rest."""
    split = {name: split_period(name) for name in names}
    periods = defaultdict(set)
    for rest, period in split.values():
        periods[fold(rest)].add(period)
    split = {
        name: ("" if period_of(name) else rest, period)
        if period and len(periods[fold(rest)] - {""}) > 1
        else (name, "")
        for name, (rest, period) in split.items()
    }
    roles = _roles([rest for rest, _ in split.values()])
    return {name: roles[rest]._replace(period=period) for name, (rest, period) in split.items()}


def _roles(names: list[str]) -> dict[str, Role]:
    parts = {name: _split(name) for name in names}
    groups = defaultdict(set)
    for rest, found in parts.values():
        groups[fold(rest)].add(found)
    roles = {}
    for name, (rest, found) in parts.items():
        # "Oak cars" is a class only beside "Oak trucks", or Bus Street would be one too.
        if found.says and (not rest or len(groups[fold(rest)]) > 1):
            roles[name] = Role(rest, found)
        elif is_date(name) and not name.isdigit():
            roles[name] = Role(date=name)
        else:
            roles[name] = Role(name)
    return roles


def _split(name: str) -> tuple[str, Label]:
    """A sheet's name, less the longest run of words at either end that is a label."""
    if READ_AS in name:
        return "", said(name)
    words = re.findall(r"[^\W_]+", _INTERVAL.sub("", name[:100]))
    for size in range(len(words), 0, -1):
        for part, rest in ((words[-size:], words[:-size]), (words[:size], words[size:])):
            if (found := said(" ".join(part))).says and (found.vehicles or not rest or found.sense):
                return " ".join(rest), found
    return name, NOTHING


def settle_roles(roles: dict[str, Role], blocks: dict[str, list[Block]]) -> dict[str, Role]:
    """Those of the sheets that hold counts, now that their tables are known."""
    roles = {name: roles[name] for name in blocks}
    for name, role in roles.items():
        # A sheet with approaches of its own is a site, though it be called I-75 NB.
        if role.label.says - {"class"} and not any(each.header.borrows for each in blocks[name]):
            roles[name] = Role(name, role.label.only_class())
    parts = [role for role in roles.values() if role.is_part and not role.site]
    named = [name for name, role in roles.items() if role.site == name]
    # Beside Cars and Trucks, a sheet of an unknown name is one more class, or their sum.
    if parts and (len(named) < 2 or any(role.label.kind == "car" for role in parts)):
        return roles | dict.fromkeys(named, Role())
    sums = [name for name, role in roles.items() if role.label.kind == "all" and not role.site]
    return roles | {name: Role(name) for name in sums if not parts}


def block_labels(blocks: list[Block], role: Role) -> dict[Block, Label]:
    """The class, approach or turn of each block of a sheet. Summaries of others get no entry."""
    labels = {}
    label, seen = NOTHING, set[tuple[str, ...]]()
    for block in blocks:
        own, times = block.title.label, _times(block)
        if own.says:  # otherwise the title before holds on, for further times
            label, seen = own.within(_classless(label) if own.vehicles else label), set()
        elif times and times <= seen and _SUMMARY.search(block.title.caption):
            continue
        elif times & seen and block.title.caption:
            label, seen = _classless(label), set()
        seen |= times
        whole = label.within(role.label)
        labels[block] = whole if block.header.borrows else whole.only_class()
    return labels


def _classless(label: Label) -> Label:
    return label._replace(vehicles="", kind="")


def _times(block: Block) -> set[tuple[str, ...]]:
    """When and where each row was counted, as written."""
    keys, title = block.header.keys, block.title
    columns = [keys.get(key) for key in ("time", "date", "id", "name")]
    timed = (row for row in block.rows if row.cell(columns[0])[:1].isdigit())
    return {(title.site, title.date, *map(row.cell, columns)) for row in timed}
