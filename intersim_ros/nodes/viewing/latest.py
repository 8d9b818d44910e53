"""What a viewer knows of one world, from the messages that it happens to have heard."""

import contextlib
from typing import Any

from visualization_msgs.msg import MarkerArray

from intersim_ros.model.arrays import Floats
from intersim_ros.nodes.common import convert
from intersim_ros.nodes.viewing.scene import Scene
from intersim_ros.nodes.viewing.status import Status

PLAN_TOPICS = "trajectories", "hdv/predictions"
PENDING = 50  # ticks for which an answer that is not in force may yet come into force


class Latest:
    """The newest state, the plans and predictions that it refers to, and the run's status."""

    def __init__(self, world: int, namespace: str) -> None:
        self.world, self._reporter = world, f"{namespace}/world"
        self.state: Any = None
        self.status = Status()
        self._answers: dict[tuple[int, int, int], Any] = {}  # by run, vehicle and tick
        self._seen: set[int] = set()

    def hear_state(self, state: Any) -> None:
        if state.run >> 32 != self.world:
            return
        before, self.state = self.state, state
        if before is not None and before.run != state.run:
            self._seen, self.status = set(), self.status._replace(ended=0)
        self._seen.update(state.id)
        if before is not None and state.tick > before.tick and self.status.word == "paused":
            self.status = self.status._replace(word="running")

    def hear_plan(self, plan: Any) -> None:
        self._answers[plan.run, plan.vehicle, plan.tick] = plan

    def hear_report(self, diagnostics: Any) -> None:
        for report in diagnostics.status:
            if report.name == self._reporter:
                values = {each.key: each.value for each in report.values}
                with contextlib.suppress(KeyError, ValueError):  # anyone can publish one
                    ended, trips = int(values["trips_ended"]), int(values["trips"])
                    self.status = Status(report.message, ended, trips)

    def end(self) -> None:
        if self.status.word != "finished":
            self.status = self.status._replace(word="stopped")

    def draw(self, scene: Scene) -> MarkerArray:
        if self.state is None:
            return scene.draw(None, {}, self.status)
        state = convert.state_from(self.state)
        word, ended, trips = self.status
        # Reports come twice a second, which is long in a fast run. States fill in between.
        ended = max(ended, len(self._seen) - len(state.vehicles))
        if word == "starting" and state.tick:
            word = "running"
        elif word == "finished":  # the world sends no state after the last trip's end
            state = state._replace(vehicles=state.vehicles[:0])
        return scene.draw(state, self.plans(), Status(word, ended, trips))

    def plans(self) -> dict[int, Floats]:
        """The pieces of those in force, by vehicle id."""
        plans = {}
        for key in self._in_force() & self._answers.keys():
            with contextlib.suppress(convert.Ragged):  # anyone can publish one
                plan = convert.trajectory_from(self._answers[key])
                if len(plan.pieces):
                    plans[plan.vehicle] = plan.pieces
        return plans

    def forget_plans(self) -> None:
        """Those that can never come into force."""
        for run, vehicle, tick in self._answers.keys() - self._in_force():
            if run != self.state.run or abs(tick - self.state.tick) > PENDING:
                del self._answers[run, vehicle, tick]

    def _in_force(self) -> set[tuple[int, int, int]]:
        state = self.state
        return {(state.run, *each) for each in zip(state.id, state.plan_tick, strict=True)}
