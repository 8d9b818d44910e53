"""Checks a real vehicle's twist against its poses."""

import math
import statistics
from collections import deque

from intersim_ros.model.limits import AT_REST
from intersim_ros.model.real_vehicle import Reading

_SPAN = 0.2  # s over which a speed is taken from poses
_SPANS = 3  # in a row, so that one jump of the pose neither counts nor accuses the twist
_MISFIT = 0.6, 0.15  # m/s, and the share of the speed, by which a twist may differ
_NOISE = 0.3  # m/s; a speed from poses that is lower is rest


class Speedometer:
    """Gives the twist's speed for as long as the poses bear it out, and theirs from then on."""

    def __init__(self) -> None:
        self.trusts_twist = True
        self._start: Reading | None = None
        self._spans: deque[tuple[float, float]] = deque(maxlen=_SPANS)  # by poses; by the twist

    def speed(self, reading: Reading) -> float | None:
        """None while it is to be taken from poses, and there are too few since a gap."""
        start = self._start
        if start is None or not 0 <= reading.stamp - start.stamp < 5 * _SPAN:
            self._start = reading
            self._spans.clear()
        elif (duration := reading.stamp - start.stamp) > _SPAN - 1e-6:
            x, y, heading = reading.pose
            forward = (x - start.pose.x) * math.cos(heading) + (y - start.pose.y) * math.sin(
                heading
            )
            chord = math.copysign(math.dist(reading.pose[:2], start.pose[:2]), forward)
            moved = chord if abs(forward) > 0.7 * abs(chord) else forward  # else it is a jump
            self._spans.append((moved / duration, (start.speed + reading.speed) / 2))
            self._start = reading
            self.trusts_twist &= not self._misfits()
        if self.trusts_twist:
            return reading.speed if reading.speed > AT_REST else 0.0
        if not self._spans:
            return None
        speed = statistics.median(by_poses for by_poses, _ in self._spans)
        return speed if speed > _NOISE else 0.0

    def _misfits(self) -> bool:
        least, share = _MISFIT
        errors = [(a - b) / (least + share * abs(a)) for a, b in self._spans]
        return len(errors) == _SPANS and (min(errors) > 1 or max(errors) < -1)
