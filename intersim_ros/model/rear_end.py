"""The rear-end constraint (2) between a trajectory and the rows of PlanRequest.ahead."""

import math

from intersim_ros.model.arrays import Floats
from intersim_ros.model.jit import borrowing, jitable
from intersim_ros.model.limits import CavLimits, braking_reach
from intersim_ros.model.messages import DECEL, END, JERK, STANDSTILL, START
from intersim_ros.model.trajectory import piece_end, piece_state

_FOR_EVER = 1000.0  # s; stands in for a span that has no end


@jitable
def cubic_minimum(c0: float, c1: float, c2: float, c3: float, length: float) -> float:
    """The least of c0 + c1·s + c2·s² + c3·s³ for s from 0 to length."""
    least = min(c0, c0 + length * (c1 + length * (c2 + length * c3)))
    discriminant = c2**2 - 3 * c3 * c1
    if discriminant > 0:
        # Whichever form of the root avoids cancellation; the first also serves when c3 is 0.
        root = math.sqrt(discriminant)
        s = -c1 / (c2 + root) if c2 >= 0 else ((root - c2) / (3 * c3) if c3 > 0 else -1.0)
        if 0 < s < length:
            least = min(least, c0 + s * (c1 + s * (c2 + s * c3)))
    return least


@borrowing
def _overlap(pieces: Floats, k: int, ahead: Floats, row: int, until: float) -> tuple[float, float]:
    """The start and end of the time in which both piece k and the row hold."""
    start = max(pieces[k, START], ahead[row, START])
    return start, min(piece_end(pieces, k), ahead[row, END], until, start + _FOR_EVER)


@borrowing
def least_margin(
    pieces: Floats, ahead: Floats, row: int, until: float, reaction_time: float
) -> float:
    """The least of gap − φ·v − γ behind one row: exact, as it is a cubic on each piece."""
    least = math.inf
    for k in range(len(pieces)):
        start, end = _overlap(pieces, k, ahead, row, until)
        if end <= start:
            continue
        p, v, u = piece_state(pieces, k, start)
        lead_p, lead_v, lead_u = piece_state(ahead, row, start)
        jerk = pieces[k, JERK]
        c0 = lead_p - p - reaction_time * v - ahead[row, STANDSTILL]
        c1 = lead_v - v - reaction_time * u
        c2 = (lead_u - u - reaction_time * jerk) / 2
        least = min(least, cubic_minimum(c0, c1, c2, (ahead[row, JERK] - jerk) / 6, end - start))
    return least


@borrowing
def stop_point(ahead: Floats, row: int, t: float, step: float) -> float:
    """Where a follower must be able to stop, should this row brake its hardest from time t."""
    p, v, _ = piece_state(ahead, row, t)
    # The filter chooses each step from the tick before, so it sees the leader a step behind.
    return float(p - 1.5 * v * step + v**2 / (2 * ahead[row, DECEL]) - ahead[row, STANDSTILL])


@borrowing
def least_braking_margin(
    pieces: Floats, ahead: Floats, row: int, until: float, limits: CavLimits
) -> float:
    """The least room to spare should the row brake its hardest, which the filter insists on."""
    least = math.inf
    for k in range(len(pieces)):
        start, end = _overlap(pieces, k, ahead, row, until)
        if end <= start or end - start >= _FOR_EVER:
            continue
        samples = math.ceil(2 * (end - start))  # a quartic, so sampled twice a second
        for sample in range(samples + 1):
            t = start + (end - start) * sample / samples
            p, v, _ = piece_state(pieces, k, t)
            if v > limits.reaction_time * limits.max_decel:
                spare = stop_point(ahead, row, t, limits.step) - p - braking_reach(v, limits)
                least = min(least, spare)
    return least
