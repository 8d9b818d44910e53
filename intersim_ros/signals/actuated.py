"""The controller that streets have: detectors call and extend the phases of rings.

It announces what it is sure of: a minimum green, the passage time after a detection, and a
coordinated phase up to its yield point. The announced end of a green is thus its gap timer.
"""

import math
from typing import NamedTuple

from intersim_ros.model.messages import Green, PhasePlan, WorldState
from intersim_ros.model.scenario import Scenario
from intersim_ros.road.rings import barriers, full_splits
from intersim_ros.road.road import Road
from intersim_ros.signals.detectors import Calls, Detectors

_PERIOD = 0.5  # s between looks at the detectors
_LEAD = 0.4  # s before a green ends at which that is decided, so that a late answer is in time
_EPSILON = 1e-6


class _Scan(NamedTuple):
    now: float
    calls: Calls
    passed: set[int]  # the phases that their rings have gone by, on this side of the barrier


def _lasting(green: Green, until: float, now: float) -> Green:
    """Announced green is never shortened, and one that has ended does not come back."""
    return Green(green.phase, green.start, round(until, 6)) if now < green.end < until else green


class Actuated:
    def __init__(self, scenario: Scenario, road: Road) -> None:
        self._timings, self._detectors = road.timings, Detectors(scenario, road)
        self._sides = barriers(road.timings)
        self._ring = {phase: ring for side in self._sides for ring in side for phase in ring}
        self._side = {k: n for n, side in enumerate(self._sides) for ring in side for k in ring}
        self._spans, self._cycle = full_splits(road.timings, scenario.signal.cycle)
        self._coordinated = [k for k, each in enumerate(road.timings) if each.coordinated]
        self._fixed = [each.fixed_force_off and bool(self._coordinated) for each in road.timings]
        self._longest_passage = max(each.passage for each in road.timings)
        self._opposed = [  # for each phase, those that must wait for it whatever has been passed
            [
                k
                for k, it in enumerate(road.timings)
                if it.ring == own.ring or it.barrier != own.barrier
            ]
            for own in road.timings
        ]
        self._step = scenario.step
        self._period = math.ceil(_PERIOD / scenario.step - _EPSILON) * scenario.step

    def __call__(self, state: WorldState) -> PhasePlan:
        now, timings = state.time, self._timings
        greens = [g for g in state.phase_plan.greens if g.end + timings[g.phase].clearance > now]
        leading = self._leading(greens)
        passed = {k for g in leading for k in self._ring[g.phase] if k < g.phase}
        scan = _Scan(now, self._detectors.calls(state.detectors), passed)
        if any(green.end > now for green in leading):
            kept = [green for green in greens if green not in leading]
            greens = kept + self._advance(leading, scan)
        else:  # at the start, or after an outage
            opens = max([now, *map(self._cleared, greens)])
            first = self._sides[0]
            greens += self._open(first, opens, scan) or [self._begin(first[0][-1], opens)]
        greens.sort(key=lambda green: green.start)
        leading = self._leading(greens)
        first_end = min(green.end for green in leading)
        # Before then, nothing that the detectors see can change the plan.
        quiet = first_end - self._longest_passage - self._period - _LEAD
        if len(leading) < len(self._side_of(leading[0])):  # a ring that is idle may be called
            quiet = now
        look = min(max(now + self._period, quiet), first_end - _LEAD)
        return PhasePlan(state.tick, tuple(greens), max(look, now + self._step))

    def _leading(self, greens: list[Green]) -> list[Green]:
        """Each ring's latest green, on the side of the barrier that is being served."""
        latest = {self._timings[green.phase].ring: green for green in greens}.values()
        side = self._timings[greens[-1].phase].barrier if greens else None
        return [green for green in latest if self._timings[green.phase].barrier == side]

    def _advance(self, leading: list[Green], scan: _Scan) -> list[Green]:
        """The leading greens, extended or followed by the next."""
        due = scan.now + _LEAD + _EPSILON  # a green that ends by then must be decided now
        greens, at_barrier = self._joining(leading, scan), []
        for green in leading:
            timer = self._timer(green, scan)
            green = _lasting(green, timer, scan.now)
            if timer > due:
                greens.append(green)
            elif (phase := self._next_in_ring(green, scan)) is not None:
                greens += [green, self._begin(phase, self._cleared(green))]
            else:
                at_barrier.append(green)
        if not greens:
            opens = max(map(self._cleared, at_barrier))
            if side := self._next_side(at_barrier, opens, scan):
                return at_barrier + self._open(side, opens, scan)
        crossing = max((green.end for green in greens), default=math.inf)  # at the earliest
        held = [self._held(green, crossing, scan, True) for green in at_barrier]
        return [self._held(green, crossing, scan, False) for green in greens] + held

    def _joining(self, leading: list[Green], scan: _Scan) -> list[Green]:
        """Greens for the rings that have been idle on this side of the barrier, and have a call."""
        start, busy = max(scan.now, *(each.start for each in leading)), {g.phase for g in leading}
        idle = (ring for ring in self._side_of(leading[0]) if busy.isdisjoint(ring))
        called = (self._first_called(ring, start, scan) for ring in idle)
        return [self._begin(phase, start) for phase in called if phase is not None]

    def _side_of(self, green: Green) -> list[list[int]]:
        return self._sides[self._side[green.phase]]

    def _held(self, green: Green, crossing: float, scan: _Scan, done: bool) -> Green:
        """A ring's last green waits for the other rings; with no call elsewhere, any green rests.

        It must not wait so long that its clearance makes the cycle late.
        """
        now, last = scan.now, self._ring[green.phase][-1]
        # It lasts long enough for a CAV at its line to cross, or that would stand there.
        end = max(now, scan.calls.until[green.phase]) + 2 * self._period if done else now
        if crossing < math.inf:
            longer = self._timings[green.phase].clearance - self._timings[last].clearance
            end = max(end, crossing) if green.phase == last else end
            end = min(end, self._force_off(last, max(now, green.start)) - longer)
        return _lasting(green, end, now)

    def _timer(self, green: Green, scan: _Scan) -> float:
        """When it ends by its own timers, as far as is sure."""
        timing, now = self._timings[green.phase], scan.now
        least, end = self._begin(green.phase, green.start).end, -math.inf
        if timing.coordinated:
            start, yields = self._spans[green.phase]
            if (now + self._period - start) % self._cycle < yields - start - self._period:
                end = self._force_off(green.phase, now)
        elif now >= green.start:
            end = scan.calls.until[green.phase] + max(timing.passage, self._step) + _LEAD
            end = min(end, self._max_out(green, scan)) if end > now else end
        return max(least, end) if green.end > now else -math.inf

    def _max_out(self, green: Green, scan: _Scan) -> float:
        """The maximum green runs from the first call that it keeps waiting."""
        force_off = self._force_off(green.phase, green.start)
        if self._fixed[green.phase]:
            return force_off
        waiting = scan.passed.union(self._opposed[green.phase]) - {green.phase}
        calls = (-math.inf if self._recalled(k) else scan.calls.since[k] for k in waiting)
        end = max(green.start, min(calls, default=math.inf)) + self._timings[green.phase].max_green
        return min(end, force_off)

    def _begin(self, phase: int, start: float) -> Green:
        timing = self._timings[phase]
        end = start + timing.min_green
        if timing.coordinated:
            end = self._force_off(phase, end - _EPSILON)
        elif timing.recall == "max" and self._fits(phase, start):
            most = math.inf if self._fixed[phase] else start + timing.max_green
            end = max(end, min(most, self._force_off(phase, start)))
        return Green(phase, round(start, 6), round(end, 6))

    def _next_in_ring(self, green: Green, scan: _Scan) -> int | None:
        ring = self._ring[green.phase]
        return self._first_called(ring[ring.index(green.phase) + 1 :], self._cleared(green), scan)

    def _next_side(self, ending: list[Green], opens: float, scan: _Scan) -> list[list[int]] | None:
        """Phases with no call are skipped; the same side comes again for a phase that it passed."""
        here = self._side[ending[0].phase]
        green = {each.phase for each in ending if each.end > scan.now}
        for step in range(1, len(self._sides) + 1):
            side = self._sides[(here + step) % len(self._sides)]
            others = [phase for ring in side for phase in ring if phase not in green]
            if self._first_called(others, opens, scan) is not None:
                return side
        return None

    def _open(self, side: list[list[int]], start: float, scan: _Scan) -> list[Green]:
        """A ring with no call shows the longest of its phases that have dual entry, if any has."""
        greens = []
        for ring in side:
            phase = self._first_called(ring, start, scan)
            if phase is None:
                dual = (
                    each
                    for each in ring
                    if self._timings[each].dual_entry and self._fits(each, start)
                )
                phase = max(dual, key=lambda each: self._timings[each].max_green, default=None)
            if phase is not None:
                greens.append(self._begin(phase, start))
        return greens

    def _first_called(self, phases: list[int], start: float, scan: _Scan) -> int | None:
        called = (k for k in phases if self._recalled(k) or scan.calls.since[k] < math.inf)
        return next((phase for phase in called if self._fits(phase, start)), None)

    def _recalled(self, phase: int) -> bool:
        return self._timings[phase].recall != "none" or self._timings[phase].coordinated

    def _fits(self, phase: int, start: float) -> bool:
        """Under coordination, it must lie between a yield point and its own force-off."""
        timing = self._timings[phase]
        if timing.coordinated or not self._coordinated:
            return True
        own_ring = [k for k in self._coordinated if self._timings[k].ring == timing.ring]
        yields = self._spans[(own_ring or self._coordinated)[0]][1]
        begins, ends = self._spans[phase]
        reach = max((ends - yields) % self._cycle, ends - begins)
        return (
            timing.min_green - _EPSILON <= self._force_off(phase, start) - start <= reach + _EPSILON
        )

    def _force_off(self, phase: int, after: float) -> float:
        """The next end of its full split; inf if the signal runs free."""
        if not self._coordinated:
            return math.inf
        return after + (self._spans[phase][1] - after) % self._cycle

    def _cleared(self, green: Green) -> float:
        return green.end + self._timings[green.phase].clearance
