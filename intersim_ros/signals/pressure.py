"""The paper's policy (Section V): order and split the next cycle by each phase's pressure."""

from dataclasses import dataclass

import numpy as np

from intersim_ros.model.messages import PhasePlan, WorldState
from intersim_ros.model.scenario import Scenario
from intersim_ros.road.cycle import append_green, next_start, split_cycle, still_relevant
from intersim_ros.road.road import Road


def pressures(state: WorldState, road: Road) -> list[int]:
    """For each phase, the CAVs in standby and the humans stopped or predicted to stop."""
    stopping = state.vehicles["path"][state.vehicles["stops"]]
    counts = np.bincount(road.paths["movement"][stopping], minlength=len(road.movements))
    return [int(counts[list(phase)].sum()) for phase in road.phases]


@dataclass(frozen=True)
class Pressure:
    scenario: Scenario
    road: Road

    def __call__(self, state: WorldState) -> PhasePlan:
        signal, road = self.scenario.signal, self.road
        pressure = pressures(state, road)
        order = sorted(range(len(pressure)), key=lambda phase: -pressure[phase])  # ties keep order
        durations = split_cycle([pressure[phase] for phase in order], self.scenario, road)
        greens = still_relevant(state, road)
        start = next_start(greens, state.time, road)
        for phase, duration in zip(order, durations, strict=True):
            append_green(greens, phase, duration, state.time, road)
        return PhasePlan(state.tick, tuple(greens), update_at=start + signal.update * signal.cycle)
