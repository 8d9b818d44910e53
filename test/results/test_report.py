"""The report, driven in headless Chromium, and the exported figures."""

import io
import json
import re
import shutil
import unicodedata
from pathlib import Path

import numpy as np
import pytest
from staged import Car, record, stage

from intersim_ros.model.errors import InputError
from intersim_ros.model.log import PlanEvent
from intersim_ros.model.messages import FALLBACK, STANDBY
from intersim_ros.results.files.stored import StoredRun
from intersim_ros.results.measures.describing import describe
from intersim_ros.results.report import drawing, tracks, write_report
from intersim_ros.results.report.figures import export_figures

REPORT = {"output.report": True}
T_JUNCTION = {"road.lanes": {"W": ["T", "T", "TR"], "E": ["L", "T", "T"], "S": ["LR"]}}
BLUE, PURPLE, GREY, GREEN = (0, 114, 178), (204, 121, 167), (128, 128, 128), (0, 158, 115)
HALO, RED = (255, 228, 92), (184, 64, 10)
ON_RED = {"signal.turn_on_red": ["S"], "road.approach_length": 100}
RELEASES = Path(__file__).parents[1] / "release"


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("there is no chromium on PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def visit(browser):
    """Opens a folder's report. The test fails on any script error or any other request."""
    page, trouble = browser.new_page(), []
    page.on("pageerror", trouble.append)
    page.on("request", lambda sent: sent.url.endswith("/report.html") or trouble.append(sent.url))

    def go(out):
        page.goto((out / "report.html").as_uri())
        return page

    yield go
    page.close()
    assert not trouble


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """A CAV waits in standby for green; a human and a real vehicle come the other way."""
    cars = [
        Car(controls={4: -5, 12: 2, 16: 0}),
        Car("HDV", "WBT", entry=1),
        Car("external", "WBT", entry=5),
    ]
    scenario, road, log = stage(cars, REPORT, [(0.0, "EBT", "red"), (12.0, "EBT", "green")])
    log.samples[(log.samples[:, 1] == 0) & (abs(log.samples[:, 0] - 7.95) < 4), -1] = STANDBY
    log.plans.extend([PlanEvent(4.0, 0, "standby"), PlanEvent(12.0, 0, "unconstrained")])
    out = tmp_path_factory.mktemp("run")
    record((scenario, road, log), out)
    return out


@pytest.fixture(scope="module")
def street(tmp_path_factory):
    """Vehicle 1, a human, waits at the line and turns on red. The only lorry is a CAV."""
    cars = [
        Car(),
        Car("HDV", "NBR", speed=9.99, controls={9: -5, 20: 1, 24: 0}),
        Car("HDV", "WBT", entry=3),
        Car(entry=9, vehicle_class="lorry"),
    ]
    scenario, road, log = stage(cars, REPORT | ON_RED, [(0.0, "NBR", "red")])
    log.samples[np.flatnonzero(log.samples[:, 1] == 0)[20:23], -1] = FALLBACK
    out = tmp_path_factory.mktemp("street")
    summary = record((scenario, road, log), out)
    for row in (*summary["by_movement"].values(), *summary["by_approach"].values()):
        row["degree_of_saturation"] = 0.77
    (out / "summary.json").write_text(json.dumps(summary))
    return write_report(out).parent


def in_view(page, selector):
    box = page.locator(selector).bounding_box()
    return box["y"] >= 0 and box["y"] + box["height"] <= page.viewport_size["height"]


def shows(canvas, colour):
    return canvas.evaluate(
        """(canvas, colour) => {
          const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
          for (let k = 0; k < data.length; k += 4) {
            const alike = colour.every((part, i) => Math.abs(data[k + i] - part) < 3);
            if (alike && data[k + 3] > 200) return true;
          }
          return false;
        }""",
        list(colour),
    )


def test_the_report_made_again_is_the_one_that_the_run_wrote(run):
    written = (run / "report.html").read_bytes()
    assert write_report(run).read_bytes() == written


def test_the_headline_figures_and_the_verdict_are_the_summarys(run, visit):
    page, summary = visit(run), json.loads((run / "summary.json").read_text())
    assert page.inner_text("#mean_travel_time") == f"{summary['mean_travel_time']:.1f} s"
    assert "Audit passed" in page.inner_text("#verdict")


def test_the_slider_moves_the_replay(run, visit):
    page = visit(run)
    replay = page.locator("#replay")
    page.fill("#time", "8")
    assert page.inner_text("#clock") == "8.0 s"
    assert [shows(replay, c) for c in (PURPLE, GREY, GREEN, BLUE)] == [True, True, True, False]
    page.fill("#time", "15")
    assert shows(replay, BLUE) and not shows(replay, PURPLE)
    vehicle = page.evaluate("trafficAt(15)[0]")
    assert (vehicle["x"], vehicle["y"]) == pytest.approx((50 + 9 - 72, -5.25), abs=0.05)


def test_it_plays_at_the_chosen_speed_and_pauses(run, visit):
    page = visit(run)
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    page.fill("#time", "0")
    page.select_option("#speed", "30")
    page.click("#play")
    page.clock.run_for(300)
    page.click("#play")
    page.clock.run_for(300)
    assert float(page.input_value("#time")) == pytest.approx(9, abs=1.1)


def test_each_lane_shows_its_own_vehicles_modes_and_replans(run, visit):
    page = visit(run)
    eastbound = page.locator("figure", has_text="From W (EB), lane 2").locator("canvas")
    assert [shows(eastbound, c) for c in (BLUE, PURPLE, GREEN)] == [True, True, False]
    replans = "[...Array(rowsRead).keys()].filter(isReplan).map((row) => cell(row, TIME))"
    assert page.evaluate(replans) == [4, 12]
    x, y = page.evaluate("[view.plots[7].x(9), view.plots[7].y(50)]")
    eastbound.click(position={"x": x, "y": y})
    assert float(page.input_value("#time")) == pytest.approx(9, abs=0.2)
    assert "Vehicle 0 · CAV, standby" in page.inner_text("#tip")


def test_the_first_screen_explains_its_terms(street, visit):
    page = visit(street)
    assert in_view(page, "#terms")
    terms, ticks = page.inner_text("#terms"), page.inner_text("#audit table").count("✓")
    for words in ("connected automated", "Standby is", "speed limit", "B to 20", "collisions"):
        assert words in terms
    assert f"for {ticks} kinds of fault" in terms


def test_the_kinds_are_compared_by_their_cars_and_by_control_delay_alone(street, visit):
    stored, page = StoredRun(street), visit(street)
    cav, _, _, lorry = stored.trips
    assert lorry.petrol > 2 * cav.petrol
    assert f"CAV cars\n{cav.petrol:.1f}" in page.inner_text("#mean_petrol + .split")
    text = describe(stored.summary)
    assert re.search(rf"^CAV car +1 +{cav.petrol:.1f} ", text, re.MULTILINE)
    assert "Control delay is the time" in text
    for headings in (text.splitlines()[1], page.inner_text("#means").lower()):
        assert headings.count("delay") == headings.count("control delay") == 1


def test_without_cars_to_compare_the_terminal_gives_no_fuel_by_kind():
    cars = [Car(vehicle_class="lorry"), Car("HDV", "WBT", vehicle_class="bus")]
    assert re.search(r"^CAV +1 +- +- +- +\d", describe(record(stage(cars))), re.MULTILINE)


@pytest.mark.parametrize("release", ["format_1", "0.2.0/street"])
def test_what_an_earlier_release_did_not_store_comes_from_its_trips(release, tmp_path):
    out = shutil.copytree(RELEASES / release, tmp_path / "run")
    trips, page = StoredRun(out).trips, write_report(out).read_text()
    humans = [t.control_delay for t in trips if (t.kind, t.vehicle_class) == ("HDV", "car")]
    figure = page.split('id="mean_control_delay">')[1].split("</div>")[0]
    assert figure.startswith(f"{np.mean([trip.control_delay for trip in trips]):.1f} ")
    assert re.search(rf"Human(s| cars) <b>{np.mean(humans):.1f}<", figure)
    assert "Degree of saturation" not in page


def test_a_warm_up_is_named_and_left_out_of_what_the_page_derives(tmp_path):
    cars = [Car(speed=5), Car(entry=20, speed=12)]
    record(stage(cars, REPORT | {"output.warm_up": 10}), tmp_path)
    stored, page = StoredRun(tmp_path), (tmp_path / "report.html").read_text()
    assert "The first 10 s are a warm-up" in page
    summary = stored.summary | {"warm_up": {"duration": 10.0, "arrived": 1}}
    summary["by_kind"]["CAV"] |= {"arrived": 1, "finished": 1}
    text = describe(summary)
    assert "leave out a warm-up of 10 s" in text and re.search(r"^all +1 ", text, re.MULTILINE)
    assert set(re.findall(r'data-vehicle="(\d+)"', page)) == {"1"}
    *_, speed, delay, _ = drawing.charts(stored, tracks.load_motion(stored, 1).speed)
    assert set(speed.curves[0].y) == {12}
    assert set(delay.curves[0].x) == {round(stored.trips[1].control_delay, 2)}


def test_the_notes_on_a_map_are_all_there_and_the_first_screen_leads_to_them(tmp_path, visit):
    out = write_report(shutil.copytree(RELEASES / "0.2.0/map", tmp_path / "run")).parent
    page = visit(out)
    assert page.locator("#map li").all_inner_texts() == StoredRun(out).scenario.road.survey["notes"]
    assert in_view(page, "a[href='#map']")


def test_the_worst_movement_leads_to_its_diagram_the_replay_and_its_row(street, visit):
    page = visit(street)
    page.click("#reading >> text=NBR")
    assert "Vehicle 1 · car · NBR" in page.inner_text("#selection")
    assert "(NB), lane 2" in page.inner_text("figure.selected") and in_view(page, "figure.selected")
    assert [shows(lane, HALO) for lane in page.locator(".lane").all()].count(True) == 1
    assert float(page.input_value("#time")) == pytest.approx(11, abs=0.15)  # as it comes to rest
    page.evaluate("$('#window').add(new Option('', 10, true, true))")
    page.click("#selection >> text=Diagram")
    assert page.evaluate("view.range") == pytest.approx([6, 16], abs=0.15)
    page.click("text=Follow in the replay")
    assert in_view(page, "#replay") and shows(page.locator("#replay"), HALO)
    page.click("#to-row")
    assert in_view(page, "#NBR.selected")
    page.click("#WBT a[href='#watch']")
    assert "Vehicle 2" in page.inner_text("#selection") and in_view(page, "#replay")
    page.click("#clear")
    assert page.is_hidden("#selection") and not shows(page.locator("#replay"), HALO)


def test_the_replay_selects_follows_and_pans(street, visit):
    page = visit(street)
    replay = page.locator("#replay")
    page.fill("#time", "10")
    box = replay.bounding_box()
    x, y, scale = page.evaluate("[trafficAt(10)[0].x - 2, trafficAt(10)[0].y, view.replay.scale]")
    place = {"x": box["width"] / 2 + scale * x, "y": box["height"] / 2 - scale * y}
    replay.click(position=place)
    page.fill("#time", "15")
    centre = "[view.replay.centre.x, view.replay.centre.y]"
    assert page.evaluate(centre) == pytest.approx([x + 52, y], abs=0.05)
    page.mouse.move(600, 600)
    page.mouse.down()
    page.mouse.move(700, 550)
    page.mouse.up()
    page.fill("#time", "14")
    assert page.evaluate(centre) == pytest.approx([x + 52 - 100 / scale, y - 50 / scale], abs=0.05)
    assert "Vehicle 0" in page.inner_text("#selection")
    page.click("#centre")
    assert page.evaluate(centre) == [0, 0]


def test_the_tooltip_keeps_up_with_the_clock(street, visit):
    page = visit(street)
    page.click("#NBR a[href='#watch']")
    page.hover("#replay")
    assert "0.0 m/s" in page.inner_text("#tip")
    page.evaluate("show(23)")
    assert "3.0 m/s" in page.inner_text("#tip") and "lawful turn on red" in page.inner_text("#tip")


def test_only_a_lawful_turn_on_red_is_marked_as_one(street, tmp_path):
    stored = StoredRun(street)
    assert drawing.turns_on_red(stored) == {1: stored.trips[1].stop_line}
    runner = stage([Car("HDV", "NBR")], ON_RED, [(0.0, "NBR", "red")])
    assert record(runner, tmp_path)["red_light_runs"] == 1
    assert drawing.turns_on_red(StoredRun(tmp_path)) == {}


def test_the_red_bar_hides_nobody_who_waits_and_fallback_is_counted_as_drawn(street, visit):
    page = visit(street)
    pixels = """() => {
      const { x, y } = view.plots[5], pen = $$(".lane")[5].getContext("2d");
      return [-3.5, 0].map((dy) => [...pen.getImageData(x(12), y(run.line) + dy, 20, 1).data]);
    }"""
    bar, line = (np.reshape(row, (-1, 4)) for row in page.evaluate(pixels))
    assert (bar[:, :3] == RED).all() and np.ptp(line[:, :3], axis=1).max() < 12 < line[:, 3].max()
    assert page.inner_text("#fallbacks td") == "3"


def test_a_phone_need_not_scroll_sideways(street, visit):
    page = visit(street)
    page.set_viewport_size({"width": 360, "height": 740})
    page.click("#reading >> text=NBR")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_on_a4_every_column_survives_and_the_drawings_keep_their_shape(street, visit):
    pypdf = pytest.importorskip("pypdf")
    page = visit(street)
    page.emulate_media(media="print")
    rows = page.locator("tr").all_inner_texts()
    page.emulate_media(media="null")
    page.evaluate(
        """addEventListener("beforeprint", () => {
          const shape = (each) => [each.width / each.height, each.clientWidth / each.clientHeight];
          const plot = $("#signals"), ratio = plot.width / plot.clientWidth;
          const x = 44 + (view.time / run.end) * (plot.clientWidth - 58);
          const cursor = plot.getContext("2d").getImageData(ratio * x, ratio * 20, 1, 1).data;
          window.printed = [$$("canvas").map(shape), plot.clientWidth, [...cursor]];
        })"""
    )
    sheets = pypdf.PdfReader(io.BytesIO(page.pdf(format="A4"))).pages
    text = unicodedata.normalize("NFKC", "".join(sheet.extract_text() for sheet in sheets))
    printed, rows = "".join(text.split()), [unicodedata.normalize("NFKC", row) for row in rows]
    assert len(rows) > 40 and any("0.77" in row for row in rows)
    assert [row for row in rows if "".join(row.split()) not in printed] == []
    shapes, width, cursor = page.evaluate("printed")
    assert all(drawn == pytest.approx(shown, rel=0.01) for drawn, shown in shapes)
    assert width < 186 / 25.4 * 96 and cursor == [0x1B, 0x25, 0x30, 255]


def test_a_t_junction_with_three_lanes_gets_a_diagram_for_each(tmp_path, visit):
    record(stage([Car(lane=2)], REPORT | T_JUNCTION), tmp_path)
    lanes = visit(tmp_path).locator(".lane").all()
    assert [shows(lane, BLUE) for lane in lanes] == [False] * 6 + [True]


def test_a_failed_audit_and_an_interruption_are_plain_to_see(tmp_path, visit):
    record(stage([Car(), Car("HDV", "NBT", entry=1)], REPORT, until=10), tmp_path, complete=False)
    page = visit(tmp_path)
    assert "Audit failed" in page.inner_text("#verdict")
    assert "✓ real vehicles" not in page.inner_text("#audit")  # there is none to check
    assert "vehicle 1 is hit by vehicle 0" in page.inner_text("#audit")
    assert "incomplete" in page.inner_text(".notice")
    page.click("text=vehicle 1 is hit by vehicle 0")
    assert "Vehicle 1" in page.inner_text("#selection") and in_view(page, "#replay")
    assert f"at {float(page.input_value('#time')):.2f} s" in page.inner_text("#audit")


def test_without_trajectories_it_says_what_is_missing(tmp_path, visit):
    record(stage([Car()], REPORT | {"output.trajectories": False}), tmp_path)
    page = visit(tmp_path)
    assert "trajectories.csv" in page.inner_text("#missing")
    assert shows(page.locator("#signals"), (0x8F, 0xD9, 0xBE))
    assert [path.stem for path in export_figures(tmp_path, "pdf")] == ["speed-energy", "signals"]


def test_an_empty_run_has_a_report_and_the_users_names_stay_text(tmp_path, visit):
    name = "<img src=x onerror=alert(1)>{{7}}"
    (arrivals := tmp_path / "a.<b>").write_text("time,approach,turn,kind,speed\n")
    record(stage([], REPORT | {"demand.arrivals": str(arrivals)}), tmp_path / name)
    page = visit(tmp_path / name)
    assert page.inner_text("h1") == name and page.locator("img").count() == 0
    assert "arrivals from arrivals.<b>" in page.inner_text(".chips")


def test_past_its_limit_of_points_the_page_stops_and_says_where(tmp_path, monkeypatch):
    record(stage([Car(entry=k) for k in range(0, 30, 3)]), tmp_path)
    monkeypatch.setattr("intersim_ros.results.files.stored._BLOCK", 200)
    monkeypatch.setattr(tracks, "MAX_POINTS", 200)
    motion = tracks.load_motion(StoredRun(tmp_path), 0.3)
    points = np.vstack([track.points for track in motion.tracks])
    assert 100 < len(points) <= 200 and points[:, 0].max() == pytest.approx(motion.cut_at)
    assert f"{motion.cut_at:.0f} s. All other figures" in write_report(tmp_path).read_text()


def test_thinning_keeps_the_same_points_however_the_file_is_read(run, monkeypatch):
    def points():
        motion = tracks.load_motion(StoredRun(run), 2.0)
        return [sorted(set(track.points[:, 0])) for track in motion.tracks]

    at_once = points()
    assert {0, 4, 6, 12} <= set(at_once[0]) and not any(6 < t < 12 for t in at_once[0])
    monkeypatch.setattr("intersim_ros.results.files.stored._BLOCK", 7)
    assert points() == at_once


def test_a_summary_that_lacks_a_figure_is_named(run, tmp_path):
    summary = shutil.copytree(run, tmp_path / "copy") / "summary.json"
    summary.write_text(summary.read_text().replace('"replans"', '"other"'))
    with pytest.raises(InputError, match=r"summary\.json is damaged at planner: 'replans'"):
        write_report(summary.parent)


@pytest.mark.parametrize(("suffix", "magic"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_the_diagrams_export(suffix, magic, tmp_path):
    record(stage([Car()], {"road.lanes": {"W": ["TR"], "E": [], "S": ["R"]}}), tmp_path)
    paths = export_figures(tmp_path, suffix)
    assert [p.stem for p in paths] == ["speed-energy", "signals", "time-space-S1", "time-space-W1"]
    assert all(path.read_bytes().startswith(magic) for path in paths)


def test_figures_of_a_time_outside_the_run_are_refused(run):
    with pytest.raises(InputError, match="no part of the run"):
        export_figures(run, "png", start=500)
