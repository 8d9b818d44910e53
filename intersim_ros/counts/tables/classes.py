"""Adds up classes of vehicle, and never adds a total to its own parts."""

import re
from collections import defaultdict
from collections.abc import Collection

from intersim_ros.counts.tables.hints import to_ignore, to_read_as
from intersim_ros.counts.tables.measures import names_measure, names_people
from intersim_ros.counts.tables.tally import Tally
from intersim_ros.model.errors import InputError, listed, show
from intersim_ros.model.movement import MOVEMENTS

IDLE = ("unmotorised", "derived", "ignored")  # kinds that are no part of the volumes
_HEAVY = ("lorry", "bus")
_KNOWN = ("car", *_HEAVY)
_MOTOR = (*_KNOWN, "other")
_SUMMARY = re.compile(r"\b(totals?|summary|peak|average|percent|pcus?)\b|%", re.IGNORECASE)
_WORDS = {"car": "cars", "lorry": "lorries", "bus": "buses", "other": "cars"}
_NEARLY = 1.1  # a total may hold a few vehicles of no class
_Counts = dict[tuple[int, str], float]  # by interval and movement, with no zeros


def settle_kinds(named: dict[str, str], tallies: Collection[Tally]) -> dict[str, str]:
    """Each class's kind. Where the name does not tell, the numbers do.

    A class that is still not known is of the kind "other".
    """
    if len(named) == 1:
        return {name: "all" if kind in ("", "derived") else kind for name, kind in named.items()}
    counts: dict[str, _Counts] = {name: {} for name in named}
    for k, tally in enumerate(tallies):
        for (movement, name), value in tally.items():
            if value:
                counts[name][k, movement] = value
    kinds = {name: kind or "other" for name, kind in named.items()}
    if "pc" in kinds and any(re.search("car|auto|light", name) for name in kinds):
        kinds["pc"] = "unmotorised"  # beside cars, P/C is pedal cycles and not passenger cars

    def others(name: str, among: tuple[str, ...]) -> list[_Counts]:
        """In the intervals that this class has, as a sum may be given for only some."""
        own = {k for k, _ in counts[name]}
        rest = (counts[each] for each, kind in kinds.items() if kind in among and each != name)
        return [{at: n for at, n in each.items() if at[0] in own} for each in rest]

    def is_sum(name: str, among: tuple[str, ...]) -> bool:
        parts = [each for each in others(name, among) if each]
        return len(parts) > 1 and counts[name] == _sum(parts)

    def holds_the_rest(name: str) -> bool:
        rest = _sum(others(name, _MOTOR))
        near = sum(counts[name].values()) <= _NEARLY * sum(rest.values())
        covers = all(counts[name].get(at, 0) >= n for at, n in rest.items())
        return bool(rest) and covers and (near or "car" not in kinds.values())

    unknown = [name for name, kind in kinds.items() if kind == "other"]
    for name in [name for name, kind in kinds.items() if kind == "lorry" and "heav" in name]:
        if is_sum(name, _HEAVY):
            kinds[name] = "derived"
    for name in unknown:
        parts = (_KNOWN, _MOTOR, (*_KNOWN, "unmotorised"), (*_MOTOR, "unmotorised"))
        summed = any(is_sum(name, among) for among in parts)
        if not summed and names_measure(name):
            kinds[name] = "derived"
        elif not summed and names_people(name):
            kinds[name] = "unmotorised"
        elif not name or summed or (len(unknown) == 1 and holds_the_rest(name)):
            kinds[name] = "all"
        elif _SUMMARY.search(name):
            kinds[name] = "derived"
    return kinds


def check_known(
    tallies: list[Tally], kinds: dict[str, str], captions: set[str], source: object
) -> None:
    """A sheet or a block of an unknown name may be one more class, or something else entirely."""
    counted = {series.vehicles for tally in tallies for series, n in tally.items() if n}
    unknown = [name for name in sorted(captions & counted) if kinds[name] == "other"]
    if unknown and "all" not in kinds.values():
        raise InputError(
            f"{source}: {show(unknown[0])} is no known class of vehicle; add it to the others with "
            f"{to_read_as(unknown[0], 'cars')}, or leave it out with {to_ignore(unknown[:1])}"
        )


def check_total(tallies: list[Tally], kinds: dict[str, str], source: object) -> None:
    """A total that is well below its own classes is the total of something else."""
    whole = sum(sum(add_up(tally, kinds).values()) for tally in tallies)
    added = sum(n or 0 for t in tallies for each, n in t.items() if kinds[each.vehicles] in _KNOWN)
    name = next((name for name, kind in kinds.items() if kind == "all"), None)
    if name is not None and added > _NEARLY * whole:
        use = f"leave it out with {to_ignore([name])}" if name else "name its counts Cars"
        raise InputError(
            f"{source}: the classes add up to {added:g}, but their total is only {whole:g}; use "
            f"it all the same with --ignore totals, or {use}"
        )


def add_up(tally: Tally, kinds: dict[str, str]) -> dict[str, float]:
    """The motor vehicles of each movement."""
    if len(kinds) == 1 and not {"unmotorised", "ignored"} & {*kinds.values()}:
        return {series.movement: value or 0 for series, value in tally.items()}
    volumes = {}
    for movement, by_kind in _by_kind(tally, kinds).items():
        parts = sum(by_kind.get(kind, 0) for kind in _MOTOR)
        total = by_kind.get("all", parts)
        people, ignored = by_kind.get("unmotorised", 0), by_kind.get("ignored", 0)
        volumes[movement] = parts if total - parts in (people, ignored, people + ignored) else total
    return volumes


def shares(tallies: list[Tally], kinds: dict[str, str]) -> dict[str, float]:
    """Of lorries and buses in the traffic that is simulated. Nothing if the file cannot tell."""
    volumes = [add_up(tally, kinds) for tally in tallies]
    whole = sum(each.get(name, 0) for each in volumes for name in MOVEMENTS)
    if not whole or not {*kinds.values()} & {*_HEAVY}:
        return {}
    cells = [v for t in tallies for name, v in _by_kind(t, kinds).items() if name in MOVEMENTS]
    heavy = {kind: sum(each.get(kind, 0) for each in cells) for kind in _HEAVY}
    whole = max(whole, sum(heavy.values()))
    return {kind: round(value / whole, 4) for kind, value in heavy.items()}


def describe(kinds: dict[str, str]) -> list[str]:
    added = [
        name if name == _WORDS[kind] else f"{name} (as {_WORDS[kind]})"
        for name, kind in kinds.items()
        if kind in _MOTOR
    ]
    if not added:
        return ["the counts are of all vehicles, with no classes"]
    sums = [name or "the counts with no class" for name, k in kinds.items() if k == "all"]
    if sums:
        return [f"all vehicles are in {sums[0]}; these are part of that: {listed(added)}"]
    return [f"classes, added up: {listed(added)}"]


def doubts(tallies: list[Tally], kinds: dict[str, str], named: dict[str, str]) -> list[str]:
    notes = []
    if unknown := [name for name, kind in kinds.items() if kind == "other"]:
        notes.append(f"classes that are not known, so taken as cars: {listed(unknown)}")
    if "car" not in kinds.values() and {*kinds.values()} & {*_HEAVY}:
        for name in (name for name, kind in kinds.items() if kind == "all" and not named[name]):
            notes.append(
                f"the counts {f'of {name}' if name else 'with no class'} are taken to include the "
                "heavy vehicles; if they do not, name them Cars in the file"
            )
        if not {*kinds.values()} & {"all", "other"}:
            notes.append("only heavy vehicles were found, and no cars")
    elif {"all", "car"} <= {*kinds.values()}:
        whole = sum(sum(add_up(tally, kinds).values()) for tally in tallies)
        added = sum(v or 0 for t in tallies for s, v in t.items() if kinds[s.vehicles] in _MOTOR)
        if whole != added:
            notes.append(f"the classes add up to {added:g}, but their total, {whole:g}, is used")
    return notes


def left_out(kinds: dict[str, str]) -> list[str]:
    notes = {
        "derived": "figures that are no counts, or are derived from other classes, not added",
        "ignored": "classes not added, because of --ignore",
    }
    names = {kind: [name for name in kinds if kinds[name] == kind] for kind in notes}
    return [f"{note}: {listed(names[kind])}" for kind, note in notes.items() if names[kind]]


def _sum(parts: list[_Counts]) -> _Counts:
    whole: _Counts = defaultdict(float)
    for part in parts:
        for at, value in part.items():
            whole[at] += value
    return whole


def _by_kind(tally: Tally, kinds: dict[str, str]) -> dict[str, dict[str, float]]:
    movements: dict[str, dict[str, float]] = defaultdict(dict)
    for (movement, name), value in tally.items():
        each, kind = movements[movement], kinds[name]
        if value is not None:  # of two totals, the larger is the whole
            before = each.get(kind, 0)
            each[kind] = max(before, value) if kind == "all" else before + value
    return movements
