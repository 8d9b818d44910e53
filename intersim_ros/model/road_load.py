"""What it takes to drive on a level road: fuel for an engine, or charge for a motor.

docs/fuel.md gives the equations, and the source of each parameter. Diesel is counted as the petrol
that holds as much energy, so that the classes add up.
"""

from typing import NamedTuple

from intersim_ros.model.jit import jitable

GRAVITY = 9.81  # m/s²
AIR_DENSITY = 1.2041  # kg/m³
PETROL_ENERGY = 43_000.0  # J/g; diesel is taken to hold as much
CO2_PER_PETROL = 3.16  # g/g; diesel too
DRIVELINE = 0.9  # the share of an engine's work that reaches the wheels
CREEP = 0.5  # m/s; up to this speed an engine idles
CRAWL = 10 / 3.6  # m/s; below it, the slowing that cuts off the fuel fades away, as in PHEMlight


class Body(NamedTuple):
    mass: float  # kg, laden
    rotating_mass: float  # kg; the inertia of the wheels
    rolling: float  # coefficient of rolling resistance
    drag_area: float  # m²; drag coefficient times frontal area


class Engine(NamedTuple):
    body: Body
    idle: float  # g/s at rest
    friction: float  # g/s that keep it turning in gear
    efficiency: float  # indicated: of the fuel beyond that
    braking_power: float  # W that it takes from the wheels with the fuel cut off
    braking_force: float  # N besides, as it turns a little faster at speed
    flywheel: float  # kg; its inertia at the wheels, in first gear
    first_gear: float  # m/s; above it, the gears keep the engine at one speed


class Motor(NamedTuple):
    body: Body
    auxiliaries: float  # W
    propulsion: float  # efficiency from the battery to the wheels
    regeneration: float  # and back


_LORRY = Body(12_000.0, 300.0, 0.008, 5.0)
_BUS = Body(14_500.0, 300.0, 0.008, 5.6)
# In the order of CLASSES.
ENGINES = (
    Engine(Body(1285.0, 40.0, 0.01, 0.66), 0.216, 0.44, 0.38, 2200.0, 60.0, 1240.0, 4.3),
    Engine(_LORRY, 0.4, 0.9, 0.45, 12_000.0, 400.0, 4000.0, 2.5),
    Engine(_BUS, 0.6, 1.2, 0.45, 15_000.0, 500.0, 4000.0, 2.5),
)
MOTORS = (
    Motor(Body(1830.0, 40.0, 0.01, 0.91), 100.0, 0.98, 0.96),
    Motor(_LORRY, 100.0, 0.9, 0.9),
    Motor(_BUS, 100.0, 0.9, 0.9),
)


@jitable
def petrol_rate(vehicle_class: int, v: float, u: float) -> float:
    """In g/s."""
    engine = ENGINES[vehicle_class]
    if u < 0 and v > CREEP and u <= -coasting_decel(vehicle_class, v):
        return 0.0
    force = _inertia(engine, v) * u + _resistance(engine.body, v)
    burnt = force * v / (DRIVELINE * engine.efficiency * PETROL_ENERGY)
    if v <= CREEP:
        return engine.idle + max(burnt, 0.0)
    return max(engine.friction + burnt, 0.0)


@jitable
def coasting_decel(vehicle_class: int, v: float) -> float:
    """In gear with the fuel cut off, in m/s². Slowing at least this hard burns nothing."""
    engine = ENGINES[vehicle_class]
    braking = engine.braking_force + engine.braking_power / max(v, engine.first_gear)
    fading = min(max(v, CREEP) / CRAWL, 1.0)
    return fading * (_resistance(engine.body, v) + braking) / _inertia(engine, v)


@jitable
def battery_power(vehicle_class: int, v: float, u: float) -> float:
    """In W, and negative in regeneration."""
    motor = MOTORS[vehicle_class]
    body = motor.body
    power = ((body.mass + body.rotating_mass) * u + _resistance(body, v)) * v + motor.auxiliaries
    return power / motor.propulsion if power > 0 else power * motor.regeneration


@jitable
def _resistance(body: Body, v: float) -> float:
    return body.mass * GRAVITY * body.rolling + AIR_DENSITY / 2 * body.drag_area * v * v


@jitable
def _inertia(engine: Engine, v: float) -> float:
    gearing = engine.first_gear / max(v, engine.first_gear)
    return engine.body.mass + engine.body.rotating_mass + engine.flywheel * gearing * gearing
