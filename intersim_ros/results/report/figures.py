"""Exports the report's diagrams as PNG or PDF, sized for a paper."""

import io
import itertools
import math
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from intersim_ros.model.errors import InputError
from intersim_ros.results.files import folder
from intersim_ros.results.files.rows import TIME, P
from intersim_ros.results.files.stored import StoredRun
from intersim_ros.results.report import drawing
from intersim_ros.results.report.tracks import REPLAN, STYLE, Track, load_motion
from intersim_ros.results.styles import STYLES, Style

WIDTH = 7.0  # inches: both columns of a journal page
WINDOW = 300.0  # s shown unless asked otherwise; much more is a blur
_ACROSS = 3  # charts in a row
_LOOK: Any = {
    "font.size": 8,
    "pdf.fonttype": 42,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}
_REPLAN: Any = {"label": "replan", "ms": 1.2, "mew": 0}
_NEW_MODE: Any = {"label": "with a new mode", "ms": 3, "mew": 0.5, "mfc": "white"}
_ON_RED: Any = {"label": "lawful turn on red", "ms": 4, "mew": 0.5, "mfc": "white"}


def export_figures(
    out: Path, suffix: str, start: float = 0.0, end: float | None = None
) -> list[Path]:
    """Write <out>/figures. Time-space diagrams and the signals show `start` to `end` seconds."""
    if suffix not in ("png", "pdf"):
        raise InputError(f"the format of figures is {suffix!r}; it must be png or pdf")
    run = StoredRun(Path(out))
    duration = max(run.whole_summary()["duration"], 1.0)
    end = start + WINDOW if end is None else end
    if not (0 <= start < end and start < duration):
        raise InputError(f"{start:g} to {end:g} s is no part of the run's {duration:g} s")
    end = min(end, duration)
    motion = load_motion(run, max(0.2, (end - start) / 1500), start, end)
    window = start, motion.cut_at or end
    spans = drawing.light_spans(run, end)
    with matplotlib.rc_context(_LOOK):
        figures = {
            "speed-energy": _charts(drawing.charts(run, motion.speed)),
            "signals": _signals(run, spans, window),
        }
        for index, lane in enumerate(drawing.lanes(run.road) if run.has_samples else ()):
            tracks = [track for track in motion.tracks if track.lane == index]
            figures[f"time-space-{lane['name']}"] = _time_space(run, lane, tracks, spans, window)
        with folder.writing(run.out):
            (run.out / folder.FIGURES).mkdir(exist_ok=True)
        return [
            _save(f, run.out / folder.FIGURES / f"{name}.{suffix}") for name, f in figures.items()
        ]


def _save(figure: Figure, path: Path) -> Path:
    content = io.BytesIO()
    undated = {"CreationDate": None} if path.suffix == ".pdf" else None
    figure.savefig(content, format=path.suffix[1:], dpi=200, metadata=undated, bbox_inches="tight")
    folder.replace(path, content.getvalue())
    return path


def _time_space(
    run: StoredRun,
    lane: dict[str, Any],
    tracks: list[Track],
    spans: list[list[drawing.Span]],
    window: tuple[float, float],
) -> Figure:
    layout = run.scenario.road
    length = layout.approach_length + layout.departure_length
    figure = Figure((WIDTH, 2.8))
    axes = figure.subplots()
    axes.set(xlim=window, ylim=(0, length), xlabel="time (s)", ylabel="position (m)")
    axes.set_title(lane["title"], loc="left")
    distinct = dict.fromkeys(tuple(spans[movement]) for movement in lane["movements"])
    for row, own in enumerate(distinct):
        # Past the line, so that it hides nobody who waits there.
        _light_bar(
            axes, list(own), layout.approach_length + (row + 0.15) * length / 28, length / 30, 0
        )
    handles, on_red = {}, drawing.turns_on_red(run)
    for _, _, points in tracks:
        changes = np.flatnonzero(np.diff(points[:, STYLE])) + 1
        for first, last in itertools.pairwise([0, *changes, len(points)]):
            piece, index = points[first : last + 1], int(points[first, STYLE])
            (handles[index],) = axes.plot(piece[:, TIME], piece[:, P], **_pen(STYLES[index]))
        for order, (rows, look) in enumerate([(points, _REPLAN), (points[changes], _NEW_MODE)], 10):
            if len(marks := rows[rows[:, REPLAN] > 0]):
                (handles[order],) = axes.plot(marks[:, TIME], marks[:, P], "ko", zorder=3, **look)
    if times := [on_red[trip.id] for trip, _, _ in tracks if trip.id in on_red]:
        places = [layout.approach_length] * len(times)
        (handles[12],) = axes.plot(times, places, "k>", zorder=3, **_ON_RED)
    _legend(axes, [handle for _, handle in sorted(handles.items())])
    return figure


def _signals(
    run: StoredRun, spans: list[list[drawing.Span]], window: tuple[float, float]
) -> Figure:
    figure = Figure((WIDTH, 2.8))
    axes = figure.subplots()
    for row, own in enumerate(spans):
        _light_bar(axes, own, row, 0.75)
    axes.set(xlim=window, ylim=(len(spans) - 0.4, -0.6), xlabel="time (s)")
    axes.set_yticks(range(len(spans)), [movement.name for movement in run.road.movements])
    _legend(axes, [])
    return figure


def _charts(charts: list[drawing.Chart]) -> Figure:
    rows = math.ceil(len(charts) / _ACROSS)
    figure = Figure((WIDTH, 2.3 * rows), layout="constrained")
    for place, chart in enumerate(charts, 1):
        axes = figure.add_subplot(rows, _ACROSS, place)
        axes.set(title=chart.title, xlabel=chart.x_label, ylabel=chart.y_label)
        for style, x, y in chart.curves:
            axes.plot(x, y, **_pen(style))
        if not chart.curves:
            axes.text(0.5, 0.5, "no data stored", ha="center", transform=axes.transAxes)
            continue
        if chart.stop_line:
            axes.axvline(chart.stop_line, color="0.8", linewidth=0.8, zorder=0)
        axes.set_ylim(bottom=0)
        axes.legend()
    return figure


def _pen(style: Style) -> dict[str, Any]:
    dashes = (0, style.dash) if style.dash else "-"
    return {"color": style.colour, "ls": dashes, "lw": 0.65 * style.width, "label": style.label}


def _light_bar(
    axes: Axes, spans: list[drawing.Span], level: float, height: float, below: float = 0.5
) -> None:
    """`below` is the share of each bar that lies under the level."""
    for state, (colour, share) in drawing.LIGHTS.items():
        bars = [(start, end - start) for start, end, shown in spans if shown == state]
        axes.broken_barh(bars, (level - below * share * height, share * height), facecolor=colour)


def _legend(axes: Axes, handles: list[Any]) -> None:
    lights = [
        Line2D([], [], color=colour, lw=6 * share, solid_capstyle="butt", label=state)
        for state, (colour, share) in drawing.LIGHTS.items()
    ]
    place: Any = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.17)}
    axes.legend(handles=handles + lights, ncol=5, handlelength=2.6, columnspacing=1, **place)
