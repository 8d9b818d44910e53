"""The `intersim` command. Each subcommand imports what it needs, so that all start quickly."""

import atexit
import contextlib
import functools
import gc
import importlib
import itertools
import os
import sys
import time
from argparse import Namespace as Arguments
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from intersim_ros.arguments import parse
from intersim_ros.model.errors import InputError, printable

if TYPE_CHECKING:
    from intersim_ros.model.scenario import Scenario

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    # Importing Numba makes so many objects that collecting them takes a quarter of a short run.
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # nothing here gains from its threads
    handlers = _run, _sim, _audit, _report, _sweep, _counts, _map, _compile
    commands = {each.__name__[1:]: each for each in handlers}
    with contextlib.suppress(AttributeError):  # a name that the terminal cannot show is no fault
        sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        arguments = parse(sys.argv[1:] if argv is None else argv)
        status = commands[arguments.command](arguments)
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # as with `| head`; Python would complain again at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except (InputError, OSError) as error:
        print(f"intersim: {printable(str(error))}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else FAILED
    except KeyboardInterrupt:
        print("intersim: interrupted", file=sys.stderr)
        return INTERRUPTED


def _run(arguments: Arguments) -> int:
    from intersim_ros.nodes.common import table

    scenario = _scenario(arguments)
    namespace = table.checked_namespace(arguments.namespace)
    table.environment()
    table.timeout()
    _require_ros()
    from intersim_ros.nodes.common.runner import run

    return run(scenario, _claimed(arguments), speed=arguments.speed, namespace=namespace)


def _sim(arguments: Arguments) -> int:
    from intersim_ros.scenario.loading import check_in_process

    check_in_process(scenario := _scenario(arguments))
    if scenario.output.bag:
        note = "no bag is written, as `intersim sim` has no topics; use `intersim run`"
        print(f"intersim: {note}", file=sys.stderr)
    from intersim_ros.results.measures.describing import describe
    from intersim_ros.results.progress import progress_bar
    from intersim_ros.simulation import simulate

    out = _claimed(arguments)
    _mention_numba()
    with progress_bar() as progress:
        summary = simulate(scenario, out, speed=arguments.speed, progress=progress)
    print(describe(summary))
    print(f"Report: {out / 'report.html'}" if scenario.output.report else f"Results: {out}")
    return 0 if summary["complete"] and summary["audit"]["passed"] else FAILED


def _audit(arguments: Arguments) -> int:
    from intersim_ros.results.audit import audit_folder

    verdict = audit_folder(arguments.folder)
    print(verdict.describe())
    return 0 if verdict.passed else FAILED


def _report(arguments: Arguments) -> int:
    from intersim_ros.results.report import write_report

    if not arguments.export and (arguments.start or arguments.end):
        raise InputError("--from and --to choose what --export shows; add --export png or pdf")
    print(write_report(arguments.folder))
    if arguments.export:
        from intersim_ros.results.report.figures import export_figures

        window = arguments.start, arguments.end
        print(*export_figures(arguments.folder, arguments.export, *window), sep="\n")
    return 0


def _sweep(arguments: Arguments) -> int:
    from intersim_ros.scenario.loading import parse_overrides
    from intersim_ros.studies.study import load_study
    from intersim_ros.studies.sweep import sweep

    study = load_study(arguments.source, parse_overrides(arguments.settings))
    _mention_numba()
    options = {name: getattr(arguments, name) for name in ("force", "workers", "scheduler")}
    return 0 if sweep(study, _folder(arguments), **options) else FAILED


def _counts(arguments: Arguments) -> int:
    import json

    from intersim_ros.counts.files import Hints, Period, read_counts
    from intersim_ros.scenario.loading import parse_overrides

    overrides = parse_overrides(arguments.settings)
    runs = arguments.out or (overrides and not arguments.scenario)
    if runs and (arguments.json or arguments.scenario):
        raise InputError("--json and --scenario cannot go with a run; give them on their own")
    period = Period(arguments.date, arguments.start, arguments.end, arguments.peak)
    hints = Hints(*(getattr(arguments, name) for name in Hints._fields))
    reading = read_counts(Path(arguments.source), arguments.intersection, period, hints)
    if arguments.phf is not None:
        from intersim_ros.counts.fitting import at_peak_rate

        at_peak_rate(reading, arguments.phf)
    if runs:
        from intersim_ros.studies.comparison import compare
        from intersim_ros.studies.sweep import sweep

        study, files, assumptions = compare(reading, overrides, Path(arguments.source).name)
        reading.notes += assumptions
        print(reading.describe(), end="\n\n", flush=True)
        _mention_numba()
        return 0 if sweep(study, _folder(arguments), force=arguments.force, files=files) else FAILED
    if arguments.scenario:
        from intersim_ros.counts.fitting import fit_scenario

        text, assumptions = fit_scenario(reading, overrides)
        reading.notes += assumptions
        if arguments.scenario.suffix.lower() not in (".yaml", ".yml"):
            raise InputError(f"--scenario is {arguments.scenario}; it must name a .yaml file")
        _write({arguments.scenario: text}, arguments.force)
    print(json.dumps(reading.as_json(), indent=2) if arguments.json else reading.describe())
    if arguments.scenario and not arguments.json:
        print(f"Scenario: {arguments.scenario}")
    return 0


def _map(arguments: Arguments) -> int:
    from intersim_ros.maps.lanelet2.writing import map_files
    from intersim_ros.road.road import Road

    scenario = _scenario(arguments)
    files = {
        arguments.out / name: text for name, text in map_files(scenario, Road(scenario)).items()
    }
    _write(files, arguments.force)
    print(*files, sep="\n")
    return 0


def _compile(_: Arguments) -> int:
    from intersim_ros.compiling import compile_all

    _mention_numba()
    compile_all(functools.partial(print, flush=True))
    return 0


def _scenario(arguments: Arguments) -> "Scenario":
    from intersim_ros.scenario.loading import load_scenario, parse_overrides

    return load_scenario(arguments.source, parse_overrides(arguments.settings))


def _mention_numba() -> None:
    from intersim_ros.model.jit import missing_numba

    if advice := missing_numba():
        print(f"intersim: {advice}", file=sys.stderr)


def _require_ros() -> None:
    remedies = {
        "rclpy": "source a ROS 2 installation, or install with `make install`",
        "intersim_ros.msg": "build the messages with `colcon build` or `make install`",
    }
    for module, remedy in remedies.items():
        try:
            importlib.import_module(module)
        except ImportError as error:
            raise InputError(
                f"`intersim run` needs ROS 2, but cannot import {module} ({error}); {remedy}. "
                "`intersim sim` makes the same run without ROS"
            ) from None


def _claimed(arguments: Arguments) -> Path:
    from intersim_ros.results.files.folder import claim

    claim(out := _folder(arguments), arguments.force)
    return out


def _folder(arguments: Arguments) -> Path:
    """--out, or else a new folder under results/."""
    if arguments.out:
        return Path(arguments.out)
    stem = f"results/{Path(arguments.source).stem}-{time.strftime('%Y%m%d-%H%M%S')}"
    for attempt in itertools.count(1):
        folder = Path(stem if attempt == 1 else f"{stem}-{attempt}")
        try:
            folder.mkdir(parents=True)
            break
        except FileExistsError:  # another run started in the same second
            continue
        except OSError as error:
            raise InputError(f"cannot create {folder}: {error.strerror}; give --out") from None
    return folder


def _write(files: dict[Path, str], force: bool) -> None:
    from intersim_ros.results.files.folder import replace, writing

    for path in filter(os.path.exists, () if force else files):
        raise InputError(f"{path} already exists; choose another name, or use --force")
    for path, text in files.items():
        with writing(path.parent):
            path.parent.mkdir(parents=True, exist_ok=True)
        replace(path, text.encode())
