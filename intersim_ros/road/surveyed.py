"""The junction that `road.survey` describes, as a table of paths."""

import cmath
import math
from typing import Any

import numpy as np

from intersim_ros.model.arrays import Record
from intersim_ros.model.errors import InputError
from intersim_ros.model.movement import MOVEMENTS
from intersim_ros.model.scenario import Layout
from intersim_ros.road.chain import Chain
from intersim_ros.road.geometry import PATH, centre_line
from intersim_ros.road.lanes import Lane
from intersim_ros.road.layout import Junction, set_turn_speed

_DAMAGED = "road.survey is damaged; set it to null to read road.map again"


def surveyed(rows: list[dict[str, Any]], layout: Layout) -> Junction:
    taken = [MOVEMENTS[row["movement"]] for row in rows]
    used = [
        list(map(Lane, (each.approach, each.approach, each.exit_leg), row["lanes"]))
        for row, each in zip(rows, taken, strict=True)
    ]
    movements = [each for each in MOVEMENTS.values() if each in taken]
    lanes, exit_lanes = (sorted({each[k] for each in used}) for k in (1, 2))
    paths = np.zeros(len(rows), PATH)
    for path, row, movement, (entry, lane, leaving) in zip(paths, rows, taken, used, strict=True):
        if entry not in lanes or (entry != lane) != ("taper" in row):
            raise InputError(_DAMAGED)
        path.movement, path.takes_heavy = movements.index(movement), row["takes_heavy"]
        path.entry_lane, path.lane = lanes.index(entry), lanes.index(lane)
        path.exit_lane = exit_lanes.index(leaving)
        path.speed_limit = layout.speed_limits.get(lane.leg, math.inf)
        path.exit_speed_limit = layout.speed_limits.get(leaving.leg, math.inf)
        _draw(path, row, layout)
        set_turn_speed(path, layout.lateral_acceleration)
    groups = [int(row["signal_group"]) for row in rows]
    if max(map(abs, groups)) >= 2**63 or len(set(paths["movement"][paths["takes_heavy"]])) < len(
        movements
    ):
        raise InputError(_DAMAGED)
    mouths = np.vstack([centre_line(path, np.array([path.line, path.box_end])) for path in paths])
    centre = np.round((mouths.min(axis=0) + mouths.max(axis=0)) / 2)
    return Junction(movements, lanes, exit_lanes, paths, groups, complex(*centre))


def _draw(path: Record, row: dict[str, Any], layout: Layout) -> None:
    path.line, path.box_end = row["line"], row["box_end"]
    path.end = path.line + layout.departure_length
    path.fork, path.in_bay = row.get("taper", (math.inf, -math.inf))
    forks_in_time = "taper" not in row or path.fork < path.line
    if len(row["lengths"]) != len(row["curvatures"]) or not (
        forks_in_time and 10 < path.line < path.box_end
    ):
        raise InputError(_DAMAGED)
    x, y, heading = row["start"]
    chain = Chain(complex(x, y), cmath.rect(1, heading))
    chain.follow(zip(row["lengths"], row["curvatures"], strict=True))
    chain.finish(path)
