"""Thins trajectories.csv to what a drawing needs, in bounded memory."""

import math
from typing import NamedTuple

import numpy as np

from intersim_ros.model.arrays import Floats
from intersim_ros.model.log import Trip
from intersim_ros.model.messages import EXTERNAL, HDV, HUMAN, KINDS
from intersim_ros.model.movement import Movement
from intersim_ros.results.drawing import KIND_STYLES, REAL, Chart, Curve
from intersim_ros.results.rows import ID, MODE, TIME, P, U, V, X, Y
from intersim_ros.results.stored import StoredRun, nearest_path

MAX_POINTS = 400_000  # keeps the page under 20 MB
STYLE, REPLAN = MODE, U  # columns that points use differently from samples
_BINS = 70  # along the path, for the mean speed
_IDS = 2**24  # above any id, so that a tick and an id make one number


class Track(NamedTuple):
    trip: Trip
    lane: int
    points: Floats  # samples, with an index into STYLES and a flag for a new plan


class Motion(NamedTuple):
    tracks: list[Track]
    cut_at: float | None  # where the points ran out, if they did
    speed: Chart  # over every sample of the run


def load_motion(
    run: StoredRun, interval: float, start: float = 0.0, end: float = math.inf
) -> Motion:
    """A point every `interval` seconds, and wherever a vehicle replans, changes mode or stops."""
    step, layout = run.scenario.step, run.scenario.road
    every = max(1, round(interval / step))
    trips = {trip.id: trip for trip in sorted(run.trips)}
    ids = np.array([*trips, math.inf])
    kinds = np.array([KINDS.index(trip.kind) for trip in trips.values()], int)
    replans = _replans(run)
    edges = np.linspace(0, layout.approach_length + layout.departure_length, _BINS + 1)
    visits, speeds = np.zeros((2, len(KINDS) * _BINS))
    kept, room, cut_at = [np.empty((0, 9))], MAX_POINTS, None
    for rows in run.samples() if run.has_samples else ():
        rows = rows[ids[np.searchsorted(ids, rows[:, ID])] == rows[:, ID]]
        kind = kinds[np.searchsorted(ids, rows[:, ID])]
        cell = kind * _BINS + np.clip(rows[:, P] // edges[1], 0, _BINS - 1).astype(int)
        visits += np.bincount(cell, minlength=len(visits))
        speeds += np.bincount(cell, rows[:, V], len(visits))
        rows[kind == HDV, STYLE], rows[kind == EXTERNAL, STYLE] = HUMAN, REAL
        rows = rows[(start <= rows[:, TIME]) & (rows[:, TIME] <= end)]
        if cut_at is None and len(rows):
            points = _thin(rows, step, every, replans)
            if (room := room - len(points)) < 0:
                cut_at = float(rows[0, TIME])
            else:
                kept.append(points)
    middles, curves = (edges[1:] + edges[:-1]) / 2, []
    for name, count, total in zip(
        KINDS, *np.reshape([visits, speeds], (2, -1, _BINS)), strict=True
    ):
        if (seen := count > 0).any():
            x, y = middles[seen].round(1), (total[seen] / count[seen]).round(2)
            curves.append(Curve(KIND_STYLES[name], x.tolist(), y.tolist()))
    labels = "Speed", "position along the path (m)", "mean speed (m/s)"
    speed = Chart(*labels, curves, layout.approach_length)
    return Motion(_tracks(run, trips, np.vstack(kept)), cut_at, speed)


def _replans(run: StoredRun) -> Floats:
    """Tick and id of every plan but a vehicle's first, sorted, and ending in inf."""
    step = run.scenario.step
    keys = np.fromiter((round(plan.time / step) * _IDS + plan.id for plan in run.plans()), float)
    keys = np.sort(keys)
    _, firsts = np.unique(keys % _IDS, return_index=True)
    return np.append(np.delete(keys, firsts), math.inf)


def _thin(rows: Floats, step: float, every: int, replans: Floats) -> Floats:
    rows = rows[np.argsort(rows[:, ID], kind="stable")]
    ticks = np.rint(rows[:, TIME] / step)
    keys = ticks * _IDS + rows[:, ID]
    rows[:, REPLAN] = replans[np.searchsorted(replans, keys)] == keys
    moving = rows[:, V] > 0.05
    keep = (moving & (ticks % every == 0)) | (rows[:, REPLAN] > 0)
    another = np.diff(rows[:, ID], prepend=-1, append=-1) != 0
    keep |= another[1:] | another[:-1]
    keep[1:] |= (np.diff(rows[:, STYLE]) != 0) | (moving[1:] != moving[:-1])
    thinned: Floats = rows[keep]
    return thinned


def _tracks(run: StoredRun, trips: dict[int, Trip], points: Floats) -> list[Track]:
    points = points[np.argsort(points[:, ID], kind="stable")]
    tracks, road = [], run.road
    for own in np.split(points, np.flatnonzero(np.diff(points[:, ID])) + 1) if len(points) else ():
        trip = trips[int(own[0, ID])]
        paths = road.paths_of(Movement(trip.approach, trip.turn))
        path = nearest_path(road, paths, own[0, X], own[0, Y])
        tracks.append(Track(trip, int(road.paths[path].lane), own))
    return tracks
