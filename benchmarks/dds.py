"""Speed over real DDS. `python benchmarks/dds.py [PART ...]` prints the figures."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from visualization_msgs.msg import MarkerArray

from intersim_ros import msg
from intersim_ros.nodes.common import qos
from intersim_ros.nodes.common.loop import Loop
from intersim_ros.nodes.common.process import lean_node
from intersim_ros.nodes.common.table import NAMESPACE, environment

LIMIT = 900.0  # s for any one run, a first compilation included
Figures = dict[str, Any]


class Watcher(Loop):
    """Keeps the world's reports from /diagnostics."""

    def __init__(self) -> None:
        os.environ.update(environment())
        context = rclpy.Context()
        context.init()
        super().__init__(lean_node("benchmark", NAMESPACE, context=context))
        self.reports: list[dict[str, float]] = []
        self.first_tick: float | None = None
        self.subscribe(DiagnosticArray, "/diagnostics", self._on_report, qos.QUEUE_IN)
        self.subscribe(msg.Heartbeat, "heartbeat", self._on_heartbeat, qos.QUEUE_IN)

    def watch(self, process: "subprocess.Popen[bytes]") -> Iterator[None]:
        """Yields now and then, until the process exits."""
        deadline = time.monotonic() + LIMIT
        while process.poll() is None:
            if time.monotonic() > deadline:
                raise TimeoutError(f"the run took over {LIMIT:g} s")
            self.spin_once(0.05)
            yield

    def close(self) -> None:
        self.node.context.shutdown()

    def _on_heartbeat(self, beat: Any) -> None:
        """The world says READY as it publishes its first state."""
        if beat.name == "world" and beat.status == beat.READY and self.first_tick is None:
            self.first_tick = time.monotonic()

    def _on_report(self, report: Any) -> None:
        world = report.status[0]
        if world.message == "running":
            values = {each.key: float(each.value) for each in world.values}
            self.reports.append(values | {"wall": time.monotonic()})


@contextlib.contextmanager
def running(
    *arguments: str, **variables: str
) -> Iterator[tuple["subprocess.Popen[bytes]", Watcher, Path]]:
    """`intersim run` on this machine alone, in a domain that the tests do not use."""
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = os.environ["INTERSIM_DISCOVERY"] = "LOCALHOST"
    os.environ["ROS_DOMAIN_ID"] = str(215 + os.getpid() % 15)
    os.environ.pop("ROS_STATIC_PEERS", None)
    with tempfile.TemporaryDirectory() as out, contextlib.closing(Watcher()) as watcher:
        command = [sys.executable, "-m", "intersim_ros", "run", *arguments, "--out", out]
        env = os.environ | variables
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, cwd=out, env=env) as process:
            try:
                yield process, watcher, Path(out)
            finally:
                process.terminate()


def lockstep() -> Figures:
    """`intersim run default`, after a short run that fills the cache of compiled code."""
    with running("demand.vehicles=2") as (process, _, _):
        process.wait(LIMIT)
    with running("default") as (process, watcher, out):
        started = time.monotonic()
        for _ in watcher.watch(process):
            pass
        elapsed = time.monotonic() - started
        if process.returncode or watcher.first_tick is None:
            raise RuntimeError(f"the run exited with status {process.returncode}")
        simulated = json.loads((out / "summary.json").read_text())["duration"]
    last = watcher.reports[-1]
    return {
        "launch_to_first_tick_s": watcher.first_tick - started,
        "times_real_time": last["time"] / (last["wall"] - watcher.first_tick),
        "times_real_time_whole_command": simulated / elapsed,
    }


def stack_lockstep() -> Figures:
    """examples/own_stack.py in lockstep, in the example's traffic, from the first tick."""
    example = Path(__file__).parents[1] / "examples/own_stack"
    with running(f"{example}.yaml", "external.lockstep=true") as (process, watcher, _):
        command = [sys.executable, f"{example}.py", "--lockstep"]
        with subprocess.Popen(command) as stack:
            try:
                for _ in watcher.watch(process):
                    pass
            finally:
                stack.terminate()
        if process.returncode or watcher.first_tick is None:
            raise RuntimeError(f"the run exited with status {process.returncode}")
    last = watcher.reports[-1]
    return {"times_real_time": last["time"] / (last["wall"] - watcher.first_tick)}


def real_time(cavs: int = 100, seconds: float = 60.0) -> Figures:
    """Real time for `seconds`, from when `cavs` planner nodes are leased at once.

    A long approach holds that many. The default spans a new phase plan, which all of them answer.
    """
    settings = (
        "penetration=1",
        "demand.rate=10000",
        f"demand.vehicles={round(1.3 * cavs)}",
        "road.approach_length=1200",
        "output.report=false",
        "--speed",
        "1",
    )
    busy: list[dict[str, float]] = []
    with running(*settings) as (process, watcher, _):
        for _ in watcher.watch(process):
            busy = [report for report in watcher.reports if report["planners_leased"] >= cavs]
            if busy and busy[-1]["time"] - busy[0]["time"] >= seconds:
                break
        else:
            raise RuntimeError(f"the run ended before {cavs} CAVs had driven for {seconds:g} s")
        nodes = psutil.Process(process.pid).children()
        memory = sum(each.memory_info().rss for each in nodes)
    first, last = busy[0], busy[-1]
    ticks, late = (last[key] - first[key] for key in ("ticks", "late_ticks"))
    return {
        "cav_nodes_least": int(min(report["planners_leased"] for report in busy)),
        "ticks": int(ticks),
        "late_ticks_percent": 100 * late / ticks,
        "answer_ms_median": last["answer_ms_median"],
        "answer_ms_p99": last["answer_ms_p99"],
        "processes": len(nodes),
        "memory_mb": memory / 1e6,
    }


def without_numba() -> Figures:
    """The default launch's nodes and scenario, in real time, with markers drawn as for RViz."""
    with tempfile.TemporaryDirectory() as hiding:
        Path(hiding, "numba.py").write_text("raise ImportError('hidden by the benchmark')")
        path = os.pathsep.join(filter(None, (hiding, os.environ.get("PYTHONPATH"))))
        with running("default", "--speed", "1", PYTHONPATH=path) as (process, watcher, _):
            watcher.subscribe(MarkerArray, "markers", len, qos.LATEST_IN, raw=True)
            cpu: dict[float, float] = {}  # s used by all the nodes, at each simulated time
            for _ in watcher.watch(process):
                if watcher.reports and (now := watcher.reports[-1]["time"]) not in cpu:
                    with contextlib.suppress(psutil.NoSuchProcess):
                        nodes = psutil.Process(process.pid).children()
                        cpu[now] = sum(sum(each.cpu_times()[:2]) for each in nodes)
            if process.returncode:
                raise RuntimeError(f"the run exited with status {process.returncode}")
    first, last = watcher.reports[0], watcher.reports[-1]
    wall = last["wall"] - first["wall"]
    return {
        "times_real_time": (last["time"] - first["time"]) / wall,
        "ticks": int(last["ticks"]),
        "late_ticks_percent": 100 * last["late_ticks"] / last["ticks"],
        "answer_ms_p99": last["answer_ms_p99"],
        "cores_used": (max(cpu.values()) - min(cpu.values())) / wall,
    }


if __name__ == "__main__":
    parts = {each.__name__: each for each in (lockstep, stack_lockstep, real_time, without_numba)}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"no part {', '.join(unknown)}; there are {', '.join(parts)}")
    for part in sys.argv[1:] or parts:
        for name, value in parts[part]().items():
            print(f"{part:<14} {name:<30} {round(value, 2)}", flush=True)
