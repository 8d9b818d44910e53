import contextlib
import csv
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from scipy import stats

import intersim_ros
from intersim_ros.cli import main
from intersim_ros.model.processes import run_locally
from intersim_ros.studies.cluster import connect, run_on_cluster
from intersim_ros.studies.outcomes import Run, describe, estimate, problem
from intersim_ros.studies.page import page
from intersim_ros.studies.study import load_study
from intersim_ros.studies.sweep import sweep
from intersim_ros.studies.workers import Job, run_job

ROOT = Path(__file__).parents[2]
STUDY = """\
title: <script>alert(1)</script>
settings: {demand.arrivals: arrivals.csv}
seeds: 2
cases:
  =short <b>: {signal.policy: fixed, signal.cycle: 50}
  long $x$: {signal.cycle: 70}
grid:
  penetration: [0, 100%]
reference:
  mean_travel_time:
    long $x$: [40, null]
"""
ARRIVALS = "time,approach,turn\n0,N,left\n1,E,through\n4,W,right\n"


@pytest.fixture
def study(tmp_path):
    (tmp_path / "arrivals.csv").write_text(ARRIVALS)
    (tmp_path / "study.yaml").write_text(STUDY)
    return tmp_path / "study.yaml"


def table(out):
    return list(csv.DictReader((out / "runs.csv").read_text().splitlines()))


def journal(out):
    path = out / "runs.jsonl"
    return path.read_text().splitlines()[1:] if path.exists() else []


def wait_for(condition, process):
    deadline = time.monotonic() + 200
    while not condition():
        assert process.poll() is None, process.stderr.read()
        assert time.monotonic() < deadline
        time.sleep(0.01)


@contextlib.contextmanager
def started(module, *words, folder=ROOT):
    process = subprocess.Popen(
        [sys.executable, "-m", module, *map(str, words)],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(folder)},
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    with process:
        try:
            yield process
        finally:
            process.kill()


def test_a_sweep_gives_each_runs_figures_and_resumes_only_the_same_study(study, tmp_path, capsys):
    out = tmp_path / "out"
    words = ["sweep", str(study), "--out", str(out), "--workers", "1"]
    assert main(words) == 0
    rows, printed = table(out), capsys.readouterr().out
    assert [(row["case"], row["penetration"], row["seed"]) for row in rows] == [
        (case, share, seed)
        for case in ("'=short <b>", "long $x$")
        for share in "01"
        for seed in "12"
    ]
    settings = {"demand.arrivals": tmp_path / "arrivals.csv", "signal.cycle": 70, "seed": 2}
    alone = intersim_ros.run(intersim_ros.load_scenario("default", settings | {"penetration": 1}))
    assert float(rows[-1]["mean_energy"]) == alone.summary["mean_energy"]
    assert int(rows[-1]["cav_steps"]) == alone.summary["planner"]["cav_steps"] > 0
    assert (rows[-1]["audit_passed"], rows[-1]["collisions"]) == ("true", "0")
    mean = sum(float(row["mean_travel_time"]) for row in rows[4:6]) / 2
    html = (out / "report.html").read_text()
    for text in (printed, html):
        assert f"{mean:.2f} ±" in text
        assert f"{mean / 40 - 1:+.1%}" in text
        assert "24 of 24 vehicles finished" in text
    assert max(len(line) for line in printed.splitlines() if str(out) not in line) <= 100
    assert "<svg" in html
    assert "<script" not in html
    assert "<b>" not in html

    whole = (out / "runs.jsonl").read_text()
    (out / "runs.jsonl").write_text(whole[:-50])  # as after a crash
    assert main(words) == 0
    assert "Resuming: 7 of 8" in capsys.readouterr().err
    assert (table(out), len(journal(out))) == (rows, 9)

    (tmp_path / "arrivals.csv").write_text(ARRIVALS + "9,S,left\n")
    assert main(words) == 2
    assert "different study" in capsys.readouterr().err
    assert table(out) == rows


def test_ctrl_c_keeps_what_has_finished_and_leaves_no_process(study, tmp_path):
    out = tmp_path / "out"
    with started("intersim_ros", "sweep", study, "seeds=500", "--out", out) as sweep:
        wait_for(lambda: journal(out), sweep)
        assert main(["sweep", str(study), "--out", str(out), "--force"]) == 2  # it is in use
        os.killpg(sweep.pid, signal.SIGINT)
        errors = sweep.communicate(timeout=100)[1]  # ends only when no worker holds the pipe
    assert (sweep.returncode, "Traceback" in errors) == (130, False)
    assert 0 < len(table(out)) <= len(journal(out)) < 2000
    assert {row["complete"] for row in table(out)} == {"true"}
    assert "INCOMPLETE" in (out / "report.html").read_text()


def test_a_run_that_fails_is_named_and_the_rest_go_on(study, tmp_path, capsys, monkeypatch):
    def with_a_damaged_job(jobs, *others):
        return run_locally([jobs[0]._replace(arrivals=b"damaged"), *jobs[1:]], *others)

    monkeypatch.setattr("intersim_ros.studies.sweep.run_locally", with_a_damaged_job)
    out = tmp_path / "out"
    assert main(["sweep", str(study), "seeds=1", "--out", str(out), "--workers", "1"]) == 1
    assert "=short <b>, penetration=0, seed=1: failed: InputError" in capsys.readouterr().out
    assert [bool(row["problem"]) for row in table(out)] == [True, False, False, False]
    assert len(journal(out)) == 3  # so that it is tried again
    assert intersim_ros.load_scenario(out / "failed/run-0.yaml").signal.cycle == 50


def test_a_failed_audit_is_a_problem_and_counts_in_the_totals(study):
    loaded = load_study(study, {})
    summary = run_job(Job(0, "", loaded.cells[0].scenario, ARRIVALS.encode()))
    assert problem(summary) is None
    summary["audit"]["passed"], summary["audit"]["faults"]["collisions"] = False, 2
    text = describe(loaded, [Run("one", loaded.cells[0], 1, summary, Path("run-0.yaml"))])
    assert "one: failed its audit: collisions: 2" in text
    assert "Faults: collisions: 2." in text


def test_a_lost_worker_is_replaced_and_its_run_is_named():
    # Each job is a line of Python, so that it can end its own process.
    fatal, sound = Code("__import__('os')._exit(9)"), Code("'fine'")
    notes = []
    outcomes = dict(run_locally([fatal, sound], 1, notes.append, eval))
    assert outcomes[sound] == "fine"
    assert re.fullmatch(r"worker \d+ was lost with exit status 9", outcomes[fatal])
    (note,) = notes
    assert re.fullmatch(r"a job: worker \d+ was lost .*; running it again", note)


class Code(str):
    name = "a job"

    def __reduce__(self):
        return str, (str(self),)


def test_a_dask_cluster_needs_none_of_our_files_and_may_lose_a_worker(study, tmp_path):
    distributed = pytest.importorskip("distributed")
    out, local = tmp_path / "out", ("--host", "127.0.0.1", "--no-dashboard")
    local += ("--dashboard-address", "127.0.0.1:0")
    with contextlib.ExitStack() as stack:
        file = ("--scheduler-file", tmp_path / "scheduler.json")
        stack.enter_context(started("distributed.cli.dask_scheduler", *local, *file, "--port", 0))
        options = (*local, *file, "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path)
        workers = [
            stack.enter_context(started("distributed.cli.dask_worker", *options)) for _ in "ab"
        ]
        wait_for(file[1].exists, workers[0])
        with distributed.Client(scheduler_file=str(file[1])) as client:
            client.wait_for_workers(2, timeout=200)
            where = ("--scheduler", client.scheduler.address, "--out", out)
        sweep = stack.enter_context(started("intersim_ros", "sweep", study, "seeds=12", *where))
        wait_for((out / "runs.jsonl").exists, sweep)
        (tmp_path / "arrivals.csv").unlink()
        wait_for(lambda: journal(out), sweep)
        workers[0].kill()
        errors = sweep.communicate(timeout=200)[1]
    assert sweep.returncode == 0, errors
    assert re.search(r"worker tcp://127.0.0.1:\d+ was lost", errors)
    rows = table(out)
    assert len(rows) == len(journal(out)) == 48
    (tmp_path / "arrivals.csv").write_text(ARRIVALS)
    here = run_job(Job(0, "", load_study(study, {}).cells[0].scenario, None))
    assert float(rows[0]["mean_energy"]) == here["mean_energy"]


@pytest.mark.parametrize(
    ("package", "has"), [("__version__ = '0.1.0'", "0.1.0"), ("raise ImportError", "none")]
)
def test_a_dask_worker_without_this_release_is_named(study, tmp_path, package, has):
    distributed = pytest.importorskip("distributed")
    (tmp_path / "intersim_ros.py").write_text(package)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "n_workers": 0}
    options = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    options += "--no-nanny", "--local-directory", tmp_path
    loaded = load_study(study, {})
    with distributed.LocalCluster(**local) as cluster:
        address, job = cluster.scheduler_address, Job(0, "", loaded.cells[0].scenario, None)
        worker = started("distributed.cli.dask_worker", address, *options, folder=tmp_path)
        with connect(address) as client, worker:
            client.wait_for_workers(1, timeout=200)
            ((_, outcome),) = run_on_cluster([job], client, print)  # it joined after the check
            assert outcome.endswith(f"and has {has}")
            with pytest.raises(intersim_ros.InputError, match=rf"tcp://127.0.0.1:\d+ has {has}"):
                sweep(loaded, tmp_path / "out", scheduler=address)
    assert not (tmp_path / "out").exists()


def test_counts_runs_an_intersection_beside_itself_without_cavs(tmp_path, capsys):
    counts, out = ROOT / "config/studies/example_counts.csv", tmp_path / "out"
    settings = ["penetration=30%", "seeds=2", "demand.vehicles=8"]
    assert main(["counts", str(counts), "--peak", "am", "--out", str(out), *settings]) == 0
    assert [row["penetration"] for row in table(out)] == ["0", "0", "0.3", "0.3"] * 2
    assert [row["case"] for row in table(out)] == ["today's signal"] * 4 + ["predictive"] * 4
    printed, report = capsys.readouterr().out, (out / "report.html").read_text()
    baseline = [float(row["mean_control_delay"]) for row in table(out)[:2]]
    for text in (printed, report):
        assert f"under the assumed signal is {sum(baseline) / 2:.1f} s" in text
        assert "today" not in text.lower()
    assert "example_counts.csv" in report and "with no warm-up" in report
    assert main(["sweep", str(out / "study.yaml"), "--out", str(out)]) == 0
    assert "Resuming: 8 of 8" in capsys.readouterr().err
    assert (out / "report.html").read_text() == report


def test_a_sweep_with_no_finished_run_still_has_a_page(study):
    assert "0 of 8 runs finished" in page(load_study(study, {}), [])


def test_the_interval_is_students():
    values = [3.0, 4.5, 9.0, 5.5]
    mean, half = estimate(values)
    expected = stats.t.interval(0.95, 3, loc=5.5, scale=stats.sem(values))
    assert (mean - half, mean + half) == pytest.approx(tuple(expected))


def test_the_bundled_studies_have_their_stated_size():
    table1, soak = load_study("table1", {}), load_study("soak", {})
    assert (len(table1.cells), len(table1.seeds)) == (12, 20)
    cell = table1.cells[5]
    assert (cell.scenario.signal.cycle, cell.scenario.penetration) == (20, 0.7)
    assert cell.reference == {"mean_travel_time": 47.87}
    assert len(soak.seeds) * sum(each.scenario.demand.vehicles for each in soak.cells) >= 100_000


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gird: {}", "line 1: unexpected key 'gird'"),
        ("grid:\n  penetration: [0, 70]", "line 2: penetration is 70"),
        ("grid:\n  penetration: 0.5", "it must be a list"),
        ("grid:\n  penetration: [0.5, 50%]", "lists 0.5 twice"),
        ("grid:\n  signal.cycle: [60, 10]", "signal.cycle=10: signal.cycle is 10 s"),
        ("grid: {seed: [1, 2]}", "a study takes `seeds`"),
        ("grid: {step: [0.1]}\ncases: {a: {step: 0.2}}", "step is set twice"),
        ("seeds: 0", "seeds is 0"),
        ("warm_up: -1", "warm_up is -1"),
        ("warm_up: 9000\nsettings: {demand.volumes: [{NBT: 9}], demand.interval: 1}", "over 2016"),
        ("labels: {a: b}", "it must give text for some cases"),
        ("notes: [[a]]", "it must be text"),
        ("seeds: 60000\ngrid: {step: [0.1, 0.2]}", "120,000 runs; the limits are"),
        ("reference: {mean_delay: [1, 2]}", "a list of 1, one for each point"),
    ],
)
def test_a_bad_study_is_refused_with_the_cause(study, text, message):
    study.write_text(text)
    with pytest.raises(intersim_ros.InputError, match=re.escape(message)):
        load_study(study, {})
