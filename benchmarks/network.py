"""Real-time runs across three network namespaces with a bad link, each one audited.

Run it as root. It needs iproute2, nftables, vde-switch and vde-wirefilter. The namespaces have no
route out, and are removed at the end.

    world ──(the fault is on this link)── hub ─┬─ agents: hdv, controller
                                               └─ planners: planners_0, planners_1
"""

import argparse
import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from dds import Figures, Watcher

from intersim_ros.nodes.common import table
from intersim_ros.results.audit import audit_folder
from intersim_ros.scenario.loading import load_scenario, parse_overrides

HOSTS = {"world": ["world"], "agents": ["hdv", "controller"], "planners": ["planners"]}
CONDITIONS = ("clean", "loss", "delay", "partition")
LOSS, DELAY = 10, 100  # % of packets, and ms; both in each direction
PARTITION = 28.0, 5.0  # s, start and length: it covers the announcement of the second cycle
SETTINGS = ["demand.duration=60", "demand.rate=1500", "output.report=false"]
TOOLS = ("ip", "nft", "vde_switch", "wirefilter")
ENVIRONMENT = {
    "INTERSIM_DISCOVERY": "SUBNET",
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
    "ROS_STATIC_PEERS": "",
    "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4",  # shared memory would go round the network
}


class Network:
    def __init__(self, name: str) -> None:
        self.name = name

    def on(self, host: str, *command: str) -> list[str]:
        return ["ip", "netns", "exec", f"{self.name}-{host}", *command]

    def do(self, host: str, command: str) -> None:
        subprocess.run(self.on(host, *command.split()), check=True, timeout=30)

    def build(self, stack: contextlib.ExitStack) -> None:
        for host in ("hub", *HOSTS):
            subprocess.run(["ip", "netns", "add", f"{self.name}-{host}"], check=True)
            stack.callback(subprocess.run, ["ip", "netns", "delete", f"{self.name}-{host}"])
        self._add_bridge("lan")
        for number, host in enumerate(HOSTS, 1):
            self.do("hub", f"ip link add {host} type veth peer name eth0 netns {self.name}-{host}")
            self.do("hub", f"ip link set {host} master lan up")
            self.do(host, f"ip address add 10.99.0.{number}/24 dev eth0")
            for device in ("lo", "eth0"):
                self.do(host, f"ip link set {device} up")
            self.do(host, "ip route add 224.0.0.0/4 dev eth0")

    def drop(self, percent: int) -> None:
        """Lose this share of the packets that reach the world, or come from it."""
        for host in HOSTS:
            source = "iifname eth0" if host == "world" else "ip saddr 10.99.0.1"
            self.do(host, "nft flush ruleset")
            if percent:
                chain = "type filter hook prerouting priority -500 ;"  # before reassembly
                self.do(host, "nft add table ip link")
                self.do(host, f"nft -- add chain ip link in {{ {chain} }}")
                rule = f"{source} numgen random mod 100 <= {percent - 1} drop"
                self.do(host, f"nft add rule ip link in {rule}")

    def delay(self, stack: contextlib.ExitStack) -> None:
        """Through wirefilter, which works on kernels without netem."""
        self._add_bridge("side")
        for tap, bridge in (("near", "side"), ("far", "lan")):
            self.do("hub", f"ip tuntap add {tap} mode tap")
            self.do("hub", f"ip link set {tap} master {bridge} up")
        self.do("hub", "ip link set world master side")
        socket = Path(stack.enter_context(tempfile.TemporaryDirectory()), "switch")
        for command in (
            ["vde_switch", "--hub", "--tap", "near", "--sock", str(socket)],
            ["wirefilter", "-v", f"{socket}:tap://far", "-d", str(DELAY)],
        ):
            stack.enter_context(started(self.on("hub", *command)))
            time.sleep(1)

    def _add_bridge(self, name: str) -> None:
        self.do("hub", f"ip link add {name} up type bridge mcast_snooping 0")


@contextlib.contextmanager
def started(command: list[str]) -> Iterator["subprocess.Popen[bytes]"]:
    # The vde programs exit when their input closes, and so do not outlive this one.
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.terminate()


def measure(condition: str) -> Figures:
    network = Network(f"intersim-{os.getpid()}")
    with contextlib.ExitStack() as stack:
        network.build(stack)
        if condition == "loss":
            network.drop(LOSS)
        if condition == "delay":
            network.delay(stack)
        out = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        script = str(Path(__file__).resolve())
        inside = [sys.executable, script, condition, "--inside", network.name, str(out)]
        if stack.enter_context(started(network.on("world", *inside))).wait():
            raise RuntimeError(f"the run with {condition} failed")
        summary = json.loads((out / "summary.json").read_text())
        report = json.loads((out / "diagnostics.json").read_text())
        verdict = audit_folder(out)
    if not verdict.passed:
        print(verdict.describe(), file=sys.stderr)
    return {
        "audit": "passed" if verdict.passed else "FAILED",
        "finished": f"{summary['finished']}/{summary['arrived']}",
        "travel time, s": round(summary["mean_travel_time"], 1),
        "late ticks, %": round(100 * report["late_ticks"] / report["ticks"], 1),
        "answer median, ms": report["answer_ms_median"],
        "answer p99, ms": report["answer_ms_p99"],
        "fallback steps, %": round(100 * summary["planner"]["fallback_steps"] / verdict.samples, 1),
    }


def run_inside(network: Network, condition: str, out: Path) -> int:
    """In the world's namespace, where its diagnostics can be heard whatever the link does."""
    os.environ.update(ENVIRONMENT)
    scenario = load_scenario("default", parse_overrides(SETTINGS))
    with contextlib.ExitStack() as stack:
        watcher, processes = stack.enter_context(contextlib.closing(Watcher())), {}
        for host, only in HOSTS.items():
            for row in table.rows(scenario, ["default", *SETTINGS], out, speed=1, only=only):
                module = f"intersim_ros.nodes.{row.executable}"
                command = network.on(host, sys.executable, "-m", module, *row.arguments)
                processes[row.name] = stack.enter_context(started(command))
        changes = [(PARTITION[0], 100), (sum(PARTITION), 0)] if condition == "partition" else []
        for _ in watcher.watch(processes["world"]):
            if changes and time.monotonic() - (watcher.first_tick or float("inf")) > changes[0][0]:
                network.drop(changes.pop(0)[1])
    (out / "diagnostics.json").write_text(json.dumps(watcher.reports[-1]))
    return processes["world"].returncode


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("conditions", nargs="*", help=f"any of {', '.join(CONDITIONS)}")
    parser.add_argument("--inside", nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that the clean-up runs
    if arguments.inside:
        name, out = arguments.inside
        return run_inside(Network(name), arguments.conditions[0], Path(out))
    if unknown := set(arguments.conditions) - set(CONDITIONS):
        parser.error(f"no condition {unknown.pop()!r}; there are {', '.join(CONDITIONS)}")
    if os.geteuid() or not all(map(shutil.which, TOOLS)):
        parser.error(f"it needs root, and the programs {', '.join(TOOLS)}")
    passed = True
    for condition in arguments.conditions or CONDITIONS:
        figures = measure(condition)
        print(f"{condition}:", "; ".join(f"{k} {v}" for k, v in figures.items()), flush=True)
        passed &= figures["audit"] == "passed"
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
