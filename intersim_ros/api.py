"""The Python API. Import these names from `intersim_ros` itself."""

import dataclasses
import functools
import shutil
import tempfile
import warnings
import weakref
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from intersim_ros.cav.planner import Planner
from intersim_ros.model.errors import InputError as InputError
from intersim_ros.model.log import SAMPLE_COLUMNS, LightChange, Trip
from intersim_ros.model.messages import MODES
from intersim_ros.model.messages import Green as Green
from intersim_ros.model.messages import PhasePlan as PhasePlan
from intersim_ros.model.messages import PlanRequest as PlanRequest
from intersim_ros.model.messages import Trajectory as Trajectory
from intersim_ros.model.messages import WorldState as WorldState
from intersim_ros.model.scenario import Scenario as Scenario
from intersim_ros.results.files.folder import TRIPS, claim, release
from intersim_ros.results.files.rows import HEADERS, travel_time
from intersim_ros.results.files.stored import StoredRun
from intersim_ros.results.measures.describing import describe
from intersim_ros.road import road as tables
from intersim_ros.road.geometry import FLAT
from intersim_ros.scenario.loading import check_in_process
from intersim_ros.scenario.loading import load_scenario as load_scenario
from intersim_ros.simulation import simulate

Table = dict[str, NDArray[Any]]  # columns by name, as pandas.DataFrame takes them
_TYPES = {"id": int} | dict.fromkeys(("kind", "approach", "turn", "state", "vehicle_class"), str)


class Road(tables.Road):
    """The scenario's lanes, paths and phases."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self.paths = self.paths[list(FLAT.names or ())].astype(FLAT)  # a table, as pandas takes it


class Results:
    """The run stored in a folder. Each table has the columns of its CSV file."""

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder).absolute()
        self._stored = StoredRun(self.folder)
        self.scenario: Scenario = self._stored.scenario
        self.summary: dict[str, Any] = self._stored.summary

    def __repr__(self) -> str:
        return describe(self.summary)

    @functools.cached_property
    def trips(self) -> Table:
        """A row for each vehicle, with NaN for what has not happened."""
        trips = self._stored.trips
        table = _table(Trip._fields, trips)
        table["travel_time"] = np.array([travel_time(trip) for trip in trips], float)
        table["class"] = table["vehicle_class"]
        return {name: table[name] for name in HEADERS[TRIPS].split(",")}

    @functools.cached_property
    def signals(self) -> Table:
        """A row for each movement at time 0, and for each change."""
        return _table(LightChange._fields, self._stored.lights)

    @functools.cached_property
    def trajectories(self) -> Table:
        """A row for each vehicle at each tick."""
        if not self._stored.has_samples:
            raise InputError("this run kept no trajectories; set output.trajectories to true")
        samples = np.vstack([np.empty((0, len(SAMPLE_COLUMNS))), *self._stored.samples()])
        table = dict(zip(SAMPLE_COLUMNS, samples.T, strict=True))
        modes = np.array(MODES, object)[table["mode"].astype(int)]
        return table | {"id": table["id"].astype(int), "mode": modes}


def run(
    scenario: Scenario | str | Path = "default",
    out: str | Path | None = None,
    *,
    force: bool = False,
    policy: Callable[[WorldState], PhasePlan] | None = None,
    planner: Callable[[PlanRequest], Trajectory] | None = None,
) -> Results:
    """Run in this process, without ROS. Without `out`, the files last as long as the results.

    `policy` replaces the signal policy and `planner` the CAVs' planner. Their answers are checked
    as any node's are, and the first that is refused gives a warning.
    """
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario)
    # Checked again, as it may have been changed since it was loaded.
    settings = dataclasses.asdict(scenario)
    settings["output"]["report"] &= out is not None
    scenario = load_scenario("default", settings)
    check_in_process(scenario, policy=policy is not None, planner=planner is not None)
    folder = Path(tempfile.mkdtemp(prefix="intersim-") if out is None else out)
    remove = functools.partial(shutil.rmtree, folder, ignore_errors=True)
    claim(folder, force)
    try:
        simulate(scenario, folder, policy=policy, planner=planner, terminate=True)
        results = Results(folder)
    except BaseException:
        if out is None:
            remove()
        raise
    finally:
        release(folder)
    if out is None:
        weakref.finalize(results, remove)
    if not results.summary["complete"]:
        warnings.warn("the run was interrupted or stalled, so it is incomplete", stacklevel=2)
    return results


def builtin_planner(scenario: Scenario) -> Callable[[PlanRequest], Trajectory]:
    """The planner that the scenario would use, for a planner of your own to start from."""
    return Planner(scenario, tables.Road(scenario)).plan


def _table(names: Sequence[str], rows: Sequence[Sequence[Any]]) -> Table:
    columns = {name: [row[k] for row in rows] for k, name in enumerate(names)}
    return {name: np.array(cells, _TYPES.get(name, float)) for name, cells in columns.items()}
