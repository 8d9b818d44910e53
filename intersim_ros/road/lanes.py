"""Which lanes each movement enters by, crosses the line in, and leaves on."""

from typing import NamedTuple

from intersim_ros.model.errors import InputError
from intersim_ros.model.movement import APPROACHES, MOVEMENTS, TURNS, Movement
from intersim_ros.model.scenario import Layout

_LEAD_IN = 60.0  # m of approach that a bay must leave for its taper; else it is a whole lane


class Lane(NamedTuple):
    leg: str
    number: int  # 0 is next to the centre line


class Route(NamedTuple):
    movement: Movement
    entry_lane: Lane
    lane: Lane
    exit_lane: Lane
    storage: float  # m, if its lane is a bay; else 0
    innermost: bool  # no other route of its movement lies on the inside of its turn


def turns_outwards(layout: Layout) -> tuple[str, ...]:
    """From the centre line out: the turn across opposing traffic, through, the kerbside turn."""
    return TURNS if layout.drive_on == "right" else TURNS[::-1]


def routes(layout: Layout) -> list[Route]:
    """Each movement of each lane."""
    lanes = {leg: _outwards(layout, leg) for leg in APPROACHES}
    serving: dict[Movement, list[int]] = {}
    for leg in APPROACHES:
        for number, letters in enumerate(lanes[leg]):
            for letter in letters:
                serving.setdefault(Movement(leg, TURNS["LTR".index(letter)]), []).append(number)
    if not serving:
        raise InputError("road.lanes has no lanes")
    exits, found = _exit_counts(layout, serving), []
    for movement, numbers in serving.items():
        leg, side = movement.approach, turns_outwards(layout).index(movement.turn)
        bays = _bays(layout, leg, lanes[leg])
        whole = [number for number in range(len(lanes[leg])) if number not in bays]
        for k, number in enumerate(numbers):
            leaves_on = (k, number, exits[movement.exit_leg] - len(numbers) + k)[side]
            enters_by = min(max(number, whole[0]), whole[-1])
            used = Lane(leg, enters_by), Lane(leg, number), Lane(movement.exit_leg, leaves_on)
            innermost = (k == 0, True, k == len(numbers) - 1)[side]
            found.append(Route(movement, *used, bays.get(number, 0.0), innermost))
    return found


def _outwards(layout: Layout, leg: str) -> list[str]:
    """Where traffic keeps left they may be listed either way, so that every preset still runs."""
    lanes = layout.lanes.get(leg, [])

    def uncrossed(order: list[str]) -> bool:
        turns = ["LTR".index(letter) for letter in "".join(order)]
        return turns == sorted(turns)

    if layout.drive_on == "left" and uncrossed(lanes[::-1]):
        return lanes
    if uncrossed(lanes):
        return lanes[::-1] if layout.drive_on == "left" else lanes
    example = "[L, T, TR]" if layout.drive_on == "right" else "[R, T, LT]"
    raise InputError(
        f"road.lanes.{leg} is {lanes}; list lanes from the centre line out, such that their turns "
        f"do not cross, as in {example}"
    )


def _bays(layout: Layout, leg: str, lanes: list[str]) -> dict[int, float]:
    """The storage of each lane that is a bay. A leg keeps one whole lane at least."""
    bays: dict[int, float] = {}
    for name, storage in layout.bays.items():
        if MOVEMENTS[name].approach != leg:
            continue
        if name[-1] not in lanes:
            raise InputError(
                f"road.bays has {name}, but road.lanes.{leg} has no lane for that turn alone; add "
                f"one, or write road.bays.{name}=null"
            )
        if storage + _LEAD_IN <= layout.approach_length:
            bays |= {number: storage for number, each in enumerate(lanes) if each == name[-1]}
    if len(bays) == len(lanes):
        longest = lanes[max(bays, key=bays.__getitem__)]
        return {number: storage for number, storage in bays.items() if lanes[number] != longest}
    return bays


def _exit_counts(layout: Layout, serving: dict[Movement, list[int]]) -> dict[str, int]:
    exits = dict.fromkeys(APPROACHES, 0)
    for movement, numbers in serving.items():
        if (leg := movement.exit_leg) not in layout.lanes:
            raise InputError(
                f"road.lanes.{movement.approach} has a lane for {movement.name}, which leaves by "
                f"the missing leg {leg}; remove that turn, or write `{leg}: []` for an exit only"
            )
        needed = numbers[-1] + 1 if movement.turn == "through" else len(numbers)
        exits[leg] = max(exits[leg], needed)
    return exits
