"""Rules that span several settings. Each setting's own range is in scenario.py."""

from intersim_ros.model.errors import InputError
from intersim_ros.model.movement import MOVEMENTS
from intersim_ros.model.real_vehicle import real_vehicles
from intersim_ros.model.scenario import Scenario
from intersim_ros.road.road import Road


def check_consistency(scenario: Scenario) -> None:
    road = Road(scenario)
    _check_demand(scenario, road)
    _check_signal(scenario, road)
    _check_vehicles(scenario, road)
    _check_real_vehicles(scenario, road)


def _require(condition: object, message: str) -> None:
    if not condition:
        raise InputError(message)


def _check_demand(scenario: Scenario, road: Road) -> None:
    demand = scenario.demand
    _require(
        demand.vehicles is None or demand.duration is None,
        f"demand.vehicles is {demand.vehicles} and demand.duration is {demand.duration}; give one",
    )
    if demand.arrivals:
        return
    low, high = demand.entry_speed
    _require(low <= high, f"demand.entry_speed is {demand.entry_speed}; the lower comes first")
    for volumes in demand.volumes or ():
        for name, volume in volumes.items():
            _require(
                volume == 0 or MOVEMENTS[name] in road.movements,
                f"demand.volumes has {volume} veh/h on {name}, but road.lanes has no lane for it",
            )
    if demand.volumes:
        return
    _require(demand.rate is not None, "give demand.rate, demand.volumes or demand.arrivals")
    _require(
        demand.vehicles is not None or demand.duration is not None,
        "give demand.vehicles or demand.duration, or the run would never end",
    )
    _require(
        demand.rate or not demand.vehicles,
        f"demand.rate is 0, so {demand.vehicles} vehicles never arrive; give demand.duration",
    )
    _require(
        any(demand.approaches.get(a, 0) * demand.turns.get(t, 0) for a, t in road.movements),
        "demand.approaches and demand.turns give no weight to any movement in road.lanes",
    )


def _check_signal(scenario: Scenario, road: Road) -> None:
    signal, cav, hdv = scenario.signal, scenario.cav, scenario.hdv
    phases = len(road.phases)
    least = phases * (signal.min_green + road.clearance)
    _require(
        signal.cycle >= least - 1e-9 or signal.policy not in ("fixed", "pressure"),
        f"signal.cycle is {signal.cycle:g} s, but {phases} phases with {signal.min_green:g} s of "
        f"green and {road.clearance:g} s of amber and all-red need at least {least:g} s",
    )
    _require(
        signal.max_wait >= least or signal.policy != "predictive",
        f"signal.max_wait is {signal.max_wait:g} s, but serving {phases} phases in turn takes at "
        f"least {least:g} s",
    )
    _require(
        signal.splits is None or len(signal.splits) == phases,
        f"signal.splits is {signal.splits}; it must have one weight for each of {phases} phases",
    )
    # Any shorter, and some driver could neither stop nor reach the line before red.
    amber = hdv.desired_speed * (1 + hdv.variation) / (2 * hdv.max_decel) + 0.5
    _require(
        signal.amber >= amber,
        f"signal.amber is {signal.amber:g} s; at hdv.desired_speed it must be {amber:.2f} or more",
    )
    clearance = cav.max_speed / (2 * cav.max_decel)
    _require(
        road.clearance >= clearance,
        f"signal.amber and signal.all_red add up to {road.clearance:g} s; for a CAV to yield from "
        f"cav.max_speed at cav.max_decel they must reach {clearance:.2f} s",
    )


def _check_vehicles(scenario: Scenario, road: Road) -> None:
    hdv = scenario.hdv
    decels = {"hdv.comfortable_decel": hdv.comfortable_decel}
    decels |= {f"incidents[{k}].decel": each["decel"] for k, each in enumerate(scenario.incidents)}
    for key, decel in decels.items():
        _require(
            decel <= hdv.max_decel,
            f"{key} is {decel:g}; it must not exceed hdv.max_decel, {hdv.max_decel:g}",
        )
    _require(
        hdv.firm_decel <= hdv.max_decel / 1.5,
        f"hdv.firm_decel is {hdv.firm_decel:g}; to leave drivers a reserve it must not exceed two "
        f"thirds of hdv.max_decel, {hdv.max_decel:g}",
    )
    width, lane_width = scenario.vehicle.width, scenario.road.lane_width
    _require(
        width + 0.3 <= lane_width,
        f"vehicle.width is {width:g} m; it must be 0.3 m under road.lane_width, {lane_width:g} m",
    )
    scripted, end = [each["vehicle"] for each in scenario.incidents], road.paths["end"].min()
    for k, incident in enumerate(scenario.incidents):
        number, position = incident["vehicle"], incident["position"]
        _require(scripted.count(number) == 1, f"incidents has vehicle {number} twice; give it one")
        _require(
            position < end, f"incidents[{k}].position is {position:g} m; trips end at {end:g} m"
        )


def _check_real_vehicles(scenario: Scenario, road: Road) -> None:
    vehicles = real_vehicles(scenario)
    names = [vehicle.name for vehicle in vehicles]
    full_size = {
        "front": (0, 12),
        "length": (0.2, 20),
        "width": (0.1, scenario.road.lane_width - 0.3),
        "max_speed": (2, 40),
        "max_accel": (0.5, 10),
        "max_decel": (2, 10),
        "margin": (0, 5),
    }
    for vehicle in vehicles:
        name, movement, scale = vehicle.name, vehicle.movement, vehicle.placement.scale
        _require(names.count(name) == 1, f"external.vehicles names {name} twice")
        _require(
            movement in road.movements,
            f"external.vehicles: {name} takes {movement.name}, but road.lanes has no lane for it",
        )
        for key, (low, high) in full_size.items():
            value = getattr(vehicle, key)
            _require(
                low - 1e-9 <= value <= high + 1e-9,
                f"external.vehicles: {name} has {key} {value / scale:g}; at scale {scale:g} it "
                f"must be from {low / scale:g} to {high / scale:g}",
            )
