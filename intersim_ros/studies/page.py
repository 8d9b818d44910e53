"""Writes the page of a sweep, and the report of a study in steps."""

from pathlib import Path
from typing import Any

import jinja2

from intersim_ros import __version__
from intersim_ros.model.movement import MOVEMENTS
from intersim_ros.road.road import Road
from intersim_ros.studies import site
from intersim_ros.studies.outcomes import (
    Run,
    cell_means,
    failures,
    filter_actions,
    means_tables,
    totals,
)
from intersim_ros.studies.plots import MOST_FIGURES, plots
from intersim_ros.studies.steps import DELAY, PETROL, Steps, capital, signed
from intersim_ros.studies.study import MEASURES, Study

_PLOTTED = {DELAY: "control delay, s", PETROL: "petrol per trip, g"}


def page(study: Study, runs: list[Run]) -> str:
    means = cell_means(study, runs)
    return _render(
        "sweep.html",
        study,
        runs,
        filter_actions=list(filter_actions(runs)),
        plots=plots(study, means, MEASURES),
        most_plots=MOST_FIGURES,
        tables=means_tables(study, means),
    )


def study_page(steps: Steps) -> str:
    study, first = steps.study, steps.steps[0]
    means, signals, caveats = cell_means(study, steps.runs), [], []
    for case, step in steps.humans.items():
        road = Road(step.scenario)
        text = f"{capital(study.label(case))} {site.control(step.scenario, road)}"
        if caveat := site.shorter_greens(first.scenario, step.scenario):
            caveats.append(f"{capital(study.label(case))} {caveat}")
        signals.append((text, site.phases(step.scenario, road)))
    swept = _PLOTTED.items() if len(study.axes["penetration"]) > 1 else ()
    demand = site.volumes(first.scenario, list(first.summaries.values()))
    return _render(
        "study.html",
        study,
        steps.runs,
        steps=steps,
        period=site.period(first.scenario),
        conditions=site.conditions(first.scenario),
        signals=signals,
        caveats=caveats,
        listed=bool(first.scenario.demand.arrivals),
        legs=site.legs(Road(first.scenario), demand),
        total=sum(demand.values()),
        side=1 if first.scenario.road.drive_on == "right" else -1,
        plots=[svg for key, name in swept for _, svg in plots(study, means, {key: name})],
        names=site.BOUNDS | {name: each.turn for name, each in MOVEMENTS.items()},
        measures=(DELAY, PETROL),
    )


def _render(template: str, study: Study, runs: list[Run], **values: Any) -> str:
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    survey = study.cells[0].scenario.road.survey
    pages.filters.update(signed=signed, figure=_figure)
    return pages.get_template(template).render(
        study=study,
        notes=[*study.notes, *(survey["notes"] if survey else ())],
        sound=len(runs) == len(study.cells) * len(study.seeds) and not failures(runs),
        totals=totals(study, runs),
        failures=failures(runs)[:200],
        version=__version__,
        **values,
    )


def _figure(value: float | None, decimals: int = 0) -> str:
    return "-" if value is None else f"{value:,.{decimals}f}"
