"""Works out what the sheets and blocks of a file stand for, and gathers one site's rows."""

import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from intersim_ros.counts.blocks import Block, find_blocks
from intersim_ros.counts.clock import is_date, name_dates
from intersim_ros.counts.count_table import CountRow, count_rows
from intersim_ros.counts.labels import NOTHING, Label, said
from intersim_ros.counts.reading import label, pick_intersection
from intersim_ros.model.errors import InputError, listed, show, suggest
from intersim_ros.scenario.spelling import fold
from intersim_ros.scenario.tables import Row

Sheets = dict[str, list[Row]]


class Site(NamedTuple):
    title: str
    rows: list[CountRow]
    labels: dict[Block, Label]  # what each block's title and sheet say
    dates: dict[str, str]  # the name of each date as written
    left_out: list[str]


class _Role(NamedTuple):
    """What a sheet's name says. Without a site, it is a part of the one that the file is about."""

    site: str = ""
    label: Label = NOTHING
    date: str = ""


def pick_sheet(sheets: Sheets, wanted: str, path: Path) -> Sheets:
    fits = [name for name in sheets if name == wanted]
    if fits := fits or [name for name in sheets if name and fold(name) == fold(wanted)]:
        return {fits[0]: sheets[fits[0]]}
    known = f"there are {listed(map(repr, sheets))}" if any(sheets) else "it is not a workbook"
    raise InputError(f"{path} has no sheet {show(wanted)}; {known}{suggest(wanted, sheets)}")


def read_site(sheets: Sheets, wanted: str | None, path: Path) -> Site:
    roles = _roles(list(sheets))
    blocks, faults = _blocks(sheets, roles, wanted)
    labels = {b: said for name in blocks for b, said in _labels(blocks[name], roles[name]).items()}
    sites, names = _by_site(blocks, roles, labels, path)
    if not names:
        for fault in faults.values():
            raise fault
        raise InputError(
            f"{path}: found no counts of vehicles; each needs an approach and a turn, such as NBL "
            "or Northbound Right, in the headings above it or in its own row"
        )
    # Sheets that are days or approaches can still be asked for by name.
    if len(blocks) > 1 and wanted in blocks and wanted not in names and roles[wanted].date:
        return read_site({wanted: sheets[wanted]}, None, path)
    first = next(row for row in sites[next(iter(names))] if not row.skipped)
    unnamed = len(names) == 1 and not first.site
    key = pick_intersection(None if unnamed else wanted, names, path)
    rows = sites[key]
    title = label(key, names[key]) if any(row.site for row in rows) else names[key] or key
    if unnamed and wanted and not (wanted in sheets and roles[wanted].label.says):
        title = wanted
    # Other sites may show which number is the month, but their mistakes do not matter.
    dated = {row.date: row for each in sites.values() for row in each}
    places = {date: row.row.place for date, row in dated.items() if is_date(date)}
    places |= {row.date: row.row.place for row in reversed(rows) if row.date}
    left_out = [f"a sheet is not read: {fault}" for fault in faults.values()]
    used = {row.block.sheet for each in names for row in sites[each]}
    if idle := [name for name in sheets if name not in used and name not in faults]:
        left_out.append(f"sheets with no counts of vehicles: {listed(idle, 12)}")
    return Site(title, rows, labels, name_dates(places), left_out)


def _roles(names: list[str]) -> dict[str, _Role]:
    parts = {name: _split(name) for name in names}
    groups = defaultdict(set)
    for rest, found in parts.values():
        groups[fold(rest)].add(found)
    roles = {}
    for name, (rest, found) in parts.items():
        # "Oak cars" is a class only beside "Oak trucks", or Bus Street would be one too.
        if found.says and (not rest or len(groups[fold(rest)]) > 1):
            roles[name] = _Role(rest, found)
        elif is_date(name) and not name.isdigit():
            roles[name] = _Role(date=name)
        else:
            roles[name] = _Role(name)
    return roles


def _split(name: str) -> tuple[str, Label]:
    """A sheet's name, less the longest run of words at either end that is a label."""
    words = re.findall(r"[^\W_]+", name[:100])
    for size in range(len(words), 0, -1):
        for part, rest in ((words[-size:], words[:-size]), (words[:size], words[size:])):
            if (found := said(" ".join(part))).says and (found.vehicles or not rest or found.sense):
                return " ".join(rest), found
    return name, NOTHING


def _blocks(
    sheets: Sheets, roles: dict[str, _Role], wanted: str | None
) -> tuple[dict[str, list[Block]], dict[str, InputError]]:
    """A sheet whose headings make no sense is passed over, unless the counts need it."""
    blocks, faults = {}, {}
    for name, rows in sheets.items():
        role = roles[name]
        try:
            if found := find_blocks(name, rows, role.label):
                blocks[name] = found
        except InputError as error:
            if _is_part(role.label) or role.date or (wanted and fold(wanted) in fold(name)):
                raise
            faults[name] = error
    return blocks, faults


def _is_part(found: Label) -> bool:
    """Whether the site's volumes would be too low without it."""
    return bool(found.says) and found.kind not in ("all", "unmotorised")


def _labels(blocks: list[Block], role: _Role) -> dict[Block, Label]:
    """A title holds for the next block too, if that goes on to other times or approaches."""
    labels: dict[Block, Label] = {}
    earlier, seen = NOTHING, set[str]()
    for block in blocks:
        own = block.title.label
        times = {row.cell(block.header.keys.get("time")) for row in block.rows}
        times = {time for time in times if time[:1].isdigit()}
        if own.says:
            earlier, seen = own.within(earlier), set()
        elif times & seen and block.title.caption:
            earlier, seen = earlier._replace(vehicles="", kind=""), set()
        seen |= times
        labels[block] = earlier.within(role.label)
    return labels


def _by_site(
    blocks: dict[str, list[Block]], roles: dict[str, _Role], labels: dict[Block, Label], path: Path
) -> tuple[dict[str, list[CountRow]], dict[str, str]]:
    """The rows of each site, and the longer name of each that has counts of vehicles."""
    # Beside Cars and Trucks, a sheet of an unknown name is one more class, or their sum.
    whole = [roles[name].label for name in blocks if not roles[name].site]
    by_class = any(each.vehicles and _is_part(each) for each in whole)
    homes = {name: "" if by_class else roles[name].site for name in blocks}
    stated = defaultdict(set)
    for name, each in blocks.items():
        stated[homes[name]] |= {block.title.site for block in each} - {""}
    sites: dict[str, list[CountRow]] = defaultdict(list)
    names: dict[str, str] = {}
    for name, each in blocks.items():
        titled = stated[homes[name]]
        for row in count_rows(each):
            title = row.block.title
            key = row.site or (title.site if len(titled) > 1 else "") or homes[name] or path.stem
            if not row.date and (date := title.date or roles[name].date):
                row = row._replace(date=date)
            sites[key].append(row)
            if not row.skipped and labels[row.block].kind != "unmotorised":
                longer = row.name if row.site else title.site
                names[key] = longer or names.get(key, "")
    return sites, names
