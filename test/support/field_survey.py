"""Measures simulated drivers as a traffic survey would, from when they cross the stop line."""

import itertools
import statistics

import numpy as np

from intersim_ros import load_scenario, run

HUMANS = {"penetration": 0, "demand.classes": {}, "output.trajectories": False}


def discharge(settings=None, cycles=12):
    """Saturation flow in veh/h of green, from the fifth vehicle of a queue; and start-up loss."""
    road = {
        "road.lanes": {"S": ["T"], "W": ["T"], "N": [], "E": []},
        "demand.volumes": {"NBT": 1200},
    }
    signal = {"signal.policy": "fixed", "signal.cycle": 80, "demand.duration": 80 * (cycles + 2)}
    results = run(load_scenario("street", HUMANS | road | signal | (settings or {})))
    lights, crossings = results.signals, sorted(results.trips["stop_line"])
    starts = lights["time"][(lights["state"] == "green") & (lights["approach"] == "S")]
    queues = [[t - start for t in crossings if t >= start][:14] for start in starts[2 : cycles + 2]]
    headway = statistics.fmean((queue[13] - queue[3]) / 10 for queue in queues)
    return 3600 / headway, statistics.fmean(queue[3] - 4 * headway for queue in queues)


def gap_acceptance(folder, settings=None):
    """The critical gap and the follow-up time of a queue of left turners, by Siegloch's method."""
    gaps = [2 + 0.37 * k for k in range(40)] * 2
    opposing = [f"{time},SBT" for time in itertools.accumulate(gaps, initial=30)]
    turning = [f"{3 * k},NBL" for k in range(round(sum(gaps) / 3) + 20)]
    (folder / "gaps.csv").write_text("\n".join(["time,movement", *opposing, *turning]))
    road = {"road.lanes": {"S": ["L"], "N": ["T"], "W": []}, "signal.phases": [["NBL", "SBT"]]}
    file = {"demand.arrivals": folder / "gaps.csv", "output.trajectories": True}
    results = run(load_scenario("street", HUMANS | road | file | (settings or {})))
    assert results.summary["audit"]["passed"], results.summary["audit"]["examples"]
    # Each is timed where the two paths cross: the turners in x, the others in y.
    rows, left = results.trajectories, results.trips["turn"] == "left"
    across = left[rows["id"]] & (rows["x"] < -1.8)
    y = np.interp(1.8, -rows["x"][first := rows["id"] == left.argmax()], rows["y"][first])
    turned, passed = (
        rows["time"][past][np.unique(rows["id"][past], return_index=True)[1]]
        for past in (across, ~left[rows["id"]] & (rows["y"] < y))
    )
    served, sizes = np.histogram(turned, passed)[0], np.diff(passed)
    counts = [n for n in set(served) if 0 < n < served.max()]
    follow_up, zero = np.polyfit(counts, [sizes[served == n].mean() for n in counts], 1)
    return zero + follow_up / 2, follow_up
