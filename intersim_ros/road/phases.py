"""Which movements may have green together, who then gives way, and the phases that follow."""

import itertools
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from intersim_ros.model.errors import InputError
from intersim_ros.model.scenario import Scenario
from intersim_ros.road.lanes import turns_outwards
from intersim_ros.road.layout import Junction

Phase = tuple[int, ...]  # indices into Road.movements
Matrix = NDArray[np.bool_]  # by movement and movement


class Phasing:
    def __init__(self, scenario: Scenario, junction: Junction, conflicts: Matrix) -> None:
        self._movements, self._paths = junction.movements, junction.paths
        self._conflicts, self._turns = conflicts, turns_outwards(scenario.road)
        self._permissive = np.array([m.name in scenario.signal.permissive for m in self._movements])
        self._barred = conflicts & ~self._permissive & ~self._permissive[:, None]
        for k in np.flatnonzero(conflicts.diagonal()):
            raise InputError(
                f"the lanes of {self._movements[k].name} are too close for vehicles to turn side "
                "by side; raise road.lane_width or road.corner_radius"
            )

    def named(self, names: Iterable[str], key: str) -> Phase:
        index = {movement.name: k for k, movement in enumerate(self._movements)}
        for name in names:
            if name not in index:
                raise InputError(f"{key} has {name}, but road.lanes has no lane for it")
        return tuple(sorted({index[name] for name in names}))

    def derived(self) -> list[Phase]:
        by_axis = [self._axis_phases(axis) for axis in ("EW", "NS")]
        phases = (phase for pair in itertools.zip_longest(*by_axis) for phase in pair if phase)
        return [part for phase in phases for part in self._split(phase)]

    def gives_way(self, together: Iterable[tuple[str, Phase]], key: str) -> Matrix:
        """From all that can be green at once, each with its place in the setting `key`."""
        shares = np.zeros_like(self._conflicts)
        for place, phase in together:
            if pair := self._clash(phase):
                raise InputError(
                    f"{place}: the paths of {pair} conflict; put them in different phases, list "
                    "one in signal.permissive, or change road.lanes or road.lane_width"
                )
            shares[np.ix_(phase, phase)] = True
        for k in np.flatnonzero(~shares.diagonal()):
            raise InputError(f"{key} never gives green to {self._movements[k].name}")
        # Through goes first among them, then the kerbside turn. Equals wait for each other.
        ranks = np.array([(1, 3, 2)[self._turns.index(m.turn)] for m in self._movements])
        ranks[~self._permissive] = 4
        lower: Matrix = shares & self._conflicts & (ranks[:, None] <= ranks)
        return lower

    def _clash(self, phase: Phase) -> str | None:
        for a, b in itertools.combinations(phase, 2):
            if self._barred[a, b]:
                return f"{self._movements[a].name} and {self._movements[b].name}"
        return None

    def _axis_phases(self, axis: str) -> list[Phase]:
        """Through traffic, then protected turns across it; each leg in turn where that fails."""

        def select(legs: str) -> Phase:
            return tuple(k for k, m in enumerate(self._movements) if m.approach in legs)

        by_leg = [phase for leg in axis if (phase := select(leg))]
        offside = [k for k in select(axis) if self._movements[k].turn == self._turns[0]]
        across = tuple(k for k in offside if not self._permissive[k])
        ahead = tuple(k for k in select(axis) if k not in across)
        lanes = {path.lane for path in self._paths if path.movement in across}
        shared = any(path.lane in lanes for path in self._paths if path.movement in ahead)
        if len(by_leg) < 2 or shared or self._clash(ahead) or self._clash(across):
            return by_leg
        if len(across) == 1:  # no other such turn opposes it, so the rest of its leg may go too
            across = select(self._movements[across[0]].approach)
        return [phase for phase in (ahead, across) if phase]

    def _split(self, phase: Phase) -> list[Phase]:
        """Long vehicles on a tight road may sweep over the next lane of their own leg."""
        parts: list[Phase] = []
        for movement in phase:
            fits = [k for k, part in enumerate(parts) if not self._clash((*part, movement))]
            if fits:
                parts[fits[0]] += (movement,)
            else:
                parts.append((movement,))
        return parts
