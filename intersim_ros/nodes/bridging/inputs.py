"""What the bridge has last heard, and whether that may still be acted on."""

import math

import numpy as np

from intersim_ros.model.arrays import Floats
from intersim_ros.model.messages import WorldState
from intersim_ros.nodes.bridging.trajectory import TIME, Ego
from intersim_ros.nodes.vehicles.odometry import FRESH, WALL_CLOCK

STALE = 1.5  # s after a plan's stamp; the world sends one at least every second
SILENT = 1.0  # s without a tick


class Inputs:
    """`wall` is always the present by a monotonic clock, and `speed` is the run's."""

    def __init__(self, speed: float) -> None:
        self.ego: Ego | None = None
        self.state: WorldState | None = None
        self.plan: Floats | None = None
        self._slowness = max(1 / speed, 1.0)
        self._ego_at = self._tick_at = -math.inf
        self._run = -1

    def hear_ego(self, ego: Ego, wall: float) -> None:
        if not self.ego or ego.time != self.ego.time:  # a clock at rest would keep any plan fresh
            self.ego, self._ego_at = ego, wall

    def hear_state(self, state: WorldState, run: int, wall: float) -> None:
        if self.state and run != self._run:
            self.plan = None
        if not self.state or (run, state.tick) != (self._run, self.state.tick):
            self._tick_at = wall
        self.state, self._run = state, run

    def hear_plan(self, plan: Floats) -> None:
        sound = len(plan) > 1 and np.isfinite(plan).all() and (np.diff(plan[:, TIME]) > 0).all()
        self.plan = plan if sound and plan[-1, TIME] > plan[0, TIME] + STALE + FRESH else None

    def now(self, wall: float) -> float:
        """On the clock of the odometry, which must have been heard."""
        assert self.ego
        if self.ego.time > WALL_CLOCK:
            return self.ego.time + wall - self._ego_at
        return max(self.ego.time, self.state.time if self.state else 0.0)

    def clock_offset(self) -> float:
        """From simulated time to that clock."""
        assert self.ego and self.state
        return self.now(self._tick_at) - self.state.time if self.ego.time > WALL_CLOCK else 0.0

    def world_runs(self, wall: float) -> bool:
        return wall - self._tick_at <= SILENT * self._slowness

    def why_stop(self, wall: float) -> str | None:
        if wall - self._ego_at > FRESH * self._slowness:
            return "the odometry has stopped"
        if not self.world_runs(wall):
            return "the world is not running"
        if self.plan is None:
            return "there is no usable plan"
        if not -FRESH <= self.now(wall) - self.plan[0, TIME] <= STALE:
            return "the plan is stale"
        return None
