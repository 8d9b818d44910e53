"""The paper's two claims about energy, each on the same arrivals at a red light.

python benchmarks/paper_claims.py
"""

import math
import statistics
import tempfile
from pathlib import Path

from intersim_ros import Green, PhasePlan, load_scenario, run

REDS = range(20, 101, 10)  # s from the first arrival to green, which is announced 20 s ahead


def last_trip(kinds: list[str], red: float) -> dict[str, float]:
    """Vehicles 3 s apart in one lane; the figures of the last."""

    def signal(state):
        if state.time < red - 20:
            return PhasePlan(state.tick, (), red - 20)
        return PhasePlan(state.tick, (Green(0, red, red + 60),), math.inf)

    rows = [f"{3 * k},W,through,{kind},10" for k, kind in enumerate(kinds)]
    with tempfile.TemporaryDirectory() as folder:
        arrivals = Path(folder, "arrivals.csv")
        arrivals.write_text("\n".join(["time,approach,turn,kind,speed", *rows]))
        trips = run(load_scenario("paper", {"demand.arrivals": str(arrivals)}), policy=signal).trips
    return {key: trips[key][-1] for key in ("energy", "stops", "travel_time")}


def main() -> None:
    print("| vehicle | ∫u²/2, m²/s³ | stops | travel time, s |\n| --- | --- | --- | --- |")
    for name, kinds in {
        "a human alone": ["HDV"],
        "a CAV alone": ["CAV"],
        "a human behind a human": ["HDV", "HDV"],
        "a human behind a CAV": ["CAV", "HDV"],
    }.items():
        trips = [last_trip(kinds, red) for red in REDS]
        means = (statistics.fmean(trip[key] for trip in trips) for key in trips[0])
        print(f"| {name} | {' | '.join(f'{mean:.2f}' for mean in means)} |")


if __name__ == "__main__":
    main()
