"""Slip lanes, which take the kerbside turn around the junction's node."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from intersim_ros.maps.polylines import by_metre, length, setting_off
from intersim_ros.maps.site import Link
from intersim_ros.road.chain import Chain

_REACH = 120.0  # m from the junction within which one leaves its street, and joins the next
_SHORTEST_BAY, _TIGHTEST = 15, 3.0  # m


def bypasses(before: list[Any], after: list[Any]) -> Iterator[tuple[list[Any], float]]:
    """One-way roads from the edges that lead to the junction to those that lead away.

    Both lists start at the junction. Each road comes as its edges, with the one that it leaves and
    the one that it joins, and with how far back it forks.
    """
    joins = {edge for edge, metres in _near(after)}
    for start, metres in _near(before):
        for edge in _onward(start):
            road = [start, edge]
            while len(road) < 6 and edge not in before and len(_onward(edge)) == 1:
                ends = edge.getToNode(), edge.getFromNode()
                if any(each.getToNode() is ends[1] for each in ends[0].getOutgoing()):
                    break
                road.append(edge := _onward(edge)[0])
                if edge in joins:
                    yield road, metres
                    break


def as_bay(key: Any, entering: Link, leaving: Link, forks: float, kerb: complex) -> Link | None:
    """The turn, from a bay beside the kerbside lane; from that lane itself if there is no room.

    `kerb` turns a direction of travel towards the kerb. None if the turn is not to that side.
    """
    ahead, onward = -setting_off(entering.approach, 3.0), setting_off(leaving.departure, 3.0)
    if (onward / ahead / kerb).real < 0.5:
        return None
    approach, end = entering.approach, leaving.departure[0]
    room = ((end - approach[0]) / ahead / kerb).real - entering.width
    if room > _TIGHTEST and length(approach) > _SHORTEST_BAY:
        line = by_metre(approach)[: max(round(forks), _SHORTEST_BAY)]
        back = np.gradient(line)
        approach = line - entering.width * kerb * back / abs(back)
    chain = Chain(approach[0], ahead)
    chain.join(end, onward)
    across, limits = chain.places(np.linspace(0, chain.p, 20)), entering.limits[0]
    return Link(
        key, approach, across, leaving.departure, (limits, leaving.limits[1]), entering.width
    )


def _near(edges: list[Any]) -> Iterator[tuple[Any, float]]:
    metres = edges[0].getLength()
    for edge in edges[1:]:
        if metres < _REACH:
            yield edge, metres
        metres += edge.getLength()


def _onward(edge: Any) -> list[Any]:
    ways = edge.getAllowedOutgoing("passenger").items()
    return [to for to, each in ways if not to.isSpecial() and each[0].getDirection() not in "tT"]
