"""Which CAVs the user's own planner plans for."""

from intersim_ros.model.scenario import Scenario


def outsourced(scenario: Scenario, vehicle: int) -> bool:
    """The golden ratio spreads them evenly."""
    return vehicle * 0.6180339887498949 % 1 < scenario.external.planner
