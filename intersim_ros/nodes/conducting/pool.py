"""Which planner node serves which CAV."""

import itertools
from collections.abc import Container

SPARE = 12  # nodes kept free, so that each is discovered long before its first request


class Pool:
    def __init__(self) -> None:
        self.leases: dict[int, int] = {}  # from a vehicle's id to the k of cav_<k>
        self.size = SPARE

    def lease(self, vehicle: int) -> int:
        if vehicle not in self.leases:
            taken = set(self.leases.values())
            self.leases[vehicle] = next(k for k in itertools.count() if k not in taken)
            self.size = max(self.size, len(self.leases) + SPARE)
        return self.leases[vehicle]

    def release_all_but(self, present: Container[int]) -> None:
        self.leases = {vehicle: k for vehicle, k in self.leases.items() if vehicle in present}
