"""The error that bad input raises, and help with wording it."""

import difflib
import reprlib
from collections.abc import Iterable


class InputError(ValueError):
    """Something that the user gave is wrong. The message is one line that names the cause."""

    def __init__(self, message: str) -> None:
        # It quotes users' text, which must not break the line or steer the terminal.
        super().__init__(printable(message))


def printable(text: str) -> str:
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def show(value: object) -> str:
    """A value as a message quotes it: short, however large the value."""
    if isinstance(value, str):
        return repr(value if len(value) <= 60 else value[:57] + "...")
    if isinstance(value, float):
        return f"{value:.12g}"
    if value is None or isinstance(value, bool):
        return {None: "empty", True: "true", False: "false"}[value]
    return reprlib.repr(value)


def listed(names: Iterable[str], most: int = 30) -> str:
    names = list(names)
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def suggest(word: str, choices: Iterable[str]) -> str:
    """A clause naming the nearest choice, or nothing if none is near."""
    folded = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(word[:100].lower(), folded, n=1)
    return f"; did you mean {folded[nearest[0]]}?" if nearest else ""
