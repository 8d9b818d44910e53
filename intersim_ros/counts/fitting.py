"""Fits a scenario to a reading of counts, on the preset `street`."""

import contextlib
import math
import textwrap
from collections import Counter
from typing import NamedTuple

from intersim_ros.counts.assuming import (
    Lanes,
    assumed_lanes,
    assumed_permissive,
    assumed_timing,
    saturation,
    widened,
)
from intersim_ros.counts.reading import Reading, plain
from intersim_ros.model.errors import InputError, listed, printable
from intersim_ros.model.movement import APPROACHES, BOUND, MOVEMENTS
from intersim_ros.model.scenario import Scenario
from intersim_ros.road.lanes import turns_outwards
from intersim_ros.road.rings import full_splits
from intersim_ros.road.road import Road
from intersim_ros.scenario.loading import dump_settings, layer, merge, resolve, source_layers
from intersim_ros.scenario.settings import Settings

PRESET = "street"
NO_TRAFFIC = "no traffic was counted, so there is nothing to run"
NOT_MODELLED = "pedestrians, cyclists, platoons from upstream signals, grades and changes of lane"
POLICIES = {  # in plain words
    "fixed": "fixed-time",
    "actuated": "actuated",
    "pressure": "queue-balancing",
    "predictive": "predictive",
    "external": "external",
}
_SIDES = {"N": "north", "E": "east", "S": "south", "W": "west"}
_TURNS = {"L": "left", "T": "through", "R": "right"}
_FILES_SIGNAL = "the signal is the file's"
_QUEUE_ROOM = 100  # m of approach behind the longest bay
_PER_PHASE = [f"signal.{k}" for k in ("amber", "all_red", "min_green", "max_green", "passage")]
_SIGNAL = ("signal.rings", "signal.policy", "signal.cycle", "signal.permissive")
# What a file may give, in the order in which it is tried; each can be done without.
_PARTS = {
    "lane width": ("road.lane_width",),
    "angles of the legs": ("road.bearings",),
    "turn bays": ("road.bays",),
    "detectors and turns on red": ("signal.detector", "signal.detectors", "signal.turn_on_red"),
    "signal timing": _SIGNAL,
}


class Fitted(NamedTuple):
    text: str  # a scenario file
    assumptions: list[str]

    def signal_is_the_files(self) -> bool:
        return any(note.startswith(_FILES_SIGNAL) for note in self.assumptions)


def at_peak_rate(reading: Reading, factor: float | None) -> None:
    """Divides the volumes by that peak-hour factor, or else by the file's own, as the HCM does."""
    whose = "as given" if factor else "the file's"
    own: dict[str, float] = {} if factor else reading.street.get("peak_hour_factors", {})
    if not (factor or own):
        totals = [sum(each.get(name, 0) for name in MOVEMENTS) for each in reading.volumes]
        count, rest = divmod(15, reading.interval)
        if rest or len(totals) <= count or not any(totals):
            raise InputError(
                f"{reading.title()}: the file has no peak-hour factor, nor counts of several "
                "quarters of an hour to work one out from; give one, as in --phf 0.92"
            )
        peak = max(sum(totals[k : k + count]) for k in range(len(totals) - count + 1)) / count
        factor, whose = min(sum(totals) / len(totals) / peak, 1.0), "worked out from the counts"
    names = dict.fromkeys(name for each in reading.volumes for name in each)
    peak_rates = {name: plain(reading.mean(name) / (factor or own.get(name, 1))) for name in names}
    reading.volumes = [dict(peak_rates) for _ in reading.volumes]
    for notes in (reading.notes, reading.left_out):
        notes[:] = [note for note in notes if not note.startswith("the peak-hour factor")]
    used = sorted({*own.values()} or {factor or 1.0})
    size = " to ".join(dict.fromkeys(f"{each:.2f}" for each in (used[0], used[-1])))
    reading.notes.append(
        f"volumes are divided by a peak-hour factor of {size}, {whose}, so the whole period "
        "runs at the rate of its busiest quarter of an hour"
    )


def fit_scenario(reading: Reading, overrides: Settings) -> Fitted:
    """What the overrides set is neither fitted nor assumed."""
    (street,), top = source_layers(PRESET), layer(overrides)
    fitted, notes = _counted(reading, street, top), list[str]()
    for part, keys in _PARTS.items():
        if given := {key: reading.street[key] for key in keys if key in reading.street}:
            try:
                fitted = _with_part(fitted | layer(given), street, top, notes)
            except InputError as error:
                notes.append(f"the file's {part} cannot be used, as {error}")
    timing = assumed_timing([street, fitted, top])
    layers = [timing, fitted, top]
    scenario = resolve([street, *layers])
    notes += _assumptions(reading, scenario, top)
    tree: Settings = {"preset": PRESET}
    whole = merge([*source_layers("default"), street, *layers])  # which has every table
    for key in sorted(merge([street, *layers])):
        value = whole[key]
        if key in top or (value is not None and value != street.get(key)):
            section, _, name = key.rpartition(".")
            (tree.setdefault(section, {}) if section else tree)[name] = _written(value)
    remarks = [reading.title(), *(f"Note: {each}." for each in reading.notes + notes)]
    lines = (line for remark in remarks for line in textwrap.wrap(printable(remark), 98))
    return Fitted("".join(f"# {line}\n" for line in lines) + dump_settings(tree), notes)


def _counted(reading: Reading, street: Settings, top: Settings) -> Settings:
    if not (reading.lanes or any(map(reading.mean, MOVEMENTS))):
        raise InputError(f"{reading.title()}: {NO_TRAFFIC}")
    if reading.lanes:
        return _on_lanes(reading.lanes, reading, top)
    # The junction is as it is whatever the user tries on it.
    road = {key: top[key] for key in top.keys() & {"road.drive_on"}}

    def build(lanes: Lanes) -> Scenario:
        return resolve([street, _on_lanes(lanes, reading, road), road])

    lanes = assumed_lanes(reading, *_turns(top))
    with contextlib.suppress(InputError):  # raised again later, unless the user's settings mend it
        lanes = widened(lanes, reading, build)
    return _on_lanes(lanes, reading, top)


def _turns(top: Settings) -> tuple[str, str]:
    """The letters of the turn across the traffic, and of the kerbside one."""
    return ("R", "L") if top.get("road.drive_on") == "left" else ("L", "R")


def _on_lanes(lanes: Lanes, reading: Reading, top: Settings) -> Settings:
    used, lanes = [name for name in MOVEMENTS if reading.mean(name)], _with_exits(lanes)
    corrected = merge([{"road.lanes": lanes}, top])["road.lanes"]
    settings: Settings = {
        "demand.volumes": [{name: each.get(name, 0) for name in used} for each in reading.volumes],
        "demand.interval": 60 * reading.interval,
        "road.lanes": lanes,
        "signal.permissive": assumed_permissive(reading, corrected, _turns(top)[0]),
    }
    if reading.classes:
        settings["demand.classes"] = reading.classes
    if fastest := max(reading.speed_limits.values(), default=0):
        settings["road.speed_limits"] = {k: reading.speed_limits.get(k) or fastest for k in lanes}
        # The usual rule: 1 s to react, then braking at 3 m/s².
        settings["signal.amber"] = max(3.0, math.ceil(2 * (1 + fastest / 6)) / 2)
    if (longest := max(reading.street.get("road.bays", {}).values(), default=0)) > 150:
        settings["road.approach_length"] = round(longest) + _QUEUE_ROOM
    return layer(settings)


def _with_part(fitted: Settings, street: Settings, top: Settings, notes: list[str]) -> Settings:
    """Checked. Where our paths meet although the real ones do not, one of them gives way."""
    fitted, added = dict(fitted), set[str]()
    roomy = {"signal.cycle": 600.0, "signal.max_wait": 600.0}
    if fitted.get("signal.rings"):
        road = Road(resolve([street, fitted, top, roomy, {"signal.permissive": list(MOVEMENTS)}]))
        names, given = [each.name for each in road.movements], set(fitted["signal.permissive"])
        pairs = zip(*road.gives_way.nonzero(), strict=True)
        added = {names[a] for a, b in pairs if not {names[a], names[b]} & given}
        fitted["signal.permissive"] = [name for name in MOVEMENTS if name in given | added]
    resolve([street, fitted, top, roomy])
    if added:
        notes.append(f"as drawn here, {listed(sorted(added))} must give way in a protected phase")
    return fitted


def _with_exits(lanes: Lanes) -> Lanes:
    """A leg that traffic only leaves by has no lanes, but must be listed."""
    exits = {
        MOVEMENTS[BOUND[side] + turn].exit_leg for side in lanes for turn in "".join(lanes[side])
    }
    return {side: lanes.get(side, []) for side in APPROACHES if side in lanes or side in exits}


def _assumptions(reading: Reading, scenario: Scenario, overrides: Settings) -> list[str]:
    notes, road = [], Road(scenario)
    if not reading.lanes and "road.lanes" not in overrides:
        lanes = (_in_words(side, each) for side, each in scenario.road.lanes.items() if each)
        notes.append(
            f"the file has no lanes, so these are assumed, to suit the counts: {'; '.join(lanes)}; "
            "correct them with settings such as road.lanes.N=[L,T,TR], where N is the side that "
            "traffic comes from"
        )
    if not reading.speed_limits and "road.speed_limits" not in overrides:
        limits = sorted(set(scenario.road.speed_limits.values()))
        speeds = (f"{3.6 * limit:.0f} km/h ({limit / 0.44704:.0f} mph)" for limit in limits)
        notes.append(f"the file has no speed limits, so {listed(speeds)} is assumed")
    if not reading.classes and not any(key.startswith("demand.classes") for key in overrides):
        shares = (f"{share:.0%} {name}" for name, share in scenario.demand.classes.items())
        notes.append(f"the file has no classes of vehicle, so {listed(shares)} is assumed")
    signal, load = scenario.signal, saturation(scenario, road)
    length = full_splits(road.timings, signal.cycle)[1] if road.ringed else signal.cycle
    timed = signal.policy in ("fixed", "pressure") or any(t.coordinated for t in road.timings)
    cycle, across = f", on a {length:g} s cycle" * timed, turns_outwards(scenario.road)[0]
    lefts = [m.name for m in road.movements if m.turn == across and m.name in signal.permissive]
    its_own = signal.rings and "signal.rings" not in overrides
    whose = _FILES_SIGNAL if its_own else "the signal is assumed"
    notes.append(
        f"{whose}: {len(road.phases)} phases, {POLICIES[signal.policy]}{cycle}; "
        f"{across} turns that give way: {listed(lefts) or 'none'}"
    )
    if signal.rings and (own := [key for key in _PER_PHASE if key in overrides]):
        notes.append(
            f"each of signal.rings has its own timing, which {listed(own)} does not change"
        )
    notes.append(f"not modelled: {NOT_MODELLED}")
    if not any(any(each.values()) for each in scenario.demand.volumes or [{"": 1}]):
        return [*notes, "NO TRAFFIC was counted, so the road is empty; set demand.volumes"]
    state = "OVER CAPACITY" if load > 1 else "within capacity"
    notes.append(f"without CAVs, demand is {state}, at an estimated {load:.0%} of it")
    return notes


def _in_words(side: str, lanes: list[str]) -> str:
    kinds = (f"{n} {'-'.join(map(_TURNS.__getitem__, lane))}" for lane, n in Counter(lanes).items())
    return f"from the {_SIDES[side]} {', '.join(kinds)}"


def _written(value: object) -> object:
    """Whole numbers without their .0."""
    if isinstance(value, dict):
        return {key: _written(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_written(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
