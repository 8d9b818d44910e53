"""A study in steps, from a baseline to another signal and to CAVs: its figures and its gains."""

import dataclasses
import itertools
import statistics
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from intersim_ros.model.movement import MOVEMENTS
from intersim_ros.model.scenario import Scenario
from intersim_ros.results.measures.service import level_of_service
from intersim_ros.studies.outcomes import (
    WIDTH,
    Estimate,
    Run,
    Table,
    aligned,
    closing_lines,
    csv_text,
    estimate,
    interval,
)
from intersim_ros.studies.site import storage, volumes
from intersim_ros.studies.study import Cell, Study

DELAY, PETROL, WHOLE = "mean_control_delay", "mean_petrol", "all"
Summary = dict[str, Any]


class Row(NamedTuple):
    """Of a movement, an approach or the whole junction."""

    name: str
    volume: float  # veh/h
    delay: Estimate | None
    saturation: float | None
    queue: float | None  # m
    storage: float | None  # m
    overflows: bool

    @property
    def level(self) -> str | None:
        return level_of_service(self.delay.mean if self.delay else None)


class Step(NamedTuple):
    number: int
    case: str
    share: float
    name: str
    scenario: Scenario
    summaries: dict[int, Summary]  # by seed, of the runs that finished

    def figure(self, key: str) -> Estimate | None:
        return _estimate([each[key] for each in self.summaries.values()])

    def close_calls(self) -> int:
        return sum(each["audit"]["encroachments"] for each in self.summaries.values())

    def rows(self) -> list[Row]:
        """Each approach is followed by its movements, and the whole junction comes last."""
        runs = list(self.summaries.values())
        demand, rows = volumes(self.scenario, runs), []

        def row(name: str, figures: list[Summary], parts: list[Row]) -> Row:
            queue = _mean([each.get("queue_length_95") for each in figures])
            room = None if parts else storage(self.scenario, name)
            return Row(
                name,
                sum(part.volume for part in parts) if parts else demand.get(name, 0),
                _estimate([each[DELAY] for each in figures]),
                _mean([each.get("degree_of_saturation") for each in figures]),
                queue,
                room,
                any(part.overflows for part in parts)
                or bool(room and queue and round(queue) > round(room)),
            )

        for bound, names in itertools.groupby(filter(demand.get, MOVEMENTS), lambda n: n[:2]):
            own = [row(name, [run["by_movement"][name] for run in runs], []) for name in names]
            rows += [row(bound, [run["by_approach"][bound] for run in runs], own), *own]
        legs = [each for each in rows if each.name not in MOVEMENTS]
        return [*rows, row(WHOLE, [run | run["capacity"] for run in runs], legs)]


class Gain(NamedTuple):
    cause: str  # signal, CAVs or both
    name: str
    before: Step
    after: Step

    def change(self, key: str) -> Estimate | None:
        """Seed by seed, as one seed brings the same vehicles in every step."""
        seeds = sorted(self.before.summaries.keys() & self.after.summaries.keys())
        pairs = ((self.before.summaries[k][key], self.after.summaries[k][key]) for k in seeds)
        return _estimate([b - a for a, b in pairs if a is not None and b is not None])

    def verdict(self, key: str) -> str:
        if (change := self.change(key)) is None or change.half_width is None:
            return "too few runs"
        if abs(change.mean) <= change.half_width:
            return "no clear change"
        return "lower" if change.mean < 0 else "higher"

    def in_words(self) -> str:
        """What follows "control delay"."""
        if (change := self.change(DELAY)) is None:
            return "is not known, as no pair of runs finished"
        if self.verdict(DELAY) == "no clear change":
            return f"shows no clear change ({signed(change)} s)"
        size = interval(change._replace(mean=abs(change.mean)), 1)
        single = " in a single run" * (change.half_width is None)
        return f"{'falls' if change.mean < 0 else 'rises'} by {size} s{single}"


def is_stepped(study: Study) -> bool:
    plain = list(study.axes) == ["case", "penetration"] and not study.cells[0].reference
    return (
        plain and bool(study.baseline) and all(map(_same_traffic, itertools.pairwise(study.cells)))
    )


def _same_traffic(cells: tuple[Cell, Cell]) -> bool:
    """Otherwise what differs between the cases could not be put down to their signals."""
    a, b = (
        (s.demand, dataclasses.replace(s.road, survey=None), s.vehicle, s.hdv, s.cav, s.incidents)
        for s in (cell.scenario for cell in cells)
    )
    return a == b


class Steps:
    def __init__(self, study: Study, runs: list[Run]) -> None:
        self.study, self.runs = study, runs
        finished: dict[int, dict[int, Summary]] = defaultdict(dict)
        for run in runs:
            if not isinstance(run.outcome, str) and run.outcome["complete"]:
                finished[id(run.cell)][run.seed] = run.outcome
        cases = sorted(study.axes["case"], key=lambda case: case != study.baseline)
        cells = sorted(
            study.cells, key=lambda c: (cases.index(c.values["case"]), c.scenario.penetration)
        )
        self.steps = []
        for number, cell in enumerate(cells, 1):
            case, share = cell.values["case"], cell.scenario.penetration
            name = capital(f"{study.label(case)}, {_cavs(share)}")
            self.steps.append(Step(number, case, share, name, cell.scenario, finished[id(cell)]))
        self.humans = {step.case: step for step in self.steps if not step.share}
        self.gains = list(self._gains())

    def _gains(self) -> Iterator[Gain]:
        first, label = self.steps[0], self.study.label
        for step in list(self.humans.values())[1:]:
            yield Gain("signal", capital(f"{label(step.case)} alone"), first, step)
        mixed = [step for step in self.steps if step.share]
        for step in mixed:
            name = f"{_cavs(step.share)} under {label(step.case)}"
            yield Gain("CAVs", name, self.humans[step.case], step)
        for step in (step for step in mixed if step.case != first.case):
            yield Gain("both", capital(f"{label(step.case)} and {_cavs(step.share)}"), first, step)

    def answer(self) -> list[str]:
        """The baseline and what each signal gains, in a sentence; then what the most CAVs add."""
        first, label = self.steps[0], self.study.label
        if (delay := first.figure(DELAY)) is None:
            return [f"There is no answer yet, as no trip was measured under {label(first.case)}."]
        clauses = [
            f"With human drivers, control delay under {label(first.case)} is {delay.mean:.1f} s a "
            f"vehicle (level of service {level_of_service(delay.mean)})"
        ]
        signals = (gain for gain in self.gains if gain.cause == "signal")
        clauses += [f"with {label(g.after.case)} alone it {g.in_words()}" for g in signals]
        most = max(step.share for step in self.steps)
        added = [
            f"{gain.in_words()} under {label(gain.after.case)}"
            for gain in self.gains
            if gain.cause == "CAVs" and gain.after.share == most
        ]
        cavs = f"With {_cavs(most)} in place of none, it {', and '.join(added)}."
        over = [str(step.number) for step in self.steps if (step.rows()[-1].saturation or 0) > 1]
        warning = (
            f"Demand is over capacity in step{'s' * (len(over) > 1)} {', '.join(over)}, where "
            "delay would go on growing in a longer period."
        )
        return ["; ".join(clauses) + ".", *[cavs] * bool(added), *[warning] * bool(over)]

    def steps_table(self) -> Table:
        table = [["Step", "Control delay, s", "Level", "Saturation", "Petrol, g", "Close calls"]]
        for step in self.steps:
            whole, petrol = step.rows()[-1], step.figure(PETROL)
            table.append(
                [
                    f"{step.number}. {step.name}",
                    interval(whole.delay, 1),
                    whole.level or "-",
                    "-" if whole.saturation is None else f"{whole.saturation:.2f}",
                    f"{petrol.mean:.1f}" if petrol else "-",
                    f"{step.close_calls():,}",
                ]
            )
        return table

    def describe(self) -> str:
        gains = [["Change", "Steps", "Control delay, s", "Verdict"]]
        for gain in self.gains:
            between = f"{gain.before.number} to {gain.after.number}"
            gains.append([gain.name, between, signed(gain.change(DELAY)), gain.verdict(DELAY)])
        parts = [
            [textwrap.fill(text, WIDTH) for text in (self.study.title, *self.answer())],
            _fitted(self.steps_table()),
            _fitted(gains) if self.gains else [],
            [
                "Control delay is the time that a trip takes beyond the time at the speed limit.",
                "± is the 95% interval over seeds; a change compares runs with the same arrivals.",
                *closing_lines(self.study, self.runs),
            ],
        ]
        return "\n\n".join("\n".join(part) for part in parts if part)

    def movements_csv(self) -> str:
        rows = [
            {"step": step.number, "signal": self.study.label(step.case), "penetration": step.share}
            | {"movement": row.name, "runs": len(step.summaries), "volume": round(row.volume, 1)}
            | _columns("control_delay", row.delay)
            | {"level_of_service": row.level, "degree_of_saturation": _rounded(row.saturation)}
            | {"queue_length_95": _rounded(row.queue), "storage": row.storage}
            | {"overflows": row.overflows}
            for step in self.steps
            for row in step.rows()
        ]
        return csv_text(rows, ())

    def gains_csv(self) -> str:
        rows = [
            {"cause": gain.cause, "change": gain.name}
            | {"from_step": gain.before.number, "to_step": gain.after.number}
            | _columns("control_delay", gain.change(DELAY))
            | _columns("petrol", gain.change(PETROL))
            for gain in self.gains
        ]
        return csv_text(rows, ["cause", "change"])


def signed(change: Estimate | None) -> str:
    return "+" * bool(change and change.mean >= 0) + interval(change, 1)


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _cavs(share: float) -> str:
    return f"{100 * share:g}% CAVs" if share else "no CAVs"


def _fitted(table: Table) -> list[str]:
    """A name that would make it too wide goes on in the next line."""
    room = WIDTH - 2 - max(map(len, aligned([row[1:] for row in table])))
    rows = []
    for name, *cells in table:
        first, *others = textwrap.wrap(name, room, subsequent_indent="   ")
        rows += [[first, *cells], *([line, *[""] * len(cells)] for line in others)]
    return aligned(rows, 1)


def _estimate(values: list[float | None]) -> Estimate | None:
    known = [value for value in values if value is not None]
    return estimate(known) if known else None


def _mean(values: list[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return statistics.fmean(known) if known else None


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 3)


def _columns(name: str, found: Estimate | None) -> dict[str, float | None]:
    mean, half_width = found or (None, None)
    return {name: _rounded(mean), f"{name}_interval": _rounded(half_width)}
