"""Opens xlsx and xls workbooks. Their libraries are imported only when one is read."""

import contextlib
import io
import warnings
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from intersim_ros.model.errors import InputError, show
from intersim_ros.model.libraries import library
from intersim_ros.model.text import MB

MAX_UNPACKED = 50 * MB  # xlsx is a zip file
# Cells pack to a tenth or a thirtieth. Only endless repetition packs to under a hundredth.
MAX_PACKING, MAX_REPEATED = 100, 1 * MB
MAX_PREAMBLE = 5 * MB  # of the parts that openpyxl builds whole before it gives any cell
_PREAMBLE = ("styles.xml", "workbook.xml", "[Content_Types].xml", ".rels", "core.xml", "custom.xml")
_XLSX, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

Book = dict[str, Iterable[Sequence[object]]]  # each sheet's rows, read as they are asked for


def is_workbook(data: bytes) -> bool:
    return data.startswith((_XLSX, _XLS))


@contextlib.contextmanager
def open_workbook(data: bytes, path: Path) -> Iterator[Book]:
    kind, read = ("xlsx", _xlsx) if data.startswith(_XLSX) else ("xls", _xls)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which we do not read
            yield read(data, path)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can raise anything
        # An xlsx file with a password is wrapped in the container of xls.
        if "is encrypted" in str(error) or "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError(f"{path} is encrypted; save it without a password") from None
        raise InputError(f"{path} is not a readable {kind} workbook: {show(str(error))}") from None


def _xlsx(data: bytes, path: Path) -> Book:
    _check_parts(data, path)
    openpyxl = library("openpyxl", f"reading {path}")
    book = openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=True, keep_links=False
    )
    sheets = book.worksheets
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs write them wrongly
    return {sheet.title: sheet.iter_rows(values_only=True) for sheet in sheets}


def _check_parts(data: bytes, path: Path) -> None:
    import zipfile

    parts = zipfile.ZipFile(io.BytesIO(data)).filelist
    if sum(part.file_size for part in parts) > MAX_UNPACKED:
        raise InputError(f"{path} unpacks to more than the limit of {MAX_UNPACKED // MB} MB")
    xml = [part for part in parts if not part.filename.startswith("xl/media/")]
    repeated = [part for part in xml if part.file_size > MAX_PACKING * part.compress_size]
    preamble = [part for part in xml if part.filename.endswith(_PREAMBLE)]
    for some, limit, what in (
        (repeated, MAX_REPEATED, f"parts that unpack to over {MAX_PACKING} times their size"),
        (preamble, MAX_PREAMBLE, "styles, names and other parts that hold no cells"),
    ):
        if sum(part.file_size for part in some) > limit:
            largest = max(some, key=lambda part: part.file_size).filename
            raise InputError(
                f"{path} is over the limit of {limit // MB} MB for {what}, such as "
                f"{show(largest)}; copy the values to a new workbook, or save them as CSV"
            )


def _xls(data: bytes, path: Path) -> Book:
    xlrd = library("xlrd", f"reading {path}")
    log = io.StringIO()  # otherwise its warnings go to the standard output
    _check_chains(xlrd.compdoc.CompDoc(data, logfile=log))
    book = xlrd.open_workbook(file_contents=data, logfile=log, on_demand=True, ragged_rows=True)

    def value(kind: int, stored: Any) -> object:
        if kind == xlrd.XL_CELL_ERROR:  # stored as a small number, which would pass for a count
            return xlrd.error_text_from_code.get(stored, "#ERROR")
        if kind == xlrd.XL_CELL_BOOLEAN:
            return bool(stored)
        if kind == xlrd.XL_CELL_DATE:
            with contextlib.suppress(OverflowError, ValueError):
                return xlrd.xldate_as_datetime(stored, book.datemode)
        return int(stored) if isinstance(stored, float) and stored.is_integer() else stored

    def rows(index: int) -> Iterator[list[object]]:
        sheet = book.sheet_by_index(index)
        for k in range(sheet.nrows):
            yield list(map(value, sheet.row_types(k), sheet.row_values(k)))
        book.unload_sheet(index)

    return {name: rows(index) for index, name in enumerate(book.sheet_names())}


def _check_chains(container: Any) -> None:
    """xlrd would follow a circle of short sectors until the memory is full."""
    for stream in container.dirlist:
        if stream.name.lower() in ("workbook", "book") and (
            stream.tot_size < container.min_size_std_stream
        ):
            sector, seen = stream.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("its sectors form a circle")
                seen.add(sector)
                sector = container.SSAT[sector]
