"""Takes a run in pieces, and puts each piece through every rule."""

import math
from collections import Counter, namedtuple
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from intersim_ros.model.arrays import Floats, Ints, Record, Records
from intersim_ros.model.classes import classes
from intersim_ros.model.log import LightChange, Trip
from intersim_ros.model.messages import GREEN, KINDS, RED
from intersim_ros.model.movement import APPROACHES, Movement
from intersim_ros.model.outsourcing import outsourced
from intersim_ros.model.real_vehicle import real_vehicles
from intersim_ros.model.scenario import CLASSES, Scenario
from intersim_ros.results.audit import checks, conduct, recount, yielding
from intersim_ros.results.audit.ledger import Ledger
from intersim_ros.results.audit.lights import LIGHT, LightHistory
from intersim_ros.results.audit.monitor import ConflictMonitor
from intersim_ros.results.audit.real_vehicles import Streets, check_real_vehicles
from intersim_ros.results.audit.records import BODY, CAR, CROSSING, Batch, Event, blank_cars
from intersim_ros.results.files.rows import ID, TIME, P, X, Y
from intersim_ros.results.files.stored import nearest_path, paths_taken
from intersim_ros.results.measures.queues import QueueGauge
from intersim_ros.results.measures.summary import Findings
from intersim_ros.results.verdict import FAULTS, SIMULATED_ONLY, Verdict
from intersim_ros.road.road import Road

EXIT = 0.05  # m of tolerance on reaching the end of the path
CELL_SIZE = 0.5  # m; the resolution of post-encroachment time
_BYTES = np.dtype((np.void, CAR.itemsize))  # NumPy copies records field by field, and these whole
_ROW: Any = namedtuple("_ROW", CAR.names or ())  # type: ignore[misc]  # quicker to read than CAR
_WITHOUT_SAMPLES = "red_light_runs amber_runs conflicting_greens signal_timing unfinished"


class Crossing(NamedTuple):
    time: float
    trip: Trip
    halted: bool  # at the line, beforehand


class Audit:
    """Trips come before their samples. Where the run is cut makes no difference."""

    def __init__(self, scenario: Scenario, road: Road) -> None:
        self._scenario, self._road = scenario, road
        self._trips: dict[int, Trip] = {}  # of the vehicles that are waiting or driving
        self.ledger = ledger = Ledger(self._trips)
        self.findings = Findings(ledger.verdict, ledger.by_kind, QueueGauge(road, scenario))
        self._monitor, self._lights = ConflictMonitor(road, ledger.verdict), LightHistory(road)
        self._sizes = classes(scenario)
        on_red = road.paths["movement"][road.paths["turns_on_red"]]
        self._turns_on_red = {road.movements[k] for k in on_red}
        self._gives_way = bool(self._turns_on_red or road.gives_way.any())
        self._ends, self._free_flow = road.paths["end"].tolist(), road.free_flow.tolist()
        self._blanks = blank_cars(scenario)
        self._cars = np.zeros(0, CAR)  # those that have entered, in order of id
        self._crossings: list[Crossing] = []  # until the light is known for sure
        self._real_trips: Counter[Movement] = Counter()
        self._real_ids: list[int] = []
        self._kinds: set[str] = set()  # that have entered
        self._promises_comfort = False
        self._incidents = {each["vehicle"]: each["position"] for each in scenario.incidents}
        self._incidents_end = np.full(1, -math.inf)
        self._now = -math.inf  # the latest tick
        cells = math.ceil(2 * road.half_size / min(CELL_SIZE, scenario.vehicle.width / 2))
        self._grid = np.zeros((min(cells, 500),) * 2, checks.CELL)
        self._grid["time"] = -math.inf
        signal, hdv = scenario.signal, scenario.hdv
        self._limits = conduct.Limits(
            max(conduct.EMERGENCY_DECEL, hdv.firm_decel),
            signal.max_wait if signal.policy == "predictive" else math.inf,
            scenario.step,
        )
        movements = [road.movements[k] for k in road.paths["movement"]]
        own_speeds = (vehicle.max_speed for vehicle in real_vehicles(scenario))
        self._streets = Streets(
            scenario.road.lane_width,
            max(scenario.cav.max_speed, hdv.desired_speed, *own_speeds),
            np.array([APPROACHES.index(each.approach) for each in movements]),
            np.array([APPROACHES.index(each.exit_leg) for each in movements]),
        )

    def warm_up(self) -> None:
        self._check(np.zeros((0, 9)), np.zeros(0, np.int64))

    def add_lights(self, changes: Sequence[LightChange]) -> None:
        self._monitor.add(changes)
        self._lights.add(changes)

    def add_trips(self, trips: Iterable[Trip]) -> None:
        entering = []
        for trip in trips:
            known = self._trips.get(trip.id)
            self._trips[trip.id] = trip
            if known is None and trip.kind == "external":
                self._real_trips[Movement(trip.approach, trip.turn)] += 1
                self._real_ids.append(trip.id)
            if trip.entry is not None and (known is None or known.entry is None):
                entering.append(trip)
        if entering:
            cars = np.concatenate([self._cars.view(_BYTES), self._enter(entering).view(_BYTES)])
            self._cars = cars[np.argsort(cars.view(CAR)["id"])].view(CAR)

    def add_samples(self, rows: Floats) -> None:
        if not len(rows):
            return
        self.ledger.verdict.samples += len(rows)
        self._now = float(rows[-1, TIME])
        ids = np.append(self._cars["id"], math.inf)
        slots = np.searchsorted(ids[:-1], rows[:, ID])
        usable = ids[slots] == rows[:, ID]
        if not np.isfinite(rows.sum()):
            usable &= np.isfinite(rows).all(axis=1)
        if not usable.all():
            for time, vehicle in rows[~usable][:, [TIME, ID]].tolist():
                self.ledger.fault("lost", time, int(vehicle), "has a sample that fits no trip")
            rows, slots = rows[usable], slots[usable]
        self._choose_paths(rows, slots)
        events = self._check(rows, slots)
        self.findings.queues.add(rows, self._cars["path"][slots], self._cars["length"][slots])
        for what, time, vehicle, _, halted in events:
            if what == CROSSING:
                self._crossings.append(Crossing(time, self._trips[vehicle], bool(halted)))
        self._judge_crossings(self._now - 2 * LIGHT)
        for event in sorted(events, key=lambda event: (event[1], -event[0])):
            if event[0] != CROSSING:
                self.ledger.add(event)
        self._retire(self._now - 2 * self._scenario.step - yielding.FORESIGHT)

    def close(self, sampled: bool = True) -> Verdict:
        """Without samples, trips.csv still tells who crossed when, and who finished."""
        trips, step, verdict = self._trips.values(), self._scenario.step, self.ledger.verdict
        verdict.not_applicable = self._not_applicable()
        if sampled:
            self._judge_crossings(math.inf)
            self._retire(math.inf)
            for car in self._cars:
                # One that enters as the run ends is not yet due a sample.
                due = (car.tick + 1) * step if car.tick >= 0 else car.entry
                if due < self._now + step / 2:
                    self.ledger.fault("lost", due, car.id, "vanishes")
        else:
            crossed = [trip for trip in trips if trip.stop_line is not None]
            self._crossings = [Crossing(t.stop_line or 0.0, t, halted=True) for t in crossed]
            self._judge_crossings(math.inf)
            verdict.unchecked = tuple(f for f in FAULTS if f not in _WITHOUT_SAMPLES.split())
        self._miss_real_vehicles()
        for trip in trips:
            if trip.exit is None:
                self.ledger.fault(
                    "unfinished", trip.arrival, trip.id, "arrives, and never finishes"
                )
            elif trip.entry is None:
                self.ledger.fault("lost", trip.exit, trip.id, "finishes without having entered")
        return verdict

    def _not_applicable(self) -> list[str]:
        scenario, kinds = self._scenario, self._kinds
        applies = dict.fromkeys(SIMULATED_ONLY, bool(kinds - {"external"})) | {
            "amber_runs": "CAV" in kinds and not scenario.cav.cross_on_amber,
            "failures_to_yield": self._gives_way,
            "discomfort": self._promises_comfort,
            "rear_end": "CAV" in kinds,
            "long_waits": self._limits.max_wait < math.inf,
            "off_route": "external" in kinds,
            "wrong_way": "external" in kinds,
        }
        applies["lateral_acceleration"] &= scenario.road.lateral_acceleration is not None
        return [fault for fault in FAULTS if not applies.get(fault, True)]

    def _miss_real_vehicles(self) -> None:
        """Trips name no vehicle, so those that share a movement are told apart only by number."""
        declared, verdict = real_vehicles(self._scenario), self.ledger.verdict
        for movement in dict.fromkeys(vehicle.movement for vehicle in declared):
            sharing = [vehicle for vehicle in declared if vehicle.movement == movement]
            who, driven = " or ".join(each.name for each in sharing), self._real_trips[movement]
            if driven < len(sharing):
                verdict.note("lost", 0.0, f"the real vehicle {who} never drove")
            elif driven < sum(vehicle.laps for vehicle in sharing):
                verdict.note("unfinished", 0.0, f"the real vehicle {who} has laps left")

    def _enter(self, trips: list[Trip]) -> Records:
        scenario, movements = self._scenario, self._road.movements
        kinds = [KINDS.index(trip.kind) for trip in trips]
        sizes = [CLASSES.index(trip.vehicle_class) for trip in trips]
        cars: Records = self._blanks.view(_BYTES)[kinds, sizes].view(CAR)
        for name in ("id", "length", "width", "entry"):
            cars[name] = [getattr(trip, name) for trip in trips]
        cars["movement"] = [movements.index(Movement(*trip[2:4])) for trip in trips]
        for k, trip in enumerate(trips):
            if trip.kind == "CAV" and outsourced(scenario, trip.id):
                cars[k].max_jerk = math.inf
            number = trip.id - sum(real < trip.id for real in self._real_ids)  # among the arrivals
            if trip.kind == "HDV" and number in self._incidents:
                cars[k].incident_at = self._incidents[number]
            real = trip.kind == "external"
            allowed = real_vehicles(scenario) if real else [self._sizes[sizes[k]]]
            if text := recount.wrong_size(trip, allowed):
                self.ledger.fault("figures", trip.arrival, trip.id, text)
        self._kinds.update(trip.kind for trip in trips)
        self._promises_comfort |= bool((cars["max_jerk"] < math.inf).any())
        return cars

    def _choose_paths(self, rows: Floats, slots: Ints) -> None:
        paths, ids = self._cars["path"], self._cars["id"]
        first = np.full(len(paths), len(rows))
        first[slots[::-1]] = np.arange(len(rows))[::-1]
        for slot in np.flatnonzero((paths < 0) & (first < len(rows))).tolist():
            trip, row = self._trips[ids[slot]], rows[first[slot]]
            paths[slot] = nearest_path(self._road, paths_taken(self._road, trip), row[X], row[Y])

    def _check(self, rows: Floats, slots: Ints) -> list[Event]:
        scenario, cars, paths = self._scenario, self._cars, self._road.paths
        verdict, step, bodies = self.ledger.verdict, scenario.step, np.empty(len(rows), BODY)
        batch = Batch(rows, slots, cars, paths, self._road.pairs, bodies)
        keys = np.empty((3, len(rows)), np.int64)
        lateral = scenario.road.lateral_acceleration or math.inf
        events = checks.check_motion(batch, step, lateral, keys)
        events += recount.recount(batch, step)
        past = np.flatnonzero(rows[:, P] > paths["line"].min())
        by_exit = past[np.argsort(keys[checks.BY_EXIT, past], kind="stable")]
        by_lane = np.argsort(keys[checks.BY_LANE], kind="stable")
        by_diagonal = np.argsort(keys[checks.BY_DIAGONAL], kind="stable")
        reach = float(np.hypot(cars["length"], cars["width"]).max(initial=0))
        events += checks.check_overlap(batch, by_diagonal, reach)
        close, least = checks.check_gaps(batch, scenario.cav.reaction_time, by_lane, by_exit)
        verdict.min_time_to_collision = min(verdict.min_time_to_collision, least)
        square = self._road.centre, self._road.half_size
        soon, least = checks.check_encroachment(batch, by_exit, self._grid, *square)
        verdict.min_post_encroachment_time = min(verdict.min_post_encroachment_time, least)
        shown = self._lights.shown(bodies["tick"], step)
        events += conduct.check_conduct(batch, shown, by_lane, self._limits, self._incidents_end)
        if self._gives_way:
            hard, hdv = max(yielding.HARD, scenario.hdv.firm_decel), scenario.hdv
            limits = yielding.Limits(hard, hdv.start_delay * (1 + hdv.variation), step)
            events += yielding.check_yielding(batch, shown, by_lane, limits)
        if scenario.external.vehicles or "external" in self._kinds:
            events += check_real_vehicles(batch, self._streets)
        return events + close + soon

    def _judge_crossings(self, until: float) -> None:
        self._monitor.judge(until)
        for time, trip, halted in (each for each in self._crossings if each.time <= until):
            movement = Movement(trip.approach, trip.turn)
            shown = self._lights.around(movement, time)
            heeds_amber = trip.kind == "CAV" and not self._scenario.cav.cross_on_amber
            if halted and RED in shown and movement in self._turns_on_red:
                continue
            if shown == {RED}:
                self.ledger.fault("red_light_runs", time, trip.id, "crosses on red")
            elif heeds_amber and GREEN not in shown:
                self.ledger.fault("amber_runs", time, trip.id, "crosses on amber")
        self._crossings = [crossing for crossing in self._crossings if crossing.time > until]
        self._lights.forget(self._now)

    def _retire(self, until: float) -> None:
        exits = [self._trips[vehicle].exit for vehicle in self._cars["id"].tolist()]
        gone = np.array([time is not None and time < until for time in exits], bool)
        rows = self._cars.view(_BYTES)
        left: list[Record] = [_ROW._make(row) for row in rows[gone].view(CAR).tolist()]
        for car in left:
            self._check_exit(car, self._trips[car.id])
            del self._trips[car.id]
            self.ledger.forget(car.id)
        self._cars = rows[~gone].view(CAR)

    def _check_exit(self, car: Record, trip: Trip) -> None:
        step, left = self._scenario.step, trip.exit
        assert left is not None
        reach = car.p + car.v * step + car.u * step * step / 2
        arrives = car.measured or reach > self._ends[car.path] - EXIT
        on_time = abs(left - (car.tick + 0.5) * step) < (1.5 if car.measured else 0.6) * step
        if car.tick < 0 or not (arrives and on_time):
            self.ledger.fault(
                "lost", left, trip.id, "is listed as finishing, but its samples do not"
            )
        elif not car.measured and not self.ledger.is_spoilt(trip.id):
            for text in recount.misstated(trip, car, self._free_flow[car.path], step):
                self.ledger.fault("figures", left, trip.id, text)
