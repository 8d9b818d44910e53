"""Writes report.html: one offline page, made from the result files alone."""

import base64
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from intersim_ros.model.movement import Movement
from intersim_ros.results.files import folder
from intersim_ros.results.files.rows import HEADING, TIME, P, V, X, Y
from intersim_ros.results.files.stored import StoredRun
from intersim_ros.results.measures import describing
from intersim_ros.results.measures.capacity import describe_capacity
from intersim_ros.results.report import drawing, tables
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
    summary = tables.completed_summary(run)
    driven = summary["audit"]["samples"] * run.scenario.step
    motion = load_motion(run, min(max(driven / (0.4 * MAX_POINTS), _FINEST), _COARSEST))
    page = pages.get_template("report.html").render(
        name=run.out.resolve().name,
        summary=summary,
        scenario=run.scenario,
        settings=dump_scenario(run.scenario),
        arrivals=run.scenario.demand.arrivals,
        capacity=describe_capacity(summary),
        real_vehicles=describing.describe_real_vehicles(summary),
        groups=describing.groups(summary),
        kinds=describing.kinds(summary),
        control_delay=describing.CONTROL_DELAY,
        faults=FAULTS,
        simulated_only=SIMULATED_ONLY if "external" in summary["by_kind"] else (),
        only_unfinished=describing.only_unfinished(summary),
        longest=tables.longest_delays(run),
        drawn={track.trip.id for track in motion.tracks},
        has_samples=run.has_samples,
        motion=motion,
        data=_data(run, motion),
    )
    folder.replace(run.out / folder.REPORT, page.encode(errors="replace"))
    return run.out / folder.REPORT


def _figure(value: float | None, decimals: int = 1) -> str:
    return "–" if value is None else f"{value:,.{decimals}f}"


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
    charts, on_red = drawing.charts(run, motion.speed), drawing.turns_on_red(run)
    return {
        "end": end,
        "warmUp": scenario.output.warm_up,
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
            [
                *(trip.id, lane, Movement(trip.approach, trip.turn).name, trip.vehicle_class),
                *(trip.length, trip.width, trip.control_delay, on_red.get(trip.id), len(own)),
            ]
            for trip, lane, own in motion.tracks
        ],
        "points": base64.b64encode(packed).decode(),
    }
