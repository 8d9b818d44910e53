"""Fixed time: the same greens in the same order, always known at least a cycle ahead."""

from dataclasses import dataclass

from intersim_ros.model.messages import PhasePlan, WorldState
from intersim_ros.model.scenario import Scenario
from intersim_ros.road.cycle import fixed_time
from intersim_ros.road.rings import full_splits
from intersim_ros.road.road import Road


@dataclass(frozen=True)
class Fixed:
    scenario: Scenario
    road: Road

    def __call__(self, state: WorldState) -> PhasePlan:
        cycle = self.scenario.signal.cycle
        if self.road.ringed:
            cycle = full_splits(self.road.timings, cycle)[1]
        greens = fixed_time(state, state.time + 2 * cycle, self.scenario, self.road)
        return PhasePlan(state.tick, tuple(greens), update_at=state.time + cycle)
