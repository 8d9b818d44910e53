"""How each kind and mode of vehicle is drawn: in the report, the figures and RViz."""

from typing import NamedTuple


class Style(NamedTuple):
    label: str
    colour: str  # Okabe and Ito's palette
    dash: tuple[float, ...]  # in line widths; with `mark`, it tells styles apart without colour
    width: float
    mark: str


STYLES = (  # by mode, then the real vehicle
    Style("CAV, unconstrained", "#0072B2", (), 1.9, "arrow"),
    Style("CAV, constrained", "#E69F00", (5, 1.2), 2.0, "diamond"),
    Style("CAV, standby", "#CC79A7", (4, 1, 1, 1), 2.0, "bars"),
    Style("CAV, fallback", "#000000", (1, 1), 2.4, "cross"),
    Style("Human", "#808080", (1.6, 1), 1.5, ""),
    Style("Real vehicle", "#009E73", (), 3.2, "ring"),
)
REAL = len(STYLES) - 1
KIND_STYLES = {"CAV": STYLES[0]._replace(label="CAV"), "HDV": STYLES[4], "external": STYLES[REAL]}
