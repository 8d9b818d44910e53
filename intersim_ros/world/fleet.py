"""The vehicles on the road, as arrays: the public state, the world's own notes, and the plans."""

import math

import numpy as np

from intersim_ros.model.arrays import Floats, Record, Records, record_type
from intersim_ros.model.jit import jit, jitable
from intersim_ros.model.messages import FALLBACK, HDV, HUMAN, VEHICLE
from intersim_ros.model.trajectory import MAX_PIECES, set_piece

MOVING = 2.0  # m/s; a stop counts only after this is exceeded
NOTES = record_type(
    slot=int,  # of its plan or prediction in Fleet.plans
    pieces=int,
    replan_at=float,  # -inf to ask at once
    asked_at=float,  # when the oldest request that is still unanswered went out, or inf
    strayed=bool,  # from its plan or prediction
    waited=bool,  # its request has let its leader's go first
    rests_until=float,  # the end of a predicted standstill before the line
    priority=float,  # lower goes first in conflict zones; inf until it claims them
    room=float,  # the furthest that p + φ·v may be after the next step
    stop_by=float,  # where it must be able to stop, should those ahead brake their hardest
    command=float,  # a human's latest acceleration, and the time that it was meant for
    command_time=float,
    brake_from=float,  # a scripted incident: position, deceleration, and time still to go
    brake_decel=float,
    brake_for=float,
    x=float,  # a real vehicle's measured pose
    y=float,
    heading=float,
    energy=float,
    stops=int,
    moving=bool,
    exit=float,
)


@jitable
def plan_of(plans: Floats, note: Record) -> Floats:
    pieces: Floats = plans[note.slot, : note.pieces]
    return pieces


class Fleet:
    """`vehicles` and `notes` run in parallel, and within a lane the front vehicle comes first."""

    def __init__(self) -> None:
        self._vehicles, self._notes = np.zeros(0, VEHICLE), np.zeros(0, NOTES)
        self.plans = np.zeros((0, MAX_PIECES, 5))
        self._free_slots: list[int] = []
        self._resize(0)

    def add(self, index: int, id_: int, kind: int, path: int, t: float, p: float, v: float) -> None:
        count = len(self.vehicles)
        if not self._free_slots:
            self._grow()
        self._resize(count + 1)
        slot = self._free_slots.pop()
        _insert(self.vehicles, self.notes, self.plans, index, slot, id_, kind, path, t, p, v)

    def remove(self, index: int) -> None:
        self._free_slots.append(int(self.notes[index]["slot"]))
        _close_up(self.vehicles, self.notes, index)
        self._resize(len(self.vehicles) - 1)

    def reorder(self, index: int, before: int) -> None:
        """Move a vehicle to just before the one that is now at `before`."""
        order = np.argsort([before - 0.5 if k == index else k for k in range(len(self.vehicles))])
        self.vehicles[:], self.notes[:] = self.vehicles[order], self.notes[order]

    def index(self, id_: int) -> int:
        """-1 if it is not on the road."""
        return find(self.vehicles, id_, 0)

    def _resize(self, count: int) -> None:
        self.vehicles: Records = self._vehicles[:count]
        self.notes: Records = self._notes[:count]

    def _grow(self) -> None:
        size = len(self.plans)
        more = max(size, 64)
        self._vehicles = np.resize(self._vehicles, size + more).view(VEHICLE)
        self._notes = np.resize(self._notes, size + more).view(NOTES)
        self.plans = np.concatenate([self.plans, np.zeros((more, MAX_PIECES, 5))])
        self._free_slots += range(size, size + more)


@jit
def find(vehicles: Records, id_: int, first: int) -> int:
    """The index of a vehicle, looking from `first` on and then from the start; -1 if absent."""
    for k in range(first, first + len(vehicles)):
        index = k if k < len(vehicles) else k - len(vehicles)
        if vehicles[index].id == id_:
            return index
    return -1


@jit
def _close_up(vehicles: Records, notes: Records, index: int) -> None:
    for k in range(index, len(vehicles) - 1):
        vehicles[k], notes[k] = vehicles[k + 1], notes[k + 1]


@jit
def _insert(
    vehicles: Records, notes: Records, plans: Floats, index: int, slot: int,
    id_: int, kind: int, path: int, t: float, p: float, v: float,
) -> None:  # fmt: skip
    for k in range(len(vehicles) - 1, index, -1):
        vehicles[k], notes[k] = vehicles[k - 1], notes[k - 1]
    car, note = vehicles[index], notes[index]
    car.id, car.kind, car.path, car.mode = id_, kind, path, HUMAN if kind == HDV else FALLBACK
    car.p, car.v, car.u, car.decision = p, v, 0.0, 0
    car.entry, car.crossing, car.plan_tick = t, math.inf, -1
    note.slot, note.pieces, note.replan_at, note.asked_at = slot, 1, -math.inf, math.inf
    note.rests_until, note.priority, note.command_time = -math.inf, math.inf, -math.inf
    note.brake_from, note.brake_for, note.exit = math.inf, 0.0, math.inf
    note.strayed = note.waited = False
    note.energy, note.stops, note.moving = 0.0, 0, v > MOVING
    set_piece(plans[slot], 0, t, p, v, 0.0, 0.0)
