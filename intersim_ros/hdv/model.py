"""The agent that drives every human, and predicts each one."""

import numpy as np

from intersim_ros.hdv.idm import DRIVER, drive
from intersim_ros.hdv.predictor import roll_out
from intersim_ros.model.arrays import Floats, Records
from intersim_ros.model.jit import jit
from intersim_ros.model.messages import (
    AHEAD_COLUMNS,
    COMMAND_DECISION,
    COMMAND_ID,
    COMMAND_U,
    HDV,
    HUMAN,
    LIGHT,
    UNDECIDED,
    VEHICLE,
    Commands,
    PhasePlan,
    PlanRequest,
    Trajectory,
    WorldState,
)
from intersim_ros.model.scenario import Scenario
from intersim_ros.road.road import Road

_POPULATION = 4096  # drivers, picked by id, so that the agent remembers nothing
_VARIED = ("desired_speed", "max_accel", "comfortable_decel", "headway", "standstill")


class HumanModel:
    def __init__(self, scenario: Scenario, road: Road) -> None:
        hdv = scenario.hdv
        self._paths, self._step, self._amber = road.paths, scenario.step, scenario.signal.amber
        self._nominal = np.array([tuple(getattr(hdv, name) for name in DRIVER.names or ())], DRIVER)
        self._drivers = np.repeat(self._nominal, _POPULATION)
        rng = np.random.default_rng([scenario.seed, HDV])
        for name in _VARIED:
            self._drivers[name] *= 1 + hdv.variation * rng.uniform(-1, 1, _POPULATION)
        self._scratch = np.zeros(1, VEHICLE)

    def drive(self, state: WorldState) -> Commands:
        rows = _drive_all(
            self._drivers, self._paths, state.vehicles, state.lights, state.time, self._step
        )
        return Commands(state.tick, rows)

    def predict(self, request: PlanRequest) -> Trajectory:
        """From the nominal driver: a roadside unit cannot know this one's parameters."""
        pieces, renew_at = _predict(
            self._nominal, self._paths, request.path, self._scratch, request.time, request.p,
            request.v, request.decision, request.greens, request.ahead, self._amber, self._step,
        )  # fmt: skip
        return Trajectory(request.tick, request.vehicle, HUMAN, pieces, renew_at)

    def warm_up(self) -> None:
        no_plan = PhasePlan(0, (), 0.0)
        self.drive(WorldState(0, 0.0, np.zeros(0, VEHICLE), np.zeros(0, LIGHT), no_plan))
        nothing = np.empty((0, 2)), np.empty((0, AHEAD_COLUMNS))
        self.predict(PlanRequest(0, 0.0, 0, HDV, 0, 0.0, 0.0, UNDECIDED, *nothing))


@jit
def _predict(
    nominal: Records, paths: Records, path: int, scratch: Records, now: float, p: float, v: float,
    decision: int, greens: Floats, ahead: Floats, amber: float, step: float,
) -> tuple[Floats, float]:  # fmt: skip
    car = scratch[0]
    car.p, car.v, car.decision = p, v, decision
    return roll_out(nominal[0], paths[path], car, now, greens, ahead, amber, step)


@jit
def _drive_all(
    drivers: Records, paths: Records, vehicles: Records, lights: Records, now: float, step: float
) -> Floats:
    rows, count = np.empty((len(vehicles), 3)), 0
    for car in vehicles:
        if car.kind == HDV:
            driver, path = drivers[car.id % len(drivers)], paths[car.path]
            light = lights[path.movement]
            u, decision = drive(driver, path, car, light.colour, light.until - now, step)
            rows[count, COMMAND_ID], rows[count, COMMAND_U] = car.id, u
            rows[count, COMMAND_DECISION] = decision
            count += 1
    return rows[:count]
