"""Rules that span several settings. Each setting's own range is in scenario.py."""

import math

import numpy as np

from intersim_ros.model.classes import in_use, largest
from intersim_ros.model.errors import InputError
from intersim_ros.model.movement import MOVEMENTS
from intersim_ros.model.real_vehicle import real_vehicles
from intersim_ros.model.scenario import Scenario
from intersim_ros.road.conflicts import cut_in
from intersim_ros.road.lanes import turns_outwards
from intersim_ros.road.rings import detection_zone, full_splits
from intersim_ros.road.road import Road, least_amber, time_to_yield

_SIGHT = 5.0  # s of approach at full speed


def check_consistency(scenario: Scenario) -> None:
    _check_widths(scenario)
    road = Road(scenario)
    _check_demand(scenario, road)
    _check_signal(scenario, road)
    _check_changes(scenario, road)
    _check_vehicles(scenario, road)
    _check_classes(scenario, road)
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
    signal, phases = scenario.signal, len(road.phases)
    _require(not (signal.phases and signal.rings), "give signal.phases or signal.rings, not both")
    _require(
        not (signal.splits and signal.rings),
        "signal.splits does not go with signal.rings, whose splits are their max_green",
    )
    for k, entry in enumerate(signal.rings or ()):
        _require(
            entry.get("min_green", 0) <= entry.get("max_green", math.inf),
            f"signal.rings[{k}]: min_green must not exceed max_green",
        )
    lengths = {f"signal.detectors.{name}": each for name, each in signal.detectors.items()}
    for key, length in ({"signal.detector": signal.detector} | lengths).items():
        shortest = detection_zone(scenario, length)[0] - scenario.vehicle.length
        _require(
            signal.policy != "actuated" or length >= shortest,
            f"{key} is {length:g} m; to see a driver who waits at the line it must be at least "
            f"{shortest:.1f} m",
        )
    if road.ringed:
        full_splits(road.timings, signal.cycle)
        held = [(each.barrier, each.ring) for each in road.timings if each.coordinated]
        _require(
            len(set(held)) == len(held) and len({barrier for barrier, _ in held}) < 2,
            "signal.rings may have one coordinated phase in each ring, all behind one barrier",
        )
    least = phases * (signal.min_green + road.clearance)
    _require(
        signal.cycle >= least - 1e-9 or road.ringed or signal.policy not in ("fixed", "pressure"),
        f"signal.cycle is {signal.cycle:g} s, but {phases} phases with {signal.min_green:g} s of "
        f"green and {road.clearance:g} s of amber and all-red need at least {least:g} s",
    )
    _require(
        signal.max_wait >= least or signal.policy != "predictive",
        f"signal.max_wait is {signal.max_wait:g} s, but serving {phases} phases in turn takes at "
        f"least {least:g} s",
    )
    _require(
        signal.splits is None or len(signal.splits) == phases or signal.policy == "actuated",
        f"signal.splits is {signal.splits}; it must have one weight for each of {phases} phases",
    )


def _check_changes(scenario: Scenario, road: Road) -> None:
    """That everyone can heed the end of a green, and a vehicle that has taken a gap."""
    hdv, paths, spread = scenario.hdv, road.paths, 1 + scenario.hdv.variation
    for k, (phase, timing) in enumerate(zip(road.phases, road.timings, strict=True)):
        key = f"signal.rings[{k}]" if road.ringed else "signal"
        limits = paths["speed_limit"][np.isin(paths["movement"], phase)]
        amber = least_amber(scenario, limits.max(initial=0))
        _require(
            timing.amber >= amber,
            f"{key}.amber is {timing.amber:g} s; at hdv.desired_speed or the speed limit it must "
            f"be {amber:.2f} or more",
        )
        clearance = time_to_yield(scenario, paths["speed_limit"].max())
        _require(
            timing.clearance >= clearance or not phase,
            f"{key}.amber and {key}.all_red add up to {timing.clearance:g} s; for a CAV to yield "
            f"from cav.max_speed at cav.max_decel they must reach {clearance:.2f} s",
        )
    if road.gives_way.any() or paths["turns_on_red"].any():
        fastest = max(hdv.desired_speed * spread, scenario.cav.max_speed)
        sight = _SIGHT * min(fastest, float(paths["speed_limit"].max()) * spread)
        _require(
            scenario.road.approach_length >= sight,
            f"road.approach_length is {scenario.road.approach_length:g} m; for those who give way "
            f"to see a gap coming it must be at least {math.ceil(sight)} m",
        )


def _check_widths(scenario: Scenario) -> None:
    lane_width = scenario.road.lane_width
    for name in scenario.demand.classes:
        width = in_use(scenario)[name].width
        _require(
            width + 0.3 <= lane_width + 1e-9,
            f"{name}.width is {width:g} m; it must be 0.3 m under road.lane_width, "
            f"{lane_width:g} m",
        )


def _check_classes(scenario: Scenario, road: Road) -> None:
    shares, lane_width = scenario.demand.classes, scenario.road.lane_width
    _require(sum(shares.values()) <= 1 + 1e-9, f"demand.classes is {shares}; that is over 100%")
    if scenario.road.survey:  # which has made room for them
        return
    offside, widest = turns_outwards(scenario.road)[0], largest(scenario).width
    across = [p for p in road.paths if p.takes_heavy and road.movements[p.movement].turn == offside]
    # Release 0.1.0 let a car of any length cut its corners, and its scenarios must still open.
    for name in shares if scenario.road.setback is None else in_use(scenario):
        own = in_use(scenario)[name]
        for path in across:
            cut = np.abs(cut_in(path, np.array([path.line, path.box_end]), own.length)).max()
            _require(
                cut + (own.width + widest) / 2 + 0.1 <= lane_width,
                f"a {name} on {road.movements[path.movement].name} would cut across the next lane; "
                "raise road.setback, road.corner_radius or road.lane_width",
            )


def _check_vehicles(scenario: Scenario, road: Road) -> None:
    hdv = scenario.hdv
    _require(
        scenario.cav.max_jerk is None or scenario.cav.planner != "paper",
        "cav.planner is paper, whose acceleration jumps; it needs cav.max_jerk=null",
    )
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
        for path in road.paths_of(movement) if scenario.road.survey else ():
            row = (scenario.road.survey or {})["paths"][path]
            _require(
                row["mapped_to"] >= road.paths[path].end,
                f"external.vehicles: {name} would be led off the map, which has its route for "
                f"{row['mapped_to'] - row['line']:.0f} m past the line; road.departure_length "
                "must be less, with room to stop",
            )
        for key, (low, high) in full_size.items():
            value = getattr(vehicle, key)
            _require(
                low - 1e-9 <= value <= high + 1e-9,
                f"external.vehicles: {name} has {key} {value / scale:g}; at scale {scale:g} it "
                f"must be from {low / scale:g} to {high / scale:g}",
            )
