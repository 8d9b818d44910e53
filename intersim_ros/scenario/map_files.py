"""Turns road.map into settings, and a route file into arrivals, so that a run needs neither."""

import dataclasses
import hashlib
import math
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from intersim_ros.maps.site import NoRoomError
from intersim_ros.model.classes import largest
from intersim_ros.model.errors import InputError, listed, printable
from intersim_ros.model.machine_code import user_cache, writable
from intersim_ros.model.scenario import Scenario
from intersim_ros.scenario.settings import Settings, checked_settings

if TYPE_CHECKING:
    from intersim_ros.maps.reading import Map

_FIXED = ("road.junction", "road.lanes", "road.drive_on")  # no other setting of these holds
_DRAWN = ("road.lanes", "road.bays", "road.bearings", "road.corner_radius", "road.setback")
_LONGEST = (math.inf, 12.0, 8.0)  # m to which long types are cut in turn, until there is room
_last: dict[Path, tuple[list[object], "Map"]] = {}  # a study loads a scenario for each of its cells


def read_map(build: Callable[[Settings], Scenario], given: Settings) -> tuple[Settings, Settings]:
    """What goes under the user's own settings, which are `given`, and what goes over them.

    `build` gives the scenario with some settings under the user's.
    """
    scenario = build({})
    layout, arrivals = scenario.road, scenario.demand.arrivals
    has_routes = arrivals and arrivals.lower().endswith((".xml", ".xml.gz"))
    if not layout.map and (has_routes or layout.junction):
        what = "a route file as demand.arrivals" if has_routes else "road.junction"
        raise InputError(f"{what} needs road.map")
    is_fresh = layout.survey and layout.survey["made_for"] == _digest(scenario)
    if not layout.map or (is_fresh and not has_routes):
        return {}, {}
    from intersim_ros.maps.reading import Own  # SciPy is slow to import

    source = _opened(_file(Path(layout.map)))
    own = Own(given, build({"road.speed_limits": {}}).road.speed_limits)
    traffic = source.traffic(Path(arrivals) if has_routes and arrivals else None, scenario, own)
    for longest in _LONGEST:
        cut = {k: longest for k, v in traffic.settings.items() if ".length" in k and v > longest}
        scenario = build(fleet := checked_settings(traffic.settings | cut))
        try:
            settings, paths, notes = source.settings(scenario, _digest(scenario), own, traffic)
            break
        except NoRoomError:
            if longest == _LONGEST[-1] or not traffic.settings.get("demand.classes"):
                raise
    notes += [
        f"For lack of room, {key} is {longest:g} m, not {traffic.settings[key]:g}."
        for key in cut
        if key not in given
    ]
    under = fleet | checked_settings(settings)
    over: Settings = {key: under.pop(key) for key in _FIXED} | {
        "road.bays": {},
        "road.bearings": {},
    }
    if unused := [key for key in _DRAWN if given.get(key) and given[key] != over.get(key)]:
        notes = [*notes, f"The map gives the shape, so these are not used: {listed(unused)}."]
    if kept := [key for key in fleet if key in given and key != "demand.classes"]:
        notes = [*notes, f"The scenario's own {listed(kept)} goes over the vehicle types."]
    if traffic.arrivals:
        over |= {"demand.arrivals": _kept(traffic.arrivals)}
        over |= {key: given.get(key) for key in ("demand.vehicles", "demand.duration")}
    layout = dataclasses.replace(layout, **{key[len("road.") :]: over[key] for key in _FIXED})
    made_for = _digest(dataclasses.replace(scenario, road=layout))
    survey = {"made_for": made_for, "notes": list(map(printable, notes)), "paths": paths}
    return under, over | checked_settings({"road.survey": survey})


def _digest(scenario: Scenario) -> str:
    road = scenario.road
    lengths = road.approach_length, road.departure_length
    sizes = scenario.vehicle, largest(scenario), bool(scenario.demand.classes)
    depends_on = road.map, road.junction, sorted(road.lanes.items()), road.drive_on, lengths, sizes
    return "sha" + hashlib.sha256(ascii(depends_on).encode()).hexdigest()[:12]


def _file(path: Path) -> Path:
    """Autoware names a map by its folder."""
    return path / "lanelet2_map.osm" if os.path.isdir(path) else path


def _version(path: Path) -> object:
    try:
        status, folder = path.stat(), path.parent.stat()
    except (OSError, ValueError):
        return None
    return status.st_ino, status.st_ctime_ns, status.st_size, folder.st_mtime_ns


def _opened(path: Path) -> "Map":
    from intersim_ros.maps.reading import Map

    if _version(path) is None:
        raise InputError(f"road.map: cannot find {path}")
    if path not in _last or _last[path][0] != list(map(_version, _last[path][1].files)):
        _last.clear()
        source = Map(path)
        _last[path] = list(map(_version, source.files)), source
    return _last[path][1]


def _kept(text: str) -> str:
    """In the cache, as other processes read it. Each result folder gets a copy."""
    folder = (writable(user_cache()) or Path(tempfile.mkdtemp())) / "arrivals"
    path = folder / f"{hashlib.sha256(text.encode()).hexdigest()[:16]}.csv"
    folder.mkdir(exist_ok=True)
    with tempfile.NamedTemporaryFile("w", dir=folder, delete=False) as partial:
        partial.write(text)
    Path(partial.name).replace(path)
    return str(path)
