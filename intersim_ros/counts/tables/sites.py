"""Finds the sites that a file has counts for, and gathers the rows of the chosen one."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from intersim_ros.counts.clock import is_date, name_dates
from intersim_ros.counts.reading import label, pick_intersection
from intersim_ros.counts.tables.blocks import Block, find_blocks
from intersim_ros.counts.tables.count_table import SUM, CountRow, count_rows, values
from intersim_ros.counts.tables.hints import Sheets, to_ignore
from intersim_ros.counts.tables.keys import is_number
from intersim_ros.counts.tables.labels import Label
from intersim_ros.counts.tables.measures import period_of
from intersim_ros.counts.tables.roles import Role, block_labels, settle_roles, sheet_roles
from intersim_ros.counts.tables.uncounted import find_list
from intersim_ros.model.errors import InputError, listed, show, suggest
from intersim_ros.scenario.spelling import fold
from intersim_ros.scenario.tables import Row


class Site(NamedTuple):
    title: str
    rows: list[CountRow]
    labels: dict[Block, Label]  # what each block's title and sheet say
    dates: dict[str, str]  # the name of each date as written
    left_out: list[str]


def pick_sheet(sheets: Sheets, wanted: str, path: Path) -> Sheets:
    fits = [name for name in sheets if name == wanted]
    if fits := fits or [name for name in sheets if name and fold(name) == fold(wanted)]:
        return {fits[0]: sheets[fits[0]]}
    known = f"there are {listed(map(repr, sheets))}" if any(sheets) else "it is not a workbook"
    raise InputError(f"{path} has no sheet {show(wanted)}; {known}{suggest(wanted, sheets)}")


def read_site(sheets: Sheets, wanted: str | None, path: Path) -> Site:
    roles = sheet_roles(list(sheets))
    blocks, faults = _blocks(sheets, roles, wanted)
    unread = {name: role for name, role in roles.items() if role.is_part and name not in blocks}
    roles = settle_roles(roles, blocks)
    labels: dict[Block, Label] = {}
    for name, each in blocks.items():
        labels |= block_labels(each, roles[name])
    sites, names = _by_site(blocks, roles, labels, path)
    if not names:
        raise next(iter(faults.values()), None) or InputError(
            f"{path}: found no counts of vehicles; each needs an approach and a turn, such as NBL "
            "or Northbound Right, in the headings above it or in its own row; --read-as "
            "NAME=MEANING translates a heading"
        )
    sheet = next((name for name in blocks if wanted and fold(name) == fold(wanted)), None)
    known = sheet in names or any(row.site for rows in sites.values() for row in rows)
    if sheet and len(blocks) > 1 and not known and not roles[sheet].is_part:
        # A sheet that is whole in itself, such as one of several days, can be asked for by name.
        site = read_site({sheet: sheets[sheet]}, wanted, path)
        others = listed((name for name in sheets if name != sheet), 12)
        return site._replace(left_out=[f"other sheets, not read: {others}"])
    unnamed = len(names) == 1 and not any(row.site for row in sites[next(iter(names))])
    key = pick_intersection(None if unnamed else wanted, names, path)
    rows = sites[key]
    title = label(key, names[key]) if any(row.site for row in rows) else names[key] or key
    if unnamed and wanted and not (sheet and roles[sheet].is_part):
        title = wanted
    own = {roles[row.block.sheet].site for row in rows}
    for name, role in unread.items():
        if role.site in own and any(sum(map(is_number, row.cells)) > 2 for row in sheets[name]):
            raise InputError(
                f"{path} sheet {name} seems to hold counts, but no approach and turn were found "
                f"for them; name those, or leave it out with {to_ignore([name])}"
            )
    left_out = [f"a sheet is not read: {fault}" for fault in faults.values()]
    for name in dict.fromkeys(row.block.sheet for row in rows):
        if outside := _outside(sheets[name], blocks[name]):
            left_out.append(
                f"numbers under no known headings, not read: {f'sheet {name} ' * bool(name)}"
                f"lines {listed((str(row.line) for row in outside), 8)}"
            )
    used = {row.block.sheet for each in names for row in sites[each]}
    if idle := [name for name in sheets if name not in used and name not in faults]:
        left_out.append(f"sheets with no counts of motor vehicles: {listed(idle, 12)}")
    return Site(title, rows, labels, _dates(sites, key), left_out)


def _outside(rows: list[Row], blocks: list[Block]) -> list[Row]:
    inside = {row.line for block in blocks for row in (block.header.row, *block.rows)}
    return [row for row in rows if row.line not in inside and sum(map(is_number, row.cells)) > 2]


def _dates(sites: dict[str, list[CountRow]], key: str) -> dict[str, str]:
    """Other sites may show which number is the month, but their mistakes do not matter."""
    dated = {row.date: row for rows in sites.values() for row in reversed(rows)}
    places = {date: row.row.place for date, row in dated.items() if is_date(date)}
    own = {row.date: row for row in reversed(sites[key]) if row.date and not row.skipped}
    return name_dates(places | {date: row.row.place for date, row in own.items()})


def _blocks(
    sheets: Sheets, roles: dict[str, Role], wanted: str | None
) -> tuple[dict[str, list[Block]], dict[str, InputError]]:
    """A sheet whose headings make no sense is passed over, unless the counts need it."""
    blocks, faults = {}, {}
    for name, rows in sheets.items():
        role = roles[name]
        try:
            if found := find_blocks(name, rows, role.label) or find_list(name, rows, role.label):
                blocks[name] = found
        except InputError as error:
            if role.is_part or role.date or (wanted and fold(wanted) == fold(name)):
                raise
            faults[name] = error
    # A form that was never filled in is no site, and its dates are not the survey's.
    spare = [
        name
        for name, each in blocks.items()
        if not roles[name].is_part
        and fold(name) != fold(wanted or "")
        and all(_is_blank(block) for block in each)
    ]
    if len(spare) < len(blocks):
        blocks = {name: each for name, each in blocks.items() if name not in spare}
    return blocks, faults


def _is_blank(block: Block) -> bool:
    return not any(any(values(row, block.header)) for row in block.rows)


def _by_site(
    blocks: dict[str, list[Block]], roles: dict[str, Role], labels: dict[Block, Label], path: Path
) -> tuple[dict[str, list[CountRow]], dict[str, str]]:
    """The rows of each site, and the longer name of each that has counts of vehicles."""
    titled: dict[str, set[str]] = defaultdict(set)
    for name, each in blocks.items():
        titled[roles[name].site] |= {block.title.site for block in each} - {""}
    sites: dict[str, list[CountRow]] = defaultdict(list)
    names: dict[str, str] = {}
    for name, each in blocks.items():
        role = roles[name]
        for row in count_rows(each):
            title = row.block.title
            if not row.site and len(titled[role.site]) > 1:
                row = row._replace(site=title.site)
            if not row.date and (date := title.date or role.date):
                row = row._replace(date=date)
            if not row.period and (period := period_of(title.caption) or role.period):
                row = row._replace(period=period)
            if row.block not in labels:
                row = row._replace(skipped=SUM)
            key = row.site or role.site or path.stem
            sites[key].append(row)
            if not row.skipped and labels[row.block].kind != "unmotorised":
                names[key] = (row.name if row.site else title.site) or names.get(key, "")
    return sites, names
