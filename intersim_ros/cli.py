"""The `intersim` command. Each subcommand imports what it needs, so that all start quickly."""

import argparse
import itertools
import math
import os
import re
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from intersim_ros import __version__
from intersim_ros.model.errors import InputError

if TYPE_CHECKING:
    from intersim_ros.model.scenario import Scenario

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
Arguments = argparse.Namespace


def main(argv: Sequence[str] | None = None) -> int:
    try:
        arguments = _parse(sys.argv[1:] if argv is None else argv)
        return int(arguments.command(arguments))
    except InputError as error:
        print(f"intersim: {error}", file=sys.stderr)
        return BAD_INPUT
    except BrokenPipeError:  # as with `| head`; Python would complain again at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except OSError as error:
        print(f"intersim: {error}", file=sys.stderr)
        return FAILED
    except KeyboardInterrupt:
        print("intersim: interrupted", file=sys.stderr)
        return INTERRUPTED


def _run(arguments: Arguments) -> int:
    scenario = _scenario(arguments)
    try:
        import rclpy  # noqa: F401
    except ImportError as error:
        raise InputError(f"`intersim run` needs ROS 2 ({error})") from None
    from intersim_ros.nodes.runner import run

    out = _claimed(arguments)
    return int(run(scenario, out, speed=arguments.speed, namespace=arguments.namespace))


def _sim(arguments: Arguments) -> int:
    scenario = _scenario(arguments)
    from intersim_ros.results.progress import progress_bar
    from intersim_ros.results.summary import describe
    from intersim_ros.simulation import simulate

    out = _claimed(arguments)
    with progress_bar() as progress:
        summary = simulate(scenario, out, speed=arguments.speed, progress=progress)
    print(describe(summary))
    print(f"Report: {out / 'report.html'}" if scenario.output.report else f"Results: {out}")
    return 0 if summary["complete"] else FAILED


def _audit(arguments: Arguments) -> int:
    from intersim_ros.results.audit import audit_folder

    verdict = audit_folder(arguments.folder)
    print(verdict.describe())
    return 0 if verdict.passed else FAILED


def _report(arguments: Arguments) -> int:
    from intersim_ros.results.report import write_report

    print(write_report(arguments.folder))
    if arguments.export:
        from intersim_ros.results.figures import export_figures

        print(*export_figures(arguments.folder, arguments.export), sep="\n")
    return 0


def _scenario(arguments: Arguments) -> "Scenario":
    from intersim_ros.model.loading import load_scenario, parse_overrides

    return load_scenario(arguments.source, parse_overrides(arguments.settings))


def _claimed(arguments: Arguments) -> Path:
    from intersim_ros.results.folder import claim

    out = arguments.out or _fresh_folder(Path(arguments.source).stem)
    claim(out, arguments.force)
    return out


def _fresh_folder(name: str) -> Path:
    stem = f"{name}-{time.strftime('%Y%m%d-%H%M%S')}"
    for attempt in itertools.count(1):
        folder = Path("results", stem if attempt == 1 else f"{stem}-{attempt}")
        try:
            folder.mkdir(parents=True)
            break
        except FileExistsError:
            continue
    return folder


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see `{self.prog} --help`")


def _parse(argv: Sequence[str]) -> Arguments:
    parser = _Parser(prog="intersim")
    parser.add_argument("--version", action="version", version=f"intersim {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(function: Callable[[Arguments], int], text: str) -> argparse.ArgumentParser:
        added = commands.add_parser(function.__name__[1:], help=text, description=text)
        added.set_defaults(command=function)
        return added

    run = command(_run, "run a scenario over ROS 2")
    run.add_argument("--namespace", default="/intersim")
    for each in (run, command(_sim, "run a scenario in one process, without ROS")):
        each.add_argument("source", nargs="?", default="default", metavar="SCENARIO")
        each.add_argument("--out", type=Path)
        each.add_argument("--force", action="store_true")
        each.add_argument("--speed", type=_speed, default=0.0)
    command(_audit, "check a stored run").add_argument("folder", type=Path)
    report = command(_report, "draw a stored run")
    report.add_argument("folder", type=Path)
    report.add_argument("--export", choices=("png", "pdf"))
    settings = [word for word in argv if re.match(r"[A-Za-z][\w.]*:?=", word)]
    arguments = parser.parse_args([word for word in argv if word not in settings])
    arguments.settings = settings
    return arguments


def _speed(text: str) -> float:
    if not 0 <= float(text) < math.inf:
        raise ValueError
    return float(text)
