"""The report of a study in steps, from one real summary whose figures are then set by hand."""

import copy
import csv
import itertools
import re
import shutil

import pytest
from scipy import stats

from intersim_ros import load_scenario
from intersim_ros.counts.reading import Reading
from intersim_ros.studies.comparison import compare
from intersim_ros.studies.outcomes import Run
from intersim_ros.studies.page import study_page
from intersim_ros.studies.site import shorter_greens, volumes
from intersim_ros.studies.steps import Steps, is_stepped
from intersim_ros.studies.study import load_study
from intersim_ros.studies.workers import Job, run_job

VOLUMES = {"NBL": 120, "NBT": 1050, "NBR": 60, "SBT": 400, "EBT": 300, "WBT": 200}
# By step and seed. The seeds differ far more than the steps do, so only pairs can tell them apart.
DELAYS = [[120, 160, 200], [121, 158, 201], [108, 149, 187], [110, 152, 189.5]]


@pytest.fixture(scope="module")
def steps():
    reading = Reading("<b>Oak</b> & Elm", [VOLUMES], notes=["a <i>note</i>; or give --north leg"])
    settings = {"penetration": "30%", "seeds": 3, "demand.interval": 70, "road.bays.NBL": 33}
    study = compare(reading, settings, "oak.csv").study
    real, runs = run_job(Job(0, "", study.cells[0].scenario, None)), []
    for (k, cell), seed in itertools.product(enumerate(study.cells), study.seeds):
        summary = copy.deepcopy(real) | {"mean_control_delay": DELAYS[k][seed - 1]}
        summary["audit"]["encroachments"] = k
        summary["by_movement"]["NBL"] |= {
            "mean_control_delay": 100 * seed + k,
            "degree_of_saturation": 1.11 + k / 100,
            "queue_length_95": 71 + k,
        }
        runs.append(Run("", cell, seed, summary, None))
    return Steps(study, runs)


def test_each_gain_stands_apart_with_a_paired_interval(steps):
    gains = list(csv.DictReader(steps.gains_csv().splitlines()))
    found = [(each["cause"], int(each["from_step"]), int(each["to_step"])) for each in gains]
    assert found == [("signal", 1, 3), ("CAVs", 1, 2), ("CAVs", 3, 4), ("both", 1, 4)]
    for gain, (_, before, after) in zip(gains, found, strict=True):
        changes = [b - a for a, b in zip(DELAYS[before - 1], DELAYS[after - 1], strict=True)]
        low, high = stats.t.interval(0.95, 2, loc=sum(changes) / 3, scale=stats.sem(changes))
        assert float(gain["control_delay"]) == pytest.approx((low + high) / 2, abs=1e-3)
        assert float(gain["control_delay_interval"]) == pytest.approx((high - low) / 2, abs=1e-3)
    signal, cavs = steps.answer()
    assert "the assumed signal is 160.0 s" in signal and "alone it falls by 12.0 ± 2.5 s" in signal
    assert re.search("no clear change .* under the assumed signal, and rises by 2.5 ± 1.2 s", cavs)


def test_the_terminal_has_100_columns_whatever_the_names(steps):
    study = steps.study._replace(labels={"predictive": "a very long name " * 9})
    for each in (steps, Steps(study, steps.runs)):
        assert max(map(len, each.describe().splitlines())) <= 100
    assert "Close calls: 18." in steps.describe()


def test_the_csv_has_each_approach_and_movement_of_each_step(steps):
    rows = list(csv.DictReader(steps.movements_csv().splitlines()))
    names = ["NB", "NBL", "NBT", "NBR", "SB", "SBT", "EB", "EBT", "WB", "WBT", "all"]
    assert [row["movement"] for row in rows] == names * 4
    keys = "volume control_delay level_of_service degree_of_saturation queue_length_95 storage"
    assert [rows[12][k] for k in keys.split()] == ["120.0", "201.0", "F", "1.12", "72.0", "33.0"]
    assert [row["overflows"] for row in rows[:3]] == ["true", "true", "false"]
    assert float(rows[-1]["volume"]) == sum(VOLUMES.values())


def test_the_report_is_in_plain_words_and_users_text_stays_text(steps):
    page = study_page(steps)
    assert "<b>" not in page and "<i>" not in page and "A &lt;i&gt;note&lt;/i&gt;." in page
    text = re.sub(r"<style.*?</style>|<[^>]*>", " ", page, flags=re.DOTALL)
    assert not re.search(r"--\w|\b(road|signal|demand)\.\w|penetration|today", text)
    for said in ("oak.csv", "70 s of arrivals, after a warm-up of 70 s", "lanes, so these are"):
        assert said in text


@pytest.mark.parametrize("count", [0, 1, 4])
def test_an_interrupted_study_still_has_its_report(steps, count):
    partial = Steps(steps.study, steps.runs[:count])
    assert "INCOMPLETE" in study_page(partial) and "INCOMPLETE" in partial.describe()
    assert partial.movements_csv() and partial.gains_csv()


def test_every_column_survives_a4_and_a_phone(steps, tmp_path):
    api, pypdf = pytest.importorskip("playwright.sync_api"), pytest.importorskip("pypdf")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("there is no chromium on PATH")
    with api.sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.set_content(study_page(steps))
        rows = page.locator("tr").all_text_contents()
        page.pdf(path=tmp_path / "study.pdf", format="A4")
        for media, width in (("screen", 360), ("print", 688)):  # A4 within its margins
            page.emulate_media(media=media)
            page.set_viewport_size({"width": width, "height": 800})
            spill = "all => all.filter(x => x.offsetWidth > x.parentNode.clientWidth + 1).length"
            assert page.locator("table").evaluate_all(spill) == 0
    sheets = pypdf.PdfReader(tmp_path / "study.pdf").pages
    printed = "".join("".join(sheet.extract_text() for sheet in sheets).split())
    assert len(rows) > 60 and "left120203.0±248.4F1.14▲7433" in printed
    assert [row for row in rows if "".join(row.split()) not in printed] == []


@pytest.mark.parametrize(
    ("settings", "rates", "duration"),
    [
        ({}, [100, 100, 100, 300, 300], None),
        ({"demand.duration": 1800}, [100, 100, 100, 300, 300], 2700),
        ({"demand.rate": 400}, [200, 200, 200, 600, 600], None),
    ],
)
def test_the_warm_up_comes_before_the_period_and_takes_none_of_it(
    tmp_path, settings, rates, duration
):
    (tmp_path / "study.yaml").write_text(
        "warm_up: 900\nsettings: {demand.volumes: [{NBT: 100}, {NBT: 300}], demand.interval: 1800}"
    )
    scenario = load_study(tmp_path / "study.yaml", settings).cells[0].scenario
    demand, given = scenario.demand, [each["NBT"] for each in scenario.demand.volumes]
    scale = demand.rate * len(given) / sum(given) if demand.rate else 1
    assert [scale * each for each in given] == pytest.approx(rates)
    assert (scenario.output.warm_up, demand.interval, demand.duration) == (900, 900, duration)
    assert volumes(scenario, [])["NBT"] == pytest.approx(rates[0] * (1 if duration else 2))


def test_cases_that_differ_in_traffic_are_not_called_a_change_of_signal(tmp_path):
    text = (
        "scenario: street\ncases: {{a: {{}}, b: {{{}}}}}\nbaseline: a\ngrid: {{penetration: [0]}}"
    )
    for change, stepped in (("demand.rate: 500", False), ("signal.policy: fixed", True)):
        (tmp_path / "study.yaml").write_text(text.format(change))
        assert is_stepped(load_study(tmp_path / "study.yaml", {})) == stepped


def test_a_signal_that_drops_the_minimum_greens_is_said_to():
    rings = [{"movements": [name], "min_green": 25, "max_green": 30} for name in ("NBT", "EBT")]
    settings = {"road.lanes": {"S": ["T"], "W": ["T"], "N": [], "E": []}, "signal.rings": rings}
    own, ours = (
        load_scenario("street", settings | {"signal.policy": each})
        for each in ("actuated", "predictive")
    )
    assert "after 5 s, where the baseline keeps some for 25 s" in shorter_greens(own, ours)
    assert shorter_greens(own, own) is None


def test_a_volume_is_what_arrives_and_not_what_gets_through():
    movements = {
        "NBT": {"arrived": 300, "throughput": 700},
        "EBT": {"arrived": 100, "throughput": 400},
    }
    run = {"by_movement": movements, "capacity": {"demand": 1600}}
    assert volumes(load_scenario("street"), [run]) == {"NBT": 1200, "EBT": 400}
