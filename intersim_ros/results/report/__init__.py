"""Writes report.html: one offline page, made from the result files alone."""

import base64
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from intersim_ros.results.files import folder
from intersim_ros.results.files.rows import HEADING, TIME, P, V, X, Y
from intersim_ros.results.files.stored import StoredRun
from intersim_ros.results.measures.capacity import describe_capacity
from intersim_ros.results.measures.describing import describe_real_vehicles, groups, only_unfinished
from intersim_ros.results.measures.service import Service
from intersim_ros.results.measures.summary import Summary
from intersim_ros.results.report import drawing
from intersim_ros.results.report.tracks import MAX_POINTS, REPLAN, STYLE, Motion, load_motion
from intersim_ros.results.styles import STYLES
from intersim_ros.results.verdict import FAULTS, SIMULATED_ONLY
from intersim_ros.scenario.loading import dump_scenario

PAGE = Path(__file__).with_name("page")
_FINEST, _COARSEST = 0.3, 8.0  # s between the points of a track


def write_report(out: Path) -> Path:
    run = StoredRun(Path(out))
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(PAGE),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters["figure"] = _figure
    summary = run.whole_summary()
    driven = summary["audit"]["samples"] * run.scenario.step
    motion = load_motion(run, min(max(driven / (0.4 * MAX_POINTS), _FINEST), _COARSEST))
    page = pages.get_template("report.html").render(
        name=run.out.resolve().name,
        summary=summary,
        scenario=run.scenario,
        settings=dump_scenario(run.scenario),
        arrivals=run.scenario.demand.arrivals,
        capacity=describe_capacity(summary),
        real_vehicles=describe_real_vehicles(summary),
        groups=groups(summary),
        faults=FAULTS,
        simulated_only=SIMULATED_ONLY if "external" in summary["by_kind"] else (),
        only_unfinished=only_unfinished(summary),
        service=_service(run, summary),
        has_samples=run.has_samples,
        motion=motion,
        data=_data(run, motion),
    )
    folder.replace(run.out / folder.REPORT, page.encode(errors="replace"))
    return run.out / folder.REPORT


def _figure(value: float | None, decimals: int = 1) -> str:
    return "–" if value is None else f"{value:,.{decimals}f}"


def _service(run: StoredRun, summary: Summary) -> Summary:
    """Release 0.1.0 stored none of these figures; all but the queues follow from its trips."""
    if "by_movement" in summary:
        return summary
    service = Service(run.scenario, run.road, max((t.arrival for t in run.trips), default=0.0))
    for trip in run.trips:
        service.add(trip)
    return service.figures(None, summary["duration"])


def _data(run: StoredRun, motion: Motion) -> dict[str, Any]:
    """What the page's script draws. Points travel as 32-bit floats, seven to a row.

    All places are from the junction's centre.
    """
    scenario, road = run.scenario, run.road
    end = motion.cut_at or max(run.summary["duration"], 1.0)
    points = np.vstack([np.empty((0, 9)), *(track.points for track in motion.tracks)])
    points[:, STYLE] += len(STYLES) * points[:, REPLAN]
    points[:, [X, Y]] -= road.centre.real, road.centre.imag
    packed = points[:, [TIME, P, V, X, Y, HEADING, STYLE]].astype("<f4").tobytes()
    charts = drawing.charts(run, motion.speed)
    return {
        "end": end,
        "line": scenario.road.approach_length,
        "length": scenario.road.approach_length + scenario.road.departure_length,
        "laneWidth": scenario.road.lane_width,
        "halfSize": road.half_size,
        "road": drawing.road_shapes(road, scenario.road.lane_width),
        "lanes": drawing.lanes(road),
        "movements": [{"name": m.name, "turn": m.turn} for m in road.movements],
        "spans": drawing.light_spans(run, end),
        "lights": drawing.LIGHTS,
        "styles": [style._asdict() for style in STYLES],
        "charts": [
            chart._asdict() | {"curves": [[c.style._asdict(), c.x, c.y] for c in chart.curves]}
            for chart in charts
        ],
        "vehicles": [
            [trip.id, lane, trip.turn, trip.length, trip.width, len(own)]
            for trip, lane, own in motion.tracks
        ],
        "points": base64.b64encode(packed).decode(),
    }
