"""Builds a Scenario from a preset, a YAML file and overrides, and writes one back."""

import dataclasses
import functools
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from intersim_ros.model.consistency import check_consistency
from intersim_ros.model.errors import InputError, suggest
from intersim_ros.model.scenario import Scenario, Schema

PRESETS = ("default", "paper", "sumo_match")
Settings = dict[str, Any]  # keyed by dotted name
# Setting a key clears these from the layers under it, where they would contradict it.
_DISPLACES = {
    "demand.vehicles": ("demand.duration",),
    "demand.duration": ("demand.vehicles",),
    "demand.volumes": ("demand.rate", "demand.vehicles", "demand.duration"),
    "demand.arrivals": ("demand.vehicles", "demand.duration"),
}


def config_folder() -> Path:
    """config/ of the checkout, or of the prefix that this package is installed in."""
    package = Path(__file__).resolve().parents[1]
    places = [package.parent, *(prefix / "share/intersim_ros" for prefix in package.parents)]
    for place in places:
        if (place / "config/default.yaml").is_file():
            return place / "config"
    raise InputError("the presets are missing from this installation; install it again")


def load_scenario(
    source: str | Path = "default", overrides: Mapping[str, Any] | None = None
) -> Scenario:
    """A preset or a YAML file, with overrides such as `{"signal.cycle": 40}` on top."""
    if str(source) in PRESETS:
        layers = [_preset(str(source))]
    elif Path(source).exists():
        layers = _file_layers(Path(source))
    else:
        hint = suggest(str(source), PRESETS)
        raise InputError(f"{source}: no such file, nor a preset ({', '.join(PRESETS)}){hint}")
    return _resolve([*layers, _layer(overrides or {}, Path.cwd())])


def parse_overrides(pairs: Iterable[str]) -> Settings:
    """KEY=VALUE words from a command line; each value is YAML."""
    overrides = {}
    for pair in pairs:
        key, equals, text = pair.partition("=")
        if not equals:
            raise InputError(f"{pair!r} is not KEY=VALUE")
        overrides[key] = _parse_yaml(text, key)
    return overrides


def dump_scenario(scenario: Scenario) -> str:
    return yaml.safe_dump(dataclasses.asdict(scenario), sort_keys=False, default_flow_style=None)


def parse_scenario(text: str) -> Scenario:
    """The inverse of `dump_scenario`. It opens no file that the text names."""
    return _resolve([_layer(_parse_yaml(text, "scenario"), Path())])


def _parse_yaml(text: str, origin: str) -> Any:
    try:
        return yaml.safe_load(text)
    except yaml.YAMLError as error:
        raise InputError(f"{origin}: {' '.join(str(error).split())}") from None


def _file_layers(path: Path) -> list[Settings]:
    tree = _parse_yaml(path.read_text(), str(path)) or {}
    preset = tree.pop("preset", "default")
    return [_preset(preset), _layer(tree, path.resolve().parent)]


@functools.cache
def _preset(name: str) -> Settings:
    path = config_folder() / f"{name}.yaml"
    return _layer(_parse_yaml(path.read_text(encoding="utf-8"), name), path.parent)


@functools.cache
def _schemas(section: Any = Scenario, prefix: str = "") -> dict[str, Schema]:
    schemas = {}
    for field in dataclasses.fields(section):
        if "schema" in field.metadata:
            schemas[prefix + field.name] = field.metadata["schema"]
        else:
            schemas |= _schemas(field.type, f"{field.name}.")
    return schemas


def _layer(tree: Mapping[str, Any], folder: Path, prefix: str = "") -> Settings:
    """Flatten and validate one source of settings."""
    layer: Settings = {}
    for name, value in tree.items():
        key = f"{prefix}{name}"
        if key in _schemas():
            layer[key] = _validated(key, value)
        elif isinstance(value, Mapping):
            layer |= _layer(value, folder, f"{key}.")
        else:
            raise InputError(f"unknown setting {key}{suggest(key, _schemas())}")
    if layer.get("demand.arrivals"):
        layer["demand.arrivals"] = str(folder / layer["demand.arrivals"])
    return layer


def _validated(key: str, value: Any) -> Any:
    if isinstance(value, str) and value.endswith("%"):
        value = float(value[:-1]) / 100
    if isinstance(value, float) and not math.isfinite(value):
        value = str(value)
    for error in jsonschema.Draft7Validator(_schemas()[key]).iter_errors(value):
        schema: Any = error.schema
        raise InputError(f"{key} is {error.instance!r}; it must be {schema['description']}")
    return value


def _resolve(layers: list[Settings]) -> Scenario:
    settings = dict(_preset("default"))
    for layer in layers:
        for key, displaced in _DISPLACES.items():
            if layer.get(key) is not None:
                settings |= dict.fromkeys(displaced)
        settings |= layer
    scenario: Scenario = _build(Scenario, settings)
    check_consistency(scenario)
    return scenario


def _build(section: Any, settings: Settings, prefix: str = "") -> Any:
    values = {}
    for field in dataclasses.fields(section):
        if "schema" not in field.metadata:
            values[field.name] = _build(field.type, settings, f"{field.name}.")
            continue
        value = settings[prefix + field.name]
        # Compiled code is specialised by type, so 5 and 5.0 must arrive as the same one.
        for kind in (float, int):
            if value is not None and field.type in (kind, kind | None):
                value = kind(value)
        values[field.name] = value
    return section(**values)
