"""A rolling horizon: schedule every vehicle in the zone, and announce only the next step."""

import math

import numpy as np

from intersim_ros.model.cycle import next_start, still_relevant
from intersim_ros.model.messages import HDV, Green, PhasePlan, WorldState
from intersim_ros.model.road import Road
from intersim_ros.model.scenario import Scenario
from intersim_ros.signals.queues import CALL, DEEPEST, Traffic, queues
from intersim_ros.signals.schedule import STAGE, Costs, first_step

T = dict(
    lead=8.0,
    lead_h=3.0,
    period=0.5,
    commit=20.0,
    ext=20.0,
    minext=0.5,
    cav_accel=2.0,
    cav_headway=1.6,
    cav_margin=0.6,
    cav_start_up=0.2,
    human_accel=2.0,
    human_headway=2.1,
    human_margin=-0.5,
    human_start_up=1.0,
    human_weight=1.0,
    human_stop=30.0,
    shielded=0.3,
    patience=60.0,
    warning=7.0,
    halt=12.0,
    beam=6,
    human_slowing=2.0,
    human_behind_cav=0.0,
    cav_behind_human=0.0,
    cav_stop=10.0,
    cav_reserve=2.0,
    unseen=0.05,
    horizon=14.0,
    lookahead=3.0,
    cav_speed=19.0,
)


class Predictive:
    def __init__(self, scenario: Scenario, road: Road) -> None:
        self._scenario, self._road = scenario, road
        lanes = len(road.lanes)
        self._serves = np.array(
            [[m in phase for m in range(len(road.movements))] for phase in road.phases]
        )
        self._calls = np.zeros((lanes, DEEPEST), CALL)
        self._lengths, self._last = np.zeros(lanes, np.int64), np.zeros(lanes)
        self._stages = np.zeros((lanes * DEEPEST + 1, int(T["beam"])), STAGE)
        self._traffic = Traffic(
            **{k: T[k] for k in Traffic._fields if k in T},
            human_speed=scenario.hdv.desired_speed,
            length=7.0,
            max_wait=scenario.signal.max_wait,
        )
        self._costs = Costs(
            **{k: T[k] for k in Costs._fields if k in T},
            clearance=road.clearance,
            min_green=scenario.signal.min_green,
        )

    def __call__(self, state: WorldState) -> PhasePlan:
        now, road = state.time, self._road
        latest = {green.phase: green for green in state.phase_plan.greens}
        greens = sorted({*still_relevant(state, road), *latest.values()}, key=lambda g: g.start)
        last = greens[-1] if greens else Green(-1, -math.inf, -math.inf)
        cavs = (state.vehicles["kind"] != HDV).mean() if len(state.vehicles) else 0.0
        lead = T["lead_h"] + (T["lead"] - T["lead_h"]) * cavs
        if last.end - now > lead + 0.05:
            return PhasePlan(state.tick, tuple(greens), min(last.end - lead, now + 5))
        green_until = np.zeros(len(road.movements))
        for green in greens:
            green_until[self._serves[green.phase]] = green.end
        queues(
            state.vehicles,
            road.paths,
            self._calls,
            self._lengths,
            self._last,
            green_until,
            now,
            self._traffic,
        )
        heads = self._calls[:, 0][self._lengths > 0]
        deadlines = sorted(zip(heads["deadline"].tolist(), heads["movement"].tolist()))
        allowed = np.array([self._latest_end(phase, deadlines) for phase in road.phases])
        open_phase = last.phase if last.end > now + 0.05 else -1
        phase, end = first_step(
            self._stages,
            self._calls,
            self._lengths,
            self._last,
            self._serves,
            allowed,
            open_phase,
            last.start,
            last.end,
            now,
            self._costs,
        )
        if phase < 0 and deadlines:
            phase = next(k for k, each in enumerate(road.phases) if deadlines[0][1] in each)
            end = (
                last.end
                if phase == open_phase
                else next_start(greens, now, road) + self._costs.min_green
            )
        if phase < 0:
            if open_phase >= 0 and last.end < now + 2:
                greens[-1] = last._replace(end=round(now + 2, 1))
        elif phase == open_phase:
            end = min(max(end, last.end + T["minext"]), last.end + T["ext"])
            greens[-1] = last._replace(end=round(end, 1))
        else:
            start = next_start(greens, now, road)
            greens.append(
                Green(
                    phase,
                    start,
                    round(min(end, start + self._scenario.signal.min_green + T["commit"]), 1),
                )
            )
        return PhasePlan(state.tick, tuple(greens), now + T["period"])

    def _latest_end(self, phase, deadlines):
        """When a green must end for every other lane to get its own in time, most urgent first."""
        served, latest, taken = set(phase), math.inf, self._road.clearance
        for deadline, movement in deadlines:
            if movement not in served:
                latest = min(latest, deadline - taken)
                taken += self._costs.min_green + self._road.clearance
                served.update(next(each for each in self._road.phases if movement in each))
        return latest
