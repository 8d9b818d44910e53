"""The result files, the folder that holds them, and reading them back."""

import csv
import gc
import json
import os
import subprocess
import sys
import tracemalloc

import pytest
from staged import Car, record, stage

from intersim_ros.model.errors import InputError
from intersim_ros.model.log import Trip
from intersim_ros.results import progress
from intersim_ros.results.audit import audit_folder
from intersim_ros.results.files import folder
from intersim_ros.results.measures.describing import describe
from intersim_ros.results.recorder import Recorder
from intersim_ros.scenario.loading import load_scenario
from intersim_ros.simulation import simulate

CARS = [Car(speed=4), Car("HDV", "WBT", entry=3, wait=2, controls={4: 1, 6: 0})]
ARRIVALS = "time,approach,turn,kind,speed\n0,W,through,CAV,10\n"


def contents(out):
    return {path.name: path.read_bytes() for path in out.iterdir()}


def in_another_process(script, out, **options):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    command = [
        sys.executable,
        "-c",
        f"import sys, pathlib\nout = pathlib.Path(sys.argv[1])\n{script}",
    ]
    return subprocess.run(
        [*command, out], env=environment, capture_output=True, text=True, **options
    )


def test_the_files_have_their_public_headers(tmp_path):
    summary = record(stage(CARS), tmp_path)
    assert {path.name: path.read_text().splitlines()[0] for path in tmp_path.glob("*.csv")} == {
        "trips.csv": "id,kind,approach,turn,length,width,arrival,entry,stop_line,exit,"
        "travel_time,stops,energy,class,lane,control_delay,petrol,co2,battery",
        "trajectories.csv": "time,id,p,v,u,x,y,heading,mode",
        "signals.csv": "time,approach,turn,state",
        "plans.csv": "time,id,mode",
    }
    assert json.loads((tmp_path / "summary.json").read_text()) == summary
    assert load_scenario(tmp_path / "scenario.yaml") == stage(CARS)[0]


def test_the_bytes_do_not_depend_on_how_the_log_was_cut_or_ordered(tmp_path):
    scenario, road, log = stage(CARS)
    record((scenario, road, log), tmp_path / "a", every=100)
    shuffled = log.samples[sorted(range(len(log.samples)), key=lambda k: (log.samples[k, 0], -k))]
    record((scenario, road, log._replace(samples=shuffled)), tmp_path / "b", every=0.3)
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


def test_trips_are_listed_by_id_and_unfinished_ones_have_empty_cells(tmp_path):
    summary = record(stage(CARS, until=14), tmp_path, complete=False)
    slow, fast = csv.DictReader((tmp_path / "trips.csv").read_text().splitlines())
    assert [slow[key] for key in ("id", "entry", "exit", "travel_time")] == ["0", "0.000", "", ""]
    assert float(fast["travel_time"]) == pytest.approx(float(fast["exit"]) - 1)
    assert (summary["arrived"], summary["finished"], summary["complete"]) == (2, 1, False)
    assert summary["by_kind"]["CAV"]["mean_delay"] is None
    assert "INCOMPLETE" in describe(summary) and "unfinished trips: 1" in describe(summary)


def test_delay_is_measured_against_the_top_speed_of_each_kind():
    summary = record(stage(CARS))
    cav, human = summary["by_kind"].values()
    assert cav["mean_delay"] == summary["max_delay"] == pytest.approx(120 / 4 - 120 / 20)
    assert human["mean_delay"] == pytest.approx(2 + 3 + 88 / 12 - 120 / 15, abs=1e-3)
    assert (human["mean_entry_wait"], summary["mean_entry_wait"]) == (2, 1)
    assert (human["mean_energy"], summary["mean_energy"]) == (1, 0.5)


def test_a_collision_counts_once_overall_and_once_for_each_kind_in_it():
    summary = record(stage([Car(), Car("HDV", "NBT", entry=1)]))
    assert [x["collisions"] for x in (summary, *summary["by_kind"].values())] == [1, 1, 1]
    assert "Audit FAILED: collisions: 1" in describe(summary)


@pytest.mark.parametrize(("headway", "over"), [(20, False), (3, True)])
def test_demand_over_capacity_is_reported_as_such(headway, over):
    cars = [Car("HDV", entry=k * headway) for k in range(25)]
    summary = record(stage(cars, {"signal.policy": "fixed"}, until=600), every=100)
    assert summary["capacity"]["over_capacity"] == over
    assert ("OVER CAPACITY" in describe(summary)) == over


def test_memory_is_flat_even_behind_a_vehicle_that_never_finishes(tmp_path):
    scenario, road, log = stage([Car(speed=20)])
    recorder, trip, held = Recorder(scenario, road, tmp_path), log.trips[0], []
    recorder.warm_up()
    recorder.add(log._replace(samples=log.samples[:0], trips=[Trip(*trip[:7])]))
    tracemalloc.start()
    for k in range(1, 1201):
        later = trip._replace(id=k, arrival=10.0 * k, entry=10.0 * k, exit=trip.exit + 10 * k)
        later = later._replace(stop_line=trip.stop_line + 10 * k)
        samples = log.samples + ([10 * k, k] + [0] * 7)
        lights = [change._replace(time=10.0 * k) for change in log.lights]
        recorder.add(log._replace(samples=samples, trips=[later], lights=lights))
        if k % 600 == 0:
            gc.collect()
            held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert held[1] - held[0] < 70_000  # less than 600 trips would take; file buffers swing a little
    assert recorder.close(False)["audit"]["safe"]


def test_results_are_never_overwritten_without_force(tmp_path):
    record(stage(CARS), tmp_path)
    before = contents(tmp_path)
    with pytest.raises(InputError, match="--force"):
        folder.claim(tmp_path, force=False)
    with pytest.raises(InputError, match="already holds"):
        Recorder(*stage([], {"seed": 2})[:2], tmp_path)
    assert contents(tmp_path) == before


def test_force_removes_only_our_own_files(tmp_path):
    record(stage(CARS), tmp_path)
    for name in ("notes.txt", "bag/bag_0.mcap", "figures/signals.png", "figures/mine.png"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    folder.claim(tmp_path, force=True)
    left = {path.name for path in tmp_path.rglob("*")}
    assert left == {"notes.txt", "figures", "mine.png", "scenario.yaml"}


def test_a_run_repeats_from_its_own_folder_without_the_original_arrivals(tmp_path):
    source, out = tmp_path / "monday.csv", tmp_path / "out"
    source.write_text(ARRIVALS)
    _, road, log = staged = stage(CARS, {"demand.arrivals": str(source)})
    record(staged, out)
    source.unlink()
    before, again = contents(out), load_scenario(out / "scenario.yaml")
    folder.claim(out, force=True)
    recorder = Recorder(again, road, out)
    recorder.add(log)
    recorder.close(True)
    assert contents(out) == before and before["arrivals.csv"].decode() == ARRIVALS


def test_the_copy_of_the_arrivals_spares_a_file_of_the_same_name(tmp_path):
    (tmp_path / "arrivals.csv").write_text("mine")
    (tmp_path / "monday.csv").write_text(ARRIVALS)
    record(stage(CARS, {"demand.arrivals": str(tmp_path / "monday.csv")}), tmp_path)
    assert (tmp_path / "arrivals.csv").read_text() == "mine"
    assert load_scenario(tmp_path / "scenario.yaml").demand.arrivals.endswith("arrivals-2.csv")


def test_a_claimed_folder_is_refused_to_another_process_even_by_force(tmp_path):
    script = "from intersim_ros.results.files.folder import claim; claim(out, True)"
    folder.claim(tmp_path, force=False)
    assert "in use by another run" in in_another_process(script, tmp_path).stderr
    folder.release(tmp_path)
    assert in_another_process(script, tmp_path).returncode == 0


def test_a_folder_is_in_use_for_as_long_as_it_is_recorded_to(tmp_path):
    recorder = Recorder(*stage([])[:2], tmp_path)
    with pytest.raises(InputError, match="in use"):
        folder.claim(tmp_path, force=True)
    recorder.close(True)
    folder.claim(tmp_path, force=True)


@pytest.mark.parametrize(("name", "cause"), [("file", "it is a file"), ("file/x", "Not a dir")])
def test_an_unwritable_folder_is_named_with_the_cause(name, cause, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=f"cannot write results to .*{name}: {cause}"):
        folder.claim(tmp_path / name, force=True)


def test_running_out_of_room_is_a_clear_error_and_leaves_no_summary(tmp_path):
    script = (
        "import resource, staged\n"
        "run = staged.stage([staged.Car(speed=3)]); staged.record(run)\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000))\n"
        "staged.record(run, out)"
    )
    last_line = in_another_process(script, tmp_path).stderr.splitlines()[-1]
    assert last_line.endswith(f"InputError: cannot write results to {tmp_path}: File too large")
    assert not (tmp_path / "summary.json").exists()


def test_a_fault_in_recording_ends_the_run_though_it_is_on_another_thread(monkeypatch):
    add, times = Recorder.add, []

    def failing_once(recorder, log):
        times.append(log.time)
        add(recorder, log)
        if len(times) == 1:
            raise InputError("the disk is full")

    monkeypatch.setattr(Recorder, "add", failing_once)
    with pytest.raises(InputError, match="the disk is full"):
        simulate(load_scenario("sumo_match", {"demand.duration": 3600}), None)
    assert len(times) == 2 and times[-1] < 600


def swap(old, new):
    return lambda text: text.replace(old, new, 1)


DAMAGE = [
    ("trajectories.csv", lambda text: text[:-5], r"line \d+: the file is cut short"),
    ("trajectories.csv", lambda text: "".join(text.splitlines(True)[:50]), "is cut short"),
    ("trajectories.csv", lambda text: "", "line 1: the header"),
    ("trajectories.csv", swap("0.400", "nan"), "line 3: 'nan' is not a number"),
    ("trajectories.csv", swap("0.400", "\0\xff"), "line 3: .* is not a number"),
    ("trajectories.csv", swap("0.400,", ""), "line 3: 8 cells instead of 9"),
    ("trajectories.csv", swap("0.200,0,", "0.000,0,"), "line 4: time runs backwards"),
    ("trajectories.csv", swap("unconstrained", "flying"), "line 2: 'flying' is not one of"),
    ("trips.csv", lambda text: text[:-3], "line 3: the file is cut short"),
    ("trips.csv", swap("HDV", "bus"), "line 3: 'bus' is not one of"),
    ("trips.csv", swap("1,HDV", "0,HDV"), "lists an id twice"),
    ("signals.csv", swap("green", "blue"), "line 9: 'blue'"),
    ("summary.json", lambda text: text[:100], "is damaged"),
    ("summary.json", lambda text: "[]", "is damaged"),
    ("summary.json", swap('"format": 1', '"format": 2'), "has format 2"),
    ("scenario.yaml", swap("step: 0.1", "step: fast"), "step is 'fast'"),
    ("scenario.yaml", lambda text: text[: text.index("road:")], "is cut short"),
]


@pytest.mark.parametrize(("name", "damage", "message"), DAMAGE)
def test_a_damaged_file_is_named_with_the_place(name, damage, message, tmp_path):
    record(stage(CARS), tmp_path)
    (tmp_path / name).write_text(damage((tmp_path / name).read_text()), encoding="latin-1")
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        audit_folder(tmp_path)


def test_a_folder_that_is_no_run_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"scenario\.yaml is missing"):
        audit_folder(tmp_path / "nowhere")


def test_a_trip_dropped_from_the_list_is_missed_even_if_it_never_entered(tmp_path):
    scenario, road, log = stage([Car()])
    waiting = Trip(1, *log.trips[0][1:7])
    record((scenario, road, log._replace(trips=[*log.trips, waiting])), tmp_path)
    trips = tmp_path / "trips.csv"
    trips.write_text("".join(trips.read_text().splitlines(True)[:-1]))
    assert audit_folder(tmp_path).faults["lost"] == 1


def test_progress_is_quiet_off_a_terminal_and_a_bar_on_one(capsys, monkeypatch):
    def shown():
        with progress.progress_bar() as show:
            show(12.0, 3, 10)
        return capsys.readouterr().err

    assert shown() == ""
    monkeypatch.setattr(progress, "LINE_EVERY", 0)
    assert shown() == "12 s simulated, 3/10 vehicles finished\n"
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "%|" in shown()
