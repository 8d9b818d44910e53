"""A plan in time as speeds by position, which is how Autoware's followers read a trajectory.

They stop at the first point of zero speed, even one behind the vehicle, and know nothing of
waiting. So a profile reaches only to the plan's next standstill, and is made anew as time passes.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from intersim_ros.model.arrays import Floats

_FINE = 0.25  # m; pure pursuit takes the speed of the nearest point
_OFFSETS = np.r_[-5:-1:1, -1:5:_FINE, 5:200:1]  # m from the vehicle, with its own place among them
_COARSE = 20.0  # m between the points beyond those
_APART = 0.1  # m at least between any two
_STANDING, _CREEP = 0.01, 0.05  # m/s: a plan at rest, and the least speed before a stop
_CATCH_UP, _MOST_EXTRA = 2.0, 0.5  # s in which to get back on time, and m/s to that end
_OVERRUN, _FIRMNESS = 0.3, 3.0  # m allowed to a follower with a lag, and how late it is reined in
_LATERAL_JERK = 5.0  # m/s³, which the planning validator reckons as 3 v² a κ and limits to 7


class Motion(NamedTuple):
    """Of the rear axle along a path, from the present on."""

    time: Floats  # s from now
    s: Floats
    v: Floats
    a: Floats


class Profile(NamedTuple):
    s: Floats
    v: Floats
    a: Floats
    time: Floats  # s from now; negative behind the vehicle


def braking(here: float, speed: float, decel: float) -> Motion:
    time = np.linspace(0, speed / decel, 20)
    v = np.linspace(speed, 0, 20)
    return Motion(time, here + time * (speed + v) / 2, v, np.full(20, -decel))


def profile(
    motion: Motion,
    here: float,
    speed: float,
    end: float,
    decel: float,
    curvature: Callable[[Floats], Floats],
    lag: float,
) -> Profile:
    """From behind the vehicle to `end`. A follower that takes no acceleration has a `lag`."""
    rests = 1 + np.flatnonzero(motion.v[1:] < _STANDING)
    time, s, v, a = (each[: rests[0] + 1] if len(rests) else each for each in motion)
    waits = len(v) == 2 and v.max() < _STANDING
    # By position alone, a vehicle that is early would stay early, and might meet a red light.
    behind, stop = s[0] - here, min(s[-1], end, here + _OFFSETS[-1])
    v = v + min(behind / _CATCH_UP, _MOST_EXTRA) * np.exp(-time / _CATCH_UP)
    if waits or v[0] < -_STANDING or min(stop - here, s[-1] - s[0]) < _APART:
        # The PID follower brakes firmly only once it is half a metre past its stop.
        stop = max(min(stop, here - _FINE - speed / 2), here + _OFFSETS[1])
        stations = _stations(here, stop, end)
        speeds, accels = np.zeros((2, len(stations)))
    else:
        stations = _stations(here, stop, end)
        s = here + (s - s[0]) * (s[-1] - here) / (s[-1] - s[0])
        speeds = np.sqrt(np.interp(stations, s, np.maximum(v, 0.0) ** 2))
        accels = np.interp(stations, s, a)
        if not len(rests) or stop < s[-1] - _APART:
            _run_out(stations[stations <= stop], speeds, accels, decel, curvature(stations))
    moving = stations < stop
    pace = np.maximum(speeds * moving, _CREEP)
    times = np.r_[0, np.cumsum(2 * np.diff(stations) / (pace[1:] + pace[:-1]))]
    if lag:
        too_fast = max(speed - np.interp(here, stations, speeds), 0.0)
        # Told zero, such a follower still rolls on for its speed times its lag.
        room = stop + _OVERRUN - stations - lag * (speeds + too_fast)
        speeds = np.minimum(speeds + lag * accels, _FIRMNESS * room / lag)
    speeds = np.maximum(speeds, _CREEP) * moving
    return Profile(stations, speeds, accels * moving, times - np.interp(here, stations, times))


def _stations(here: float, stop: float, end: float) -> Floats:
    """The last is always `end`, as the MPC follower does not set off while that moves."""
    spaced = np.r_[here + _OFFSETS, np.arange(here + _OFFSETS[-1] + _COARSE, end, _COARSE)]
    kept = spaced[(abs(spaced - stop) >= _APART) & (spaced <= end - _APART)]
    return np.unique(np.r_[kept, stop, end])


def _run_out(s: Floats, v: Floats, a: Floats, decel: float, curvature: Floats) -> None:
    """Brake to rest where the plan ends, as a follower keeps the last trajectory that it got."""
    v[len(s) - 1] = 0.0
    for k in range(len(s) - 2, -1, -1):
        step, bend = s[k + 1] - s[k], abs(curvature[max(k - 1, 0) : k + 3]).max()
        lateral = (v[k + 1] ** 2 + 2 * decel * step) * bend
        rate = min(decel, _LATERAL_JERK / max(3 * lateral, 1e-9))
        most = math.sqrt(v[k + 1] ** 2 + 2 * rate * step)
        if v[k] <= most:
            return
        v[k], a[k] = most, min(a[k], -rate)
