"""The signal program that SUMO would run."""

import math
from collections.abc import Hashable
from xml.etree.ElementTree import Element

from intersim_ros.maps.site import Actuation, Site, Step
from intersim_ros.maps.sumo.files import Document, seconds
from intersim_ros.model.errors import show

_COLOURS = {"O": "G", "o": "g", "u": "r", "Y": "y"}  # the signal off, red with amber, major amber


def running(documents: list[Document], signal: str | None, begin: float) -> Document | None:
    """The one that a timetable has at `begin`, or else the last to be loaded."""
    programs: dict[str | None, Document] = {}
    last = None
    for path, root in documents:
        for logic in (each for each in root.iterfind("tlLogic") if each.get("id") == signal):
            name = logic.get("programID")
            if logic.find("phase") is None and name in programs:  # it amends that one
                programs[name].root.attrib.update(logic.attrib)
                programs[name].root.extend(logic)
            else:
                last = programs[name] = Document(path, Element(logic.tag, logic.attrib))
                last.root.extend(logic)
    return programs.get(_scheduled(documents, signal, begin), last)


def _scheduled(documents: list[Document], signal: str | None, begin: float) -> str:
    """The id of the program in force, if the signal has a timetable (a WAUT)."""
    bound = (each for _, root in documents for each in root.iterfind("wautJunction"))
    names = {each.get("wautID") for each in bound if each.get("junctionID") == signal}
    found = ""
    for document in documents:
        for table in (e for e in document.root.iterfind("WAUT") if e.get("id") in names):
            found, since = table.get("startProg", ""), document.number(table, "refTime", 0.0)
            for switch in table.iterfind("wautSwitch"):
                if since + document.number(switch, "time") <= begin:
                    found = switch.get("to", "")
    return found


def with_program(site: Site, program: Document, indices: dict[Hashable, int | None]) -> Site:
    """`indices` has each link's place in a state; one without a place gives way."""
    logic = program.root
    kind, phases = logic.get("type", "static"), logic.findall("phase")
    if kind == "NEMA" or not phases:
        what = "NEMA program is not read" if phases else "signal is switched off"
        return site._replace(notes=[*site.notes, f"Its {what}; write one as signal.rings."])
    notes, actuation = list(site.notes), None
    following = [_next(program, phase, len(phases)) for phase in phases]
    branches = kind != "static" and any(len(each) > 1 for each in following)
    if kind != "static":
        given = {each.get("key", ""): each.get("value", "") for each in logic.iterfind("param")}
        values = Element("tlLogic", given | {"id": logic.get("id", "")})
        gaps = program.number(values, "max-gap", 3.0), program.number(values, "detector-gap", 2.0)
        actuation = Actuation(*gaps, skips=branches)
    if kind not in ("static", "actuated"):
        notes.append(f"Its program is of the type {show(kind)}, and is actuated by gaps here.")
    order, lead = list(range(len(phases))), 0
    if branches:
        notes.append("Its phases choose among several `next`; here those called run in order.")
    else:
        seen, k = dict[int, int](), 0
        while k not in seen:
            seen[k], k = len(seen), (*following[k], (k + 1) % len(phases))[0]
        order, lead = list(seen), seen[k]
        if left_out := len(phases) - len(order) + lead:
            notes.append(f"By `next`, {left_out} steps of its program are not in the cycle.")
    steps = [_step(program, phases[k], indices) for k in order]
    if not math.isfinite(offset := seconds(logic.get("offset", "0"))):
        notes.append(f"Its offset {show(logic.get('offset'))} is taken as 0.")
        offset = 0.0
    offset += sum(step.duration for step in steps[:lead])
    return site._replace(notes=notes, program=steps[lead:], actuation=actuation, offset=offset)


def _next(program: Document, phase: Element, count: int) -> list[int]:
    words = [each for each in phase.get("next", "").split() if each != "-1"]
    if not all(each.isdecimal() and len(each) < 9 and int(each) < count for each in words):
        text = f"has next {show(phase.get('next'))}; it must list phases from 0 to {count - 1}"
        raise program.error(phase, text)
    return list(map(int, words))


def _step(program: Document, phase: Element, indices: dict[Hashable, int | None]) -> Step:
    state, colours = phase.get("state", ""), {}
    if strange := set(state) - {*"Ggsyr", *_COLOURS}:
        raise program.error(phase, f"has {show(min(strange))} in its state, which is no colour")
    for key, index in indices.items():
        if index is not None and index >= len(state):
            raise program.error(phase, f"has the state {show(state)}, too short for its signal")
        colour = "g" if index is None else state[index]
        colours[key] = _COLOURS.get(colour, colour)
    duration = program.number(phase, "duration")
    bounds = Element("phase", {key: text for key, text in phase.items() if seconds(text) != -1})
    least = program.number(bounds, "minDur", duration)
    most = program.number(bounds, "maxDur", math.inf if "minDur" in bounds.attrib else duration)
    return Step(duration, least, max(least, most), colours)
