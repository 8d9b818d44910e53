"""Where a real vehicle is: measured, and reckoned between measurements."""

import math

from intersim_ros.model.real_vehicle import Pose, Reading
from intersim_ros.world.real.speedometer import Speedometer

_RECKONED = 0.25  # s


class Estimate:
    def __init__(self, max_decel: float, step: float) -> None:
        self._max_decel, self._step = max_decel, step
        self.speedometer = Speedometer()
        self.pose: Pose | None = None  # of its odometry's origin
        self.speed = 0.0
        self.silent = False
        self._unheard = math.inf  # s since its last reading
        self.unbroken = True  # it was not silent on this tick or the last
        self._reading: Reading | None = None

    @property
    def fresh(self) -> bool:
        """Whether it is known well enough for a trajectory to start from it."""
        return not self.silent and self._unheard < _RECKONED

    def measure(self, reading: Reading) -> None:
        if (speed := self.speedometer.speed(reading)) is not None:
            self._reading = reading._replace(speed=speed)

    def advance(self, curvature: float, told: float | None) -> None:
        """To the next tick. `told` is the change of speed that it was sent, if any still holds.

        Unheard, it is taken to slow as it was told but never to speed up, so that those behind do
        not count on room that may not be there. Silent with nothing to follow, it brakes.
        """
        reading, self._reading, self.unbroken = self._reading, None, not self.silent
        self._unheard = 0.0 if reading else self._unheard + self._step
        if reading:
            self.pose = reading.pose.advanced(reading.age * reading.speed, curvature)
            self.speed, self.silent = reading.speed, False
        elif self.pose:
            change = -self._max_decel * self._step * self.silent if told is None else min(told, 0)
            before, self.speed = self.speed, max(self.speed + change, 0.0)
            self.pose = self.pose.advanced((before + self.speed) / 2 * self._step, curvature)
