"""Reads one intersection from Synchro's Universal Traffic Data Format: traffic and geometry."""

import cmath
import itertools
import math
import statistics
from pathlib import Path

from intersim_ros.counts.reading import Reading, label, pick_intersection, plain
from intersim_ros.counts.utdf.legs import ORIGIN, Legs, fit_legs
from intersim_ros.counts.utdf.records import Network, Records, read_network
from intersim_ros.counts.utdf.signal import read_signal
from intersim_ros.counts.utdf.unused import unused
from intersim_ros.model.errors import InputError, listed
from intersim_ros.model.movement import APPROACHES, BOUND, MOVEMENTS
from intersim_ros.model.scenario import MOST_LANES
from intersim_ros.road.layout import LEAST_ANGLE
from intersim_ros.scenario.spelling import fold, number
from intersim_ros.scenario.tables import Row, check_width

_MPH, _KPH, _FOOT = 0.44704, 1 / 3.6, 0.3048  # m/s, m/s and m
_SHARES_LEFT, _SHARES_RIGHT = 1, 2  # the bits of the Shared record
_NO_SIGNAL = {1: "an external node", 2: "a bend", 3: "UNSIGNALISED", 4: "a ROUNDABOUT"}  # by TYPE
_SHORTEST_BAY = 10.0  # m
_SQUARE, _ASTRAY = 5, 30  # degrees off a direction's name: no matter, and no longer believed


def read_utdf(rows: list[Row], wanted: str | None, path: Path) -> Reading | None:
    """None if this is another kind of file."""
    if not any(fold(cell) == "recordname" for row in rows[:200] for cell in row.cells[:20]):
        return None
    network = read_network(rows)
    lanes, links = network.sections["lanes"], network.sections["links"]
    names = {key: _streets(links[key]) for key in lanes if "volume" in lanes[key]}
    if not names:
        raise InputError(f"{path} is UTDF, but has no Volume record in a [Lanes] section")
    key = pick_intersection(wanted, names, path)
    reading = Reading(label(key, names[key]), [])
    legs = _read_volumes(reading, lanes[key])
    records = Records(
        {
            name: each._replace(
                columns={
                    legs.movements[m]: k for m, k in each.columns.items() if m in legs.movements
                }
            )
            for name, each in lanes[key].items()
        }
    )
    metres = 1.0 if network.metric else _FOOT
    _read_speeds(reading, links[key], records, legs, network.metric)
    _read_traffic(reading, records)
    if bearings := _bearings(network, key, legs):
        reading.street["road.bearings"] = bearings
    controller = _controller(network, key)
    plan, phases = (network.sections[name][controller] for name in ("timeplans", "phases"))
    if "lanes" in records:
        reading.lanes = _lanes(records, reading.volumes[0], reading.notes)
        _read_lane_sizes(reading, records, metres)
        reading.street |= read_signal(reading.lanes, records, plan, phases, metres)
    if kind := _NO_SIGNAL.get(int(network.kinds.get(key, 0))):
        reading.leave_out(f"this node is {kind} in the file, but is simulated with a signal")
    sections = {"lanes": lanes[key], "links": links[key], "timeplans": plan, "phases": phases}
    if others := unused(sections):
        reading.leave_out(f"records not used, with how many cells are set: {listed(others, 40)}")
    return reading


def _read_volumes(reading: Reading, records: Records) -> Legs:
    row, header, columns, _ = record = records["volume"]
    check_width(row, header)
    volumes = record.counts()
    legs = fit_legs({**records.numbers("lanes"), **volumes}, volumes, row.place)
    own: dict[str, float] = {}
    growth = records["growth"].counts() if "growth" in records else {}  # in per cent
    for name, volume in volumes.items():
        if ours := legs.movements.get(name):
            own[ours] = plain(own.get(ours, 0) + volume * growth.get(name, 100) / 100)
    reading.volumes = [own]
    reading.layout.append("Synchro UTDF, with volumes in veh/h")
    if (grown := sum(own.values())) != (given := sum(volumes.values())) and {*growth.values()} - {
        100
    }:
        reading.notes.append(f"the file's growth factors take {given:g} veh/h to {grown:g}")
    if renamed := [f"{m} as {legs.movements[m]}" for m in volumes if legs.movements.get(m, m) != m]:
        reading.layout.append(listed(renamed, 16))
    if absent := [name for name in MOVEMENTS if name not in own]:
        reading.notes.append(f"no volume is given, so taken as 0: {listed(absent)}")
    unread = [k for k, cell in enumerate(row.cells) if number(cell) and k not in columns.values()]
    if headings := [header.cell(k) for k in unread if fold(header.cell(k)) != "intid"]:
        reading.leave_out(f"columns not read: {listed(headings, 12)}")
    return legs


def _read_speeds(
    reading: Reading, links: Records, records: Records, legs: Legs, metric: bool | None
) -> None:
    by_link = links["speed"].counts() if "speed" in links else {}
    speeds = {legs.names[ORIGIN[d]]: v for d, v in by_link.items() if ORIGIN[d] in legs.names}
    for name, speed in records["speed"].counts().items() if "speed" in records else ():
        speeds[MOVEMENTS[f"{name[:2]}T"].approach] = speed
    reading.speed_limits = {k: round(v * (_KPH if metric else _MPH), 2) for k, v in speeds.items()}
    if speeds and metric is None:
        reading.notes.append("the file does not state its units, so speeds are taken as mph")


def _read_traffic(reading: Reading, records: Records) -> None:
    volumes, heavy = reading.volumes[0], records.numbers("heavyvehicles")
    if heavy and (total := sum(volumes.values())):
        share = sum(heavy.get(name, 0) * volume for name, volume in volumes.items()) / total / 100
        reading.classes = {"lorry": round(min(max(share, 0.0), 1.0), 4)}
    factors = {name: each for name, each in records.numbers("phf").items() if 0.25 <= each <= 1}
    reading.street["peak_hour_factors"] = factors
    if {*factors.values()} - {1}:
        reading.leave_out("the peak-hour factor is not applied, so demand is even over the hour")


def _controller(network: Network, key: str) -> str:
    """One controller may run several nodes, as at an interchange."""
    for other, plan in network.sections["timeplans"].items():
        nodes = (plan.numbers(f"node{k}").get("DATA") for k in range(1, 8))
        if key in (f"{node:.0f}" for node in nodes if node):
            return other
    return key


def _bearings(network: Network, key: str, legs: Legs) -> dict[str, float]:
    """Towards the next node, unless the road must bend on its way there."""
    ups, found = network.sections["links"][key].numbers("upid"), {}
    nodes = {ORIGIN[direction]: f"{node:.0f}" for direction, node in ups.items()}
    for named, leg in legs.names.items():
        here, there = network.places.get(key), network.places.get(nodes.get(named, ""))
        off = 0
        if here is not None and there is not None and here != there:
            off = round((270 - math.degrees(cmath.phase(there - here)) - named) % 360 - 180)
        found[leg] = (named + off * (_SQUARE < abs(off) < _ASTRAY)) % 360
    apart = (abs((a - b + 180) % 360 - 180) for a, b in itertools.combinations(found.values(), 2))
    if min(apart, default=180) < LEAST_ANGLE:
        found = {leg: named for named, leg in legs.names.items()}
    return {leg: found[leg] for k, leg in enumerate(APPROACHES) if found.get(leg, 90 * k) != 90 * k}


def _read_lane_sizes(reading: Reading, records: Records, metres: float) -> None:
    own, stored, bays = records.numbers("lanes"), records.numbers("stlanes"), {}
    for name, length in records.numbers("storage").items():
        if name not in MOVEMENTS or name[-1] == "T" or length <= 0:
            continue
        exclusive = name[-1] in (reading.lanes or {}).get(MOVEMENTS[name].approach, ())
        if exclusive and stored.get(name, math.inf) >= own.get(name, 0):
            bays[name] = round(max(length * metres, _SHORTEST_BAY), 1)
    if bays:
        reading.street["road.bays"] = bays
    if widths := [width for name, width in records.numbers("width").items() if own.get(name)]:
        reading.street["road.lane_width"] = round(statistics.median(widths) * metres, 2)


def _streets(links: Records) -> str:
    if not (record := links.get("name")):
        return ""
    return " & ".join(dict.fromkeys(filter(None, map(record.row.cell, record.columns.values()))))


def _lanes(records: Records, volumes: dict[str, float], notes: list[str]) -> dict[str, list[str]]:
    """A record gives the lanes of each movement's own, and says who shares the outer ones."""
    own = records["lanes"].counts()
    shared = records["shared"].counts() if "shared" in records else {}
    layout = {}
    for side, bound in BOUND.items():
        turns = [turn for turn in "LTR" if bound + turn in own or volumes.get(bound + turn)]
        if (total := sum(own.get(bound + turn, 0) for turn in turns)) > MOST_LANES:
            where = records["lanes"].row.place
            raise InputError(f"{where}{bound} has {total:g} lanes; the limit is {MOST_LANES}")
        lanes: list[set[str]] = []
        for k, turn in enumerate(turns):
            if group := [{turn} for _ in range(int(own.get(bound + turn, 0)))]:
                sharing = int(shared.get(bound + turn, 0))
                group[0].update(turns[:k][-1:] if sharing & _SHARES_LEFT else ())
                group[-1].update(turns[k + 1 :][:1] if sharing & _SHARES_RIGHT else ())
                lanes += group
        for turn in turns:
            if volumes.get(bound + turn) and not any(turn in lane for lane in lanes):
                notes.append(f"{bound}{turn} has traffic but no lane, so it shares the nearest")
                lanes = lanes or [set()]
                inner = [lane for lane in lanes if turn == "R" or (turn == "T" and "L" in lane)]
                (inner[-1] if inner else lanes[0]).add(turn)
        if lanes:
            layout[side] = ["".join(turn for turn in "LTR" if turn in lane) for lane in lanes]
    return layout
