"""Which coordinates a Lanelet2 map is in. They are chosen as Autoware chooses them."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import yaml

from intersim_ros.model.errors import InputError, show
from intersim_ros.model.libraries import library
from intersim_ros.model.text import decode, read_bytes

PROJECTOR = "map_projector_info.yaml"
_MOST_BYTES = 10_000
_SQUARE = 100_000.0  # m, the side of an MGRS square
Places = list[tuple[float, float]]


def tags(element: Element) -> dict[str | None, str]:
    return {tag.get("k"): tag.get("v", "") for tag in element.iter("tag")}


def near_null_island() -> Any:
    """The projector by which a map that lies nowhere on Earth is given latitudes and longitudes."""
    lanelet2 = library("lanelet2", "a Lanelet2 map")
    return lanelet2.projection.UtmProjector(lanelet2.io.Origin(0, 0))


def to_degrees(places: Iterable[tuple[float, float]]) -> list[dict[str, str]]:
    point, projector = library("lanelet2", "a Lanelet2 map").core.BasicPoint3d, near_null_island()
    found = (projector.reverse(point(x, y, 0.0)) for x, y in places)
    return [{"lat": f"{each.lat:.11f}", "lon": f"{each.lon:.11f}"} for each in found]


def own_coordinates(nodes: list[Element], path: Path) -> tuple[Places, str]:
    """x and y of each node, and where they came from."""
    info = _projector_info(path.with_name(PROJECTOR))
    kind, tagged = info.get("projector_type"), [tags(node) for node in nodes]
    has_local = all("local_x" in each and "local_y" in each for each in tagged)
    if kind == "Local" and not has_local:
        raise InputError(f"{path}: its projector is Local, but a node lacks local_x or local_y")
    if kind in ("Local", None) and has_local:
        return [
            (float(each["local_x"]), float(each["local_y"])) for each in tagged
        ], "its local_x and local_y"
    lanelet2 = library("lanelet2", "a Lanelet2 map")
    degrees = [(float(node.attrib["lat"]), float(node.attrib["lon"])) for node in nodes]
    Origin, projection = lanelet2.io.Origin, lanelet2.projection
    if kind == "TransverseMercator":  # which the library lacks
        (north, east), scale = _origin(info, path), float(info.get("scale_factor", 0.9996))
        exact = library("pyproj", f"a map in {kind}").Proj(
            proj="tmerc", lat_0=north, lon_0=east, k_0=scale, ellps="WGS84"
        )
        return [exact(longitude, latitude) for latitude, longitude in degrees], kind
    if kind is None and np.abs(degrees).max() < 1:
        projector, kind = near_null_island(), "UTM from latitude and longitude 0"
    elif kind in ("MGRS", None):
        projector = projection.UtmProjector(Origin(*np.median(degrees, axis=0)), False, False)
    elif kind == "LocalCartesianUTM":
        projector = projection.UtmProjector(Origin(*_origin(info, path)))
    elif kind == "LocalCartesian":
        projector = projection.LocalCartesianProjector(Origin(*_origin(info, path)))
    else:
        raise InputError(f"{path.with_name(PROJECTOR)}: unknown projector_type {show(kind)}")
    points = (projector.forward(lanelet2.core.GPSPoint(*each)) for each in degrees)
    places = np.array([(each.x, each.y) for each in points])
    if kind in ("MGRS", None):
        places -= np.median(places, axis=0) // _SQUARE * _SQUARE
    return places.tolist(), kind or f"MGRS, as it has no {PROJECTOR} and no local_x"


def _projector_info(path: Path) -> dict[str, Any]:
    if not path.is_file():
        return {}
    try:
        text = decode(read_bytes(path, _MOST_BYTES), path).replace("\xa0", " ")
        info = yaml.load(text, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError):
        info = None
    if not (isinstance(info, dict) and isinstance(info.get("projector_type"), str)):
        raise InputError(f"{path} must be YAML that gives projector_type")
    return info


def _origin(info: dict[str, Any], path: Path) -> tuple[float, float]:
    try:
        return float(info["map_origin"]["latitude"]), float(info["map_origin"]["longitude"])
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"{path.with_name(PROJECTOR)} needs map_origin's latitude and longitude"
        ) from None
