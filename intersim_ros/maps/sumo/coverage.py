"""What the reader honours in SUMO's files. Whatever else they hold is counted and named."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from intersim_ros.maps.sumo.files import OPTIONS, option_value
from intersim_ros.model.errors import listed


class Known(NamedTuple):
    """Of one element. A name in <> is a child, and any other an attribute."""

    honoured: str
    idle: str = ""  # these have no bearing on traffic, or follow from what is honoured


_DEMAND = (
    "<vType> <vTypeDistribution> <route> <routeDistribution> <vehicle> <trip> <flow> <interval> "
    "<include>"
)
_OUTPUTS = (
    "<metadata> <location> <poly> <poi> <vTypeProbe> <routeProbe> <edgeData> <laneData> "
    "<timedEvent> <e1Detector> <inductionLoop> <instantInductionLoop> <e2Detector> "
    "<laneAreaDetector> <e3Detector> <entryExitDetector>"
)
KNOWN = {
    "routes": Known(_DEMAND),
    "additional": Known(f"{_DEMAND} <tlLogic> <WAUT> <wautJunction>", _OUTPUTS),
    "include": Known("href"),
    "interval": Known("begin end <flow>"),
    "vType": Known(
        "id refId vClass probability length width maxSpeed accel minGap tau",
        "color guiShape imgFile osgFile height personCapacity containerCapacity emissionClass",
    ),
    "vTypeDistribution": Known("id vTypes probabilities <vType>"),
    "route": Known("id refId edges probability", "color cost savings exitTimes routeLength"),
    "routeDistribution": Known("id routes probabilities <route>", "last"),
    "vehicle": Known(
        "id type depart route <route> <routeDistribution>",
        "color line personNumber containerNumber arrival routeLength",
    ),
    "trip": Known(
        "id type depart from to via fromJunction toJunction",
        "color line personNumber containerNumber",
    ),
    "flow": Known(
        "id type begin end number period vehsPerHour perHour probability from to via route "
        "fromJunction toJunction <route> <routeDistribution>",
        "color line personNumber containerNumber",
    ),
    "tlLogic": Known("id type programID offset <phase>"),
    "WAUT": Known("id refTime startProg"),
    "wautJunction": Known("wautID junctionID", "procedure synchron"),
    "phase": Known("duration state minDur maxDur next", "name"),
    "net": Known(
        "lefthand <edge> <junction> <connection> <tlLogic> <type>",
        "version junctionCornerDetail junctionLinkDetail rectangularLaneCut walkingareas "
        "spreadType avoidOverlap junctionsMinimalShape junctionsEndpointShape <location>",
    ),
    "type": Known(
        "id",
        "priority numLanes speed allow disallow discard oneway width sidewalkWidth bikeLaneWidth "
        "spreadType <laneType>",
    ),
    "edge": Known(
        "id function from to <lane>", "name priority type shape length spreadType distance"
    ),
    "lane": Known("id index allow disallow speed length width shape", "customShape type"),
    "junction": Known(
        "id x y", "type incLanes intLanes shape customShape name radius fringe <request>"
    ),
    "connection": Known("from to fromLane toLane via tl linkIndex dir", "state shape uncontrolled"),
}
PARAMETERS = {"tlLogic": ("max-gap", "detector-gap")}  # that are honoured
_IDLE_PARAMETERS = ("origId", "origID", "origFrom", "origTo", "show-detectors", "file", "freq")
IDLE_TOPICS = ("output", "report", "gui_only", "emissions")
_IDLE_OPTION = re.compile(r".*-output(\..*)?|gui-settings-file|verbose|no-step-log|no-warnings")
_PLAIN = {
    "stop": "stops",
    "person": "persons",
    "personFlow": "flows of persons",
    "busStop": "bus stops",
    "wautSwitch": "switches between programs",
}


def unread(element: Element, children: Iterable[Element] | None = None) -> Iterator[str]:
    """A name for each thing in it, or in those of its children, that is not honoured."""
    tag = element.tag if element.tag in KNOWN else "additional"  # SUMO takes any root
    known = " ".join(KNOWN[tag]).split()
    for key in element.attrib:
        if key not in known and not key.startswith("{"):  # the schema's address
            yield f"{key[:60]} of {tag}"
    for child in element if children is None else children:
        if child.tag == "param":
            if (key := child.get("key", "")) not in (*PARAMETERS.get(tag, ()), *_IDLE_PARAMETERS):
                yield f"parameter {key[:60]} of {tag}"
        elif f"<{child.tag}>" not in known:
            yield _PLAIN.get(child.tag, child.tag[:60])
        elif f"<{child.tag}>" in KNOWN[tag].honoured:
            yield from unread(child)


def unread_options(element: Element) -> Iterator[str]:
    """Of a configuration, in which an option may stand under its topic or alone."""
    read = {each for name, others in OPTIONS.items() for each in (name, *others)}
    for child in element:
        if len(child):
            yield from () if child.tag in IDLE_TOPICS else unread_options(child)
        elif child.tag not in read and not _IDLE_OPTION.fullmatch(child.tag):
            yield from [f"option {child.tag[:60]}"] * bool(option_value(child))


def named(names: Iterable[str]) -> list[str]:
    """As a note, if there are any."""
    counts = [f"{name} ({count:,})" for name, count in Counter(names).items()]
    return [f"In the files but not simulated, with how many: {listed(counts, 200)}."] * bool(counts)
