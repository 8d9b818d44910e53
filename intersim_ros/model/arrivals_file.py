"""Reads a list of arrivals: time,approach,turn,kind,speed."""

import csv
from pathlib import Path
from typing import NamedTuple

from intersim_ros.model.text import MB, decode, read_bytes


class Arrival(NamedTuple):
    time: float
    approach: str
    turn: str
    kind: str | None  # CAV or HDV; None is drawn by penetration
    speed: float | None  # None is drawn from demand.entry_speed


def read_arrivals(path: str | Path) -> list[Arrival]:
    """In order of time."""
    rows = csv.DictReader(decode(read_bytes(Path(path), 20 * MB), Path(path)).splitlines())
    arrivals = [
        Arrival(
            float(row["time"]),
            row["approach"],
            row["turn"],
            row.get("kind") or None,
            float(row["speed"]) if row.get("speed") else None,
        )
        for row in rows
    ]
    return sorted(arrivals, key=lambda arrival: arrival.time)
