"""The four agents in one process, in lockstep, with no ROS."""

import contextlib
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from intersim_ros.cav.planner import Planner
from intersim_ros.hdv.model import HumanModel
from intersim_ros.model.errors import InputError
from intersim_ros.model.messages import HDV, Green, PhasePlan, PlanRequest, Trajectory, WorldState
from intersim_ros.model.scenario import Scenario
from intersim_ros.results.recorder import Recorder
from intersim_ros.road.road import Road
from intersim_ros.signals import Policy, policy_for
from intersim_ros.world.stepper import World

PlanFunction = Callable[[PlanRequest], Trajectory]
Progress = Callable[[float, int, int], None]  # simulated time, vehicles finished, vehicles in all
_PROGRESS_TICKS = 50


class Simulation:
    def __init__(
        self, scenario: Scenario, policy: Policy | None = None, planner: PlanFunction | None = None
    ) -> None:
        """A planner given here answers for the share `external.planner`; for all if that is 0."""
        if scenario.external.vehicles:
            raise InputError("external.vehicles needs topics to talk on; use `intersim run`")
        if scenario.external.planner and not planner:
            raise InputError("external.planner needs `intersim run` and your own planner node")
        self.road = Road(scenario)
        self.world = World(scenario, self.road)
        self.humans = HumanModel(scenario, self.road)
        self.policy = _checked_policy(policy) if policy else policy_for(scenario, self.road)
        self._own_planner = Planner(scenario, self.road)
        self._planner, self._shared = (
            planner and _checked_planner(planner),
            scenario.external.planner > 0,
        )
        self.refusal: str | None = None  # the first, for a caller who passed in their own

    def tick(self) -> None:
        """Every agent answers the same snapshot; then the answers apply in a fixed order."""
        world = self.world
        state, requests = world.state, world.requests()
        commands = self.humans.drive(state)
        trajectories = [self.answer(request) for request in requests]
        phase_plan = self.policy(state) if world.signal_due else None
        world.accept_commands(commands)
        if trajectories:
            for trajectory in sorted(trajectories, key=lambda each: each.vehicle):
                if fault := world.accept_trajectory(trajectory):
                    self.refusal = self.refusal or f"a trajectory was refused: {fault}"
        if phase_plan and (fault := world.accept_phase_plan(phase_plan)):
            self.refusal = self.refusal or f"a phase plan was refused: {fault}"
        world.step()

    def warm_up(self) -> None:
        for agent in (self.world, self.humans, self._own_planner):
            agent.warm_up()

    def answer(self, request: PlanRequest) -> Trajectory:
        if request.kind == HDV:
            return self.humans.predict(request)
        if self._planner and (not self._shared or self.world.outsourced(request.vehicle)):
            return self._planner(request)
        return self._own_planner.plan(request)


def _checked_policy(policy: Policy) -> Policy:
    """Over topics the message types rule out what a user's function can get wrong here."""

    def checked(state: WorldState) -> PhasePlan:
        plan = policy(state)
        if not isinstance(plan, PhasePlan) or plan.tick != state.tick:
            raise InputError(f"the policy must return a PhasePlan for tick {state.tick}: {plan!r}")
        return plan._replace(greens=tuple(Green(*green) for green in plan.greens))

    return checked


def _checked_planner(planner: PlanFunction) -> PlanFunction:
    def checked(request: PlanRequest) -> Trajectory:
        plan, asked = planner(request), (request.tick, request.vehicle)
        if not isinstance(plan, Trajectory) or (plan.tick, plan.vehicle) != asked:
            raise InputError(
                "the planner must return a Trajectory with its request's tick and vehicle"
            )
        return plan

    return checked


def simulate(
    scenario: Scenario,
    out: Path | None,
    *,
    speed: float = 0.0,
    progress: Progress | None = None,
    policy: Policy | None = None,
    planner: PlanFunction | None = None,
    terminate: bool = False,
) -> dict[str, Any]:
    """Run to the end and give the summary. Whatever ends it early, the results so far are saved.

    With `terminate`, a SIGTERM then takes its usual course, as a caller's own loop would go on.
    """
    simulation = Simulation(scenario, policy, planner)
    world, recorder = simulation.world, Recorder(scenario, simulation.road, out)
    with _interruptions() as interrupted:
        try:
            if speed:
                simulation.warm_up()
                recorder.warm_up()
            started = time.monotonic()
            while not (world.done or interrupted):
                simulation.tick()
                if world.log_full:
                    recorder.add(world.drain())
                if speed:
                    time.sleep(max(started + world.state.time / speed - time.monotonic(), 0))
                if world.state.tick % _PROGRESS_TICKS == 0:
                    if progress:
                        progress(world.state.time, *world.progress)
                    if world.stalled:
                        break
        finally:
            recorder.add(world.drain())
            summary = recorder.close(complete=world.done)
    if terminate and signal.SIGTERM in interrupted:
        signal.raise_signal(signal.SIGTERM)
    if progress:
        progress(world.state.time, *world.progress)
    if simulation.refusal:
        warnings.warn(simulation.refusal, stacklevel=2)
    return summary


@contextlib.contextmanager
def _interruptions() -> Iterator[list[int]]:
    """Collect Ctrl-C and SIGTERM in a list, so that a run stops between ticks."""
    caught: list[int] = []
    if threading.current_thread() is not threading.main_thread():
        yield caught
        return
    numbers = [n for n in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(n) != signal.SIG_IGN]
    before = [signal.signal(number, lambda number, _: caught.append(number)) for number in numbers]
    try:
        yield caught
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)
