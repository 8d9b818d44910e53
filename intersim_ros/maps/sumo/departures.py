"""When the vehicles, trips and flows of a SUMO file set off."""

import math
import random
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from intersim_ros.maps.sumo.files import DAY, Configuration, Document

_HOURLY = ("vehsPerHour", "perHour", "personsPerHour")


def travellers(root: Element) -> Iterator[tuple[Element, dict[str, str]]]:
    """Each with the begin and end of the interval around it. A calibrator's flows are no demand."""
    for element in root:
        if element.tag == "interval":
            span = {key: text for key, text in element.items() if key in ("begin", "end")}
            yield from ((each, span) for each in element.iterfind("flow"))
        elif element.tag in ("vehicle", "trip", "flow", "person", "personFlow"):
            yield element, {}


def times(
    document: Document, element: Element, run: Configuration, rng: random.Random
) -> Iterator[float]:
    """In order. Those of a flow stop at the end of the run."""
    if element.tag not in ("flow", "personFlow"):
        at_once = element.get("depart") == "begin" or (
            element.tag == "person" and element.get("depart") == "triggered"
        )
        yield run.begin if at_once else document.number(element, "depart")
        return
    begin, end = document.number(element, "begin", run.begin), document.number(element, "end", -1)
    count, period = document.number(element, "number", math.inf), element.get("period", "")
    usual_end = run.end if run.end < math.inf else begin + DAY
    if period.startswith("exp("):
        inner = Element(element.tag, element.attrib, period=period[4:-1])
        rate = document.number(inner, "period")
    elif period:
        rate = 1 / max(document.number(element, "period"), 1e-9)
    elif "probability" in element.attrib:
        rate = min(document.number(element, "probability"), 1.0)
    elif key := next((key for key in _HOURLY if key in element.attrib), None):
        rate = document.number(element, key) / 3600
    else:
        end = usual_end if end < 0 else end
        rate = document.number(element, "number") / max(end - begin, 1e-9)
    if end < 0:
        end = usual_end if count == math.inf else math.inf
    time, is_first = begin, True
    while rate and count > 0:
        if period.startswith("exp("):
            time += rng.expovariate(rate)
        elif not period and "probability" in element.attrib and rate < 1:  # a draw each second
            time += rng.expovariate(-math.log1p(-rate)) // 1 + (not is_first)
        elif not is_first:
            time += 1 / rate
        if not time < min(end, run.end) - 1e-6:
            return
        yield time
        count, is_first = count - 1, False
