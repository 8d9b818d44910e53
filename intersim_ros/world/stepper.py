"""The world: holds all the state, takes the agents' answers to each tick, and steps."""

import dataclasses

import numpy as np

from intersim_ros.model.log import SAMPLE_COLUMNS, Counts, Log
from intersim_ros.model.messages import (
    EXTERNAL,
    KINDS,
    Commands,
    PhasePlan,
    PlanRequest,
    Trajectory,
    WorldState,
)
from intersim_ros.model.movement import Movement
from intersim_ros.model.scenario import Scenario
from intersim_ros.road.cycle import fixed_time, next_start
from intersim_ros.road.road import Road
from intersim_ros.scenario.arrivals_file import Arrival
from intersim_ros.world import motion, relay
from intersim_ros.world.arrivals import arrivals, expected_count
from intersim_ros.world.dispatcher import Dispatcher
from intersim_ros.world.entrance import Entrance, Waiting
from intersim_ros.world.fleet import Fleet
from intersim_ros.world.lights import Lights
from intersim_ros.world.perception import perceive
from intersim_ros.world.real_vehicles import RealVehicles
from intersim_ros.world.rules import pack_rules
from intersim_ros.world.trips import Trips

_LOG_ROWS = 20_000
_SIGNAL_PATIENCE = 1.0  # s that the controller may be overdue before fixed time takes over
_SIGNAL_IDLE = 5.0  # s after its last green has cleared at which it is asked in any case
_STALL = 600.0  # s without anyone finishing, over what the scenario itself explains


class World:
    def __init__(self, scenario: Scenario, road: Road) -> None:
        self._scenario, self._road, self._rules = scenario, road, pack_rules(scenario)
        self._tick, self._now, self._ask_signal_at = 0, 0.0, 0.0
        self._fleet, self._lights, self._counts = Fleet(), Lights(scenario, road), Counts()
        self._entrance = Entrance(scenario, road)
        self._dispatcher = Dispatcher(self._fleet, self._lights, road, scenario, self._counts)
        self._real = RealVehicles(scenario, road, self._fleet, self._dispatcher, self._enter_real)
        self.real_ids, self.measure, self.lose = self._real.ids, self._real.measure, self._real.lose
        self._arrivals = enumerate(arrivals(scenario, road))
        self._coming = next(self._arrivals, None)
        self._incidents = {incident["vehicle"]: incident for incident in scenario.incidents}
        self._expected = expected_count(scenario, road) + len(self._real.paths)
        self._trips, self._last_finish = Trips(scenario), 0.0
        self._samples, self._sampled = np.empty((2 * _LOG_ROWS, len(SAMPLE_COLUMNS))), 0
        self._tally = np.zeros(4, np.int64)
        self._open_tick()

    def requests(self) -> list[PlanRequest]:
        """The plans and predictions that are due. Call it once a tick."""
        return self._dispatcher.requests(self._tick, self._now, self._any_due)

    @property
    def signal_due(self) -> bool:
        return self._now >= self._ask_signal_at - 1e-6

    def outsourced(self, vehicle: int) -> bool:
        """Whether this CAV is the user's planner's. The golden ratio spreads them evenly."""
        return vehicle * 0.6180339887498949 % 1 < self._scenario.external.planner

    def real_path(self, name: str) -> int:
        return self._real.paths[name]

    def accept_commands(self, commands: Commands) -> None:
        rows, fleet = commands.rows, self._fleet
        if 0 <= commands.tick <= self._tick and rows.ndim == 2 and rows.shape[1] == 3:
            time = self._now if commands.tick == self._tick else self._time_of(commands.tick)
            motion.take_commands(fleet.vehicles, fleet.notes, rows, time)

    def accept_trajectory(self, trajectory: Trajectory) -> str | None:
        """Why it is refused, or None."""
        return self._dispatcher.accept(trajectory, self._now)

    def accept_phase_plan(self, plan: PhasePlan) -> str | None:
        """Why it is refused, or None."""
        if plan.tick < self._lights.plan.tick:
            return None  # overtaken by the plan in force
        early = (
            f"it answers tick {plan.tick}, which has not come" if plan.tick > self._tick else None
        )
        if fault := early or self._put_in_force(plan):
            self._counts.refused += 1
            return fault
        # A controller that never asks to be asked must still be missed if it dies.
        run_out = next_start(plan.greens, self._now, self._road) + _SIGNAL_IDLE
        self._ask_signal_at = min(plan.update_at, run_out)
        return None

    def step(self) -> None:
        fleet = self._fleet
        if self._now >= self._ask_signal_at + _SIGNAL_PATIENCE:
            self._fall_back_to_fixed_time()
        if self._sampled + len(fleet.vehicles) > len(self._samples):
            self._samples = np.concatenate([self._samples, self._samples])
        leaving = motion.advance(
            fleet.vehicles, fleet.notes, fleet.plans, self._road.paths, self._lights.next_green,
            self._rules, self._now, self._samples, self._sampled, self._tally,
        )  # fmt: skip
        self._sampled += len(fleet.vehicles)
        for _ in range(leaving):
            self._leave(int(fleet.notes["exit"].argmin()))
        self._tick += 1
        self._now = self._time_of(self._tick)
        self._open_tick()

    @property
    def done(self) -> bool:
        duration = self._scenario.demand.duration or 0.0
        return self._trips.finished == self._expected and self._now >= duration - 1e-6

    @property
    def stalled(self) -> bool:
        """Vehicles are waiting, and none has finished for far longer than any trip should take."""
        if self._now - self._last_finish < _STALL:
            return False
        scenario = self._scenario
        incident = max((each["duration"] for each in scenario.incidents), default=0.0)
        slowest_trip = float(self._road.paths["end"].max()) / 2 + 2 * scenario.signal.cycle
        return self._now - self._last_finish > _STALL + incident + slowest_trip

    @property
    def progress(self) -> tuple[int, int]:
        return self._trips.finished, self._expected

    @property
    def log_full(self) -> bool:
        return self._sampled >= _LOG_ROWS

    def drain(self) -> Log:
        counts = self._counts
        counts.cav_steps, counts.filter_actions, counts.fallback_steps, counts.deviations = (
            self._tally.tolist()
        )
        for car in self._fleet.vehicles:  # an interrupted run must list how far each trip got
            self._trips.note_crossing(car)
        log = Log(
            self._now, self._samples[: self._sampled].copy(), self._trips.drain(),
            sorted(self._lights.changes, key=lambda change: change.time),
            self._dispatcher.events, dataclasses.replace(counts),
        )  # fmt: skip
        self._sampled, self._lights.changes, self._dispatcher.events = 0, [], []
        return log

    def warm_up(self) -> None:
        """Compile everything now, by taking one vehicle through a throwaway world."""
        demand = dataclasses.replace(self._scenario.demand, vehicles=0, arrivals=None)
        world = World(dataclasses.replace(self._scenario, demand=demand, incidents=[]), self._road)
        world._arrive(0, Arrival(0.0, *self._road.movements[0], "CAV", 0.0))
        world.step()
        (request,) = world.requests()
        standing = np.array([[request.time, request.p, request.v, 0.0, 0.0]])
        world.accept_commands(Commands(request.tick, np.empty((0, 3))))
        world.accept_trajectory(Trajectory(request.tick, request.vehicle, 0, standing, 0.0))
        world._fall_back_to_fixed_time()
        world._dispatcher.hold_still(0, request.time)
        world._leave(0)

    def _time_of(self, tick: int) -> float:
        return round(tick * self._scenario.step * 1e6) / 1e6

    def _open_tick(self) -> None:
        fleet, lights, road, now = self._fleet, self._lights, self._road, self._now
        if now >= lights.next_change:
            lights.show(now)
        while self._coming and self._coming[1].time <= now:
            self._arrive(*self._coming)
            self._coming = next(self._arrivals, None)
        if self._real.paths:
            self._real.apply(now)
        if self._entrance:
            for vehicle, speed in self._entrance.admit(fleet):
                self._enter(len(fleet.vehicles), vehicle, 0.0, speed)
        trips = self._trips
        if not trips.under_way and (self._coming or trips.finished == self._expected):
            self._last_finish = now  # an empty road is not a stalled one
        self._any_due = perceive(
            fleet.vehicles, fleet.notes, road.paths, road.pairs, lights.heads, self._rules, now
        )
        self.state = WorldState(self._tick, now, fleet.vehicles, lights.heads, lights.plan)

    def _arrive(self, number: int, arrival: Arrival) -> None:
        kind, movement = str(arrival.kind), Movement(arrival.approach, arrival.turn)
        id_ = self._trips.arrive(arrival.time, kind, movement)
        path, speed = self._entrance.choose_path(movement, self._fleet), float(arrival.speed or 0)
        incident = self._incidents.get(number)
        self._entrance.join(Waiting(id_, KINDS.index(kind), path, speed, incident))

    def _enter(self, index: int, vehicle: Waiting, p: float, v: float) -> None:
        self._fleet.add(index, vehicle.id, vehicle.kind, vehicle.path, self._now, p, v)
        self._trips.enter(vehicle.id, self._now)
        if incident := vehicle.incident:
            note = self._fleet.notes[index]
            note.brake_from, note.brake_decel = incident["position"], incident["decel"]
            note.brake_for = incident["duration"]

    def _enter_real(self, index: int, path: int, p: float, v: float) -> int:
        movement = self._road.movements[self._road.paths[path].movement]
        id_ = self._trips.arrive(self._now, KINDS[EXTERNAL], movement)
        self._enter(index, Waiting(id_, EXTERNAL, path, v, None), p, v)
        return id_

    def _leave(self, index: int) -> None:
        car = self._fleet.vehicles[index]
        self._trips.finish(car, self._fleet.notes[index])
        self._dispatcher.forget(int(car.id))
        self._fleet.remove(index)
        self._last_finish = self._now

    def _put_in_force(self, plan: PhasePlan) -> str | None:
        changed = self._lights.accept(plan, self._now)
        if isinstance(changed, str):
            return changed
        relay.warn_of_greens(self._fleet.vehicles, self._fleet.notes, self._road.paths, changed)
        return None

    def _fall_back_to_fixed_time(self) -> None:
        """Finish what was announced, then go on a green at a time until the controller is back."""
        plan, horizon = self._lights.plan, self._now + self._road.clearance
        if next_start(plan.greens, self._now, self._road) < horizon:
            state = self.state._replace(phase_plan=plan)
            greens = fixed_time(state, horizon, self._scenario, self._road)
            self._put_in_force(plan._replace(greens=tuple(greens)))
