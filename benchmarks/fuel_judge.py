"""Has SUMO's `emissionsDrivingCycle` judge trajectories. It uses nothing of our own fuel model.

The tool gives rates, a line at a time, so all trips of a class share one call for each powertrain.
"""

import importlib
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from intersim_ros import Results
from intersim_ros.model.arrays import Floats

RAMP = 1.0  # m/s² at which a trajectory is extended
# SUMO's PHEMlight data are of cars only. Its diesel is taken for petrol, gram for gram.
ENGINES = {
    "car": "PHEMlight/PC_G_EU4",
    "lorry": "HBEFA4/RT_gt12-14t_Euro-VI_A-C",
    "bus": "HBEFA4/UBus_Std_gt15-18t_Euro-VI_A-C",
}
# The electric model has no classes. Its defaults are a car; a heavy vehicle has to be described.
_HEAVY = {"rotatingMass": 300, "rollDragCoefficient": 0.008, "frontSurfaceArea": 8}
_HEAVY |= {"propulsionEfficiency": 0.9, "recuperationEfficiency": 0.9}
MOTORS = {
    "car": (1830, {}),
    "lorry": (12_000, _HEAVY | {"airDragCoefficient": 0.625}),
    "bus": (14_500, _HEAVY | {"airDragCoefficient": 0.7}),
}
_CO2, _FUEL, _ELECTRICITY = 5, 9, 10  # columns of its output, in mg/s and Wh/s


class Drive(NamedTuple):
    vehicle_class: str  # car, lorry or bus
    speeds: ArrayLike  # m/s, a step apart, from entry to exit
    wait: float = 0.0  # s outside, before entering
    last_step: float | None = None  # s between the last two speeds, if that is less than a step


class Consumption(NamedTuple):
    """Each has an item for each trip."""

    petrol: Floats  # g
    co2: Floats  # g
    battery: Floats  # kWh


class Judgement(NamedTuple):
    corrected: Consumption  # with the wait outside, and at equal speeds of entry and exit
    uncorrected: Consumption  # from entry to exit, as driven


def judge_results(results: Results) -> Judgement:
    """The finished trips of a run that kept its trajectories, in order of id."""
    trips, samples, step = results.trips, results.trajectories, results.scenario.step
    order = np.argsort(samples["id"], kind="stable")
    ids, drives = samples["id"][order], []
    for k in np.flatnonzero(np.isfinite(trips["exit"])):
        own = order[slice(*np.searchsorted(ids, [trips["id"][k], trips["id"][k] + 1]))]
        speeds, last = samples["v"][own], own[-1]
        inside = float(np.clip(trips["exit"][k] - samples["time"][last], 1e-6, step))
        speeds = np.append(speeds, speeds[-1] + samples["u"][last] * inside)
        wait = max(trips["entry"][k] - trips["arrival"][k], 0.0)
        drives.append(Drive(str(trips["class"][k]), speeds, wait, inside))
    return judge(drives, step)


def judge(drives: Iterable[Drive], step: float) -> Judgement:
    """In the order given. `step` is in seconds."""
    drives = list(drives)
    totals = np.zeros((2, len(Consumption._fields), len(drives)))
    for name in {drive.vehicle_class for drive in drives}:
        members = [k for k, drive in enumerate(drives) if drive.vehicle_class == name]
        parts = [part(drives[k], step) for k in members for part in (_driven, _extension)]
        v, u, seconds = np.hstack(parts)
        starts = np.cumsum([0, *(part.shape[1] for part in parts[:-1])])
        sums = np.add.reduceat(_rates(name, v, u) * seconds, starts, axis=1)
        totals[0][:, members], totals[1][:, members] = sums[:, ::2] + sums[:, 1::2], sums[:, ::2]
    return Judgement(Consumption(*totals[0]), Consumption(*totals[1]))


def _driven(drive: Drive, step: float) -> Floats:
    """Rows of mean speed, acceleration and duration, with a column for each step."""
    speeds = np.asarray(drive.speeds, float)
    if len(speeds) < 2:
        raise ValueError(f"a drive needs two speeds or more, not {len(speeds)}")
    seconds = np.full(len(speeds) - 1, step)
    seconds[-1] = drive.last_step or step
    return np.array([(speeds[:-1] + speeds[1:]) / 2, np.diff(speeds) / seconds, seconds])


def _extension(drive: Drive, step: float) -> Floats:
    """Idling outside, then regaining the speed of entry, less cruising as far.

    For a vehicle that leaves faster than it came, the durations are negative: a credit.
    """
    first, last = np.asarray(drive.speeds, float)[[0, -1]]
    low, high = sorted((first, last))
    columns = [(0.0, 0.0, drive.wait)]
    if low < high:
        seconds, count = (first - last) / RAMP, int((high - low) / RAMP / step) + 1
        speeds = low + (high - low) * (np.arange(count) + 0.5) / count
        columns += [(speed, RAMP, seconds / count) for speed in speeds]
        columns += [(high, 0.0, -seconds * (low + high) / 2 / high)]
    return np.array(columns).T


def _rates(name: str, v: Floats, u: Floats) -> Floats:
    """Rows of petrol and CO2 in g/s, and of battery in kWh/s."""
    mass, parameters = MOTORS[name]
    listed = "".join(f'<param key="{key}" value="{value}"/>' for key, value in parameters.items())
    motor = f'<vType id="motor" mass="{mass}" emissionClass="Energy/unknown">{listed}</vType>'
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "types.xml").write_text(f"<additional>{motor}</additional>")
        burnt = _drive(Path(folder), v, u, (_FUEL, _CO2), "-e", ENGINES[name])
        # The electric model takes each line for the end of a whole second at that acceleration.
        options = "-e", "Energy/unknown", "--additional-files", "types.xml", "--vtype", "motor"
        drawn = _drive(Path(folder), np.maximum(v + u / 2, 0.0), u, (_ELECTRICITY,), *options)
    return np.vstack([burnt, drawn]) / 1000


def _drive(folder: Path, v: Floats, u: Floats, columns: tuple[int, ...], *options: str) -> Floats:
    # Cruising and standing repeat themselves, so each state is asked about once.
    states, which = np.unique(v.round(4) + 1j * u.round(4), return_inverse=True)
    lines = (f"{k};{z.real:.4f};{z.imag:.4f}\n" for k, z in enumerate(states.tolist()))
    (folder / "in.csv").write_text("".join(lines))
    home = Path(importlib.import_module("sumo").SUMO_HOME)
    command = [str(home / "bin/emissionsDrivingCycle"), "-t", "in.csv", "-o", "out.csv", *options]
    command += ["--phemlight-path", str(home / "data/emissions/PHEMlight"), "-X", "never", "-q"]
    subprocess.run(command, cwd=folder, check=True)
    rates: Floats = np.loadtxt(folder / "out.csv", delimiter=";", usecols=columns, ndmin=2)
    return rates[which].T
