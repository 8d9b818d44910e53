"""A UTDF intersection's own signal, as settings."""

import statistics
from typing import Any

from intersim_ros.counts.utdf.records import Records
from intersim_ros.model.movement import BOUND

_PRETIMED, _COORDINATED = 0, 3  # of Control Type
_FREE = -1  # in place of a phase: a turn that the signal never stops
_RECALL = {0: "none", 3: "max"}  # any other is a minimum recall
_FOR_PEDESTRIANS = 2, 4  # of Recall; the minimum then covers their walk and clearance
_DETECTOR = 6.0, 30.5  # m; one further back than 100 ft is a spot, and not a zone of that length


def read_signal(
    lanes: dict[str, list[str]], records: Records, plan: Records, phases: Records, metres: float
) -> dict[str, Any]:
    allowed = records.numbers("allowrtor")
    barred = [side for side in lanes if not allowed.get(f"{BOUND[side]}R", 1)]
    settings: dict[str, Any] = {
        "signal.turn_on_red": [side for side in lanes if side not in barred]
    }
    cycle, control = (plan.numbers(name).get("DATA") for name in ("cyclelength", "controltype"))
    rings = _rings(phases, cycle)
    served, permissive = _served(lanes, records, list(rings))
    if not (cycle and rings and served and all(served.values())):
        return settings
    reference = divmod(int(plan.numbers("referencephase").get("DATA", 0)), 100)  # 206 is 2 and 6
    held = [rings[k] for k in reference if k in rings and control == _COORDINATED]
    for number, entry in rings.items():
        entry["movements"] = [name for name, own in served.items() if number in own]
        if any(entry is each for each in held) and entry["barrier"] == held[0]["barrier"]:
            entry["coordinated"] = True
    if lengths := _detectors(records, list(served), metres):
        settings["signal.detector"] = usual = statistics.mode(lengths.values())
        settings["signal.detectors"] = {k: each for k, each in lengths.items() if each != usual}
    return settings | {
        "signal.policy": "fixed" if control == _PRETIMED else "actuated",
        "signal.cycle": max(cycle, _length(list(rings.values()))),
        "signal.rings": list(rings.values()),
        "signal.permissive": permissive,
    }


def _detectors(records: Records, movements: list[str], metres: float) -> dict[str, float]:
    """From the line to the far end of the nearest, for movements with lanes of their own."""
    starts, own = records.numbers("detectpos1"), records.numbers("lanes")
    nearest = {k: size + starts.get(k, 0) for k, size in records.numbers("detectsize1").items()}
    return {
        name: round(sorted([reach * metres, *_DETECTOR])[1], 1)
        for name, reach in (records.numbers("firstdetect") | nearest).items()
        if name in movements and own.get(name)
    }


def _rings(phases: Records, cycle: float | None) -> dict[int, dict[str, Any]]:
    """By phase number, in the order in which they run."""
    table, rings = {name: phases.numbers(name) for name in phases}, {}
    for column in sorted(order := phases.numbers("brp"), key=order.__getitem__):
        own = {name: values[column] for name, values in table.items() if column in values}
        if "yellow" not in own or "maxgreen" not in own:
            continue
        all_red, green = own.get("allred", 0.0), own["maxgreen"]
        if cycle and own.get("start", 0) != own.get("end", 0):
            green = (own.get("end", 0) - own.get("start", 0)) % cycle - own["yellow"] - all_red
        crossing = own.get("walk", 0) + own.get("dontwalk", 0)
        least = max(1.0, crossing * (own.get("recall") in _FOR_PEDESTRIANS))
        green = round(max(green, least), 1)
        rings[int(column[1:])] = {
            "movements": [],
            "barrier": int(own["brp"] // 100),
            "ring": int(own["brp"] // 10 % 10),
            "min_green": max(min(own.get("mingreen", 5.0), green), least),
            "max_green": green,
            "passage": own.get("vehext", 2.0),
            "amber": own["yellow"],
            "all_red": all_red,
            "recall": _RECALL.get(int(own.get("recall", 0)), "min"),
            "force_off": "fixed" if own.get("inhibitmax") else "floating",
            "dual_entry": bool(own.get("dualentry", 1)),
        }
    return rings


def _served(
    lanes: dict[str, list[str]], records: Records, numbers: list[int]
) -> tuple[dict[str, set[int]], list[str]]:
    """The phases of each movement that has a lane, and those movements that give way."""

    def phases(record: str, name: str) -> set[int]:
        found = {int(records.numbers(f"{record}{k}").get(name, 0)) for k in range(1, 5)}
        return set(numbers) if _FREE in found else found & {*numbers}

    served, permissive = {}, []
    for side, own in lanes.items():
        names = {turn: BOUND[side] + turn for turn in "LTR" if turn in "".join(own)}
        given = {turn: phases("phase", n) | phases("permphase", n) for turn, n in names.items()}
        for turn, name in names.items():
            # A turn with no phase of its own goes with its lane, or else with its leg.
            mates = [given[other] for lane in own if turn in lane for other in lane]
            served[name] = given[turn] or next(filter(None, [*mates, *given.values()]), set())
            if turn != "T" and (phases("permphase", name) or not given[turn]):
                permissive.append(name)
    return served, permissive


def _length(rings: list[dict[str, Any]]) -> float:
    sums: dict[int, dict[int, float]] = {}
    for entry in rings:
        side = sums.setdefault(entry["barrier"], {})
        split = entry["max_green"] + entry["amber"] + entry["all_red"]
        side[entry["ring"]] = side.get(entry["ring"], 0.0) + split
    return round(sum(max(side.values()) for side in sums.values()), 3)
