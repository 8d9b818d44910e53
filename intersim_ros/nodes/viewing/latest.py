"""What a viewer has heard of a run."""

import contextlib
from typing import Any

from intersim_ros.model.arrays import Floats
from intersim_ros.nodes.common import convert

PLAN_TOPICS = "trajectories", "hdv/predictions"
PENDING = 50  # ticks for which an answer that is not in force may yet come into force


class Latest:
    """The newest state of one world, and the plans and predictions that it refers to."""

    def __init__(self, world: int) -> None:
        self.world = world
        self.state: Any = None
        self._answers: dict[tuple[int, int, int], Any] = {}  # by run, vehicle and tick

    def hear_state(self, state: Any) -> None:
        if state.run >> 32 == self.world:
            self.state = state

    def hear_plan(self, plan: Any) -> None:
        self._answers[plan.run, plan.vehicle, plan.tick] = plan

    def plans(self) -> dict[int, Floats]:
        """The pieces of those in force, by vehicle id. Those that never can be are forgotten."""
        state, plans = self.state, {}
        in_force = set(zip(state.id, state.plan_tick, strict=True))
        for run, vehicle, tick in list(self._answers):
            if run == state.run and (vehicle, tick) in in_force:
                with contextlib.suppress(convert.Ragged):  # anyone can publish one
                    pieces = convert.trajectory_from(self._answers[run, vehicle, tick]).pieces
                    if len(pieces):
                        plans[vehicle] = pieces
            elif run != state.run or abs(tick - state.tick) > PENDING:
                del self._answers[run, vehicle, tick]
        return plans
