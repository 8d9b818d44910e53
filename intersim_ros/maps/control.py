"""The signal settings that a map gives: SUMO's program, or Lanelet2's groups and right of way."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from intersim_ros.maps.geometry.survey import Survey
from intersim_ros.maps.legs import Way
from intersim_ros.maps.site import Actuation, Site, Step
from intersim_ros.model.errors import InputError, listed
from intersim_ros.model.movement import APPROACHES, MOVEMENTS, Movement
from intersim_ros.model.scenario import Scenario
from intersim_ros.road.road import least_amber, time_to_yield

_BEST_FIRST = "Ggysr"
_AMBER = 3.0  # s, for a change that shows none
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
    site: Site, survey: Survey, scenario: Scenario, given: Mapping[str, Any]
) -> tuple[dict[str, Any], list[str]]:
    """One ring, with a phase for each stage of green. `given` are the user's own settings."""
    ways, kerbside = survey.ways, scenario.road.drive_on
    steps = [(step, _colours(step, ways)) for step in site.program]
    stages, has_own = _stages(steps), given.get("signal.phases") or given.get("signal.rings")
    if not (1 <= len(stages) <= 16 or has_own):
        raise InputError(
            f"its program has {len(stages)} stages of green, and 1 to 16 can be run; "
            "give signal.phases"
        )
    policy = given.get("signal.policy", "actuated" if site.actuation else "fixed")
    actuation = site.actuation if policy == "actuated" else None
    limit = max(scenario.road.speed_limits.values())
    shortest = (1.0, 0.0) if "signal.amber" in given else _shortest_change(scenario, limit)
    bounds = itertools.pairwise([*stages, *(k + len(steps) for k in stages[:1])])
    parts = [(steps * 2)[start:end] for start, end in bounds]
    rings = [_phase(part, actuation, *shortest) for part in parts]
    minor = {m for _, shown in steps for m, colour in shown.items() if colour == "g"}
    rank = {"through": 2, kerbside: 1}
    added = {
        min(a, b, key=lambda movement: (rank.get(movement.turn, 0), movement))
        for phase in rings
        for a, b in itertools.combinations(map(MOVEMENTS.__getitem__, phase["movements"]), 2)
        if (a, b) in survey.conflicts and not minor & {a, b}
    }
    on_red = {m.approach for _, s in steps for m in s if s[m] == "s" and m.turn == kerbside}
    cycle = sum(step.duration for step in site.program)
    settings = {
        "signal.policy": policy,
        "signal.cycle": min(max(cycle, 5.0), 600.0),
        "signal.permissive": _names(minor | added),
        "signal.turn_on_red": sorted(on_red),
    }
    notes = [f"Its program has {len(rings)} phases in {cycle:g} s, and runs as {policy}."]
    if added:
        notes.append(
            f"Also giving way, to those that pass too close on green: {listed(_names(added))}."
        )
    if has_own:
        return settings, ["The scenario's own phases go over its program.", *notes[1:]]
    if actuation:
        settings |= _detection(actuation, rings, limit)
        notes.append(
            "Its loops become presence detectors that reach back to where SUMO lays them, so "
            "lengths of green differ from SUMO's."
        )
    if changed := _changed(steps, [_phase(part, None, *shortest) for part in parts], ways):
        notes.append(
            "Each movement has one light, and each phase one amber that drivers can heed, so: "
            f"{listed(changed)}."
        )
    retimed, keys = _retimed(rings, policy, given)
    notes += [f"The scenario's own {listed(keys)} goes over its program."] * bool(keys)
    return settings | retimed, notes


def cycle_start(site: Site, ways: list[Way], time: float) -> float:
    """When the first phase of a fixed program last began, at that time on the map's clock."""
    steps = [(step, _colours(step, ways)) for step in site.program]
    cycle, stages = sum(step.duration for step in site.program), _stages(steps)
    if site.actuation or not (stages and cycle):
        return time
    return time - (time - site.offset - sum(s.duration for s in site.program[: stages[0]])) % cycle


def _retimed(
    rings: list[dict[str, Any]], policy: str, given: Mapping[str, Any]
) -> tuple[dict[str, Any], list[str]]:
    """A ring's own times would hide the user's, so it goes without those. Gives their keys too."""
    times = ("amber", "all_red", "min_green", *["max_green"] * (policy == "actuated"))
    own = [key for key in times if f"signal.{key}" in given]
    shared = [
        key for key in ("splits", *["cycle"] * (policy == "fixed")) if given.get(f"signal.{key}")
    ]
    keys = [f"signal.{key}" for key in own + shared]
    if shared:
        return {
            "signal.phases": [each["movements"] for each in rings],
            "signal.splits": [each["max_green"] - each["min_green"] for each in rings],
            "signal.amber": max(each["amber"] for each in rings),
            "signal.all_red": max(each["all_red"] for each in rings),
        }, keys
    rings = [{key: value for key, value in each.items() if key not in own} for each in rings]
    for each in rings if "max_green" in own and "min_green" not in own else ():
        each["min_green"] = min(each["min_green"], given["signal.max_green"])
    return {"signal.rings": rings}, keys


def _detection(actuation: Actuation, rings: list[dict[str, Any]], limit: float) -> dict[str, float]:
    """SUMO lays a loop no further back than a queue clears in the least green, at 1.9 s a car."""
    cleared = 7.5 * (min(each["min_green"] for each in rings) / 1.9 + 0.5)
    length = min(max(min(actuation.detector_gap * limit, cleared), 7.5), 200.0)
    passage = min(max(actuation.max_gap - length / limit, 0.0), 10.0)
    return {"signal.detector": round(length, 1), "signal.passage": round(passage, 1)}


def _shortest_change(scenario: Scenario, limit: float) -> tuple[float, float]:
    """The amber, and the amber with all-red, that a scenario must have at that speed limit."""
    amber, whole = max(least_amber(scenario, limit), 1.0), time_to_yield(scenario, limit)
    return math.ceil(10 * amber) / 10, math.ceil(10 * whole + 1e-6) / 10


def _stages(steps: list[tuple[Step, Colours]]) -> list[int]:
    return [
        k
        for k, (_, shown) in enumerate(steps)
        if _is_stage(shown, steps[k - 1][1]) or _lags(steps[k:] + steps[:k])
    ]


def _lags(steps: list[tuple[Step, Colours]]) -> bool:
    """Whether the first step has a green that outlasts others, and then ends by itself."""
    (step, shown), green = steps[0], _green(steps[0][1])
    after = next((_green(each) for _, each in steps if _green(each) != green), green)
    before = steps[-1][1]
    is_new = (green < _green(before) or "y" in before.values()) and "y" not in shown.values()
    return is_new and step.duration > _AMBER and after < green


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


def _phase(
    steps: list[tuple[Step, Colours]],
    actuation: Actuation | None,
    shortest_amber: float,
    least_change: float,
) -> dict[str, Any]:
    """A stage, and the steps up to the next."""
    green = _green(steps[0][1])
    held = [step for step, _ in itertools.takewhile(lambda each: _green(each[1]) == green, steps)]
    amber = sum(step.duration for step, shown in steps[len(held) :] if "y" in shown.values())
    rest = sum(step.duration for step, _ in steps[len(held) :]) - amber
    usual, least, most = map(math.fsum, zip(*(step[:3] for step in held), strict=True))
    # Every phase ends in amber, which continuing greens skip. What the program lacks of it comes
    # out of the all-red, and then out of the green.
    change = amber + rest
    amber = min(max(amber or min(rest, _AMBER) or _AMBER, shortest_amber), 10.0)
    early = max(amber, least_change, change) - change
    most = min(max((most if actuation else usual) - early, 1.0), 600.0)
    least = min(max(least - early, 1.0) if actuation else 5.0, most)
    phase = {
        "movements": _names(green),
        "min_green": round(min(least, 120.0), 6),
        "max_green": round(most, 6),
        "amber": amber,
        "all_red": round(min(change + early - amber, 60.0), 6),
    }
    if actuation and not actuation.skips:  # SUMO runs each phase, whether or not anyone waits
        phase["recall"] = "max" if least == most else "min"
    return phase


def _changed(
    steps: list[tuple[Step, Colours]], rings: list[dict[str, Any]], ways: list[Way]
) -> list[str]:
    """Where the seconds of a cycle are not the program's."""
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
    ambers = {step.duration for step, shown in steps if "y" in shown.values()}
    if (shortest := min(phase["amber"] for phase in rings)) > min(ambers, default=0.0):
        found["amber"] = f"amber lasts at least {shortest:g} s, not {min(ambers, default=0):g}"
    theirs = sum(step.duration for step, _ in steps)
    ours = sum(phase["max_green"] + phase["amber"] + phase["all_red"] for phase in rings)
    if abs(ours - theirs) > 0.5:
        found["cycle"] = f"the cycle lasts {ours:g} s, not {theirs:g}"
    return list(found.values())
