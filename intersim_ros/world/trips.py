"""The world's book of trips: who has arrived, entered and finished."""

import itertools
import math

from intersim_ros.model.arrays import Record
from intersim_ros.model.log import Trip
from intersim_ros.model.messages import EXTERNAL
from intersim_ros.model.movement import Movement
from intersim_ros.model.scenario import Heavy, Size
from intersim_ros.road.road import Road


class Trips:
    def __init__(self, road: Road) -> None:
        self._lanes = [road.lanes[lane].number + 1 for lane in road.paths["lane"]]
        self._free_flow: list[float] = road.free_flow.tolist()
        self._ids = itertools.count()
        self._changed: list[Trip] = []
        self.under_way: dict[int, Trip] = {}
        self.finished = 0

    def arrive(
        self, time: float, kind: str, movement: Movement, size: Heavy | Size, name: str = "car"
    ) -> int:
        """Gives the new vehicle's id."""
        id_ = next(self._ids)
        self._note(Trip(id_, kind, *movement, size.length, size.width, time, vehicle_class=name))
        return id_

    def enter(self, car: Record) -> None:
        lane = None if car.kind == EXTERNAL else self._lanes[car.path]  # a real one may change
        self._note(self.under_way[car.id]._replace(entry=float(car.entry), lane=lane))

    def note_crossing(self, car: Record) -> None:
        self._note(self.under_way[car.id]._replace(stop_line=float(car.crossed_at)))

    def finish(self, car: Record) -> None:
        line = float(car.crossed_at) if car.crossed_at < math.inf else None
        trip, left = self.under_way.pop(car.id), float(car.exit)
        stops, energy = int(car.stop_count), float(car.energy)
        delay = None if car.kind == EXTERNAL else left - trip.arrival - self._free_flow[car.path]
        self._changed.append(
            trip._replace(
                stop_line=line, exit=left, stops=stops, energy=energy, control_delay=delay
            )
        )
        self.finished += 1

    def drain(self) -> list[Trip]:
        changed, self._changed = self._changed, []
        return changed

    def _note(self, trip: Trip) -> None:
        self.under_way[trip.id] = trip
        self._changed.append(trip)
