"""The four agents in one process, in lockstep, with no ROS."""

import dataclasses
import signal
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from intersim_ros.cav.planner import Planner
from intersim_ros.fast_forward import Span, fast_forward
from intersim_ros.hdv.model import HumanModel
from intersim_ros.model.errors import InputError
from intersim_ros.model.interruptions import interruptions
from intersim_ros.model.jit import specialised
from intersim_ros.model.messages import HDV, Green, PhasePlan, PlanRequest, Trajectory, WorldState
from intersim_ros.model.scenario import Scenario
from intersim_ros.results.progress import Progress
from intersim_ros.results.recorder import Recorder
from intersim_ros.road.road import Road
from intersim_ros.signals import Policy, policy_for
from intersim_ros.world.planning.validation import FAULTS
from intersim_ros.world.stepper import World

PlanFunction = Callable[[PlanRequest], Trajectory]
_PROGRESS_EVERY = 5.0  # s of simulated time
_LONGEST_SKIP = 5.0  # s, so that Ctrl-C is soon obeyed even without Numba


class Simulation:
    def __init__(
        self, scenario: Scenario, policy: Policy | None = None, planner: PlanFunction | None = None
    ) -> None:
        """A planner given here answers for the share `external.planner`; for all if that is 0."""
        if scenario.external.planner and not planner:
            raise InputError("external.planner needs `intersim run` and your own planner node")
        self.road = Road(scenario)
        self.world = World(scenario, self.road)
        self.humans = HumanModel(scenario, self.road)
        self.policy = _checked_policy(policy) if policy else policy_for(scenario, self.road)
        self._own_planner = Planner(scenario, self.road)
        self._planner = planner and _checked_planner(planner)
        self._shared = scenario.external.planner > 0
        self._fast_forward: Callable[..., tuple[int, int, int]] | None = None
        self.refusal: str | None = None  # the first, for a caller who passed in their own

    def tick(self) -> None:
        """Every agent answers the same snapshot; then the answers apply in a fixed order."""
        world = self.world
        state, requests = world.state, world.requests()
        commands = self.humans.drive(state)
        trajectories = [self.answer(request) for request in requests]
        phase_plan = self.policy(state) if world.signal_due else None
        world.accept_commands(commands)
        for trajectory in trajectories:
            self._note("trajectory", world.accept_trajectory(trajectory))
        self._end_tick(phase_plan)

    def run_to_event(self, most: float) -> None:
        """The same ticks as `tick` gives: one, and more for up to `most` s while little happens."""
        world, planner = self.world, self._own_planner
        if self._planner or world.real_vehicles:
            self.tick()
            return
        phase_plan = self.policy(world.state) if world.signal_due else None
        until = min(world.next_event, world.now + most)
        span = Span(world.tick, world.looked, steps=phase_plan is None, until=float(until))
        agents = self.humans.drivers, planner.settings, planner.effort_weight, planner.comfort
        if self._fast_forward is None:
            self._fast_forward = specialised(fast_forward, world.traffic, *agents, span)
        tick, leaving, fault = self._fast_forward(world.traffic, *agents, span)
        self._note("trajectory", FAULTS[fault])
        if span.steps:
            world.stepped_to(tick, leaving)
        else:
            self._end_tick(phase_plan)

    def warm_up(self) -> None:
        for agent in (self.world, self.humans, self._own_planner):
            agent.warm_up()

    def answer(self, request: PlanRequest) -> Trajectory:
        if request.kind == HDV:
            return self.humans.predict(request)
        if self._planner and (not self._shared or self.world.outsourced(request.vehicle)):
            return self._planner(request)
        return self._own_planner.plan(request)

    def _end_tick(self, phase_plan: PhasePlan | None) -> None:
        if phase_plan:
            self._note("phase plan", self.world.accept_phase_plan(phase_plan))
        self.world.step()

    def _note(self, what: str, fault: str | None) -> None:
        if fault and not self.refusal:
            self.refusal = f"a {what} was refused: {fault}"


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
    if planner and scenario.cav.max_jerk and not scenario.external.planner:
        # The audit must know whose plans these are, as only ours promise comfort.
        external = dataclasses.replace(scenario.external, planner=1.0)
        scenario = dataclasses.replace(scenario, external=external)
    simulation = Simulation(scenario, policy, planner)
    world, recorder = simulation.world, Recorder(scenario, simulation.road, out)
    with interruptions() as interrupted, ThreadPoolExecutor(1) as second_core:
        recording = second_core.submit(lambda: None)
        try:
            started, shown = None, 0.0
            while not (world.done or world.stalled or interrupted):
                simulation.run_to_event(0.0 if speed else _LONGEST_SKIP)
                if world.log_full:
                    recording.result()
                    recording = second_core.submit(recorder.add, world.drain())
                if speed:
                    if started is None:  # the first tick has compiled all else
                        second_core.submit(recorder.warm_up).result()
                        started = time.monotonic()
                    time.sleep(max(started + world.now / speed - time.monotonic(), 0))
                if progress and world.now >= shown + _PROGRESS_EVERY:
                    progress(shown := world.now, *world.progress)
            recording.result()
        finally:
            second_core.shutdown()
            recorder.add(world.drain())
            summary = recorder.close(complete=world.done)
    if terminate and signal.SIGTERM in interrupted:
        signal.raise_signal(signal.SIGTERM)
    if progress:
        progress(world.now, *world.progress)
    if simulation.refusal:
        warnings.warn(simulation.refusal, stacklevel=2)
    return summary
