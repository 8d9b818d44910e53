"""`intersim run`: starts the node table without launch_ros, and restarts nodes that die."""

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import IO

from intersim_ros.model.interruptions import STOP_SIGNALS, interruptions
from intersim_ros.model.scenario import Scenario
from intersim_ros.nodes.common import table
from intersim_ros.scenario.loading import dump_scenario

RESTART_PERIOD = 2.0  # s at least between two starts of one node
MOST_ERRORS = 5  # a node that fails by itself this often will not get better
GRACE = 10.0  # s for a node to exit once the world has


class Child:
    def __init__(self, row: table.Row, stdin: IO[bytes] | int = subprocess.DEVNULL) -> None:
        self.row, self.stdin, self.errors = row, stdin, 0
        self.start()

    def start(self) -> None:
        module = f"intersim_ros.nodes.{self.row.executable}"
        self.started = time.monotonic()
        # Held back until the node can handle them, or an early Ctrl-C would print its traceback.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
        self.process = subprocess.Popen(
            [sys.executable, "-m", module, *self.row.arguments],
            stdin=self.stdin,
            # `-m` imports from the working folder first, where a checkout would hide this package.
            cwd=Path(__file__).parents[3],
            env=os.environ | table.environment(),
        )
        signal.pthread_sigmask(signal.SIG_SETMASK, before)

    def revive(self) -> None:
        status = table.exit_status(self.process.poll() or 0)
        if status and self.row.restart and time.monotonic() > self.started + RESTART_PERIOD:
            self.errors += status in (1, 2)
            if self.errors == MOST_ERRORS:
                self.row = self.row._replace(restart=False)
            action = "restarting it" if self.row.restart else "giving up on it"
            print(f"intersim: {self.row.name} {_fate(status)}; {action}", file=sys.stderr)
            if self.row.restart:
                self.start()

    def reap(self, deadline: float) -> None:
        try:
            self.process.wait(max(deadline - time.monotonic(), 0))
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()


def run(
    scenario: Scenario, out: Path, *, speed: float = 0.0, namespace: str = table.NAMESPACE
) -> int:
    """Returns the world's exit status."""
    first, *rest = table.rows(scenario, ["--claimed", "-"], out, speed=speed, namespace=namespace)
    children: list[Child] = []
    with tempfile.TemporaryFile() as text, interruptions() as received:
        text.write(dump_scenario(scenario).encode())
        text.seek(0)
        try:
            children.append(world := Child(first, text))
            children.extend(Child(row) for row in rest)
            while (status := _wait(world)) is None:
                if received:
                    world.process.send_signal(received[-1])
                else:
                    for child in children:
                        child.revive()
        finally:
            _stop(children)
    if status < 0:
        print(f"intersim: the world {_fate(status)}", file=sys.stderr)
    return 1 if status < 0 else int(status)


def _wait(world: Child) -> int | None:
    with contextlib.suppress(subprocess.TimeoutExpired):
        return table.exit_status(world.process.wait(0.1))
    return None


def _stop(children: list[Child]) -> None:
    for child in children:
        child.process.send_signal(signal.SIGINT)
        child.process.send_signal(signal.SIGCONT)  # a stopped process could not obey
    deadline = time.monotonic() + GRACE
    for child in children:
        child.reap(deadline)


def _fate(status: int) -> str:
    return f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"
