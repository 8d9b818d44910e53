"""SUMO scenarios as they are shipped, in SUMO and here. docs/public_scenarios.md has the method.

python benchmarks/public_sumo.py [--seeds N] [--set KEY=VALUE] X.sumocfg ...
"""

import argparse
import csv
import gzip
import logging
import math
import re
import resource
import subprocess
import tempfile
import xml.etree.ElementTree as ET
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
import yaml
from sumo_peer import program, tag
from sumolib.miscutils import parseTime

from intersim_ros import InputError, Scenario, load_scenario
from intersim_ros.model.log import Trip
from intersim_ros.model.movement import BOUND, MOVEMENTS, Movement
from intersim_ros.results.files.rows import ID, TIME, P
from intersim_ros.results.recorder import Recorder
from intersim_ros.road.geometry import point
from intersim_ros.road.road import Road
from intersim_ros.simulation import Simulation

MOST_SECONDS, MOST_BYTES = 60, 2 << 30  # for a stranger's scenario; of memory, and in each file
DRAIN = 3600  # s past the scenario's end, in which its last vehicles finish
LOOP = 100  # m; no route is back at the line sooner
QUEUED = 2.2  # m/s, as in our own queues
SHORT = {"n": "net-file", "r": "route-files", "a": "additional-files", "e": "end"}
SHORT |= {"net": "net-file", "routes": "route-files", "additional": "additional-files"}
CLASSES = {"passenger": "car", "truck": "lorry", "trailer": "lorry", "coach": "bus"}
Lights = list[tuple[float, bool]]  # when, and whether it is green from then on


class Link(NamedTuple):
    edges: tuple[str, str]
    index: int | None  # in the signal's state
    start: complex
    end: complex


class Crossing(NamedTuple):
    edges: tuple[str, str]
    delay: float
    reach: float  # m past the line at which the route ends


class Vehicle(NamedTuple):
    vclass: str
    time_loss: float  # SUMO's own over the whole route, with the wait to depart
    crossings: list[Crossing]


class SumoRun(NamedTuple):
    links: list[Link]
    vehicles: list[Vehicle]
    states: list[tuple[float, str]]
    teleports: int


def _xml(path: Path) -> ET.Element:
    with (gzip.open if path.suffix == ".gz" else open)(path, "rb") as file:
        return ET.parse(file).getroot()


def _sumo(folder: Path, *options: object) -> None:
    def limit() -> None:
        for kind in (resource.RLIMIT_AS, resource.RLIMIT_FSIZE):
            resource.setrlimit(kind, (MOST_BYTES, MOST_BYTES))

    command = [program("sumo"), "--xml-validation=never", "--no-warnings", *map(str, options)]
    quietly = {"capture_output": True, "text": True}
    subprocess.run(
        command, cwd=folder, check=True, timeout=MOST_SECONDS, preexec_fn=limit, **quietly
    )


def _links(net: ET.Element) -> list[Link]:
    """All from the edges that have a light, so also a turn that has none."""
    shapes = {lane.get("id"): lane.attrib["shape"].split() for lane in net.iter("lane")}

    def place(link: dict[str, str], side: str, k: int) -> complex:
        text = shapes[f"{link[side]}_{link[side + 'Lane']}"][k]
        return complex(*map(float, text.split(",")[:2]))

    links = [each.attrib for each in net.iterfind("connection")]
    links = [each for each in links if ":" not in each["from"][0] + each["to"][0]]
    signalled = {each["from"] for each in links if "tl" in each}
    return [
        Link(
            (each["from"], each["to"]),
            int(each["linkIndex"]) if "tl" in each else None,
            place(each, "from", -1),
            place(each, "to", 0),
        )
        for each in links
        if each["from"] in signalled
    ]


def delay_over(
    steps: list[tuple[float, float, float]], line: float, stretch: tuple[float, float]
) -> float:
    """Time less the time at the limit, from steps of time, odometer and that limit.

    The run-up after departure is left out, as our vehicles enter at speed. Loss before the stretch
    counts only if the queue reached there, as does our vehicles' wait to enter.
    """
    start, end = line - stretch[0], line + stretch[1]
    inside, before, queued, running_up, last = 0.0, 0.0, False, True, 0.0
    for (earlier, was, _), (time, place, limit) in pairwise(steps):
        if was >= end:
            break
        speed, loss = (place - was) / (time - earlier), time - earlier - (place - was) / limit
        running_up, last = running_up and last < speed < limit, speed
        if running_up:
            continue
        if place > start:
            inside += loss
        else:
            before, queued = before + loss, queued or speed < QUEUED
    return inside + before * queued


def _crossings(
    rows: list[tuple[float, float, str, float]],
    ways: list[tuple[str, str]],
    lanes: dict[str, dict[str, str]],
    stretch: tuple[float, float],
    wait: float,
) -> Iterator[Crossing]:
    """A route may come back. In a junction the limit is the next lane's, so turning is delay."""
    steps, limit = [], float(lanes[f"{ways[-1][1]}_0"]["speed"])
    starts, ends = defaultdict(set), defaultdict(set)  # of each edge, on the odometer
    for time, odometer, lane, along in reversed(rows):
        if lane in lanes:
            limit, edge = float(lanes[lane]["speed"]), lane.rpartition("_")[0]
            starts[edge].add(odometer - along)
            ends[edge].add(odometer - along + float(lanes[lane]["length"]))
        steps.append((time, odometer, limit))
    steps.reverse()
    passed = -math.inf
    for edges in ways:
        marks = ends[edges[0]] | starts[edges[1]]  # no step need fall on a short approach
        line = min((x for x in marks if x > passed + LOOP), default=rows[-1][1])
        own = [step for step in steps if step[1] >= passed + stretch[1]]
        yield Crossing(edges, wait + delay_over(own, line, stretch), rows[-1][1] - line)
        passed, wait = line, 0.0


def in_sumo(
    config: Path,
    seed: int,
    stretch: tuple[float, float] = (250, 200),
    more: Sequence[str] = (),
) -> SumoRun:
    """Those due to depart before its end. The stretch is in metres before and after the line."""
    config = config.resolve()
    own = {SHORT.get(e.tag, e.tag): e.get("value", e.get("v", "")) for e in _xml(config).iter()}
    network, routes, added = (
        [config.parent / each.strip() for each in own.get(key, "").split(",") if each.strip()]
        for key in ("net-file", "route-files", "additional-files")
    )
    with tempfile.TemporaryDirectory() as name:
        out = Path(name)
        event = tag("timedEvent", type="SaveTLSSwitchStates", dest="states.xml")
        (out / "watch.xml").write_text(tag("additional", [event]))
        end = parseTime(own.get("end", "-1"))
        _sumo(
            out,
            *("-c", config, "-a", ",".join(map(str, [*added, "watch.xml"]))),
            *(f"--seed={seed}", "--random=false", f"--end={end + DRAIN if end >= 0 else -1}"),
            *("--tripinfo-output=trips.xml", "--vehroute-output=routes.xml", "--precision=3"),
            *("--fcd-output=steps.csv", "--fcd-output.attributes=id,odometer,lane,pos"),
            *("--statistic-output=totals.xml", *more),
        )
        types = (each for file in routes + added for each in _xml(file).iter("vType"))
        classes = {each.get("id"): each.get("vClass", "passenger") for each in types}
        return _results(out, _xml(network[0]), classes, end if end >= 0 else math.inf, stretch)


def _results(
    out: Path, net: ET.Element, classes: dict, end: float, stretch: tuple[float, float]
) -> SumoRun:
    links, rows, vehicles = _links(net), defaultdict(list), []
    across = {link.edges for link in links}
    lanes = {e.attrib["id"]: e.attrib for e in net.iter("lane") if e.attrib["id"][0] != ":"}
    with (out / "steps.csv").open() as file:
        for row in csv.DictReader(file, delimiter=";"):
            if row.get("vehicle_lane"):
                time, place = float(row["timestep_time"]), float(row["vehicle_odometer"])
                rows[row["vehicle_id"]].append(
                    (time, place, row["vehicle_lane"], float(row["vehicle_pos"]))
                )
    routes = {
        each.get("id"): each.findall(".//route")[-1].attrib["edges"].split()
        for each in _xml(out / "routes.xml").iterfind("vehicle")
    }
    for trip in (each.attrib for each in _xml(out / "trips.xml").iterfind("tripinfo")):
        if float(trip["depart"]) - (wait := float(trip["departDelay"])) < end:
            ways = [pair for pair in pairwise(routes[trip["id"]]) if pair in across]
            found = list(_crossings(rows[trip["id"]], ways, lanes, stretch, wait)) if ways else []
            vclass = classes.get(trip["vType"].partition("@")[0], "passenger")
            vehicles.append(Vehicle(vclass, float(trip["timeLoss"]) + wait, found))
    states = [(float(e.attrib["time"]), e.attrib["state"]) for e in _xml(out / "states.xml")]
    teleports = int(_xml(out / "totals.xml").find("teleports").attrib["total"])
    return SumoRun(links, vehicles, states, teleports)


class OurRun(NamedTuple):
    road: Road
    summary: dict[str, Any]
    trips: list[Trip]
    lights: dict[str, Lights]
    passage: dict[int, np.ndarray]  # times and places of each vehicle


class Comparison(NamedTuple):
    vehicles: int
    counts: str
    greens: str
    audit: str
    theirs: float
    ours: float
    time_loss: float
    control_delay: float
    remarks: list[str]


def here(scenario: Scenario) -> OurRun:
    """As `simulate`, but the samples stay in memory; through files they cost more than the run."""
    simulation = Simulation(scenario)
    world, recorder = simulation.world, Recorder(scenario, simulation.road, None)
    trips, lights, blocks, over = {}, defaultdict(list), [], False
    while not over:
        simulation.run_to_event(5.0)
        if (over := world.done or world.stalled) or world.log_full:
            log = world.drain()
            trips |= {trip.id: trip for trip in log.trips}
            for time, approach, turn, state in log.lights:
                lights[Movement(approach, turn).name].append((time, state == "green"))
            blocks.append(log.samples[:, [ID, TIME, P]])
            recorder.add(log)
    rows = np.vstack(blocks)
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    ids, starts = np.unique(rows[:, 0].astype(int), return_index=True)
    passage = dict(zip(ids.tolist(), np.split(rows[:, 1:], starts[1:]), strict=True))
    summary = recorder.close(complete=world.done)
    return OurRun(simulation.road, summary, list(trips.values()), lights, passage)


def movement_of(link: Link, road: Road) -> str:
    """By where it lies on the map, so that nothing rests on the reader's account of it."""

    def nearest(place: complex, mark: str) -> Movement:
        path = min(road.paths, key=lambda path: abs(complex(*point(path, path[mark])) - place))
        return road.movements[path.movement]

    legs = nearest(link.start, "line").approach, nearest(link.end, "box_end").exit_leg
    found = (name for name, m in MOVEMENTS.items() if (m.approach, m.exit_leg) == legs)
    return next(found, BOUND[legs[0]] + "U")


def delay_within(trip: Trip, run: OurRun, reach: dict[str, float]) -> float:
    """Its control delay, less what it loses beyond the place where SUMO's routes end."""
    movement = Movement(trip.approach, trip.turn)
    path = run.road.paths[run.road.paths_of(movement)[0]]
    times, places = run.passage[trip.id].T
    cut = np.interp(trip.stop_line, times, places) + reach.get(movement.name, math.inf)
    if cut >= places[-1]:
        return trip.control_delay
    beyond = times[-1] - np.interp(cut, places, times)
    return trip.control_delay - beyond + (places[-1] - cut) / path.exit_speed_limit


def verdict(differences: list[str], naming: list[str], remarks: list[str]) -> str:
    """The notes are printed beside the differences, as only a reader can tell that they fit."""
    if not differences:
        return "equal"
    remarks += ["; ".join(differences), *(f"  named: {note}" for note in dict.fromkeys(naming))]
    return "named" if naming else "DIFFER"


def check_counts(theirs: Counter, ours: Counter, notes: list[str], remarks: list[str]) -> str:
    """A note names a difference if it has the number of vehicles concerned."""
    differences = [
        f"{' '.join(key)} {ours[key]}, in SUMO {theirs[key]}"
        for key in sorted(theirs | ours)
        if theirs[key] != ours[key]
    ]
    number = max((theirs - ours).total(), (ours - theirs).total())
    naming = [note for note in notes if re.search(rf"(?<![\w,.]){number:,} (?!m\b|s\b)", note)]
    return verdict(differences, naming, remarks)


def spans(lights: Lights) -> list[tuple[bool, float]]:
    """Each whole green, and each whole time between two; the run cuts the first and last short."""
    changes = [next(same) for _, same in groupby(lights, key=lambda light: light[1])]
    whole = [(green, end - start) for (start, green), (end, _) in pairwise(changes[1:])]
    return whole or [(changes[-1][1], math.inf)]


def check_greens(pairs: list[tuple[str, Lights, Lights]], notes: list[str], remarks: list) -> str:
    """Lane by lane. A note must speak of the green of that movement, or of detectors' greens."""

    def described(lights: Lights) -> str:
        greens = [round(length, 1) for green, length in spans(lights) if green] or [0.0]
        others = {round(length, 1) for green, length in spans(lights) if not green} or {0.0}
        if max(len(set(greens)), len(others)) > 3:  # actuated
            return f"{min(greens):g} to {max(greens):g} s, mean {fmean(greens):.1f}"
        on, off = ("/".join(f"{x:g}" for x in sorted(set(each))) for each in (greens, others))
        return f"{on} s on, {off} off"

    found = {(name, described(ours), described(theirs)) for name, theirs, ours in pairs}
    found = {each for each in found if each[1] != each[2]}
    naming = [
        [n for n in notes if "of green" in n and (name in n or ("mean" in own and "detect" in n))]
        for name, own, _ in found
    ]
    differences = [f"{name} green {ours}, in SUMO {theirs}" for name, ours, theirs in sorted(found)]
    return verdict(differences, [n for each in naming for n in each] * all(naming), remarks)


def compare(scenario: Scenario, sumo: SumoRun) -> Comparison:
    run, notes, remarks = here(scenario), scenario.road.survey["notes"], []
    audit = run.summary["audit"]
    names = {link: movement_of(link, run.road) for link in sumo.links}
    by_edges = {link.edges: name for link, name in names.items()}
    crossers = [vehicle for vehicle in sumo.vehicles if vehicle.crossings]
    crossing = [(by_edges[each.edges], each) for v in crossers for each in v.crossings]
    kinds = (CLASSES.get(v.vclass, v.vclass) for v in crossers for _ in v.crossings)
    counts = check_counts(
        Counter(zip((name for name, _ in crossing), kinds, strict=True)),
        Counter((Movement(t.approach, t.turn).name, t.vehicle_class) for t in run.trips),
        notes,
        remarks,
    )
    lights = [
        (name, [(time, state[link.index] in "Gg") for time, state in sumo.states], run.lights[name])
        for link, name in names.items()
        if link.index is not None and name in run.lights
    ]
    greens = check_greens(lights, notes, remarks)
    reach = {
        name: fmean(each.reach for own, each in crossing if own == name) for name in dict(crossing)
    }
    if sumo.teleports:
        remarks.append(f"SUMO teleported {sumo.teleports} vehicles")
    remarks += (f"audit, {rule}: {cases[0]}" for rule, cases in audit["examples"].items() if cases)
    finished = [trip for trip in run.trips if trip.control_delay is not None]
    return Comparison(
        len(crossing),
        counts,
        greens,
        "passed" if run.summary["complete"] and audit["passed"] else "FAILED",
        fmean(each.delay for _, each in crossing),
        fmean(delay_within(trip, run, reach) for trip in finished),
        sum(vehicle.time_loss for vehicle in crossers) / len(crossing),
        run.summary["mean_control_delay"],
        remarks,
    )


def on_seed(config: Path, seed: int, settings: dict[str, Any]) -> Comparison:
    given = {"penetration": 0, "road.map": config, "seed": seed} | settings
    scenario = load_scenario("street", given)
    stretch = scenario.road.approach_length, scenario.road.departure_length
    return compare(scenario, in_sumo(config, seed, stretch))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("configs", nargs="+", type=Path, metavar="X.sumocfg")
    parser.add_argument("--seeds", type=int, default=1, choices=range(1, 101), metavar="N")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="for ours")
    args = parser.parse_args()
    settings = {k: yaml.safe_load(v) for k, _, v in (each.partition("=") for each in args.set)}
    logging.disable(logging.WARNING)
    print(
        "| | crossings | counts | greens | audit | SUMO, s | ours, s | difference "
        "| SUMO's time loss, s | our control delay, s |\n" + "| --- " * 10 + "|"
    )
    remarks, close = [], 0
    for number, config in enumerate(args.configs, 1):
        remarks.append(f"{number}. {config}")
        try:
            runs = [on_seed(config, seed + 1, settings) for seed in range(args.seeds)]
        except (InputError, subprocess.SubprocessError) as error:
            print(f"| {number} | {'refused' if isinstance(error, InputError) else 'SUMO failed'} |")
            remarks.append(f"   {getattr(error, 'stderr', None) or error}")
            continue
        vehicles, *verdicts, theirs, ours, loss, control, said = zip(*runs, strict=True)
        words = " | ".join(", ".join(sorted(set(each))) for each in verdicts)
        difference = fmean(ours) / fmean(theirs) - 1
        close += abs(difference) <= 0.2
        print(
            f"| {number} | {fmean(vehicles):,.0f} | {words} | {fmean(theirs):.1f} "
            f"| {fmean(ours):.1f} | {difference:+.0%} | {fmean(loss):.1f} | {fmean(control):.1f} |",
            flush=True,
        )
        remarks += (f"   {each}" for each in max(said, key=len))
    print(
        f"\nDelay is within 20% of SUMO's on {close} of {len(args.configs)}.\n", *remarks, sep="\n"
    )


if __name__ == "__main__":
    main()
