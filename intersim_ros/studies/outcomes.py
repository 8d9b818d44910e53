"""A sweep's figures: a row for each run, means for each cell, and totals."""

import csv
import io
import math
import statistics
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from intersim_ros.model.errors import printable
from intersim_ros.results.verdict import FAULTS
from intersim_ros.studies.study import MEASURES, Cell, Study
from intersim_ros.studies.workers import Outcome

MOST_NAMED = 20  # failed runs on the terminal; the CSV has them all
WIDTH = 100  # of the terminal
Table = list[list[str]]  # headings first


class Run(NamedTuple):
    name: str
    cell: Cell
    seed: int
    outcome: Outcome
    repeat: Path | None  # the scenario file of a run that went wrong


class Estimate(NamedTuple):
    mean: float
    half_width: float | None  # of the 95% interval, which takes two runs


class Means(NamedTuple):
    cell: Cell
    runs: int
    estimates: dict[str, Estimate]  # by measure


def problem(outcome: Outcome) -> str | None:
    if isinstance(outcome, str):
        return f"failed: {outcome}"
    if outcome["complete"] and outcome["audit"]["passed"]:
        return None
    found = ", ".join(f"{FAULTS[k]}: {n}" for k, n in outcome["audit"]["faults"].items() if n)
    return f"{'failed its audit' if outcome['complete'] else 'did not finish'}: {found}"


def estimate(values: list[float]) -> Estimate:
    """Student's t interval."""
    from scipy.special import stdtrit

    if len(values) < 2:
        return Estimate(values[0], None)
    error = statistics.stdev(values) / math.sqrt(len(values))
    return Estimate(statistics.fmean(values), float(stdtrit(len(values) - 1, 0.975)) * error)


def cell_means(study: Study, runs: list[Run]) -> list[Means]:
    """Over the runs that finished. One that stalled would count only its quickest trips."""
    by_cell = defaultdict(list)
    for run in runs:
        if not isinstance(run.outcome, str) and run.outcome["complete"]:
            by_cell[id(run.cell)].append(run.outcome)
    means = []
    for cell in study.cells:
        summaries = by_cell[id(cell)]
        values = {m: [each[m] for each in summaries if each.get(m) is not None] for m in MEASURES}
        means.append(Means(cell, len(summaries), {m: estimate(v) for m, v in values.items() if v}))
    return means


def means_tables(study: Study, means: list[Means]) -> list[Table]:
    """Each has as many measures as fit a terminal. A change is from a reference, or no CAVs."""
    referenced = study.cells[0].reference
    versus_none = not referenced and "0" in study.axes.get("penetration", ())
    by_values = {tuple(each.cell.values.values()): each for each in means}
    origin = {"penetration": "0"} | ({"case": study.baseline} if study.baseline else {})
    start = [[*study.axes, "runs"]]
    for cell, runs, _ in means:
        values = (study.labels.get(v, v) if key == "case" else v for key, v in cell.values.items())
        start.append([*values, str(runs)])
    tables: list[Table] = []
    for measure, heading in MEASURES.items():
        part = [[heading, *["reference", "difference"] * (measure in referenced)]]
        part[0] += ["vs baseline" if study.baseline else "vs no CAVs"] * versus_none
        for cell, _, estimates in means:
            found = estimates.get(measure)
            part.append(row := [interval(found, 4 if measure == "mean_battery" else 2)])
            if measure in referenced:
                given = cell.reference[measure]
                row += ["" if given is None else f"{given:g}", _change(found, given)]
            if versus_none:
                baseline = by_values[tuple((cell.values | origin).values())]
                base = baseline.estimates.get(measure) if baseline.cell is not cell else None
                row.append(_change(found, base.mean if base else None))
        if tables and len(aligned(wider := _beside(tables[-1], part))[0]) <= WIDTH:
            tables[-1] = wider
        else:
            tables.append(_beside(start, part))
    return tables


def _beside(left: Table, right: Table) -> Table:
    return [a + b for a, b in zip(left, right, strict=True)]


def aligned(table: Table, texts: int = 0) -> list[str]:
    """The first `texts` columns are set to the left."""
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    sides = [str.ljust if k < texts else str.rjust for k in range(len(widths))]
    columns = (zip(sides, row, widths, strict=True) for row in table)
    return ["  ".join(side(text, n) for side, text, n in row).rstrip() for row in columns]


def interval(found: Estimate | None, decimals: int) -> str:
    if found is None:
        return "-"
    return " ± ".join(f"{value:.{decimals}f}" for value in found if value is not None)


def _change(found: Estimate | None, base: float | None) -> str:
    return f"{found.mean / base - 1:+.1%}" if found and base else ""


def totals(study: Study, runs: list[Run]) -> list[str]:
    summaries = [run.outcome for run in runs if not isinstance(run.outcome, str)]
    faults: Counter[str] = Counter()
    for summary in summaries:
        faults.update(summary["audit"]["faults"])
    found = ", ".join(f"{FAULTS[fault]}: {n:,}" for fault, n in faults.items() if n)
    passed, planned = sum(not run.repeat for run in runs), len(study.cells) * len(study.seeds)
    finished, arrived = (sum(each[key] for each in summaries) for key in ("finished", "arrived"))
    lines = [
        f"{passed:,} of {planned:,} runs finished and passed the audit.",
        f"{finished:,} of {arrived:,} vehicles finished. Faults: {found or 'none'}.",
    ]
    if len(runs) < planned:
        lines[0] += f" INCOMPLETE: {planned - len(runs):,} are still to run; repeat the command."
    if close := sum(each["audit"]["encroachments"] for each in summaries):
        lines.append(
            f"Close calls: {close:,}. In each, a vehicle crossed another's path under 1 s after it."
        )
    if over := sum(each["capacity"]["over_capacity"] for each in summaries):
        lines.append(f"Demand was over capacity in {over:,} runs; there, delay grows with time.")
    return lines


def filter_actions(runs: list[Run]) -> Iterator[str]:
    exact = [run for run in runs if run.cell.scenario.hdv.variation == 0]
    for which, group in (("", runs), (" with hdv.variation=0", exact * (len(exact) < len(runs)))):
        counts = [run.outcome["planner"] for run in group if not isinstance(run.outcome, str)]
        if steps := sum(each["cav_steps"] for each in counts):
            share = sum(each["filter_actions"] for each in counts) / steps
            yield f"The safety filter acted in {share:.3%} of {steps:,} CAV steps{which}."


def failures(runs: list[Run]) -> list[str]:
    wrong = [run for run in runs if run.repeat]
    return [printable(f"{run.name}: {problem(run.outcome)} ({run.repeat})") for run in wrong]


def describe(study: Study, runs: list[Run]) -> str:
    lines = [f"{study.title}: means over seeds, with 95% intervals"]
    for table in means_tables(study, cell_means(study, runs)):
        lines += [*aligned(table), ""]
    return "\n".join([*lines, *closing_lines(study, runs), *filter_actions(runs)])


def closing_lines(study: Study, runs: list[Run]) -> list[str]:
    wrong = failures(runs)
    more = [f"and {len(wrong) - MOST_NAMED} more"] * (len(wrong) > MOST_NAMED)
    return [*wrong[:MOST_NAMED], *more, *(textwrap.fill(x, WIDTH) for x in totals(study, runs))]


def tidy_csv(study: Study, runs: list[Run]) -> str:
    rows = [
        {**run.cell.values, "seed": run.seed, "problem": problem(run.outcome)}
        | _figures(run.outcome)
        for run in runs
    ]
    return csv_text(rows, [*study.axes, "seed", "problem"])


def csv_text(rows: list[dict[str, Any]], first: Iterable[str]) -> str:
    columns = dict.fromkeys([*first, *(key for row in rows for key in row)])
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    return text.getvalue()


def _figures(outcome: Outcome) -> dict[str, Any]:
    if isinstance(outcome, str):
        return {}
    audit = outcome["audit"]
    figures = {key: value for key, value in outcome.items() if not isinstance(value, dict)}
    del figures["format"]
    figures["audit_passed"] = audit["passed"]
    figures |= {
        f"faults_{fault}": n for fault, n in audit["faults"].items() if fault not in figures
    }
    figures |= {key: value for key, value in audit.items() if key.startswith(("min_", "encroach"))}
    figures |= outcome["planner"] | outcome["capacity"]
    for name, group in (outcome["by_kind"] | outcome.get("by_class", {})).items():
        figures |= {f"{name.lower()}_{key}": value for key, value in group.items()}
    return figures


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):  # a spreadsheet would run a name that starts like a formula
        return "'" * value.lstrip().startswith(("=", "+", "-", "@")) + printable(value)
    return value
