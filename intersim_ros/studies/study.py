"""A study: a base scenario, the settings to sweep, and the seeds to repeat each cell with."""

import dataclasses
import itertools
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from intersim_ros.model.errors import InputError, listed, printable, show, suggest
from intersim_ros.model.scenario import Scenario
from intersim_ros.scenario.loading import (
    check_in_process,
    config_folder,
    layer,
    source_layers,
    with_arrivals,
)
from intersim_ros.scenario.settings import Settings, checked, flatten, schemas
from intersim_ros.scenario.yaml_text import place, read_mapping

MAX_CELLS, MAX_RUNS = 1000, 100_000
SEEDS = 5
# The figures that are averaged over seeds, with their headings.
MEASURES = {
    "mean_petrol": "petrol, g",
    "mean_battery": "battery, kWh",
    "mean_travel_time": "travel time, s",
    "mean_control_delay": "control delay, s",
    "mean_delay": "delay, s",
    "mean_energy": "control effort, m²/s³",
    "stops_per_vehicle": "stops per vehicle",
}
_KEYS: tuple[str, ...] = (
    "title",
    "scenario",
    "settings",
    "cases",
    "grid",
    "seeds",
    "reference",
    "baseline",
)
_KEYS += ("warm_up", "labels", "source", "notes")
_OUTPUTS = ("trajectories", "report", "bag")
_SEED_COUNT = {
    "type": "integer",
    "minimum": 1,
    "maximum": MAX_RUNS,
    "description": f"a count from 1 to {MAX_RUNS}, or a list of seeds",
}
_WARM_UP = {"type": "number", "minimum": 0, "maximum": 86_400, "description": "0 to 86400 s"}
_NOTES = {
    "type": "array",
    "items": {"type": "string", "description": "text"},
    "maxItems": 200,
    "description": "a list of up to 200 sentences",
}
_FIGURE = {"type": ["number", "null"], "description": "a number"}


class Cell(NamedTuple):
    values: dict[str, str]  # of each axis, as tables show it
    scenario: Scenario
    reference: dict[str, float | None]  # by measure


class Study(NamedTuple):
    title: str
    axes: dict[str, list[str]]  # "case" first, if there are cases; then the grid's settings
    cells: list[Cell]  # the last axis varies fastest
    seeds: list[int]
    baseline: str | None = None  # the case whose runs without CAVs all others are compared with
    labels: Mapping[str, str] = {}  # what the report calls a case
    source: str = ""  # of the traffic
    notes: tuple[str, ...] = ()

    def label(self, case: str) -> str:
        return self.labels.get(case, f"the case “{case}”")

    def name(self, values: Mapping[str, str]) -> str:
        """Of a cell or a run."""
        return describe_cell(
            {key: self.labels.get(v, v) if key == "case" else v for key, v in values.items()}
        )


def bundled_studies() -> dict[str, Path]:
    return {path.stem: path for path in sorted(config_folder().glob("studies/*.yaml"))}


def load_study(source: str | Path, overrides: Mapping[str, Any]) -> Study:
    """A bundled study or a file. The overrides hold in every run, but `seeds` is the study's."""
    bundled = bundled_studies()
    path = Path(source) if os.path.isfile(source) else bundled.get(str(source), Path(source))
    if not os.path.exists(path):
        hint = suggest(str(source), bundled)
        raise InputError(f"{source}: no such file, nor a study ({listed(bundled)}){hint}")
    tree: dict[str, Any] = {}
    for key, value in read_mapping(path).items():
        if key.lower() not in _KEYS or key.lower() in tree:
            hint = f"a study takes each of {listed(_KEYS)} once{suggest(key, _KEYS)}"
            raise InputError(f"{place(key)}unexpected key {show(key)}; {hint}")
        tree[key.lower()] = value
    settings = dict(overrides)
    seeds = seed_list(settings.pop("seeds", tree.get("seeds")))
    for key in ("title", "scenario", "baseline", "source"):
        if not isinstance(tree.get(key) or "", str):
            raise InputError(f"{path}: {key} is {show(tree[key])}; it must be text")
    warm_up = warm_up_length(settings.pop("warm_up", tree.get("warm_up") or 0))
    base = source_layers(tree.get("scenario") or "default", path.parent)
    base.append(_layer(_mapping(tree, "settings", path), path.parent))
    axes, top = _axes(tree, path), _layer(settings, Path())
    for key in top.keys() & axes.keys():
        raise InputError(f"{key} is swept by {path}, so it cannot be set as well")
    size = math.prod(map(len, axes.values()))
    if size > MAX_CELLS or size * len(seeds) > MAX_RUNS:
        raise InputError(
            f"{path} has {size:,} cells and {size * len(seeds):,} runs; the limits are "
            f"{MAX_CELLS:,} and {MAX_RUNS:,}"
        )
    references = _references(_mapping(tree, "reference", path), list(axes.get("case", ())), size)
    cells = []
    for k, point in enumerate(itertools.product(*axes.values())):
        values = dict(zip(axes, point, strict=True))
        scenario = _scenario([*base, *(axes[a][v] for a, v in values.items()), top], values, path)
        scenario = _warmed_up(scenario, warm_up)
        cells.append(Cell(values, scenario, {name: each[k] for name, each in references.items()}))
    title = printable(tree.get("title") or path.stem)
    baseline = tree.get("baseline") and printable(tree["baseline"])
    if baseline and not (baseline in axes.get("case", ()) and "0" in axes.get("penetration", ())):
        raise InputError(
            f"{path}: baseline is {show(baseline)}; it must name a case, and the grid must have "
            "penetration 0"
        )
    labels = {printable(k): v for k, v in _mapping(tree, "labels", path).items()}
    if not all(k in axes.get("case", ()) and v and isinstance(v, str) for k, v in labels.items()):
        raise InputError(f"{path}: labels is {show(labels)}; it must give text for some cases")
    notes = checked("notes", _NOTES, tree.get("notes") or [], f"{path}: ")
    return Study(
        title,
        {name: list(axis) for name, axis in axes.items()},
        cells,
        seeds,
        baseline,
        {case: printable(label) for case, label in labels.items()},
        printable(tree.get("source") or ""),
        tuple(map(printable, notes)),
    )


def warm_up_length(value: Any) -> float:
    return float(checked("warm_up", _WARM_UP, value))


def _warmed_up(scenario: Scenario, seconds: float) -> Scenario:
    """With traffic at the opening rate before its period, unless its arrivals are numbered."""
    demand = scenario.demand
    if not seconds or demand.arrivals or demand.vehicles is not None:
        return scenario
    if old := demand.volumes:
        parts = math.ceil(demand.interval / max(seconds, 60))
        interval = demand.interval / parts
        before = math.ceil(seconds / interval - 1e-9)
        if before + parts * len(old) > (most := schemas()["demand.volumes"]["maxItems"]):
            raise InputError(
                f"warm_up is {seconds:g} s, which makes over {most} intervals of demand.volumes; "
                "set it to one demand.interval, or shorten the period"
            )
        new = [old[0]] * before + [each for each in old for _ in range(parts)]
        was, now = (sum(sum(each.values()) for each in rows) / len(rows) for rows in (old, new))
        rate = demand.rate * now / was if demand.rate and was else demand.rate  # it is their mean
        demand = dataclasses.replace(demand, volumes=new, interval=interval, rate=rate)
        seconds = before * interval
    if demand.duration is not None:
        demand = dataclasses.replace(demand, duration=demand.duration + seconds)
    output = dataclasses.replace(scenario.output, warm_up=scenario.output.warm_up + seconds)
    return dataclasses.replace(scenario, demand=demand, output=output)


def describe_cell(values: Mapping[str, object]) -> str:
    return ", ".join(str(v) if key == "case" else f"{key}={v}" for key, v in values.items())


def _scenario(layers: list[Settings], values: dict[str, str], path: Path) -> Scenario:
    try:
        scenario = with_arrivals([*layers, {f"output.{k}": False for k in _OUTPUTS}])
        check_in_process(scenario)
    except InputError as error:
        raise InputError(f"{path}: {describe_cell(values) or 'its scenario'}: {error}") from None
    return scenario


def _mapping(tree: Mapping[str, Any], key: str, path: Path) -> dict[str, Any]:
    value = tree.get(key)
    if value is not None and not isinstance(value, dict):
        start = place(value, key) or f"{path}: "
        raise InputError(f"{start}{key} is {show(value)}; it must hold lines of `key: value`")
    return value or {}


def _layer(tree: Mapping[str, Any], folder: Path) -> Settings:
    settings = layer(tree, folder)
    if "seed" in settings:
        raise InputError(f"{place(*tree)}a study takes `seeds`, a count or a list, and not `seed`")
    return settings


def seed_list(value: Any) -> list[int]:
    if not isinstance(value, list):
        count = SEEDS if value is None else checked("seeds", _SEED_COUNT, value)
        return list(range(1, count + 1))
    seeds = [checked("a seed", schemas()["seed"], each) for each in value]
    if not seeds or len(set(seeds)) < len(seeds):
        raise InputError(f"{place(*value)}seeds is {show(seeds)}; list some, each once")
    return seeds


def _axes(tree: Mapping[str, Any], path: Path) -> dict[str, dict[str, Settings]]:
    """What each value on each axis sets."""
    axes = {}
    if cases := _mapping(tree, "cases", path):
        axes["case"] = {printable(k): _layer(_mapping(cases, k, path), path.parent) for k in cases}
    for key, _, values, where in flatten(_mapping(tree, "grid", path)):
        if not isinstance(values, list) or not 0 < len(values) <= MAX_CELLS:
            allowed = f"a list of 1 to {MAX_CELLS} values"
            raise InputError(f"{where}grid: {key} is {show(values)}; it must be {allowed}")
        if key in axes or any(key in case for case in axes.get("case", {}).values()):
            raise InputError(f"{where}grid: {key} is set twice among the grid and the cases")
        axes[key] = {}
        for value in values:
            settings = _layer({key: value}, path.parent)
            name = _label(value if key in ("demand.arrivals", "road.map") else settings[key])
            if axes[key].setdefault(name, settings) is not settings:
                raise InputError(f"{where}grid: {key} lists {name} twice")
    return axes


def _label(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_label(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_label, value)) + "]"
    return printable(value) if isinstance(value, str) else "null" if value is None else show(value)


def _references(tree: dict[str, Any], cases: list[str], size: int) -> dict[str, list[float | None]]:
    """For each measure, a figure or None for every cell."""
    references = {}
    for measure, given in tree.items():
        start = f"{place(measure)}reference: {measure}"
        if measure.lower() not in MEASURES:
            raise InputError(
                f"{start} is not one of {listed(MEASURES)}{suggest(measure, MEASURES)}"
            )
        if cases and not (isinstance(given, dict) and given.keys() <= set(cases)):
            raise InputError(f"{start} must give a list for some of the cases {listed(cases)}")
        length = size // max(len(cases), 1)
        schema = {
            "type": "array",
            "items": _FIGURE,
            "minItems": length,
            "maxItems": length,
            "description": f"a list of {length}, one for each point of the grid",
        }
        lists = [given.get(case, [None] * length) for case in cases] or [given]
        references[measure.lower()] = [
            figure
            for each in lists
            for figure in checked(f"reference.{measure}", schema, each, place(measure))
        ]
    return references
