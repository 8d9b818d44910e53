"""The rules for what may be sent to a real vehicle. Every trajectory passes through `fault`."""

import math
from typing import NamedTuple

import numpy as np

from intersim_ros.model.arrays import Floats, Record
from intersim_ros.model.limits import AT_REST
from intersim_ros.model.real_vehicle import Pose

# The columns of a trajectory's points. X and Y are of the odometry's origin, P of the front bumper.
TIME, P, X, Y, HEADING, V, U, YAW_RATE = range(8)
NEAR = 1.5  # m and m/s from the vehicle's state within which a trajectory starts
_ROUNDING = 0.03


class Situation(NamedTuple):
    car: Record
    pose: Pose  # of the odometry's origin
    line: float
    zone: float  # where its path first meets another
    greens: Floats  # rows of start and end, as announced
    amber: float  # s
    usable_amber: float  # s of it that count as green
    entered_lawfully: bool  # it is past the line, and did not cross on red
    held: bool  # at or past the line, until green
    on_path: bool

    def lit(self, time: float, amber: float) -> bool:
        """Whether the light is green then, or no more than `amber` seconds past it."""
        return any(start <= time + 1e-6 < end + amber for start, end in self.greens.tolist())

    @property
    def reach(self) -> float:
        """Where it would stop, braking its hardest."""
        return float(self.car.p + self.car.v**2 / (2 * self.car.max_decel))


def fault(points: Floats, situation: Situation) -> str | None:
    """The first rule that the trajectory breaks, or None."""
    car, start = situation.car, points[0]
    if not np.isfinite(points).all():
        return "it is not finite"
    if math.dist(start[X : Y + 1], situation.pose[:2]) > NEAR or abs(start[V] - car.v) > NEAR:
        return "it starts away from the vehicle"
    speeds, accels = points[:, V], points[:, U]
    if not -_ROUNDING <= speeds.min() <= speeds.max() <= max(car.max_speed, car.v) + _ROUNDING:
        return "it breaks the vehicle's limits"
    if not -car.max_decel - _ROUNDING <= accels.min() <= accels.max() <= car.max_accel + _ROUNDING:
        return "it breaks the vehicle's limits"
    hardest = np.maximum(car.v - car.max_decel * (points[:, TIME] - start[TIME]), 0.0)
    if (speeds <= hardest + _ROUNDING).all():
        return None  # nothing does more to avoid what follows
    if not situation.on_path:
        return "the vehicle is off its route, and it does not brake its hardest"
    if _against_the_light(points, situation):
        return "it enters the junction against the light"
    soon = points[1]
    if soon[V] > 0 and soon[P] + soon[V] ** 2 / (2 * car.max_decel) > car.stop_by + 1e-6:
        return "it leaves no room to stop for what is ahead"
    return None


def _against_the_light(points: Floats, situation: Situation) -> bool:
    times, positions, line, zone = points[:, TIME], points[:, P], situation.line, situation.zone
    here = max(situation.car.p, positions[0])
    mark = line if min(situation.car.p, positions[0]) <= line else zone
    if situation.car.p > zone or positions[-1] <= mark:
        return False  # from inside a conflict zone, the way out is on
    # It sets off into the junction as it crosses the line, or as it leaves a later standstill.
    setting_off = np.interp(line, positions, times) if here <= line else times[0]
    waits = times[(points[:, V] < AT_REST) & (positions <= zone)]
    if len(waits) and positions[-1] > zone:
        setting_off = max(setting_off, waits[-1])
    if situation.reach <= mark:
        return not situation.lit(setting_off, situation.usable_amber)
    return not (situation.entered_lawfully or situation.lit(setting_off, situation.amber))
