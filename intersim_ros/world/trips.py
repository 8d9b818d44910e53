"""The world's book of trips: who has arrived, entered and finished."""

import itertools
import math

from intersim_ros.model.arrays import Record
from intersim_ros.model.log import Trip
from intersim_ros.model.movement import Movement
from intersim_ros.model.scenario import Size


class Trips:
    def __init__(self) -> None:
        self._ids = itertools.count()
        self._changed: list[Trip] = []
        self.under_way: dict[int, Trip] = {}
        self.finished = 0

    def arrive(self, time: float, kind: str, movement: Movement, size: Size) -> int:
        """Gives the new vehicle's id."""
        id_ = next(self._ids)
        self._note(Trip(id_, kind, *movement, size.length, size.width, time))
        return id_

    def enter(self, id_: int, time: float) -> None:
        self._note(self.under_way[id_]._replace(entry=time))

    def note_crossing(self, car: Record) -> None:
        self._note(self.under_way[car.id]._replace(stop_line=float(car.crossed_at)))

    def finish(self, car: Record) -> None:
        line = float(car.crossed_at) if car.crossed_at < math.inf else None
        trip, left = self.under_way.pop(car.id), float(car.exit)
        stops, energy = int(car.stop_count), float(car.energy)
        self._changed.append(trip._replace(stop_line=line, exit=left, stops=stops, energy=energy))
        self.finished += 1

    def drain(self) -> list[Trip]:
        changed, self._changed = self._changed, []
        return changed

    def _note(self, trip: Trip) -> None:
        self.under_way[trip.id] = trip
        self._changed.append(trip)
