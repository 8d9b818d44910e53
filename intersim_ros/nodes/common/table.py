"""Which processes make up a run. `intersim run` and the launch files both start these rows."""

import os
import random
import re
import signal
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NamedTuple

from intersim_ros.model.errors import InputError, suggest
from intersim_ros.model.scenario import Scenario
from intersim_ros.nodes.common import discovery

NAMESPACE = "/intersim"
# Each is a module of this package with a main(), and an executable of the ROS package.
EXECUTABLES = ("world", "hdv", "controller", "planners", "visualiser", "bag")
PLANNER_HOSTS = 2  # cav_<k> lives in planners_<k mod PLANNER_HOSTS>
MAX_SPEED = 1000


class Row(NamedTuple):
    """One process. The arguments name its nodes and namespace, so do not remap those."""

    name: str
    executable: str
    arguments: list[str]
    restart: bool  # after a crash; a node exits with status 0 when the world has ended


def rows(
    scenario: Scenario,
    source: Sequence[str],
    out: Path,
    *,
    speed: float,
    namespace: str = NAMESPACE,
    force: bool = False,
    watched: bool = False,
    only: Collection[str] = EXECUTABLES,
) -> list[Row]:
    """The processes for the caller to start as its own children; the run ends with `world`.

    `source` is how the world loads `scenario`: a preset or file, then any KEY=VALUE words.
    `watched` asks for markers even in lockstep. `only` is this machine's share of the executables.
    """
    namespace = checked_namespace(namespace)
    check_speed(speed)
    for name in only:
        if name not in EXECUTABLES:
            choices = ", ".join(EXECUTABLES)
            raise InputError(f"no node {name!r}; there are {choices}{suggest(name, EXECUTABLES)}")
    shared = [f"--namespace={namespace}", f"--parent={os.getpid()}"]
    if "world" in only:  # so that these nodes serve no other run's world
        shared.append(f"--world={new_world_id()}")
    folder = f"--out={out.absolute()}"
    world = [folder, f"--speed={speed}", *["--force"] * force, *source]
    table = [Row("world", "world", world, False), Row("hdv", "hdv", [], True)]
    if scenario.signal.policy != "external":
        table.append(Row("controller", "controller", [], True))
    for host in range(PLANNER_HOSTS):
        table.append(Row(f"planners_{host}", "planners", [f"--host={host}"], True))
    if watched or speed > 0 or (scenario.external.vehicles and not scenario.external.lockstep):
        table.append(Row("visualiser", "visualiser", [], True))
    if scenario.output.bag:
        table.append(Row("bag", "bag", [folder], False))
    return [r._replace(arguments=shared + r.arguments) for r in table if r.executable in only]


def new_world_id() -> int:
    return random.SystemRandom().randrange(1, 2**32)


def checked_namespace(namespace: str) -> str:
    absolute = "/" + namespace.removeprefix("/")
    if not re.fullmatch(r"(/[A-Za-z](_?[A-Za-z0-9])*)+", absolute) or len(absolute) > 100:
        raise InputError(
            f"namespace is {namespace[:120]!r}; it must be up to 100 letters, digits and single "
            "underscores, with a letter first, as in /run_2"
        )
    return absolute


def clock_topic(namespace: str) -> str:
    """Two runs in one domain must not fight over /clock."""
    return "/clock" if namespace == NAMESPACE else "clock"


def check_speed(speed: float) -> None:
    if not (speed == 0 or 0.01 <= speed <= MAX_SPEED):
        raise InputError(f"speed is {speed:g}; it must be 0 for lockstep, or 0.01 to {MAX_SPEED}")


def environment() -> dict[str, str]:
    """Variables for every process of a run, RViz too."""
    # Nothing here needs BLAS, whose threads would spin in each process as it starts.
    return discovery.variables() | {"OPENBLAS_NUM_THREADS": "1"}


def timeout() -> float:
    """Seconds of silence after which the world gives up on a node, or a node on the world."""
    text = os.environ.get("INTERSIM_TIMEOUT") or "30"
    if not re.fullmatch(r"[0-9]{1,6}(\.[0-9]*)?", text) or float(text) < 1:
        raise InputError(f"INTERSIM_TIMEOUT is {text!r}; it must be 1 to 999999 seconds")
    return float(text)


def exit_status(returncode: int) -> int:
    """A node that has done its work, and then hangs in closing DDS, ends itself by SIGALRM."""
    return 0 if returncode == -signal.SIGALRM else returncode
