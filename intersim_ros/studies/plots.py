"""Plots of a sweep's means, with 95% intervals, against the swept setting."""

import importlib.util
import io
import itertools
import math
import warnings
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from intersim_ros.scenario.spelling import number
from intersim_ros.studies.outcomes import Means
from intersim_ros.studies.study import Study

MOST_FIGURES = 24
_PANELS_ACROSS = 4
# Okabe and Ito's colours, which the colour-blind can tell apart; the markers differ too.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_MARKERS = "os^DvPX<"
_STYLE: Any = {"svg.fonttype": "none", "svg.hashsalt": "", "font.size": 9}


def plots(study: Study, means: list[Means], measures: Mapping[str, str]) -> list[tuple[str, str]]:
    """Names and SVG. The grid's first setting runs across; the cases, or its second, are lines."""
    if not study.axes or importlib.util.find_spec("matplotlib") is None:
        return []
    across = next((axis for axis in study.axes if axis != "case"), "case")
    others = [axis for axis in study.axes if axis != across]
    figures: dict[str, dict[str, list[Means]]] = defaultdict(lambda: defaultdict(list))
    for each in means:
        line, figure = (
            study.name({axis: each.cell.values[axis] for axis in axes})
            for axes in (others[:1], others[1:])
        )
        figures[figure][line].append(each)
    return [
        (name, _svg(across, study.axes[across], lines, measures))
        for name, lines in itertools.islice(figures.items(), MOST_FIGURES)
    ]


def _svg(
    across: str, labels: list[str], lines: dict[str, list[Means]], measures: Mapping[str, str]
) -> str:
    import matplotlib
    from matplotlib.figure import Figure

    values = [value for label in labels if (value := number(label)) is not None]
    numeric = len(values) == len(labels) and across != "case"
    xs = values if numeric else [float(k) for k in range(len(labels))]
    if across == "penetration":
        across, labels = "share of CAVs", [f"{100 * x:g}%" for x in xs]
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about glyphs, which the browser draws
        columns = min(len(measures), _PANELS_ACROSS)
        rows = math.ceil(len(measures) / columns)
        figure = Figure((max(3.2 * columns, 4.8), (3.2 if rows > 1 else 2.6) * rows))
        tilted = len("".join(labels)) > 24 and (len(labels) <= 8 or not numeric)
        grid = figure.add_gridspec(rows, columns, wspace=0.28, hspace=0.9 if tilted else 0.4)
        for place, (measure, heading) in enumerate(measures.items()):
            axes = figure.add_subplot(grid[place])
            # Side by side, so that one line's intervals do not hide another's.
            gap = (max(xs) - min(xs) or 1) * (0.05 if numeric else 0.2) / len(lines)
            handles = [
                _line(axes, [x + gap * (k - (len(lines) - 1) / 2) for x in xs], line, measure, k)
                for k, line in enumerate(lines.values())
            ]
            for drawn in () if numeric else handles:
                drawn.lines[0].set_linestyle("none")
            if len(labels) <= 8 or not numeric:
                tilt: Any = {"rotation": 30, "ha": "right"} if tilted else {}
                axes.set_xticks(xs, [_plain(label[:40]) for label in labels], **tilt)
            axes.set(title=heading, xlabel=across)
            axes.update_datalim([(xs[0], 0)])  # from zero, so that small changes look small
            axes.autoscale()
            axes.grid(axis="y", alpha=0.3)
            axes.spines[["top", "right"]].set_visible(False)
        if len(lines) > 1:
            names = [_plain(f" {name[:60]}") for name in lines]  # a leading _ would hide it
            spot: Any = {
                "loc": "lower center",
                "bbox_to_anchor": (0.5, 0.92 if rows > 1 else 0.96),
                "frameon": False,
            }
            figure.legend(handles, names, ncol=min(len(lines), 4), **spot)
        text = io.StringIO()
        blank = dict.fromkeys(("Date", "Creator", "Format", "Type"))
        figure.savefig(text, format="svg", bbox_inches="tight", metadata=blank)
    return text.getvalue()[text.getvalue().index("<svg") :]


def _plain(text: str) -> str:
    """Matplotlib would read a formula between two dollar signs."""
    return text.replace("$", r"\$")


def _line(axes: Any, xs: list[float], line: list[Means], measure: str, k: int) -> Any:
    order = sorted(range(len(xs)), key=xs.__getitem__)
    xs, line = [xs[k] for k in order], [line[k] for k in order]
    estimates = [each.estimates.get(measure) for each in line]
    style = {"color": _COLOURS[k % len(_COLOURS)], "marker": _MARKERS[k % len(_MARKERS)], "ms": 4}
    if measure in line[0].cell.reference:
        given = [each.cell.reference[measure] for each in line]
        ys = [math.nan if value is None else value for value in given]
        axes.plot(xs, ys, "--", linewidth=0.8, markerfacecolor="white", **style)
    ys = [found.mean if found else math.nan for found in estimates]
    errors = [found.half_width or 0 if found else 0 for found in estimates]
    return axes.errorbar(xs, ys, errors, capsize=2, linewidth=1.3, **style)
