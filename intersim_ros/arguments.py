"""The options and help of the `intersim` command."""

import argparse
import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from intersim_ros import __version__
from intersim_ros.model.errors import InputError, show

_SETTINGS = "KEY=VALUE words change settings, as in penetration=70% signal.policy=fixed."
_COUNTS = """To run the intersection beside itself without CAVs, add a setting such as
penetration=30% or penetration=[30%,60%], and --out. seeds=10 changes the number of seeds."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see `{self.prog} --help`")


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """KEY=VALUE words may stand anywhere after the command, and end up in `settings`."""
    parser = _Parser(
        prog="intersim",
        description="A signalised intersection with automated and human-driven vehicles.",
    )
    parser.add_argument("--version", action="version", version=f"intersim {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, text: str, epilog: str | None = None) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=text, description=text, epilog=epilog)

    run = command("run", "run a scenario over ROS 2", _SETTINGS)
    for each in (run, command("sim", "run a scenario in one process, without ROS", _SETTINGS)):
        _add_run_options(each)
    run.add_argument("--namespace", default="/intersim", help="of the topics (%(default)s)")
    command("audit", "check a stored run").add_argument("folder", type=Path, metavar="DIR")
    _add_report_options(command("report", "draw a stored run"))
    _add_sweep_options(command("sweep", "make many runs, with confidence intervals", _SETTINGS))
    _add_counts_options(command("counts", "read turning-movement counts, and run them", _COUNTS))
    _add_map_options(command("map", "write a scenario's road as a Lanelet2 map", _SETTINGS))
    command("compile", "compile the simulator once, so that every run starts at once")
    chosen = commands.choices.get(argv[0]) if argv else None
    if chosen is None:
        parser.parse_args(argv or ["--help"])
        parser.error("the command comes first")
    return _parse_command(chosen, argv[0], argv[1:])


def _parse_command(
    parser: argparse.ArgumentParser, name: str, words: Sequence[str]
) -> argparse.Namespace:
    parser.add_argument("settings", nargs="*", default=[], metavar="KEY=VALUE", help=_help(parser))
    arguments = parser.parse_intermixed_args(words, argparse.Namespace(command=name))
    if arguments.settings and not parser.epilog:
        parser.error(f"unexpected {show(arguments.settings[0])}")
    if parser.epilog:
        given = [*filter(None, [arguments.source]), *arguments.settings]
        arguments.settings = [word for word in given if _is_setting(word)]
        sources = [word for word in given if not _is_setting(word)]
        if len(sources) > 1:
            parser.error(f"{show(sources[1])} is not KEY=VALUE, which has no spaces in it")
        if not sources and name not in ("run", "sim", "map"):
            parser.error("name the file to read")
        arguments.source = sources[0] if sources else "default"
    return arguments


def _help(parser: argparse.ArgumentParser) -> str:
    return "see below" if parser.epilog else argparse.SUPPRESS


def _is_setting(word: str) -> bool:
    return bool(re.match(r"[\w.-]+:?=", word)) and not os.path.isfile(word)


def _add_folder_options(parser: argparse.ArgumentParser, force: str) -> None:
    parser.add_argument("--out", metavar="DIR", help="for the results (a new folder in results/)")
    parser.add_argument("--force", action="store_true", help=force)


def _add_scenario(parser: argparse.ArgumentParser) -> None:
    text = "a YAML file, or a preset: default, street, paper or sumo_match"
    parser.add_argument("source", nargs="?", metavar="SCENARIO", help=text)


def _add_map_options(parser: argparse.ArgumentParser) -> None:
    _add_scenario(parser)
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="for the map's files"
    )
    parser.add_argument("--force", action="store_true", help="replace the map that DIR holds")


def _add_run_options(parser: argparse.ArgumentParser) -> None:
    _add_scenario(parser)
    _add_folder_options(parser, "replace the results that DIR holds")
    speed = _checked(float, lambda x: x == 0 or 0.01 <= x <= 1000, "0, or from 0.01 to 1000")
    text = "run at X times real time (0: as fast as it can)"
    parser.add_argument("--speed", type=speed, default=0.0, metavar="X", help=text)


def _add_report_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("--export", choices=("png", "pdf"), help="also save the diagrams")
    time: Any = {"type": _checked(float, lambda t: 0 <= t < 1e7, "a time in s"), "metavar": "S"}
    parser.add_argument("--from", dest="start", default=0.0, help="where they start (0)", **time)
    parser.add_argument("--to", dest="end", help="where they end (300 s later)", **time)


def _add_sweep_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="STUDY", help="a YAML file, or table1, soak or clearance")
    _add_folder_options(parser, "start again rather than resume")
    where = parser.add_mutually_exclusive_group()
    workers = _checked(int, lambda n: 1 <= n <= 256, "a whole number from 1 to 256")
    where.add_argument("--workers", type=workers, metavar="N", help="local processes (all cores)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="use this Dask cluster instead")


def _add_counts_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="FILE", help="CSV, xlsx, xls or Synchro UTDF")
    parser.add_argument("--intersection", metavar="ID", help="its id, or part of its name")
    parser.add_argument("--date", metavar="D", help="such as 2025-11-18 (the busiest)")
    parser.add_argument("--from", dest="start", metavar="07:00", help="the start (the peak hour)")
    parser.add_argument("--to", dest="end", metavar="08:00", help="the end (an hour later)")
    parser.add_argument(
        "--peak", type=str.lower, choices=("am", "midday", "pm"), help="that peak hour"
    )
    parser.add_argument("--sheet", metavar="NAME", help="read only this sheet of a workbook")
    parser.add_argument(
        "--north", type=str.lower, choices=("leg", "direction"), help="what North names in the file"
    )
    parser.add_argument(
        "--times",
        type=str.lower,
        choices=("start", "end"),
        help="what a time marks of its interval",
    )
    factor = _checked(
        lambda text: 0.0 if text.lower() == "auto" else float(text) or -1.0,
        lambda x: x == 0 or 0.25 <= x <= 1,
        "auto, or from 0.25 to 1",
    )
    text = "divide the volumes by this peak-hour factor; auto takes the file's"
    parser.add_argument("--phf", type=factor, metavar="F", help=text)
    minutes = _checked(int, lambda n: 1 <= n <= 1440, "a number of minutes from 1 to 1440")
    parser.add_argument("--interval", type=minutes, metavar="MIN", help="how long each count lasts")
    parser.add_argument("--clock", type=int, choices=(12, 24), help="of times without AM or PM")
    for flag, metavar, text in (
        ("--ignore", "NAME", "leave out this sheet, class, column or row; or `totals`"),
        ("--read-as", "NAME=MEANING", "what a heading, cell or sheet means, as in Ost=EB"),
    ):
        parser.add_argument(flag, action="append", default=[], metavar=metavar, help=text)
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--scenario", type=Path, metavar="FILE", help="write a ready scenario")
    _add_folder_options(parser, "replace the scenario, or the results that DIR holds")


def _checked(
    kind: Callable[[str], Any], allows: Callable[[Any], bool], allowed: str
) -> Callable[[str], Any]:
    def convert(text: str) -> Any:
        try:
            if allows(value := kind(text)):
                return value
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"{show(text)} is not {allowed}")

    return convert
