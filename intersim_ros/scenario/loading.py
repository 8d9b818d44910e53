"""Builds a Scenario from a preset, a YAML file and overrides, and writes one back."""

import copy
import dataclasses
import functools
import logging
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from intersim_ros.model.errors import InputError, printable, show, suggest
from intersim_ros.model.scenario import Scenario
from intersim_ros.scenario.arrivals_file import check_arrivals
from intersim_ros.scenario.consistency import check_consistency
from intersim_ros.scenario.map_files import read_map
from intersim_ros.scenario.settings import Settings, checked, checked_settings, schemas
from intersim_ros.scenario.yaml_text import parse_mapping, parse_yaml, place, read_mapping

PRESETS = ("default", "street", "paper", "sumo_match")
# Setting a key clears these from the layers under it, where they would contradict it.
_DISPLACES = {
    "demand.vehicles": ("demand.duration",),
    "demand.duration": ("demand.vehicles",),
    "demand.volumes": ("demand.rate", "demand.vehicles", "demand.duration", "demand.arrivals"),
    "demand.arrivals": ("demand.vehicles", "demand.duration"),
    "road.map": ("road.survey", "road.junction"),
    "signal.phases": ("signal.rings",),
    "signal.rings": ("signal.phases", "signal.splits"),
}


def config_folder() -> Path:
    """config/ of the checkout, or of the prefix that this package is installed in."""
    package = Path(__file__).resolve().parents[1]
    places = [package.parent, *(prefix / "share/intersim_ros" for prefix in package.parents)]
    for each in places:
        if (each / "config/default.yaml").is_file():
            return each / "config"
    raise InputError("the presets are missing from this installation; install it again")


def load_scenario(
    source: str | Path = "default", overrides: Mapping[str, Any] | None = None
) -> Scenario:
    """A preset or a YAML file, with overrides such as `{"signal.cycle": 40}` on top."""
    return with_arrivals([*source_layers(source), layer(overrides or {})])


def with_arrivals(layers: Sequence[Settings]) -> Scenario:
    """As `resolve`, but with the files that it names: the map is read, and the arrivals checked.

    The first layer is a preset.
    """
    scenario = _for_its_classes(layers)
    if survey := scenario.road.survey:
        _say("\n  ".join(map(printable, survey["notes"])))
    return scenario


@functools.cache  # a study would repeat it for each cell
def _say(text: str) -> None:
    logging.getLogger("intersim_ros").warning(f"intersim: {text}")


def _on_its_map(layers: Sequence[Settings]) -> Scenario:
    """A map changes what a preset sets, but not what the user does."""
    preset, *own = layers

    def build(under: Settings) -> Scenario:
        scenario: Scenario = _build(Scenario, merge([_preset("default"), preset, under, *own]))
        return scenario

    under, over = read_map(build, merge(own))
    return resolve([preset, under, *own, over])


def _for_its_classes(layers: Sequence[Settings]) -> Scenario:
    """The road must have room for whatever the arrivals file has."""
    scenario = _on_its_map(layers)
    unlisted = check_arrivals(scenario) - {"car", *scenario.demand.classes}
    shares = {f"demand.classes.{name}": 0.0 for name in sorted(unlisted)}
    try:
        return _on_its_map([*layers, shares]) if shares else scenario
    except InputError as error:
        if scenario.demand.classes:
            raise
        # Release 0.1.0 ran such a file, as it ignored the column.
        said = f"intersim: {scenario.demand.arrivals}: all are taken as cars, since {error}"
        logging.getLogger("intersim_ros").warning(printable(said))
        return scenario


def check_in_process(scenario: Scenario, *, policy: bool = False, planner: bool = False) -> None:
    """That it can run without ROS, given whether the caller brings a policy or a planner."""
    outside = {
        "signal.policy": scenario.signal.policy == "external" and not policy,
        "external.planner": scenario.external.planner and not planner,
        "external.vehicles": scenario.external.vehicles,
    }
    if key := next((key for key, wanted in outside.items() if wanted), None):
        raise InputError(f"{key} asks for a ROS node of your own, so it needs `intersim run`")


def parse_overrides(pairs: Iterable[str]) -> Settings:
    """KEY=VALUE words from a command line; each value is YAML. A key's last value holds."""
    overrides = {}
    for pair in pairs:
        key, equals, text = pair.partition("=")
        key = key.removesuffix(":")  # as ros2 launch has it
        if not equals:
            raise InputError(f"{show(pair)} is not KEY=VALUE")
        if not text.strip():
            raise InputError(f"{show(pair)} has no value; write null for none")
        # A file name may hold anything, so only lists, mappings and quoted text are parsed.
        plain = text.lstrip()[0] not in "[{'\"" and text.strip().lower() not in ("null", "~")
        overrides[key] = text if plain else parse_yaml(text, key, lines=False)
    return overrides


def dump_scenario(scenario: Scenario) -> str:
    tree = dataclasses.asdict(scenario)
    tree["output"] = tree.pop("output")  # last, which is how a whole file is told from a cut one
    return dump_settings(tree)


def dump_settings(tree: Mapping[str, Any]) -> str:
    return yaml.safe_dump(tree, sort_keys=False, default_flow_style=None, width=160)


def parse_scenario(text: str) -> Scenario:
    """The inverse of `dump_scenario`. It opens no file that the text names."""
    return resolve([checked_settings(parse_mapping(text, "scenario"))])


def source_layers(source: str | Path, folder: Path = Path()) -> list[Settings]:
    """What a preset or a file sets, bottom layer first. `folder` is where to look for the file."""
    path = folder / os.path.expanduser(source)
    if str(source) in PRESETS or not os.path.exists(path):
        if str(source).lower() in PRESETS:
            return [_preset(str(source).lower())]
        start, hint = f"{place(source)}{path}", suggest(str(source), PRESETS)
        raise InputError(f"{start}: no such file, nor a preset ({', '.join(PRESETS)}){hint}")
    tree, preset = read_mapping(path), "default"
    if key := next((key for key in tree if key.lower() == "preset"), None):
        schema = {"enum": PRESETS, "description": "one of " + ", ".join(PRESETS)}
        preset = checked("preset", schema, tree.pop(key), place(key))
    return [_preset(preset), layer(tree, path.parent)]


def layer(tree: Mapping[str, Any], folder: Path = Path()) -> Settings:
    """Checked settings, in which a file name is relative to `folder`."""
    settings = checked_settings(tree)
    for key in ("demand.arrivals", "road.map"):
        if name := settings.get(key):
            settings[key] = str((folder / os.path.expanduser(name)).absolute())
    return settings


def resolve(layers: Iterable[Settings]) -> Scenario:
    """The default preset with each layer laid over it in turn."""
    scenario: Scenario = _build(Scenario, merge([_preset("default"), *layers]))
    check_consistency(scenario)
    return scenario


def merge(layers: Iterable[Settings]) -> Settings:
    settings: Settings = {}
    for each in layers:
        whole = {key: value for key, value in each.items() if key in schemas()}
        given = {key for key, value in whole.items() if value is not None}
        for key, value in each.items():
            if key not in schemas():
                table, _, entry = key.rpartition(".")
                before = whole.get(table, settings.get(table))
                whole[table] = _with_entry(before, entry, value)
                given |= {table} if before is None else set()
        for key in given & _DISPLACES.keys():
            settings |= dict.fromkeys(_DISPLACES[key])
        settings |= whole
    return settings


def _with_entry(table: Any, entry: str, value: Any) -> Any:
    if not isinstance(table, dict):  # demand.volumes, which has a table for each interval
        return [_with_entry(each, entry, value) for each in table or [{}]]
    return {key: item for key, item in (table | {entry: value}).items() if item is not None}


@functools.cache
def _preset(name: str) -> Settings:
    return layer(read_mapping(config_folder() / f"{name}.yaml"), config_folder())


def _build(section: Any, settings: Settings, prefix: str = "") -> Any:
    values = {
        field.name: copy.deepcopy(settings[prefix + field.name])
        if "schema" in field.metadata
        else _build(field.type, settings, f"{field.name}.")
        for field in dataclasses.fields(section)
    }
    return section(**values)
