"""The signal settings that a map gives: SUMO's program, or Lanelet2's groups and right of way."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from intersim_ros.maps.legs import Way
from intersim_ros.maps.site import Site, Step
from intersim_ros.model.errors import InputError, listed
from intersim_ros.model.movement import APPROACHES, MOVEMENTS, Movement

_BEST_FIRST = "Ggysr"
_AMBER = 3.0  # s, for a change that ends no green
Colours = dict[Movement, str]


def from_rules(site: Site, ways: list[Way], offside: str) -> tuple[dict[str, Any], list[str]]:
    """Such a map has no timing. Who gives way decides which phases are derived."""
    # Autoware's maps also list as yielding those whom the signal holds.
    permissive = {
        a.movement
        for a, b in itertools.permutations(ways, 2)
        if (a.link.key, b.link.key) in site.yields
        and (b.link.key, a.link.key) not in site.yields
        and APPROACHES.index(a.lane.leg) % 2 == APPROACHES.index(b.lane.leg) % 2
    }
    groups = defaultdict(set)
    for way in ways:
        if way.link.signal_group is not None:
            groups[way.link.signal_group].add(way.movement)
    permissive |= {m for own in groups.values() if len(own) > 1 for m in own if m.turn == offside}
    if not (groups or site.yields):
        return {}, ["It has no signal or right of way, so the scenario's are used."]
    note = f"It has {len(groups)} signal groups and no timing. Giving way on green: "
    return {"signal.permissive": _names(permissive)}, [
        f"{note}{listed(_names(permissive)) or 'none'}."
    ]


def from_program(
    site: Site, ways: list[Way], conflicts: set[tuple[Movement, Movement]], kerbside: str
) -> tuple[dict[str, Any], list[str]]:
    """One ring, with a phase for each stage of green."""
    steps = [(step, _colours(step, ways)) for step in site.program]
    stages = [k for k, (_, shown) in enumerate(steps) if _is_stage(shown, steps[k - 1][1])]
    if not 1 <= len(stages) <= 16:
        raise InputError(f"its program has {len(stages)} stages of green; 1 to 16 can be run")
    rings = [
        _phase((steps * 2)[start:end], site.actuated)
        for start, end in itertools.pairwise([*stages, stages[0] + len(steps)])
    ]
    minor = {m for _, shown in steps for m, colour in shown.items() if colour == "g"}
    rank = {"through": 2, kerbside: 1}
    added = {
        min(a, b, key=lambda movement: (rank.get(movement.turn, 0), movement))
        for phase in rings
        for a, b in itertools.combinations(map(MOVEMENTS.__getitem__, phase["movements"]), 2)
        if (a, b) in conflicts and not minor & {a, b}
    }
    on_red = {m.approach for _, s in steps for m in s if s[m] == "s" and m.turn == kerbside}
    cycle = sum(step.duration for step in site.program)
    policy = "actuated" if site.actuated else "fixed"
    settings = {
        "signal.policy": policy,
        "signal.rings": rings,
        "signal.cycle": min(max(cycle, 5.0), 600.0),
        "signal.permissive": _names(minor | added),
        "signal.turn_on_red": sorted(on_red),
    }
    notes = [f"Its program has {len(rings)} phases in {cycle:g} s, and runs as {policy}."]
    if added:
        notes.append(
            f"Also giving way, to those that pass too close on green: {listed(_names(added))}."
        )
    if changed := [] if site.actuated else _changed(steps, rings, ways):
        notes.append(
            f"Each movement has one light, and each phase one amber, so: {listed(changed)}."
        )
    return settings, notes


def _names(movements: Iterable[Movement]) -> list[str]:
    return [name for name, each in MOVEMENTS.items() if each in movements]


def _colours(step: Step, ways: list[Way]) -> Colours:
    """Of lanes that differ, the best light holds for the movement."""
    shown = defaultdict(set)
    for way in ways:
        shown[way.movement].add(step.colours[way.link.key])
    return {
        movement: "g" if "g" in own else next((each for each in _BEST_FIRST if each in own), "r")
        for movement, own in shown.items()
    }


def _green(shown: Colours) -> set[Movement]:
    return {movement for movement, colour in shown.items() if colour in "Gg"}


def _is_stage(shown: Colours, before: Colours) -> bool:
    """It starts a green, or protects one; the rest are amber, all-red, or no change."""
    protects = "y" not in shown.values() and any(shown[m] + before[m] == "Gg" for m in shown)
    only_step = shown is before and _green(shown)
    return bool(_green(shown) - _green(before) or protects or only_step)


def _phase(steps: list[tuple[Step, Colours]], actuated: bool) -> dict[str, Any]:
    """A stage, and the steps up to the next."""
    green = _green(steps[0][1])
    held = [step for step, _ in itertools.takewhile(lambda each: _green(each[1]) == green, steps)]
    amber = sum(step.duration for step, shown in steps[len(held) :] if "y" in shown.values())
    rest = sum(step.duration for step, _ in steps[len(held) :]) - amber
    usual, least, most = map(math.fsum, zip(*(step[:3] for step in held), strict=True))
    early = 0.0 if amber else _AMBER  # every phase ends in one, which continuing greens skip
    most = max((most if actuated else usual) - early, 1.0)
    least = min(max(least - early, 1.0) if actuated else 5.0, most, 120.0)
    return {
        "movements": _names(green),
        "min_green": least,
        "max_green": most,
        "amber": min(max(amber + early, 1.0), 10.0),
        "all_red": rest + max(amber - 10.0, 0.0),
    }


def _changed(
    steps: list[tuple[Step, Colours]], rings: list[dict[str, Any]], ways: list[Way]
) -> list[str]:
    """The movements whose seconds of green in a cycle are not the program's."""
    found = {}
    for way in ways:
        name = way.movement.name
        theirs = sum(step.duration for step, _ in steps if step.colours[way.link.key] in "Gg")
        ours = sum(
            phase["max_green"] + (phase["amber"] + phase["all_red"]) * (name in then["movements"])
            for phase, then in itertools.pairwise([*rings, rings[0]])
            if name in phase["movements"]
        )
        if abs(ours - theirs) > 0.5:
            found[name] = f"{name} has {ours:g} s of green, not {theirs:g}"
    return list(found.values())
