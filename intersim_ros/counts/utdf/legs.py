"""Fits UTDF's eight directions and five turns to the legs N, E, S and W."""

import itertools
from collections.abc import Iterable
from typing import NamedTuple

from intersim_ros.model.errors import InputError, listed
from intersim_ros.model.movement import APPROACHES, BOUND, TURNS, Movement

# The bearing of the leg that each direction of travel comes from.
ORIGIN = {"SB": 0, "SW": 45, "WB": 90, "NW": 135, "NB": 180, "NE": 225, "EB": 270, "SE": 315}
_SQUARE = {"U": 0, "L2": 45, "L": 90, "T": 180, "R": 270, "R2": 315}  # clockwise from the origin


class Legs(NamedTuple):
    names: dict[int, str]  # by bearing
    movements: dict[str, str]  # our name for each of the file's; NBU and the like for U-turns


def fit_legs(columns: Iterable[str], volumes: dict[str, float], place: str) -> Legs:
    """`columns` are the movements that the node has cells for."""
    turns = [name for name in columns if name[2:] != "U"]
    known = {ORIGIN[name[:2]] for name in turns}
    known |= {(ORIGIN[name[:2]] + 180) % 360 for name in turns if name[2:] == "T"}
    ends = {name: (ORIGIN[name[:2]], _destination(name, known)) for name in turns}
    legs = {leg for pair in ends.values() for leg in pair}
    if len(legs) > 4:
        legs = {leg for name, pair in ends.items() if volumes.get(name) for leg in pair}
    if len(legs) > 4:
        busy = listed(name for name in ends if volumes.get(name))
        raise InputError(
            f"{place}{busy} make {len(legs)} legs; the most that can be simulated is 4"
        )
    names, movements = _compass(sorted(legs)), {}
    for name, (origin, destination) in ends.items():
        if origin in names and destination in names:
            step = APPROACHES.index(names[destination]) - APPROACHES.index(names[origin])
            movements[name] = Movement(names[origin], TURNS[step % 4 - 1]).name
    for direction, origin in ORIGIN.items():
        if origin in names:
            movements[f"{direction}U"] = f"{BOUND[names[origin]]}U"
    return Legs(names, movements)


def _destination(name: str, legs: set[int]) -> int:
    """The first turn to a side goes to the leg nearest straight ahead, the second to the next."""
    origin, turn = ORIGIN[name[:2]], name[2:]
    angles = {"L": (135, 90, 45), "R": (225, 270, 315)}.get(turn[0], ())
    found = [angle for angle in angles if (origin + angle) % 360 in legs][len(turn) - 1 :]
    return (origin + (found[0] if found else _SQUARE[turn])) % 360


def _compass(bearings: list[int]) -> dict[int, str]:
    """The nearest names, in the same order round. A tie turns the junction to the left."""

    def misfit(slots: tuple[int, ...]) -> tuple[int, int]:
        off = [
            (bearing - 90 * k + 180) % 360 - 180 for bearing, k in zip(bearings, slots, strict=True)
        ]
        return sum(each**2 for each in off), -sum(off)

    chosen = itertools.combinations(range(4), len(bearings))
    rotations = (slots[k:] + slots[:k] for slots in chosen for k in range(len(bearings)))
    best = min(rotations, key=misfit, default=())
    return {bearing: APPROACHES[k] for bearing, k in zip(bearings, best, strict=True)}
