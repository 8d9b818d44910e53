"""The classes of vehicle. A class's limits cap those of its driver or its CAV."""

import math

from intersim_ros.model.scenario import CLASSES, Heavy, Scenario, Size

HEIGHTS = (1.5, 3.5, 3.1)  # m, by class; only to be seen by


def classes(scenario: Scenario) -> list[Heavy]:
    """In the order of CLASSES."""
    car = Heavy(scenario.vehicle.length, scenario.vehicle.width, math.inf, math.inf, math.inf)
    return [car, scenario.lorry, scenario.bus]


def in_use(scenario: Scenario) -> dict[str, Heavy]:
    named = zip(CLASSES, classes(scenario), strict=True)
    return {name: each for name, each in named if name == "car" or name in scenario.demand.classes}


def largest(scenario: Scenario) -> Size:
    used = in_use(scenario).values()
    return Size(max(each.length for each in used), max(each.width for each in used))
