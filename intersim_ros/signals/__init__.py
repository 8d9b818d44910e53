"""The signal policies, each a function from the world's state to a phase plan."""

from collections.abc import Callable

from intersim_ros.model.errors import InputError
from intersim_ros.model.messages import PhasePlan, WorldState
from intersim_ros.model.scenario import Scenario
from intersim_ros.road.road import Road
from intersim_ros.signals.actuated import Actuated
from intersim_ros.signals.fixed import Fixed
from intersim_ros.signals.predictive import Predictive
from intersim_ros.signals.pressure import Pressure

Policy = Callable[[WorldState], PhasePlan]


def policy_for(scenario: Scenario, road: Road) -> Policy:
    if scenario.signal.policy == "external":
        raise InputError("signal.policy is external, which needs `intersim run` and your own node")
    policies: dict[str, Callable[[Scenario, Road], Policy]] = {
        "fixed": Fixed,
        "actuated": Actuated,
        "pressure": Pressure,
        "predictive": Predictive,
    }
    return policies[scenario.signal.policy](scenario, road)
