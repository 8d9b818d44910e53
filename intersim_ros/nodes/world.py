"""The world's executable. It owns the scenario and the results, and the run ends when it does."""

import argparse
import contextlib
import itertools
import logging
import shutil
import sys
from pathlib import Path

from rclpy.utilities import get_rmw_implementation_identifier

from intersim_ros import msg
from intersim_ros.model.errors import InputError
from intersim_ros.model.jit import missing_numba, never_compile
from intersim_ros.model.scenario import Scenario
from intersim_ros.nodes.common import convert, discovery, qos, table
from intersim_ros.nodes.common.overrides import read_overrides
from intersim_ros.nodes.common.process import Process, run_node
from intersim_ros.nodes.conducting.conductor import Abandoned, Conductor
from intersim_ros.nodes.conducting.parameters import show_scenario
from intersim_ros.nodes.conducting.roll_call import RollCall
from intersim_ros.results.files import folder
from intersim_ros.results.measures.describing import describe
from intersim_ros.results.measures.summary import Summary
from intersim_ros.results.progress import progress_bar
from intersim_ros.results.recorder import Recorder
from intersim_ros.road.road import Road
from intersim_ros.scenario.loading import parse_scenario

FAILED = 1


def serve(process: Process) -> int:
    try:
        conductor = start(process)
    except SystemExit:
        process.warn("interrupted before the first tick")
        return FAILED
    except Abandoned as why:
        process.warn(str(why), logging.ERROR)
        return FAILED
    out = process.arguments.out
    summary = record(conductor, out)
    while conductor.controls.resetting and not process.stopping:
        print(f"Reset. The results so far are in {set_aside(out)}", flush=True)
        conductor.begin_run()
        summary = record(conductor, out)
    if process.signalled and not summary["complete"]:
        print("Interrupted. These are the results so far.")
    print(describe(summary))
    if conductor.speed:
        print(f"Pace: {conductor.pace.late_ticks} of {conductor.pace.ticks} ticks were late.")
    print(
        f"Report: {out / folder.REPORT}" if conductor.scenario.output.report else f"Results: {out}"
    )
    return 0 if summary["complete"] and summary["audit"]["passed"] else FAILED


def start(process: Process) -> Conductor:
    process.catch_signals()
    arguments = process.arguments
    table.check_speed(arguments.speed)
    scenario, speed = load(process), arguments.speed
    show_scenario(process.node, scenario)
    for warning in (discovery.warning(get_rmw_implementation_identifier()), missing_numba()):
        if warning:
            process.warn(warning)
    if scenario.external.vehicles and not (speed or scenario.external.lockstep):
        process.warn(
            "real vehicles cannot keep lockstep, so the speed is 1; for a simulated stack, set "
            "external.lockstep"
        )
        speed = 1.0
    if speed:
        never_compile()
    roll, road = RollCall(process, scenario), Road(scenario)
    process.spin_once(0)  # a run on another machine that has this namespace may be known by now
    if not arguments.claimed:
        folder.claim(arguments.out, arguments.force)
    roads = process.node.create_publisher(msg.Road, "road", qos.LATCHED)
    roads.publish(convert.road_message(scenario, road, process.heartbeat.world, speed))
    conductor = Conductor(process, scenario, road, speed, roll)
    conductor.world.warm_up()
    Recorder(scenario, road, None).warm_up()
    conductor.gather()
    return conductor


def load(process: Process) -> Scenario:
    arguments = process.arguments
    overrides = read_overrides(sys.argv, process.node.get_fully_qualified_name())
    for warning in overrides.warnings:
        process.warn(warning)
    if arguments.scenario != "-":
        return overrides.under(arguments.scenario, arguments.settings)
    if overrides.settings:
        raise InputError("a scenario from standard input is whole, and takes no parameters")
    return parse_scenario(sys.stdin.read())


def record(conductor: Conductor, out: Path) -> Summary:
    """One run, saved however it ends."""
    recorder = Recorder(conductor.scenario, conductor.road, out)
    try:
        with progress_bar() as progress:
            conductor.run(recorder, progress)
    except Abandoned as why:
        conductor.process.warn(f"{why}; the run ends here", logging.ERROR)
    finally:
        with contextlib.suppress(RuntimeError):  # the results are saved even if ROS has failed
            conductor.halt_vehicles()
        recorder.add(conductor.world.drain())
        summary = recorder.close(conductor.world.done, list(conductor.warnings.values()))
    return summary


def set_aside(out: Path) -> Path:
    names = (out / f"before_reset_{number}" for number in itertools.count(1))
    kept = next(name for name in names if not name.exists())
    results = folder.SUMMARY, folder.REPORT, folder.TRIPS, folder.TRAJECTORIES, folder.SIGNALS
    with folder.writing(out):
        kept.mkdir()
        for name in (*results, folder.PLANS):
            if (out / name).exists():
                (out / name).rename(kept / name)
        text = Path(shutil.copy(out / folder.SCENARIO, kept)).read_text(encoding="utf-8")
        if arrivals := parse_scenario(text).demand.arrivals:
            shutil.copy(out / arrivals, kept)
    return kept


def main() -> None:
    parser = argparse.ArgumentParser(prog="world")
    parser.add_argument("scenario", nargs="?", default="default", help="- reads standard input")
    parser.add_argument("settings", nargs="*", metavar="KEY=VALUE")
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--force", action="store_true", help="replace the results in --out")
    parser.add_argument("--claimed", action="store_true", help="the parent has claimed --out")
    parser.add_argument("--speed", type=float, default=0.0)
    parser.set_defaults(world=table.new_world_id())
    run_node("world", serve, parser)


if __name__ == "__main__":
    main()
