"""Meters each trip's fuel and charge from the samples, in memory that does not grow with a run."""

import math
from collections.abc import Sequence

import numpy as np

from intersim_ros.model.arrays import Floats, Ints
from intersim_ros.model.jit import jit, jitable
from intersim_ros.model.log import Trip
from intersim_ros.model.road_load import CO2_PER_PETROL, battery_power, petrol_rate
from intersim_ros.model.scenario import CLASSES
from intersim_ros.results.rows import BATTERY_DECIMALS, DECIMALS, ID, TIME, U, V

RAMP = 1.0  # m/s² at which a difference between the speeds at entry and exit is made up
KWH = 3.6e6  # J
# The columns of a vehicle's account, in g and J. The last three are of its latest sample.
_CLASS, _PETROL, _CHARGE, _ENTRY_SPEED, _TIME, _V, _U = range(7)
_RAMP_PARTS = 32
_REMEMBERED = 1024


class ConsumptionMeter:
    """Takes a run in pieces. Where it is cut makes no difference."""

    def __init__(self, step: float) -> None:
        self._step = step
        self._accounts: dict[int, list[float]] = {}  # of the vehicles that are driving

    def warm_up(self) -> None:
        self.add([], np.zeros((0, 9)))
        _settle(np.zeros(_U + 1), 0.0, 0.0, self._step)

    def add(self, trips: Sequence[Trip], samples: Floats) -> list[Trip]:
        """The same trips, with what those that have finished consumed."""
        for trip in trips:
            if trip.entry is not None and trip.id not in self._accounts:
                size = CLASSES.index(trip.vehicle_class)
                self._accounts[trip.id] = [size, 0.0, 0.0, math.nan, 0.0, 0.0, 0.0]
        ids = sorted(self._accounts)
        table = np.array([self._accounts[each] for each in ids], float).reshape(-1, _U + 1)
        _meter(samples, np.array([*ids, math.inf]), table, self._step, np.zeros(_REMEMBERED, int))
        self._accounts = dict(zip(ids, table.tolist(), strict=True))
        return [self._closed(trip) for trip in trips]

    def _closed(self, trip: Trip) -> Trip:
        if trip.entry is None or trip.exit is None:
            return trip
        account, wait = np.array(self._accounts.pop(trip.id)), max(trip.entry - trip.arrival, 0.0)
        petrol, charge = map(float, _settle(account, wait, trip.exit, self._step))
        if not math.isfinite(petrol + charge):  # its samples are missing; the audit says so
            return trip
        return trip._replace(
            petrol=round(petrol, DECIMALS),
            co2=round(CO2_PER_PETROL * petrol, DECIMALS),
            battery=round(charge / KWH, BATTERY_DECIMALS),
        )


@jitable
def _rates(size: int, v: float, u: float) -> tuple[float, float]:
    return petrol_rate(size, v, u), battery_power(size, v, u)


@jit
def _meter(samples: Floats, ids: Floats, accounts: Floats, step: float, slots: Ints) -> None:
    """`slots` remembers where each id was found, as a search costs more than the model does."""
    for row in range(len(samples)):
        vehicle, v, u = samples[row, ID], samples[row, V], samples[row, U]
        if not abs(vehicle) < 2**53:
            continue
        key = int(vehicle) % _REMEMBERED
        if ids[slots[key]] != vehicle:
            slots[key] = np.searchsorted(ids, vehicle)
        k = slots[key]
        if ids[k] != vehicle:
            continue
        # At the speed of mid-step, the work done is exactly the gain in kinetic energy.
        petrol, power = _rates(int(accounts[k, _CLASS]), v + u * step / 2, u)
        accounts[k, _PETROL] += petrol * step
        accounts[k, _CHARGE] += power * step
        if math.isnan(accounts[k, _ENTRY_SPEED]):
            accounts[k, _ENTRY_SPEED] = v
        accounts[k, _TIME], accounts[k, _V], accounts[k, _U] = samples[row, TIME], v, u


@jit
def _settle(account: Floats, wait: float, left: float, step: float) -> tuple[float, float]:
    """With the wait outside, without the last step's part past the exit, and at equal speeds."""
    size, v, u = int(account[_CLASS]), account[_V], account[_U]
    if math.isnan(account[_ENTRY_SPEED]):
        return math.nan, math.nan
    inside = min(max(left - account[_TIME], 0.0), step)
    idle, last = _rates(size, 0.0, 0.0), _rates(size, v + u * step / 2, u)
    owed = _cost_of_regaining(size, max(v + u * inside, 0.0), max(account[_ENTRY_SPEED], 0.0))
    return (
        account[_PETROL] + idle[0] * wait - last[0] * (step - inside) + owed[0],
        account[_CHARGE] + idle[1] * wait - last[1] * (step - inside) + owed[1],
    )


@jitable
def _cost_of_regaining(size: int, v: float, wanted: float) -> tuple[float, float]:
    """Speeding up, less cruising as far at the higher speed. A credit if v is the higher."""
    low, high = min(v, wanted), max(v, wanted)
    petrol = charge = 0.0
    if low < high:
        cruise, part = _rates(size, high, 0.0), (wanted - v) / RAMP / _RAMP_PARTS
        for k in range(_RAMP_PARTS):
            speed = low + (high - low) * (k + 0.5) / _RAMP_PARTS
            rates = _rates(size, speed, RAMP)
            petrol += (rates[0] - cruise[0] * speed / high) * part
            charge += (rates[1] - cruise[1] * speed / high) * part
    return petrol, charge
