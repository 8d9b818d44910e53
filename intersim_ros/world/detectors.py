"""A presence detector in each lane. It senses any part of a vehicle, on every tick."""

import math

import numpy as np

from intersim_ros.model.arrays import Records
from intersim_ros.model.jit import borrowing
from intersim_ros.model.kinematics import time_to_cover
from intersim_ros.model.messages import DETECTOR, HDV
from intersim_ros.road.road import Road
from intersim_ros.world.traffic import Traffic, can_wait_at


def empty_detectors(road: Road) -> Records:
    return np.array([(False, math.inf, -math.inf)] * len(road.lanes), DETECTOR)


@borrowing
def sense(traffic: Traffic, now: float) -> None:
    """A CAV also says how soon it could be off the detector, so that more green is sure.

    One that may not use the amber says so from where it would have to brake, as it has no other
    way to go on when a human would.
    """
    for detector in traffic.detectors:
        detector.detector_on = False
    for car in traffic.cars:
        path = traffic.paths[car.path]
        detector, to_leave = traffic.detectors[path.lane], path.detector_end + car.length - car.p
        if to_leave <= 0 or not car.on_route:
            continue
        on = car.p > path.detector_start
        if on:
            detector.detector_on = True
            detector.detector_since = min(detector.detector_since, now)
            detector.detector_until = max(detector.detector_until, now)
        early = not (traffic.parameters.amber_usable or can_wait_at(car, path.detector_start))
        if car.kind != HDV and (on or early):
            top = min(car.max_speed, max(path.speed_limit, path.exit_speed_limit))
            sure = now + time_to_cover(to_leave, car.v, car.max_accel, top)
            detector.detector_until = max(detector.detector_until, sure)
    for detector in traffic.detectors:
        if not detector.detector_on:
            detector.detector_since = math.inf
