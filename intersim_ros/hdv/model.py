"""The agent that drives every human, and predicts each one."""

import dataclasses
import math

import numpy as np

from intersim_ros.hdv.idm import DRIVER, Drivers, Head, drive
from intersim_ros.hdv.predictor import predict
from intersim_ros.model.arrays import Floats, Records
from intersim_ros.model.classes import classes
from intersim_ros.model.jit import jit
from intersim_ros.model.messages import (
    AHEAD_COLUMNS,
    COMMAND_DECISION,
    COMMAND_ID,
    COMMAND_U,
    GREEN,
    HDV,
    LIGHT,
    UNDECIDED,
    VEHICLE,
    Commands,
    PhasePlan,
    PlanRequest,
    Trajectory,
    WorldState,
)
from intersim_ros.model.scenario import CLASSES, Scenario
from intersim_ros.road.road import Road

_POPULATION = 4096  # drivers, picked by id, so that the agent remembers nothing
_VARIED = (
    "desired_speed",
    "max_accel",
    "comfortable_decel",
    "headway",
    "standstill",
    "start_delay",
)
_COARSE_STEP = 0.2  # s; where drivers vary, a finer prediction is slower and no better
_GO = Head(GREEN, math.inf, math.inf)


class HumanModel:
    def __init__(self, scenario: Scenario, road: Road) -> None:
        hdv, settings = scenario.hdv, dataclasses.asdict(scenario.hdv) | {"speed_factor": 1.0}
        nominal = np.array(
            [tuple(settings[name] for name in DRIVER.names or ())] * len(CLASSES), DRIVER
        )
        for driver, own in zip(nominal, classes(scenario), strict=True):
            driver.desired_speed = min(hdv.desired_speed, own.max_speed)
            driver.max_accel = min(hdv.max_accel, own.max_accel)
            driver.max_decel = min(hdv.max_decel, own.max_decel)
            driver.firm_decel = min(hdv.firm_decel, own.max_decel / 1.5)
        population = np.repeat(nominal[:, None], _POPULATION, axis=1)
        if hdv.variation:
            rng = np.random.default_rng([scenario.seed, HDV])
            for name in _VARIED:
                population[name] *= 1 + hdv.variation * rng.uniform(-1, 1, _POPULATION)
            population["speed_factor"] = (
                population["desired_speed"] / nominal["desired_speed"][:, None]
            )
        scratch, amber, step = np.zeros(1, VEHICLE), scenario.signal.amber, scenario.step
        steps = step, max(step, _COARSE_STEP) if hdv.variation else step
        self.drivers = Drivers(population, nominal, scratch, road.paths, amber, *steps)

    def drive(self, state: WorldState) -> Commands:
        rows = drive_all(self.drivers, state.vehicles, state.lights, state.time)
        return Commands(state.tick, rows)

    def predict(self, request: PlanRequest) -> Trajectory:
        return predict(self.drivers, request)

    def warm_up(self) -> None:
        no_plan = PhasePlan(0, (), 0.0)
        self.drive(WorldState(0, 0.0, np.zeros(0, VEHICLE), np.zeros(0, LIGHT), no_plan))
        nothing = np.empty((0, 2)), np.empty((0, AHEAD_COLUMNS))
        self.predict(PlanRequest(0, 0.0, 0, HDV, 0, 0.0, 0.0, UNDECIDED, *nothing))


@jit
def drive_all(drivers: Drivers, vehicles: Records, lights: Records, now: float) -> Floats:
    """The rows of Commands."""
    population, paths, step = drivers.population, drivers.paths, drivers.step
    rows, count = np.empty((len(vehicles), 3)), 0
    for car in vehicles:
        if car.kind == HDV:
            driver, path = population[car.vehicle_class, car.id % _POPULATION], paths[car.path]
            light = lights[path.movement]
            head = Head(light.colour, now - light.since, light.until - now)
            u, decision = drive(driver, path, car, _GO if car.on_red else head, step)
            rows[count, COMMAND_ID], rows[count, COMMAND_U] = car.id, u
            rows[count, COMMAND_DECISION] = decision
            count += 1
    return rows[:count]
