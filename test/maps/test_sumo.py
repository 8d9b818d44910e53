import csv
import gzip
import re
import shutil
import xml.etree.ElementTree as ET

import numpy as np
import pytest

from intersim_ros import InputError, load_scenario
from intersim_ros.cli import main
from intersim_ros.model.movement import MOVEMENTS
from intersim_ros.road.geometry import point, project
from intersim_ros.road.road import Road
from intersim_ros.scenario.arrivals_file import read_arrivals
from intersim_ros.scenario.loading import dump_scenario, parse_scenario
from intersim_ros.simulation import simulate


def shape(net, lane):
    text = ET.parse(net).find(f".//lane[@id='{lane}']").get("shape")
    return [tuple(map(float, place.split(","))) for place in text.split()]


def edited(net, folder, pattern, new):
    text, count = re.subn(pattern, new, net.read_text(), flags=re.DOTALL)
    assert count
    (copy := folder / "edited.net.xml").write_text(text)
    return copy


def with_program(net, folder, *phases, kind="static"):
    steps = "".join(
        f'<phase duration="{d}" state="{s}" {"".join(more)}/>' for d, s, *more in phases
    )
    new = f'<tlLogic id="lights" type="{kind}" programID="0" offset="0">{steps}</tlLogic>'
    return load_scenario("default", {"road.map": edited(net, folder, "<tlLogic.*</tlLogic>", new)})


def arrivals(net, folder, text, **settings):
    (routes := folder / "demand.rou.xml").write_text(f"<routes>{text}</routes>")
    scenario = load_scenario("default", {"road.map": net, "demand.arrivals": routes} | settings)
    return read_arrivals(scenario.demand.arrivals), " ".join(scenario.road.survey["notes"])


def test_lanes_limits_and_stop_lines_are_the_networks(net):
    scenario = load_scenario("default", {"road.map": net})
    road, layout = Road(scenario), scenario.road
    assert layout.lanes == {"N": ["LTR"], "E": ["LTR"], "S": ["LTR"], "W": ["L", "TR"]}
    assert layout.speed_limits == {"N": 8.33, "E": 13.89, "S": 8.33, "W": 13.89}
    for name, lanes in {
        "WBL": ("from_e_0", ":C_6_0", "to_s_0"),
        "EBL": ("wide_1", ":C_14_0"),
    }.items():
        path = road.paths[road.paths_of(MOVEMENTS[name])[0]]
        assert point(path, path.line) == pytest.approx(shape(net, lanes[0])[-1], abs=0.02)
        places = [place for lane in lanes for place in shape(net, lane)][1:]
        assert max(project(path, *place)[1] for place in places) < 0.5
    bay = road.paths[road.paths_of(MOVEMENTS["EBL"])[0]]
    assert bay.entry_lane != bay.lane
    assert 30 < bay.line - bay.in_bay < bay.line - bay.fork < 90


def test_what_was_simplified_is_said(net, tmp_path, caplog):
    copy = shutil.copy(net, tmp_path / "fresh.net.xml")
    load_scenario("default", {"road.map": copy, "road.bays.NBL": 40})
    for said in ("U-turns", "S in at 59 m", "Turn bays, by lane: W1", "not used: road.bays"):
        assert said in caplog.text


@pytest.mark.usefixtures("compiled")
def test_the_lights_change_as_the_program_says(net, tmp_path):
    settings = {"road.map": net, "demand.duration": 100, "demand.rate": 300, "output.report": False}
    assert simulate(load_scenario("default", settings), tmp_path)["audit"]["passed"]
    with (tmp_path / "signals.csv").open() as file:
        changes = [
            (float(r["time"]), r["approach"], r["turn"], r["state"]) for r in csv.DictReader(file)
        ]
    for k, (approach, turn) in {
        5: ("E", "through"),
        14: ("W", "left"),
        9: ("S", "through"),
    }.items():
        time, expected = 0, []
        for phase in ET.parse(net).iter("phase"):
            colour = {"r": "red", "y": "amber"}.get(phase.get("state")[k], "green")
            expected += [(time, colour)] * (not expected or expected[-1][1] != colour)
            time += int(phase.get("duration"))
        assert [(t, c) for t, *m, c in changes if m == [approach, turn] and t < 90] == expected


def test_all_red_a_lead_without_amber_and_turns_on_red_are_read(net, tmp_path):
    signal = with_program(
        net,
        tmp_path,
        (10, "srrrrrrrrrrrGGGG"),
        (20, "srrrGGggrrrrGGgg"),
        (4, "srrryyyyrrrryyyy"),
        (2, "rrrrrrrrrrrrrrrr"),
        (1, "uuuurrrruuuurrrr"),
        (25, "GGggrrrrGGggrrrr"),
        (3, "yyyyrrrryyyyrrrr"),
    ).signal
    times = [(each["max_green"], each["amber"], each["all_red"]) for each in signal.rings]
    assert times == [(7, 3, 0), (20, 4, 3), (25, 3, 0)]
    assert (signal.policy, signal.turn_on_red, signal.cycle) == ("fixed", ["N"], 65)
    assert {"NBL", "SBL", "EBL", "WBL"} <= set(signal.permissive)


def test_an_actuated_program_keeps_its_bounds(net, tmp_path):
    bounds = 'minDur="7" maxDur="45"'
    steps = [(30, "rrrrGGggrrrrGGgg", bounds), (3, "rrrryyyyrrrryyyy")]
    steps += [(20, "GGggrrrrGGggrrrr"), (3, "yyyyrrrryyyyrrrr")]
    signal = with_program(net, tmp_path, *steps, kind="actuated").signal
    assert signal.policy == "actuated"
    assert [(each["min_green"], each["max_green"]) for each in signal.rings] == [(7, 45), (20, 20)]


def test_the_user_overrides_the_map_and_the_map_a_preset(net):
    scenario = load_scenario("street", {"road.map": net, "road.speed_limits.N": 5})
    assert (scenario.signal.policy, scenario.signal.turn_on_red) == ("fixed", [])
    assert set(Road(scenario).paths["speed_limit"]) == {5, 8.33, 13.89}
    assert load_scenario("street", {"road.map": net, "signal.policy": "pressure"}).signal.rings


def test_routes_trips_and_flows_arrive_at_the_line_when_they_would(net, tmp_path):
    found, notes = arrivals(
        net,
        tmp_path,
        """<vType id="big" vClass="bus"/><vType id="bike" vClass="bicycle"/>
        <route id="across" edges="from_e to_w"/>
        <vehicle id="a" depart="1:00:00" route="across" type="big"/>
        <vehicle id="b" depart="3610"><route edges="from_e to_e"/></vehicle>
        <trip id="c" depart="3620" from="from_w" to="to_n"/>
        <trip id="d" depart="3620" from="from_w" to="wide"/>
        <trip id="e" depart="3620" from="from_w" to="to_n" type="bike"/>
        <flow id="f" begin="3700" end="3730" vehsPerHour="360" from="from_e" to="to_n"/>
        <flow id="g" begin="3800" number="2" period="5" route="across"/>""",
    )
    assert [(each.approach, each.turn) for each in found] == [
        *[("E", "through"), ("E", "left"), ("W", "left")],
        *[("E", "right")] * 3,
        *[("E", "through")] * 2,
    ]
    times = [each.time - found[0].time for each in found if each.approach == "E"]
    assert times == pytest.approx([0, 10, 100, 110, 120, 200, 205])
    assert 17 < found[2].time - found[0].time < 19  # its way to the line is 30 m shorter
    assert [each.vehicle_class for each in found[:2]] == ["bus", "car"]
    for said in ("1 make a U-turn", "1 do not cross", "1 are not cars"):
        assert said in notes


def test_random_flows_and_distributions_follow_their_odds(net, tmp_path):
    found, _ = arrivals(
        net,
        tmp_path,
        """<routeDistribution id="either"><route edges="from_n to_s" probability="3"/>
        <route edges="from_n to_w" probability="1"/></routeDistribution>
        <flow id="f" end="10000" period="exp(0.1)" route="either"/>""",
    )
    assert len(found) == pytest.approx(1000, rel=0.1)
    assert np.mean([each.turn == "right" for each in found]) == pytest.approx(0.25, abs=0.05)
    assert np.std(np.diff([each.time for each in found])) == pytest.approx(10, rel=0.15)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<trip id="a" depart="0" from="nowhere" to="to_n"/>', "trip 'a' takes the edge 'nowhere'"),
        ('<trip id="a" depart="triggered" from="wide" to="to_n"/>', "has depart 'triggered'"),
        ('<trip id="a" depart="nan" from="wide" to="to_n"/>', "has depart 'nan'"),
        ('<trip id="a" depart="0" fromTaz="1" toTaz="2"/>', "duarouter"),
        ('<vehicle id="a" depart="0" route="lost"/>', "route 'lost', which the file lacks"),
        ('<flow id="a" period="1e-9" from="wide" to="to_n"/>', "over the limit of 190,000"),
        ('<flow id="a" from="wide" to="to_n"/>', "flow 'a' has number empty"),
        ("", "none of its vehicles crosses"),
        ("<trip", "cannot be read as XML"),
    ],
)
def test_a_bad_route_file_is_refused(net, tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        arrivals(net, tmp_path, text)


@pytest.mark.usefixtures("compiled")
def test_a_result_is_audited_drawn_and_run_again_without_its_map(net, tmp_path):
    (packed := tmp_path / "<b>site.net.xml.gz").write_bytes(gzip.compress(net.read_bytes()))
    flows = (("from_w", "to_n"), ("from_e", "to_w"), ("from_s", "to_e"))
    lines = (f'<flow id="{a}" number="4" end="30" from="{a}" to="{b}"/>' for a, b in flows)
    (routes := tmp_path / "site.rou.xml").write_text(f"<routes>{''.join(lines)}</routes>")
    first, again = tmp_path / "first", tmp_path / "again"
    assert (
        main(["sim", f"road.map={packed}", f"demand.arrivals={routes}", "--out", str(first)]) == 0
    )
    packed.unlink(), routes.unlink(), (first / "report.html").unlink()
    assert main(["audit", str(first)]) == main(["report", str(first)]) == 0
    assert "<li>&lt;b&gt;site.net.xml.gz, junction C" in (first / "report.html").read_text()
    assert main(["sim", str(first / "scenario.yaml"), "--out", str(again)]) == 0
    assert (first / "trips.csv").read_bytes() == (again / "trips.csv").read_bytes()
    x, y = np.loadtxt(first / "trajectories.csv", delimiter=",", skiprows=1, usecols=(5, 6)).T
    assert np.hypot(x - 5000, y + 3000).min() < 3
    with pytest.raises(InputError, match="cannot find"):
        load_scenario(first / "scenario.yaml", {"road.approach_length": 150})


@pytest.mark.usefixtures("compiled")
@pytest.mark.parametrize("kind", ["HDV", "CAV"])
def test_only_a_bus_waits_for_the_lane_that_its_tail_would_swing_into(net, tmp_path, kind):
    def left_turn_takes(size):
        rows = [f"{2.5 * k},W,through,car,HDV" for k in range(8)]
        rows.insert(1, f"1,W,left,{size},{kind}")
        (file := tmp_path / "a.csv").write_text("\n".join(["time,approach,turn,class,kind", *rows]))
        settings = {"road.map": net, "demand.arrivals": file, "road.approach_length": 100}
        summary = simulate(load_scenario("street", settings | {"demand.classes.bus": 0.1}), None)
        assert summary["audit"]["passed"]
        return summary["by_movement"]["EBL"]["mean_control_delay"]

    assert left_turn_takes("car") < 8 < 16 < left_turn_takes("bus")


@pytest.mark.usefixtures("compiled")
def test_a_real_vehicle_needs_no_offset(net):
    from proving_ground import Ground

    ground = Ground("EBL", {"road.map": net, "demand.vehicles": 8})
    assert ground.car.pose[:2] == pytest.approx((4898, -3001.6), abs=3)
    summary = ground.run().results().summary
    assert summary["audit"]["passed"]
    assert summary["by_kind"]["external"]["finished"] == 1


def test_a_real_vehicle_is_not_led_off_the_map(net):
    real = [{"name": "car", "approach": "W", "turn": "right"}]
    with pytest.raises(
        InputError, match=r"car would be led off the map, .* for 68 m past the line"
    ):
        load_scenario("default", {"road.map": net, "external.vehicles": real})


@pytest.mark.parametrize(
    ("pattern", "new", "cause"),
    [
        ("</net>", "", "cannot be read as XML"),
        ("<net ", '<!DOCTYPE net [<!ENTITY a "b">]><net ', "it has a DOCTYPE"),
        ("</net>", "<a>" * 20 + "</a>" * 20 + "</net>", "nested deeper"),
        ("<net .*", "<configuration/>", "name its network"),
        ("<net .*", "<OpenDRIVE/>", "netconvert"),
        ("<connection .*</net>", "</net>", "has no junction"),
        (' speed="8.33"', "", "is damaged: 'speed' is missing"),
        ('speed="8.33"', 'speed="1"', "limit is 1 m/s"),
        (r'(id="from_n_0"[^>]*shape=")[\d.]+', r"\1nan", "not finite"),
        ('state="rrrrGGggrrrrGGgg"', 'state="rrG"', "too short"),
    ],
)
def test_a_bad_network_is_refused(net, tmp_path, pattern, new, cause):
    with pytest.raises(InputError, match=cause):
        load_scenario("default", {"road.map": edited(net, tmp_path, pattern, new)})


def test_the_junction_is_named_by_its_own_id_or_its_signals(net):
    assert (
        load_scenario("default", {"road.map": net, "road.junction": "lights"}).road.junction == "C"
    )
    with pytest.raises(InputError, match=r"no junction 'bay'; .* one of C \(at 5000, -3000\)"):
        load_scenario("default", {"road.map": net, "road.junction": "bay"})


@pytest.mark.parametrize("settings", [{"road.junction": 5}, {"demand.arrivals": "x.rou.xml"}])
def test_what_needs_a_map_says_so(settings):
    with pytest.raises(InputError, match=r"needs road\.map"):
        load_scenario("default", settings)


@pytest.mark.parametrize(
    ("pattern", "new"),
    [
        (r"lanes: \[0, 0, 0\]", "lanes: [5, 0, 0]"),
        (r"lengths: \[", "lengths: [1, "),
        ("box_end: 2", "box_end: "),
    ],
)
def test_a_damaged_survey_is_refused(net, pattern, new):
    text, count = re.subn(pattern, new, dump_scenario(load_scenario("default", {"road.map": net})))
    assert count
    with pytest.raises(InputError, match=r"road\.survey is damaged"):
        parse_scenario(text)
