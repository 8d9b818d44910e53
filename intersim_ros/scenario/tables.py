"""The one place where tables are read, from CSV in its many dialects or from a workbook."""

import csv
import datetime
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from intersim_ros.model.errors import InputError, show
from intersim_ros.model.text import MB, decode, read_bytes
from intersim_ros.scenario.spelling import fold
from intersim_ros.scenario.workbooks import Book, is_workbook, open_workbook

MAX_BYTES = 20 * MB
MAX_ROWS = 200_000
MAX_CELLS = 5_000_000
_SEPARATORS = "\t;|,"  # a tie goes to the first, as commas may be decimal marks
_MARKUP = re.compile(r"\s*(<(!doctype|\?xml|html|head|meta|body|style|div|table)\b|mime-v)", re.I)
_TOTAL = re.compile(r"\b((sub)?totals?|summe?|gesamt|average|mean|phf|peak|percent)\b", re.I)


class Row(NamedTuple):
    source: str  # the file, and the sheet if there are several
    line: int
    cells: list[str]  # trimmed; the last is not empty

    @property
    def place(self) -> str:
        return f"{self.source} line {self.line}: "

    @property
    def is_total(self) -> bool:
        return any(map(_TOTAL.search, self.cells))

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


def read_sheets(path: Path) -> dict[str, list[Row]]:
    """The rows that hold anything, by sheet. A CSV file is one sheet with no name."""
    data = read_bytes(path, MAX_BYTES)
    if is_workbook(data):  # by its content, as many an export named .xls is text
        with open_workbook(data, path) as book:
            return _sheets(book, path)
    text = decode(data, path)
    if _MARKUP.match(text):
        raise InputError(f"{path} is HTML or XML; open it in a spreadsheet, and save it as .xlsx")
    return {"": list(_csv_rows(text, path))}


def find_columns(row: Row, names: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """Where each column is, if this row is a header. Of a name's spellings the first found wins."""
    headings = [fold(re.sub(r"[(\[].{0,20}[)\]]$", "", cell)) for cell in row.cells]  # less units
    columns = {}
    for name, spellings in names.items():
        if found := next((each for each in spellings if each in headings), None):
            if headings.count(found) > 1 and len(set(headings) - {""}) > 1:
                raise InputError(f"{row.place}two columns are named {show(found)}")
            columns[name] = headings.index(found)
    return columns


def check_width(row: Row, header: Row) -> None:
    if len(row.cells) > len(header.cells):
        raise InputError(
            f"{row.place}{len(row.cells)} cells under {len(header.cells)} headings; name every "
            "column, and quote any value that holds the separator"
        )


def _check_size(path: Path, rows: int, cells: int) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise InputError(f"{path} is over the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")


def _trimmed(cells: Sequence[str]) -> list[str]:
    # Spreadsheets keep leading zeros as ="0700" or '0700.
    cells = [" ".join(cell.split()).removeprefix("=").strip("\"'\u200b ") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _csv_rows(text: str, path: Path) -> Iterator[Row]:
    _check_size(path, text.count("\n") - 1, max(map(text.count, _SEPARATORS)))
    lines = text.split("\n")
    sample = re.sub(r'"[^"\n]*"', "", "\n".join(lines[:200])[:100_000])
    separator = max(_SEPARATORS, key=sample.count)
    if separator not in sample:
        separator = " "
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    start = 0
    try:
        for cells in reader:
            # Otherwise the rest of the file would pass for one cell.
            if "\n" in "".join(cells) and "".join(lines[start : reader.line_num]).count('"') % 2:
                raise csv.Error
            if (cells := _trimmed(cells)) and not re.match(r"#(\s|$)", cells[0]):
                yield Row(str(path), start + 1, cells)
            start = reader.line_num
    except csv.Error:
        raise InputError(
            f"{path} line {start + 1}: a quote is never closed, or a cell is far too long"
        ) from None


def _sheets(book: Book, path: Path) -> dict[str, list[Row]]:
    sheets: dict[str, list[Row]] = {}
    filled = cells = 0
    for name, lines in book.items():
        source = f"{path} sheet {name}" if len(book) > 1 else str(path)
        rows = sheets[name] = []
        for line, values in enumerate(lines, 1):
            cells += len(values) or 1
            _check_size(path, filled - 1, cells)
            if values and (texts := _trimmed([_text(value) for value in values])):
                rows.append(Row(source, line, texts))
                filled += 1
    return sheets


def _text(value: object) -> str:
    if isinstance(value, datetime.datetime) and value.year < 1905:  # a time with no date
        value = value.time()
    return "" if value is None else str(value)
