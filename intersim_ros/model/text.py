"""The one place where users' files are opened and decoded."""

import codecs
import stat
from pathlib import Path

from intersim_ros.model.errors import InputError

MB = 1_000_000
_MARKS = {  # UTF-32's mark starts with UTF-16's, so it comes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WINDOWS_1252 = {0xDC00 + k: bytes([k]).decode("cp1252", "replace") for k in range(128, 256)}


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        # A pipe could keep us waiting for ever, and could not be read again by the nodes.
        if not stat.S_ISREG(path.stat().st_mode):
            raise InputError(f"{path} is not a file")
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(data) > limit:
        raise InputError(f"{path} is larger than the limit of {limit / MB:g} MB")
    return data


def decode(data: bytes, path: Path) -> str:
    """UTF-8, UTF-16 or UTF-32, or else Windows-1252; every line ends in a line feed."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None and 0 in data[:2]:  # UTF-16 without its mark
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    text = data.decode(encoding, "replace") if encoding else data.decode("utf-8", "surrogateescape")
    # Keys and numbers are ASCII, so the wrong code page can only misspell a name or a comment.
    text = text.translate(_WINDOWS_1252)
    if "\0" in text:
        raise InputError(f"{path} is not text; save it as UTF-8")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
