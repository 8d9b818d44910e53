"""Turns the approaches and turns that a file names into movements such as NBL."""

from collections.abc import Collection

from intersim_ros.counts.tables.labels import COMPASS, Label
from intersim_ros.model.errors import listed

_POINTS = list(COMPASS)
_TURN_BY_ANGLE = {0: "T", 1: "R3", 2: "R", 3: "R2", 4: "U", 5: "L2", 6: "L", 7: "L3"}  # clockwise


def name_movements(
    labels: Collection[Label], north: str | None
) -> tuple[dict[Label, str], list[str]]:
    """Each label's movement, and notes on what had to be assumed. `north` is the user's word."""
    senses = {label.sense for label in labels}
    # Synchro's NEL is a direction, as its NBL is.
    travel = senses & {"bound", "direction"} or all(len(label.point) > 1 for label in labels)

    def sense(label: Label) -> str:
        if label.sense == "bound":
            return "direction"
        return north or label.sense or ("direction" if travel and not label.exit else "leg")

    headings = {label: _turned(label.point, 4 * (sense(label) == "leg")) for label in labels}
    bounds = _squared(set(headings.values()))
    names = {}
    for label, heading in headings.items():
        turn = label.turn or _TURN_BY_ANGLE[(_index(label.exit) - _index(heading)) % 8]
        names[label] = bounds[heading] + turn
    notes = []
    unclear = sorted((each for each in labels if each.sense != "bound"), key=_order)
    if unclear and not north:
        label = unclear[0]
        leg = "the leg that traffic comes from", "leg"
        direction = "the direction of travel", "direction"
        taken, other = (leg, direction) if sense(label) == "leg" else (direction, leg)
        notes.append(
            f"{COMPASS[label.point].title()} is taken as {taken[0]}, so it is "
            f"{bounds[headings[label]]}; if it is {other[0]}, give --north {other[1]}"
        )
    if moved := [f"{a} as {b}" for a, b in sorted(bounds.items()) if b not in (a, f"{a}B")]:
        notes.append(f"diagonal directions of travel are taken as square: {listed(moved)}")
    return names, notes


def _index(point: str) -> int:
    return _POINTS.index(point)


def _order(label: Label) -> tuple[int, Label]:
    return _index(label.point), label


def _turned(point: str, eighths: int) -> str:
    return _POINTS[(_index(point) + eighths) % 8]


def _squared(headings: set[str]) -> dict[str, str]:
    """The bound of each heading. Diagonals all turn the same way if they can, and else stay."""
    bounds = {heading: f"{heading}B" for heading in headings if len(heading) == 1}
    diagonals = sorted(headings - bounds.keys(), key=_index)
    clear = [way for way in (-1, 1) if not {_turned(each, way) for each in diagonals} & headings]
    for heading in diagonals:
        near = (f"{_turned(heading, way)}B" for way in clear or (-1, 1))
        bounds[heading] = next((each for each in near if each not in bounds.values()), heading)
    return bounds
