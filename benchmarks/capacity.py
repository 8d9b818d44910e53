"""Compares the estimated degree of saturation with what overloaded runs show.

Demand of x times capacity takes x times as long to serve as it took to arrive.
"""

import itertools

from intersim_ros.scenario.loading import load_scenario
from intersim_ros.simulation import simulate

PERIOD = 1200  # s of arrivals
PRESETS, POLICIES = ("default", "sumo_match"), ("fixed", "pressure", "predictive")

print("preset      policy      CAVs  estimated  measured")
for preset, policy, penetration in itertools.product(PRESETS, POLICIES, (0, 0.5, 1)):
    settings = {"signal.policy": policy, "penetration": penetration}
    scenario = load_scenario(preset, settings | {"demand.rate": 2700, "demand.duration": PERIOD})
    capacity = simulate(scenario, None)["capacity"]
    road = scenario.road
    free_trip = (road.approach_length + road.departure_length) / scenario.hdv.desired_speed
    measured = 1 + (capacity["time_to_clear"] - free_trip) / PERIOD
    estimated = capacity["degree_of_saturation"]
    print(f"{preset:12}{policy:12}{penetration:4.0%}{estimated:11.2f}{measured:10.2f}", flush=True)

# An actuated street with turns on red, from within capacity to over it.
COUNTS = {"NBL": 150, "NBT": 900, "NBR": 300, "SBL": 100, "SBT": 700, "EBT": 350, "WBT": 200}
LANES = {"S": ["L", "T", "T", "R"], "N": ["L", "T", "T"], "E": ["T"], "W": ["T"]}
print("\nstreet, veh/h  worst movement  estimated  arrivals over throughput")
for rate in (2700, 3400, 3700, 4100):
    settings = {"demand.volumes": [COUNTS], "demand.interval": PERIOD, "demand.rate": rate}
    scenario = load_scenario("street", settings | {"road.lanes": LANES, "penetration": 0})
    movements = simulate(scenario, None)["by_movement"]
    name = max(COUNTS, key=lambda name: movements[name]["degree_of_saturation"])
    worst = movements[name]
    measured = 3600 * worst["arrived"] / PERIOD / worst["throughput"]
    print(f"{rate:13}{name:>16}{worst['degree_of_saturation']:11.2f}{measured:26.2f}", flush=True)
