"""Thins trajectories.csv to what a drawing needs, in bounded memory."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from intersim_ros.model.arrays import Floats
from intersim_ros.model.log import Trip
from intersim_ros.model.messages import EXTERNAL, FALLBACK, HDV, HUMAN, KINDS
from intersim_ros.results.files.rows import ID, MODE, TIME, P, U, V, X, Y
from intersim_ros.results.files.stored import StoredRun, nearest_path, paths_taken
from intersim_ros.results.report.drawing import Chart, Curve, compared
from intersim_ros.results.styles import KIND_STYLES, REAL

MAX_POINTS = 400_000  # keeps the page under 20 MB
STYLE, REPLAN = MODE, U  # columns that points use differently from samples
_IN_TURNS = 0.6  # s between points at most, where paths bend
_BINS = 70  # along the path, for the mean speed
_IDS = 2**24  # above any id, so that a tick and an id make one number


class Track(NamedTuple):
    trip: Trip
    lane: int
    points: Floats  # samples, with an index into STYLES and a flag for a new plan


class Motion(NamedTuple):
    tracks: list[Track]
    cut_at: float | None  # where the points ran out, if they did
    speed: Chart  # over every sample of the trips that are compared
    fallbacks: int  # samples of CAVs in that mode


def load_motion(
    run: StoredRun, interval: float, start: float = 0.0, end: float = math.inf
) -> Motion:
    """A point every `interval` seconds, and wherever a vehicle replans, changes mode or stops."""
    layout = run.scenario.road
    trips = {trip.id: trip for trip in sorted(run.trips)}
    ids = np.array([*trips, math.inf])
    kinds = np.array([KINDS.index(trip.kind) for trip in trips.values()], int)
    weights = np.isin(ids, [trip.id for trip in compared(run)])
    thinner, fallbacks = _Thinner(run, interval), 0
    width = (layout.approach_length + layout.departure_length) / _BINS
    visits, speeds = np.zeros((2, len(KINDS) * _BINS))
    for rows in run.samples() if run.has_samples else ():
        rows = rows[ids[np.searchsorted(ids, rows[:, ID])] == rows[:, ID]]
        who = np.searchsorted(ids, rows[:, ID])
        kind, weight = kinds[who], weights[who]
        cell = kind * _BINS + np.clip(rows[:, P] // width, 0, _BINS - 1).astype(int)
        visits += np.bincount(cell, weight, len(visits))
        speeds += np.bincount(cell, weight * rows[:, V], len(visits))
        rows[kind == HDV, STYLE], rows[kind == EXTERNAL, STYLE] = HUMAN, REAL
        fallbacks += int((rows[:, STYLE] == FALLBACK).sum())
        thinner.add(rows[(start <= rows[:, TIME]) & (rows[:, TIME] <= end)])
    curves = []
    by_kind = zip(KINDS, visits.reshape(-1, _BINS), speeds.reshape(-1, _BINS), strict=True)
    for name, count, total in by_kind:
        if len(seen := np.flatnonzero(count)):
            x, y = ((seen + 0.5) * width).round(1), (total[seen] / count[seen]).round(2)
            curves.append(Curve(KIND_STYLES[name], x.tolist(), y.tolist()))
    labels = "Speed", "position along the path (m)", "mean speed (m/s)"
    speed = Chart(*labels, curves, layout.approach_length)
    return Motion(_tracks(run, trips, thinner.points()), thinner.cut_at, speed, fallbacks)


class _Thinner:
    def __init__(self, run: StoredRun, interval: float) -> None:
        self.cut_at: float | None = None
        self._step, self._half_size = run.scenario.step, run.road.half_size
        self._centre = run.road.centre.real, run.road.centre.imag
        self._every = max(1, round(interval / self._step))
        self._replans = self._replan_keys(run)
        self._kept: list[Floats] = []
        self._room = MAX_POINTS
        self._held = np.empty((0, 9))  # the latest tick, until the next shows who has left

    def add(self, rows: Floats) -> None:
        if self.cut_at is not None or not len(rows):
            return
        keys = np.rint(rows[:, TIME] / self._step) * _IDS + rows[:, ID]
        rows[:, REPLAN] = self._replans[np.searchsorted(self._replans, keys)] == keys
        first, last = rows[0, TIME], rows[-1, TIME]
        both = np.vstack([self._held, rows])
        both = both[np.argsort(both[:, ID], kind="stable")]
        another = np.diff(both[:, ID], prepend=-1, append=-1) != 0
        keep = (another[:-1] | self._telling(both)) & (both[:, TIME] >= first)
        keep |= another[1:] & (both[:, TIME] < last)
        self._room -= int(keep.sum())
        if self._room < 0:
            self.cut_at = float(first - self._step)
        else:
            self._kept.append(both[keep])
            self._held = rows[rows[:, TIME] == last]
            self._held[:, REPLAN] = 0  # it has been marked

    def points(self) -> Floats:
        return np.vstack([*self._kept, self._held])

    def _telling(self, rows: Floats) -> NDArray[np.bool_]:
        """Which rows a drawing needs, of rows in order of vehicle."""
        moving = rows[:, V] > 0.05
        turning = abs(rows[:, [X, Y]] - self._centre).max(axis=1) < self._half_size
        every = np.where(turning, min(self._every, round(_IN_TURNS / self._step)), self._every)
        keep: NDArray[np.bool_] = moving & (np.rint(rows[:, TIME] / self._step) % every == 0)
        keep[1:] |= np.diff(moving) | np.diff(turning) | (np.diff(rows[:, STYLE]) != 0)
        return keep | (rows[:, REPLAN] > 0)

    def _replan_keys(self, run: StoredRun) -> Floats:
        """Tick and id of every plan but a vehicle's first, sorted, and ending in inf."""
        plans = (round(plan.time / self._step) * _IDS + plan.id for plan in run.plans())
        keys = np.sort(np.fromiter(plans, float))
        keys = np.delete(keys, np.unique(keys % _IDS, return_index=True)[1])
        if len(keys) > MAX_POINTS / 4:  # too many to tell apart: one for each interval will do
            coarse = keys // (_IDS * self._every) * _IDS + keys % _IDS
            keys = np.sort(keys[np.unique(coarse, return_index=True)[1]])
        return np.append(keys, math.inf)


def _tracks(run: StoredRun, trips: dict[int, Trip], points: Floats) -> list[Track]:
    points = points[np.argsort(points[:, ID], kind="stable")]
    tracks, road = [], run.road
    for own in np.split(points, np.flatnonzero(np.diff(points[:, ID])) + 1) if len(points) else ():
        trip = trips[int(own[0, ID])]
        path = nearest_path(road, paths_taken(road, trip), own[0, X], own[0, Y])
        tracks.append(Track(trip, int(road.paths[path].lane), own))
    return tracks
