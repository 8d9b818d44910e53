"""Runs a scenario in one process and keeps everything, for tests to look at."""

import tempfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from intersim_ros.model.log import SAMPLE_COLUMNS
from intersim_ros.model.messages import Green, PhasePlan
from intersim_ros.results.recorder import Recorder
from intersim_ros.scenario.loading import load_scenario
from intersim_ros.simulation import Simulation

EW, NS, EW_LEFT = range(3)  # the default road's phases


def scripted(*greens):
    """A policy that announces each (phase, start, end[, announced at]) and nothing else."""

    def policy(state):
        known = [g for g in greens if len(g) == 3 or g[3] <= state.time]
        later = [g[3] for g in greens if g not in known]
        plan = tuple(Green(g[0], float(g[1]), float(g[2])) for g in known)
        return PhasePlan(state.tick, plan, min(later, default=np.inf))

    return policy


def drive(arrivals=None, settings=None, preset="default", until=3000, tick=None, **agents):
    """Arrivals are (time, approach, turn, kind, speed). `tick` replaces the lockstep tick."""
    with tempfile.TemporaryDirectory() as folder:
        settings = dict(settings or {})
        if arrivals:
            rows = ["time,approach,turn,kind,speed", *(",".join(map(str, a)) for a in arrivals)]
            settings["demand.arrivals"] = str(Path(folder, "arrivals.csv"))
            Path(settings["demand.arrivals"]).write_text("\n".join(rows))
        scenario = load_scenario(preset, settings)
        simulation = Simulation(scenario, **agents)
    world, recorder = simulation.world, Recorder(scenario, simulation.road, None)
    while not world.done and world.state.time < until:
        (tick or Simulation.tick)(simulation)
    log = world.drain()
    recorder.add(log)
    summary = recorder.close(world.done)
    samples = np.rec.fromarrays(log.samples.T, names=SAMPLE_COLUMNS)
    return SimpleNamespace(
        summary=summary,
        faults=summary["audit"]["examples"],
        counts=log.counts,
        trips={trip.id: trip for trip in log.trips},
        lights=log.lights,
        plans=log.plans,
        samples=samples,
        of=lambda vehicle: samples[samples.id == vehicle],
        refusal=simulation.refusal,
    )
