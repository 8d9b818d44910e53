"""The ways in which people write names and numbers."""

import functools
import itertools
import math
import re
import unicodedata

from intersim_ros.model.movement import BOUND

_COMPASS = {"N": "north", "E": "east", "S": "south", "W": "west"}
_TURNS = {
    "L": ("l", "left", "lt", "leftturn"),
    "T": ("t", "through", "thru", "th", "straight", "ahead"),
    "R": ("r", "right", "rt", "rightturn"),
    "U": ("u", "uturn", "uturns", "ut"),
}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_SPACED = re.compile(r"(?<=\d)[\s_'’](?=\d{3}(?!\d))")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


def fold(text: str) -> str:
    """Without letter case, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).lower()))


def spelled(text: str, names: tuple[str, ...]) -> str | None:
    """Which of the names the text stands for: `NB` is the approach S, and `Thru` is through."""
    return _index(names).get(fold(text))


def number(text: str, decimal: str = "") -> float | None:
    """A finite number, or None. `1,200` is one only once the decimal mark is known."""
    text = unicodedata.normalize("NFKC", text).strip().replace("−", "-")
    if len(text) > 40:
        return None
    if decimal == "," or not _NUMBER.fullmatch(text):
        text = _SPACED.sub("", text)
        decimal = decimal_mark(text) or decimal
        if "," in text and not decimal:
            return None
        grouping = "." if decimal == "," else ","
        whole, mark, fraction = text.partition(decimal or ".")
        if _GROUPED[grouping].fullmatch(whole):
            whole = whole.replace(grouping, "")
        text = f"{whole}.{fraction}" if mark else whole
        if not _NUMBER.fullmatch(text):
            return None
    return float(text) if math.isfinite(float(text)) else None


def decimal_mark(text: str) -> str:
    """The decimal mark that a number shows, or nothing if its mark could group thousands."""
    mark = max(".,", key=text.rfind)
    return mark if mark in text and not _GROUPED[mark].fullmatch(text) else ""


@functools.cache
def _index(names: tuple[str, ...]) -> dict[str, str]:
    return {word: name for name in names for word in (*_spellings().get(name, ()), fold(name))}


@functools.cache
def _spellings() -> dict[str, tuple[str, ...]]:
    words: dict[str, tuple[str, ...]] = {
        "left": _TURNS["L"],
        "through": (*_TURNS["T"], "s"),
        "right": _TURNS["R"],
        "CAV": ("av", "automated", "autonomous"),
        "HDV": ("hv", "human", "humandriven"),
        "car": ("cars", "passenger", "passengercar", "pc", "light", "auto", "van"),
        "lorry": ("lorries", "truck", "trucks", "hgv", "heavy"),
        "bus": ("buses", "coach"),
        "true": ("yes", "y", "on", "1"),
        "false": ("no", "n", "off", "0"),
    }
    for side, bound in BOUND.items():
        compass = _COMPASS[side]
        # "North left" is left out, as it could be the side or the direction of travel.
        clear: tuple[str, ...] = (bound.lower(), f"{_COMPASS[bound[0]]}bound", f"from{compass}")
        clear += (f"{compass}leg", f"{compass}approach")
        words[bound] = clear
        words[side] = (compass, *clear)
        for letter, turns in _TURNS.items():
            pairs = list(itertools.product(clear, turns))
            words[bound + letter] = (*(a + b for a, b in pairs), *(b + a for a, b in pairs))
    for lane in ("L", "T", "R", "LT", "TR", "LR", "LTR"):
        words[lane] = tuple(
            "".join(parts)
            for order in itertools.permutations(lane)
            for parts in itertools.product(*(set(_TURNS[k]) - {"lt", "rt"} for k in order))
        )
    return words
