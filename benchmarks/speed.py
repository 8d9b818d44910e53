"""Every speed and memory figure in docs/performance.md, with SUMO beside ours.

python benchmarks/speed.py [street] [hour] [ten_hours] [scaling] [plans] [start] [dds] [cold]
python benchmarks/speed.py SCENARIO.yaml ...

By default it measures all. A scenario that `intersim counts` wrote is timed as `street` is.
"""

import functools
import itertools
import json
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import sumo_peer
import sumo_street

from intersim_ros.cav.planner import Planner
from intersim_ros.model.messages import PlanRequest, Trajectory
from intersim_ros.road.road import Road
from intersim_ros.scenario.loading import PRESETS, load_scenario
from intersim_ros.simulation import simulate
from intersim_ros.world.demand.arrivals import arrivals

INTERSIM = [sys.executable, "-m", "intersim_ros"]
WITHOUT_NUMBA = [
    *(sys.executable, "-c"),
    "import sys; sys.modules['numba'] = None; from intersim_ros.cli import main; sys.exit(main())",
]
QUIET: dict[str, object] = {"output.trajectories": False, "output.report": False}
HOUR = QUIET | {"demand.duration": 3600}
STREET = Path(__file__).with_name("real_intersection.yaml")
POLICIES = "fixed", "actuated", "pressure", "predictive"
REPEATS = 5


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    processor: float  # s, over all cores

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.processor:.2f} CPU s, {self.megabytes:.0f} MB"


def measure(command: Sequence[str], **environment: str) -> Cost:
    """Wall time, peak resident memory and processor time of a whole process."""
    # A child's peak starts from its parent's size, so a small parent does the measuring.
    timer = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "used = resource.getrusage(resource.RUSAGE_CHILDREN);"
        "print(time.perf_counter() - start, used.ru_maxrss, used.ru_utime + used.ru_stime)"
    )
    # As in a user's shell: the ROS wheels restart Python once, and byte code is cached.
    unusual = "_ROS_WHEELS_BOOTSTRAP_COMPLETE", "PYTHONDONTWRITEBYTECODE"
    env = {key: value for key, value in os.environ.items() if key not in unusual}
    words = [sys.executable, "-S", "-c", timer, *command]
    seconds, kibibytes, processor = subprocess.check_output(words, env=env | environment).split()
    return Cost(float(seconds), int(kibibytes) * 1024 / 1e6, float(processor))


def median(costs: Sequence[Cost]) -> Cost:
    return Cost(*map(statistics.median, zip(*costs, strict=True)))


def sim(
    folder: Path,
    settings: Mapping[str, object],
    program: list[str] = INTERSIM,
    scenario: str = "sumo_match",
) -> list[str]:
    words = [f"{key}={json.dumps(value)}" for key, value in settings.items()]
    return [*program, "sim", scenario, *words, "--out", str(folder / "out"), "--force"]


def in_turns(label: str, commands: dict[str, list[str]], repeats: int) -> None:
    """So that a busy spell hits all alike. SUMO's comes first."""
    rounds = [[measure(command) for command in commands.values()] for _ in range(repeats)]
    costs = [median(each) for each in zip(*rounds, strict=True)]
    for name, cost in zip(commands, costs, strict=True):
        print(f"{label}, {name}: {cost}; {cost.seconds / costs[0].seconds:.2f} of SUMO's time")


def street(folder: Path, file: Path = STREET) -> None:
    commands = {"SUMO binary": sumo_street.prepare(load_scenario(file), folder)}
    for share in (0, 0.5):
        commands[f"{share:.0%} CAVs"] = sim(
            folder, QUIET | {"penetration": share}, scenario=str(file)
        )
    in_turns(file.stem, commands, REPEATS)


def beside_sumo(folder: Path, hours: int, repeats: int) -> None:
    settings = HOUR | {"demand.duration": 3600 * hours}
    scenario = load_scenario("sumo_match", settings)
    sumo_peer.build_network(folder, scenario)
    listed = list(arrivals(scenario, Road(scenario)))
    commands = {
        "SUMO binary": sumo_peer.prepare(folder, sumo_peer.SetUp("webster"), listed, scenario),
        "pressure": sim(folder, settings),
        "predictive": sim(folder, settings | {"signal.policy": "predictive"}),
    }
    in_turns(f"{hours} h", commands, repeats)


def hour(folder: Path) -> None:
    beside_sumo(folder, 1, REPEATS)


def ten_hours(folder: Path) -> None:
    beside_sumo(folder, 10, 3)


def cold(folder: Path) -> None:
    """The first run of a user with an empty home folder, over their second."""
    ratios = {}
    for preset, policy in itertools.product(PRESETS, POLICIES):
        (home := folder / f"{preset}-{policy}").mkdir()
        command = [*INTERSIM, "sim", preset, f"signal.policy={policy}", "--force", "--out", home]
        empty = {"HOME": str(home), "XDG_CACHE_HOME": "", "NUMBA_CACHE_DIR": ""}
        first, second = (measure(list(map(str, command)), **empty).seconds for _ in range(2))
        ratios[f"{preset}, {policy}, {first:.1f} s"] = first / second
    worst = max(ratios, key=ratios.__getitem__)
    middle = statistics.median(ratios.values())
    print(f"first run over second: median {middle:.2f}, at worst {ratios[worst]:.2f} ({worst})")


def plain(folder: Path) -> None:
    short = sim(folder, HOUR | {"demand.duration": 300}, WITHOUT_NUMBA)
    print(f"five minutes, without Numba: {measure(short)}")


def scaling(folder: Path) -> None:
    cases: dict[str, dict[str, object]] = {
        "1 h": {},
        "10 h": {"demand.duration": 36_000},
        "1 h with trajectories": {"output.trajectories": True},
        "10 h with trajectories": {"demand.duration": 36_000, "output.trajectories": True},
        "1 h, a zone with ten times the vehicles": {
            "road.approach_length": 4000,
            "road.departure_length": 1500,
        },
    }
    for name, settings in cases.items():
        cost = measure(sim(folder, HOUR | settings))
        summary = json.loads((folder / "out/summary.json").read_text())
        steps = summary["audit"]["samples"]
        print(
            f"{name}: {cost}; {steps * 0.1 / summary['duration']:.0f} vehicles in the zone, "
            f"{1e6 * cost.seconds / steps:.2f} µs per vehicle-step"
        )


def plan_times(preset: str, policy: str) -> list[float]:
    scenario = load_scenario(preset, HOUR | {"signal.policy": policy})
    planner, seconds = Planner(scenario, Road(scenario)), []
    planner.warm_up()

    def timed(request: PlanRequest) -> Trajectory:
        start = time.perf_counter()
        trajectory = planner.plan(request)
        seconds.append(time.perf_counter() - start)
        return trajectory

    simulate(scenario, None, planner=timed)
    return seconds


def plans(_: Path) -> None:
    for preset in ("default", "sumo_match"):
        for policy in ("pressure", "predictive"):
            seconds = plan_times(preset, policy)
            middle, tail = 1000 * np.percentile(seconds, [50, 99])
            print(
                f"one plan, {preset}, {policy}: median {middle:.3f} ms, 99th percentile "
                f"{tail:.2f} ms, of {len(seconds)}"
            )


def start(_: Path) -> None:
    print(f"intersim --help: {median([measure([*INTERSIM, '--help']) for _ in range(REPEATS)])}")


def dds(_: Path) -> None:
    subprocess.run([sys.executable, Path(__file__).with_name("dds.py")], check=True)


def main() -> None:
    parts = street, hour, ten_hours, scaling, plans, start, dds, cold, plain
    by_name = {part.__name__: part for part in parts}
    for file in (Path(word) for word in sys.argv[1:] if word.endswith(".yaml")):
        by_name[str(file)] = functools.partial(street, file=file)
    if unknown := set(sys.argv[1:]) - set(by_name):
        sys.exit(f"unknown part {unknown.pop()}; choose from {', '.join(by_name)}")
    print(f"{os.cpu_count()} cores, {platform.platform()}, Python {platform.python_version()}")
    for name in sys.argv[1:] or by_name:
        with tempfile.TemporaryDirectory() as folder:
            by_name[name](Path(folder))
        sys.stdout.flush()


if __name__ == "__main__":
    main()
