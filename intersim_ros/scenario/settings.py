"""Turns settings as people write them into checked values, keyed by dotted name."""

import dataclasses
import functools
import os
import re
from collections.abc import Iterator, Mapping
from typing import Any

import jsonschema

from intersim_ros.model.errors import InputError, listed, show, suggest
from intersim_ros.model.scenario import Scenario, Schema
from intersim_ros.scenario.spelling import fold, number, spelled
from intersim_ros.scenario.yaml_text import place

Settings = dict[str, Any]
_WEIGHTS = ("demand.approaches", "demand.turns", "signal.splits")  # these may be percentages too


@functools.cache
def schemas() -> dict[str, Schema]:
    return dict(_schemas(Scenario, ""))


def _schemas(section: Any, prefix: str) -> Iterator[tuple[str, Schema]]:
    for field in dataclasses.fields(section):
        if "schema" in field.metadata:
            yield prefix + field.name, field.metadata["schema"]
        else:
            yield from _schemas(field.type, f"{field.name}.")


def checked_settings(tree: Mapping[str, Any]) -> Settings:
    """Keys may be nested or dotted, and may name one entry of a table, as road.lanes.N does."""
    settings: Settings = {}
    for key, schema, value, where in flatten(tree):
        if key in settings:
            raise InputError(f"{where}{key} is given twice")
        removed = value is None and key not in schemas()
        settings[key] = None if removed else checked(key, schema, value, where)
    return settings


def flatten(tree: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Schema, Any, str]]:
    """Each setting's own name, its schema, its value as written, and where that was."""
    sections = {key.partition(".")[0] for key in schemas() if "." in key}
    for name, value in tree.items():
        key, where = prefix + re.sub(r"[- ]", "_", str(name).strip().lower()), place(name)
        parent, _, entry = key.rpartition(".")
        table = schemas().get(parent, {})
        columns = (table["items"] if parent == "demand.volumes" else table).get("properties")
        if key in schemas():
            yield key, schemas()[key], value, where
        elif columns:
            entry = _column(parent, entry, columns, where)
            yield f"{parent}.{entry}", columns[entry], value, where
        elif key not in sections:
            raise InputError(f"{where}unknown setting {show(prefix + str(name))}{_hint(key)}")
        elif isinstance(value, Mapping):
            yield from flatten(value, f"{key}.")
        elif value is not None:
            names = listed(each for each in schemas() if each.startswith(f"{key}."))
            raise InputError(f"{where}{key} is {show(value)}; it is a section, holding {names}")


def checked(key: str, schema: Schema, value: Any, where: str = "") -> Any:
    places: dict[str, str] = {}
    value = _tidy(key, schema, value, where, places)
    for error in jsonschema.Draft7Validator(schema).iter_errors(value):
        key += "".join(f"[{k}]" if isinstance(k, int) else f".{k}" for k in error.absolute_path)
        broken: Any = error.schema
        start = f"{places.get(key, where)}{key}"
        if error.validator == "required":
            raise InputError(f"{start}: {error.message}")
        allowed = broken["description"] + (", or null" if "null" in _types(broken) else "")
        hint = suggest(str(error.instance), broken["enum"]) if "enum" in broken else ""
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", str(error.instance)):
            hint = "; that comma could mark decimals or thousands, so write it without"
        raise InputError(f"{start} is {show(error.instance)}; it must be {allowed}{hint}")
    return value


def _hint(key: str) -> str:
    if ":" in key or "=" in key:
        return "; write `key: value`, with a space after the colon"
    last = fold(key.rpartition(".")[2])
    elsewhere = [each for each in schemas() if fold(each.rpartition(".")[2]) == last]
    if elsewhere and not ("." in key and len(elsewhere) > 1):
        return f"; did you mean {' or '.join(elsewhere)}?"
    sections = [each.partition(".")[0] for each in schemas()]
    return suggest(key, [*schemas(), *sections, "preset"])


def _column(key: str, name: object, columns: Mapping[str, Schema], where: str) -> str:
    if column := spelled(str(name), tuple(columns)):
        return column
    hint = suggest(str(name), columns)
    raise InputError(f"{where}{key} has no key {show(name)}; it takes {listed(columns)}{hint}")


def _types(schema: Schema) -> list[str]:
    kinds = schema.get("type", "integer" if "const" in schema else [])
    return [kinds] if isinstance(kinds, str) else list(kinds)


def _tidy(key: str, schema: Schema, value: Any, where: str, places: dict[str, str]) -> Any:
    """The value in the schema's own spelling and types. What cannot be is left to be refused."""
    where = places[key] = place(value) or where
    kinds = _types(schema)
    if hasattr(value, "tolist"):  # from NumPy
        value = value.tolist()
    if isinstance(value, str | os.PathLike):
        value = str(value).strip()
        if "null" in kinds and value.lower() in ("", "none", "null"):
            return None
    if key == "road.junction" and type(value) is int:
        return str(value)
    if "array" in kinds:
        if isinstance(value, str) and "enum" in schema["items"]:
            value = value.replace(",", " ").split()
        if isinstance(value, Mapping) and "properties" in schema["items"]:
            value = [value]
        if isinstance(value, list | tuple):
            items = enumerate(value)
            return [_tidy(f"{key}[{k}]", schema["items"], v, where, places) for k, v in items]
    if key == "road.speed_limits" and isinstance(value, str | int | float):
        value = dict.fromkeys(schema["properties"], value)
    if "object" in kinds and isinstance(value, Mapping):
        table, columns = {}, schema["properties"]
        for name, item in value.items():
            at = place(name) or where
            column = _column(key, name, columns, at)
            if column in table:
                raise InputError(f"{at}{key}.{column} is given twice")
            table[column] = _tidy(f"{key}.{column}", columns[column], item, at, places)
        return table
    if "number" in kinds or "integer" in kinds:
        if key.endswith(".scale") and isinstance(value, str):
            value = re.sub(r"^1 ?[:/] ?", "", value)  # 1:10
        share = schema.get("maximum", 2) <= 1 or key.startswith(_WEIGHTS)
        return _number(value, whole="integer" in kinds, share=share)
    if "boolean" in kinds and isinstance(value, str | int):
        flag = spelled(str(value), ("true", "false")) if str(value).isalnum() else None
        return flag == "true" if flag else value
    # [L TR] is two lanes that lack their comma, not the lane LTR.
    if "enum" in schema and isinstance(value, str) and not re.fullmatch("[LTR ]+", value):
        return spelled(value, tuple(schema["enum"])) or value
    return value


def _number(value: Any, *, whole: bool, share: bool) -> Any:
    if isinstance(value, str):
        percent = share and value.endswith("%")
        parsed = number(value[:-1] if percent else value, "." if whole else "")
        if parsed is None:
            return value
        value = round(parsed / 100, 12) if percent else parsed
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value
    if not abs(value) < 1e300:  # NaN passes every range check, so it goes on as text
        return "infinite" if value == value else "nan"
    # Compiled code is specialised by type, so 5 and 5.0 must arrive as the same one.
    return int(float(value)) if whole and float(value).is_integer() else float(value)
