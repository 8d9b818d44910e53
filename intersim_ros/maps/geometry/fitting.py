"""Replaces a map's points by a few lines and arcs."""

import itertools

import numpy as np

from intersim_ros.maps.polylines import between, length, stations
from intersim_ros.model.errors import InputError
from intersim_ros.road.chain import Arc, Chain
from intersim_ros.road.plane import Line, unit

_SHORTEST = 8  # m from one join to the next, along a lane
_ALONG_LANES, _ACROSS = 0.08, 0.3  # m by which a fit may stray, if it can keep to that
_LEADS = (0.0, 0.1, 0.2, 0.3, 0.45, 0.6)  # shares of a turn that may be straight, at each end


def fit_lane(start: Chain, line: Line, direction: complex, most: int) -> list[Arc]:
    """On from `start` along a line by the metre, to its end and that direction, in `most` arcs."""
    for tolerance in _ALONG_LANES * 1.5 ** np.arange(8):
        chain, k, last = Chain(start.place, start.direction), 0, len(line) - 1
        while k < last and len(chain.arcs()) <= most:
            reaches = {int((last - k) * 0.85**n) for n in range(1, 45)}
            ends = [
                last,
                *sorted(
                    (k + n for n in reaches if _SHORTEST <= n <= last - k - _SHORTEST), reverse=True
                ),
            ]
            for end in ends:
                piece = Chain(chain.place, chain.direction)
                piece.join(
                    line[end], direction if end == last else unit(line[end + 3] - line[end - 3])
                )
                if _strays(piece, line[k : end + 1]) < tolerance:
                    break
            chain.follow(piece.arcs())
            k = end
        if k == last and len(chain.arcs()) <= most:
            return chain.arcs()
    raise InputError("a lane winds too much; shorten road.approach_length or road.departure_length")


def fit_turn(start: Chain, line: Line, end: complex, direction: complex) -> list[Arc]:
    """Of those that keep close to the line, the one with the widest bends."""
    whole, options = length(line), []
    line = between(line, 0.0, whole)
    leads = [(a * whole, b * whole) for a, b in itertools.product(_LEADS, _LEADS) if a + b < 0.8]
    for before, after in [*leads, *_fillets(start, end, direction)]:
        options.append(chain := Chain(start.place, start.direction))
        chain.straight_to(before)
        chain.join(end - after * direction, direction)
        chain.straight_to(chain.p + after)
    reach = max(len(line) // 10, 1)
    for shares in ((0.3,), (0.4,), (0.5,), (0.6,), (0.7,), (0.25, 0.75), (0.35, 0.65)):
        options.append(chain := Chain(start.place, start.direction))
        for k in (int(share * len(line)) for share in shares if whole > _SHORTEST):
            chain.join(line[k], unit(line[k + reach] - line[k - reach]))
        chain.join(end, direction)

    def cost(chain: Chain) -> float:
        """A tenth of a metre further off is worth bends that are a tenth wider."""
        sharpest = max(abs(curvature) for _, curvature in chain.arcs())
        return max(_strays(chain, line), _ACROSS) + float(np.log(sharpest + 0.01))

    return min(options, key=cost).arcs()


def _fillets(start: Chain, end: complex, direction: complex) -> list[tuple[float, float]]:
    """The straights before and after single arcs, which is how most turns are laid out."""
    place, turned = (end - start.place) / start.direction, direction / start.direction
    if abs(turned.imag) < 0.1:
        return []
    after = place.imag / turned.imag
    before = place.real - after * turned.real
    reaches = np.linspace(0.4, 1, 25) * min(before, after)
    return [(before - reach, after - reach) for reach in reaches.tolist() if reach > 1]


def _strays(chain: Chain, line: Line) -> float:
    """The furthest that it lies to the side of the line, or overshoots it."""
    along = stations(line)
    places = chain.places(along * chain.p / along[-1])
    ahead = np.gradient(places)
    aside = np.abs(((line - places) / ahead).imag * np.abs(ahead))
    return float(max(aside.max(), (chain.p - along[-1]) / 4))
