"""The names of approaches, turns and movements."""

from typing import NamedTuple

APPROACHES = ("N", "E", "S", "W")  # the side that a vehicle comes from, clockwise
TURNS = ("left", "through", "right")
BOUND = {"S": "NB", "N": "SB", "W": "EB", "E": "WB"}  # the direction of travel from each side


class Movement(NamedTuple):
    approach: str
    turn: str

    @property
    def name(self) -> str:
        """As traffic counts have it: NBL is northbound, turning left."""
        return BOUND[self.approach] + self.turn[0].upper()

    @property
    def exit_leg(self) -> str:
        return APPROACHES[(APPROACHES.index(self.approach) + 1 + TURNS.index(self.turn)) % 4]


MOVEMENTS = {m.name: m for m in (Movement(side, turn) for side in BOUND for turn in TURNS)}
