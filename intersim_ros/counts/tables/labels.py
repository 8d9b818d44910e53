"""What a heading, a title or a cell says of the approach, the turn and the class of vehicle."""

import functools
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from intersim_ros.scenario.spelling import fold

ON_RED = "Ror"  # the turn of a column that counts right turns on red apart
READ_AS = " read as "  # joins the file's name for a class to the user's
_NAMES = ("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest")
COMPASS = dict(zip(("N", "NE", "E", "SE", "S", "SW", "W", "NW"), _NAMES, strict=True))
_SENSES = {  # each overrules those before it, as in "from direction" and "northbound approach"
    "": "",
    "direction": "direction dir heading travel",
    "leg": "from leg approach appr app arm side origin entry entering",
    "bound": "bound",
}
_TURNS = {
    "L": "l lt left lefts",
    "T": "t th thr thru through throughs straight ahead",
    "R": "r rt right rights",
    "U": "u ut uturn uturns",
    "L2": "l2 hardleft hdlt",
    "R2": "r2 hardright hdrt",
    "L3": "bearleft brlt",
    "R3": "bearright brrt",
    ON_RED: "rtor ror rtonred rightonred rightsonred rightturnonred rightturnsonred",
}
_KINDS = {  # of two in one name, the first wins
    "derived": "pcu pcus pce subtotal subtotals",
    "car": "car cars auto autos light lights lv pc passenger van vans lgv lgvs lightgoods taxi "
    "taxis lighttruck lighttrucks motorcycle motorcycles motorbike motorbikes mc mcl moped "
    "mopeds rickshaw rickshaws suv suvs pickup pickups",
    "lorry": "truck trucks lorry lorries heavy heavies hv hvy hgv hgvs heavygoods ogv ogv1 ogv2 "
    "medium mediums articulated singleunit semi semis trailer trailers",
    "bus": "bus buses busses coach coaches psv schoolbus schoolbuses minibus minibuses",
    "unmotorised": "ped peds pedestrian pedestrians bike bikes bicycle bicycles cycles "
    "cyclist cyclists pedalcycle pedalcycles pcl crosswalk crosswalks cw ccw",
    "all": "all total totals tot combined sum",
}
_QUANTITIES = "volume volumes vol count counts flow tally vehicle vehicles veh vph traffic motors"
_FILLERS = "turn turns turning movement movements and on onroad of the only class classes crossing"
_UNITS = re.compile(r"[(\[].{0,20}[)\]]$")
_LONGEST = 60


class Label(NamedTuple):
    """`n_appr_truck_l` is the point N, in the sense of a leg, the turn L, and the kind lorry."""

    point: str = ""  # of the compass
    sense: str = ""  # whether the point is a leg or the direction of travel, as far as is said
    turn: str = ""
    exit: str = ""  # the leg by which traffic leaves, which may stand for the turn
    vehicles: str = ""  # the class, as the file names it
    kind: str = ""  # one of _KINDS, or nothing for a class that is not known
    quantity: bool = False  # has a word such as "volume"

    @property
    def says(self) -> frozenset[str]:
        said = {"approach": self.point, "turn": self.turn or self.exit, "class": self.vehicles}
        return frozenset(name for name, value in said.items() if value)

    @property
    def is_movement(self) -> bool:
        return bool(self.point and (self.turn or self.exit))

    @property
    def is_mixed(self) -> bool:
        """Whether it lists the classes that it sums, which says more than Total does."""
        return self.kind == "all" and " " in self.vehicles

    def only_class(self) -> "Label":
        return Label(vehicles=self.vehicles, kind=self.kind)

    def within(self, outer: "Label") -> "Label":
        """Completed by a label that covers it, such as the heading above, or a title."""
        clearer = not self.point or (not self.sense and outer.sense == "bound")
        approach = outer if clearer and outer.point else self
        # The total of a block of trucks is still trucks.
        vaguer = not self.vehicles or (self.kind == "all" and outer.vehicles and not self.is_mixed)
        group = outer if vaguer else self
        turn, leaves = self.turn or outer.turn, self.exit or outer.exit
        counted = self.quantity or outer.quantity
        return Label(*approach[:2], turn, leaves, group.vehicles, group.kind, counted)


NOTHING = Label()


@functools.lru_cache(maxsize=4096)
def meaning(text: str) -> Label | None:
    """None unless every word is known, so that Bus Station Road is no class and no approach."""
    name, _, given = text.rpartition(READ_AS)
    if name and (label := meaning(given)):
        return label._replace(vehicles=name)
    if len(text) > _LONGEST or "%" in text:
        return None
    text = re.sub(r"^[1-8](?=[LTRUltru]$)", "", text)  # 2L is the left turn of the second approach
    for each in (text, _UNITS.sub("", text)):
        if (letters := fold(each)) and (label := _parse(letters, NOTHING)):
            return label
    return None


def said(text: str) -> Label:
    return meaning(text) or NOTHING


def approach_in(text: str) -> Label:
    """The approach in a heading that also names the street: Oak St (from north), or NB Oak St."""
    words = re.findall(r"[^\W_]+", text[: 2 * _LONGEST])
    phrases = [said(" ".join(words[k : k + n])) for n in (1, 2) for k in range(len(words))]
    # "St From" could be cut into south, through and from, so a phrase may say nothing more.
    found = {p for p in phrases if p.says == {"approach"} and p.sense in ("leg", "bound")}
    bounds = {each for each in found if each.sense == "bound"}
    # A closing "from east" goes before the street's own name, as in "I-9 NB ramp" or "Avenue N".
    last = said(" ".join(words[-2:])) if fold("".join(words[-2:-1])) == "from" else NOTHING
    if last in found:
        ahead = [*COMPASS][([*COMPASS].index(last.point) + 4) % 8]
        return next((each for each in bounds if each.point == ahead), last)
    found = {Label(*each[:2]) for each in bounds or found}
    return found.pop() if len(found) == 1 else NOTHING


def _parse(letters: str, label: Label) -> Label | None:
    """Headings such as NBLTrucks have no spaces, so this tries each way of cutting out words."""
    if not letters:
        return label
    for word, part in _vocabulary().get(letters[0], ()):
        joined = letters.startswith(word) and _joined(label, part)
        if joined and (whole := _parse(letters[len(word) :], joined)):
            return whole
    return None


def _joined(a: Label, b: Label) -> Label | None:
    if (a.point and b.point) or (a.turn and b.turn) or (a.exit and b.exit):
        return None
    label = a.within(b)._replace(sense=max(a.sense, b.sense, key=list(_SENSES).index))
    kinds = {a.kind, b.kind}
    if "" in kinds or ("all" in kinds and not a.is_mixed):
        return label
    if a.is_mixed or ("car" in kinds and kinds & {"lorry", "bus"}):
        kind = "all"
    else:  # "Buses and trucks" are lorries, and "Cars and bicycles" are cars
        kind = min(kinds, key=list(_KINDS).index)
    return label._replace(vehicles=f"{a.vehicles} {b.vehicles}", kind=kind)


@functools.cache
def _vocabulary() -> dict[str, list[tuple[str, Label]]]:
    """By first letter, the longest words first."""
    words = defaultdict(list)
    for word, label in sorted(_words(), key=lambda entry: -len(entry[0])):
        words[word[0]].append((word, label))
    return words


def _words() -> Iterator[tuple[str, Label]]:
    for point, name in COMPASS.items():
        yield f"{point.lower()}b", Label(point, "bound")
        for word in (name, point.lower()):
            yield word, Label(point)
            yield from ((to + word, Label(exit=point)) for to in ("to", "exit", "destination"))
    for sense, words in _SENSES.items():
        yield from ((word, Label(sense=sense)) for word in words.split())
    for turn, words in _TURNS.items():
        yield from ((word, Label(turn=turn)) for word in words.split())
    for kind, words in _KINDS.items():
        yield from ((word, Label(vehicles=word, kind=kind)) for word in words.split())
    yield from ((word, Label(quantity=True)) for word in _QUANTITIES.split())
    yield from ((word, NOTHING) for word in _FILLERS.split())
