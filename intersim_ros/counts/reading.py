"""What a count file says about one intersection in one period."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from intersim_ros.counts.clock import clock
from intersim_ros.model.errors import InputError, listed, printable, show, suggest
from intersim_ros.model.movement import BOUND, MOVEMENTS
from intersim_ros.scenario.spelling import fold, number
from intersim_ros.scenario.tables import Row

BOUNDS = tuple(BOUND.values())
U_TURNS = tuple(f"{bound}U" for bound in BOUNDS)
COUNTED = (*MOVEMENTS, *U_TURNS)
_NOT_COUNTED = ("", "na", "nan", "null", "none", "x", "missing")  # folded, so * and - too
_MOST = 100_000


@dataclass
class Reading:
    intersection: str
    volumes: list[dict[str, float]]  # veh/h in each interval, U-turns included
    interval: int = 60  # min
    date: str | None = None
    start: int | None = None  # min since midnight
    lanes: dict[str, list[str]] | None = None  # by approach
    speed_limits: dict[str, float] = field(default_factory=dict)  # m/s by approach
    notes: list[str] = field(default_factory=list)
    classes: dict[str, float] = field(default_factory=dict)  # the shares of lorry and bus
    street: dict[str, Any] = field(default_factory=dict)  # further settings that the file gives
    layout: list[str] = field(default_factory=list)  # how the file was understood
    left_out: list[str] = field(default_factory=list)  # the notes that say what was not used

    def leave_out(self, *notes: str) -> None:
        self.notes += notes
        self.left_out += notes

    def mean(self, name: str) -> float:
        return plain(sum(each.get(name, 0) for each in self.volumes) / len(self.volumes))

    def period(self) -> tuple[str, str] | None:
        if self.start is None:
            return None
        return clock(self.start), clock(self.start + self.interval * len(self.volumes))

    def title(self) -> str:
        name = "Intersection " * self.intersection[:1].isdigit() + self.intersection
        parts = (name, self.date, " to ".join(self.period() or ()))
        return printable(", ".join(filter(None, parts)))

    def describe(self) -> str:
        lines = [self.title(), f"{'veh/h':6}{'left':>8}{'through':>9}{'right':>8}"]
        for side, bound in BOUND.items():
            left, through, right = (self.mean(bound + turn) for turn in "LTR")
            line = f"{bound:6}{left:8.0f}{through:9.0f}{right:8.0f}"
            if self.lanes and self.lanes.get(side):
                line += f"   lanes {', '.join(self.lanes[side])}"
            if side in self.speed_limits:
                line += f"; limit {self.speed_limits[side]:g} m/s"
            lines.append(line)
        lines.append(f"{'all':6}{sum(map(self.mean, MOVEMENTS)):25.0f}")
        if self.classes:
            lorry, bus = (self.classes.get(name, 0) for name in ("lorry", "bus"))
            lines.append(
                f"Heavy vehicles: {lorry + bus:.1%} (lorries {lorry:.1%}, buses {bus:.1%})"
            )
        lines += [f"Read: {printable(each)}." for each in self.layout]
        return "\n".join([*lines, *(f"Note: {printable(note)}." for note in self.notes)])

    def as_json(self) -> dict[str, Any]:
        start, end = self.period() or (None, None)
        return {
            "intersection": self.intersection,
            "date": self.date,
            "from": start,
            "to": end,
            "volumes": {name: self.mean(name) for name in MOVEMENTS},
            "u_turns": {name: self.mean(name) for name in U_TURNS},
            "interval": 60 * self.interval,
            "intervals": [{name: each.get(name, 0) for name in MOVEMENTS} for each in self.volumes],
            "lanes": self.lanes,
            "speed_limits": self.speed_limits or None,
            "classes": self.classes or None,
            "layout": self.layout,
            "left_out": self.left_out,
            "notes": self.notes,
        }


def plain(value: float) -> float:
    """Rounded, and an int if it is whole, so that it prints as people write it."""
    return int(value) if value % 1 == 0 else round(value, 2)


def count(row: Row, column: int, name: str) -> float | None:
    """None where nothing was counted."""
    text = row.cell(column)
    if text.isascii() and text.isdigit() and len(text) < 6:
        return int(text)
    if fold(text) in _NOT_COUNTED:
        return None
    # Vehicles are whole, so 1,200 is twelve hundred; but 1.000 may be one.
    value, other = number(text, "."), number(text, ",")
    if value is None or not 0 <= value <= _MOST or (value != other and "." in text):
        allowed = f"a count from 0 to {_MOST}, with no point between thousands"
        raise InputError(f"{row.place}{name} is {show(text)}; it must be {allowed}")
    return value


def pick_intersection(wanted: str | None, names: Mapping[str, str], source: object) -> str:
    """The id that `wanted` is, or is part of the name of. `names` holds each id's longer name."""
    labels = {key: label(key, name) for key, name in names.items()}
    fits = list(names)
    if wanted is not None:
        word = fold(wanted).lstrip("0")
        fits = [key for key in names if key == wanted]
        fits = fits or [k for k in names if word in (fold(k).lstrip("0"), fold(names[k]) or None)]
        if not fits and word and not word.isdigit():
            fits = [key for key in names if word in fold(labels[key])]
    if len(fits) == 1:
        return fits[0]
    choices = listed(repr(key) + labels[key].removeprefix(key) for key in fits or names)
    if fits:
        raise InputError(f"{source}: choose an intersection with --intersection: {choices}")
    hint = suggest(wanted or "", names) if not (wanted or "").isdigit() else ""
    raise InputError(f"{source} has no intersection {show(wanted)}; there are {choices}{hint}")


def label(key: str, name: str) -> str:
    return f"{key} ({name})" if name and name != key else key
