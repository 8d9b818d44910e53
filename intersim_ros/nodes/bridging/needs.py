"""What the bridge needs of the installation and of the scenario."""

import contextlib
import importlib.util
import os

from intersim_ros.model.errors import InputError, show
from intersim_ros.model.real_vehicle import RealVehicle, real_vehicles
from intersim_ros.model.scenario import Scenario

MODES = ("plan", "follow")
TRAJECTORY = "/planning/trajectory"
PACKAGES = ("autoware_perception_msgs", "autoware_planning_msgs")
# The size of Autoware's sample vehicle, and limits that its followers can keep to.
SAMPLE_VEHICLE = {
    "front": 3.79,
    "length": 4.89,
    "width": 1.9,
    "max_speed": 11,
    "max_accel": 1.5,
    "max_decel": 3,
}


def check_messages() -> None:
    if not all(map(importlib.util.find_spec, PACKAGES)):
        distribution = os.environ.get("ROS_DISTRO") or "$ROS_DISTRO"
        names = " ".join(f"ros-{distribution}-{name.replace('_', '-')}" for name in PACKAGES)
        raise InputError(
            f"Autoware's messages are missing: source its workspace, or `apt install {names}`"
        )


def check_lag(lag: str | float) -> None:
    with contextlib.suppress(ValueError):
        if 0 <= float(lag) <= 3:
            return
    raise InputError(f"lag is {show(lag)}; it must be from 0 to 3 s")


def bridged_vehicle(scenario: Scenario, name: str | None) -> RealVehicle:
    """The real vehicle of that name, or the only one."""
    declared = real_vehicles(scenario)
    chosen = [each for each in declared if each.name == name or not name]
    if len(chosen) != 1:
        names = ", ".join(each.name for each in declared) or "none"
        wanted = f"no vehicle {name[:60]!r}" if name else "name the vehicle that Autoware drives"
        raise InputError(f"{wanted}; external.vehicles has {names}")
    (vehicle,) = chosen
    if vehicle.placement.scale != 1:
        raise InputError(f"{vehicle.name} has a scale; the Autoware bridge works at full size only")
    if not vehicle.front:
        raise InputError(
            f"{vehicle.name} needs `front` in external.vehicles: Autoware's odometry is that of "
            f"the rear axle, {SAMPLE_VEHICLE['front']} m behind its sample vehicle's bumper"
        )
    if scenario.external.lockstep:
        raise InputError("Autoware cannot keep lockstep; set external.lockstep to false")
    return vehicle
