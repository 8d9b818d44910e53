"""Whole scenarios: configurations, demand, vehicle types, programs and slip lanes."""

import gzip
import subprocess
import xml.etree.ElementTree as ET
from collections import Counter
from pathlib import Path

import pytest

from intersim_ros import InputError, load_scenario
from intersim_ros.maps import reading
from intersim_ros.maps.geometry.survey import Survey
from intersim_ros.maps.sumo import files
from intersim_ros.model.classes import largest
from intersim_ros.scenario.arrivals_file import read_arrivals
from intersim_ros.scenario.loading import dump_scenario

EAST, NORTH = 'from="from_e" to="to_w"', 'from="from_n" to="to_s"'
FLOW = f'<flow id="f" end="100" number="10" {EAST}/>'
EW, NS, RED = "rrrrGGggrrrrGGgg", "GGggrrrrGGggrrrr", "r" * 16
EW_AMBER, NS_AMBER = "rrrryyyyrrrryyyy", "yyyyrrrryyyyrrrr"
SURVEYS, CARS = {}, {"demand.classes": {}}
TWO_PHASES = (20, EW), (4, EW_AMBER), (30, NS), (4, NS_AMBER)


def program(*phases, kind="static", name="own", more="", offset=0):
    steps = "".join(f'<phase duration="{d}" state="{s}" {"".join(m)}/>' for d, s, *m in phases)
    head = f'id="lights" type="{kind}" programID="{name}" offset="{offset}"'
    return f"<tlLogic {head}>{steps}{more}</tlLogic>"


@pytest.fixture
def load(net, tmp_path, monkeypatch):
    def survey(ways, scenario, left):  # it is slow, and the network is always the same
        if (key := largest(scenario)) not in SURVEYS:
            SURVEYS[key] = Survey(ways, scenario, left)
        return SURVEYS[key]

    monkeypatch.setattr(reading, "Survey", survey)

    def load(routes=FLOW, additional="", options="", settings=None):
        (tmp_path / "a.rou.xml").write_text(f"<routes>{routes}</routes>")
        (tmp_path / "a.add.xml").write_text(f"<additional>{additional}</additional>")
        (tmp_path / "a.sumocfg").write_text(
            f'<configuration><input><net-file value="{net}"/><route-files value="a.rou.xml"/>'
            f'<additional-files value="a.add.xml"/></input>{options}</configuration>'
        )
        return load_scenario("street", {"road.map": tmp_path / "a.sumocfg"} | (settings or {}))

    return load


@pytest.fixture
def tool():
    home = Path(pytest.importorskip("sumo").SUMO_HOME)
    return lambda name, *words: subprocess.run(
        [home / "bin" / name, *map(str, words)], check=True, capture_output=True
    )


def arrivals(scenario):
    return read_arrivals(scenario.demand.arrivals)


def notes(scenario):
    return " ".join(scenario.road.survey["notes"])


def times(scenario, *keys):
    return [tuple(each.get(key) for key in keys) for each in scenario.signal.rings]


@pytest.mark.parametrize(
    ("attributes", "said"),
    [('accel="0.8"', "SEVERAL TIMES"), ('length="9"', "10 others are over 7 m long")],
)
def test_a_type_that_we_drive_unlike_sumo_is_named(load, attributes, said):
    assert said in notes(load(f'<vType id="DEFAULT_VEHTYPE" {attributes}/>{FLOW}'))
    assert said not in notes(load())


def test_those_who_outrun_their_type_are_counted(load):
    slow = f'<vType id="slow" maxSpeed="4"/><flow id="s" type="slow" end="50" number="3" {EAST}/>'
    assert "3 may go FASTER" in notes(load(slow + FLOW)) and "FASTER" not in notes(load(slow))


def test_every_file_is_read_and_the_vehicles_are_sumos(load, net, tmp_path, tool):
    (tmp_path / "more one.xml").write_text(f'<routes><trip id="t" depart="60" {NORTH}/></routes>')
    (tmp_path / "b.rou.xml.gz").write_bytes(
        gzip.compress(f'<routes><flow id="g" period="7" type="big" {NORTH}/></routes>'.encode())
    )
    routes = f"""<trip id="early" depart="10" {EAST}/>
        <interval begin="30" end="90"><flow id="i" number="6" {EAST}/></interval>
        <include href="more one.xml"/><flow id="n" begin="100" number="5" {EAST}/>
        <trip id="late" depart="300" {EAST}/>"""
    load(routes, '<vType id="big" vClass="truck"/>', '<begin value="45"/><end value="0:03:20"/>')
    config = tmp_path / "a.sumocfg"
    config.write_text(config.read_text().replace("a.rou.xml", "a.rou.xml, b.rou.xml.gz"))
    scenario = load_scenario("street", {"road.map": config})
    out = tmp_path / "trips.xml"
    unfinished = "--tripinfo-output.write-unfinished", "--tripinfo-output.write-undeparted"
    tool("netconvert", "-s", net, "-o", whole := tmp_path / "whole.net.xml")  # ours is trimmed
    tool("sumo", "-c", config, "-n", whole, "--tripinfo-output", out, *unfinished)
    theirs = Counter(
        (each.get("id")[0] in "tg", each.get("vType") == "big")
        for each in ET.parse(out).iterfind("tripinfo")
    )
    assert (
        Counter((a.approach == "N", a.vehicle_class == "lorry") for a in arrivals(scenario))
        == theirs
    )
    assert theirs.total() == 33
    assert (scenario.demand.vehicles, scenario.road.lateral_acceleration) == (None, 5.5)


def test_a_file_that_changes_is_read_again(load, tmp_path):
    assert len(arrivals(load())) == 10
    (tmp_path / "a.rou.xml").write_text(f"<routes>{FLOW}{FLOW}</routes>")
    assert len(arrivals(load_scenario("street", {"road.map": tmp_path / "a.sumocfg"}))) == 20


def test_a_stored_scenario_needs_none_of_the_files(load, tmp_path):
    scenario = load('<vType id="DEFAULT_VEHTYPE" length="4"/>' + FLOW)
    (stored := tmp_path / "stored.yaml").write_text(dump_scenario(scenario))
    (tmp_path / "a.sumocfg").unlink()
    assert load_scenario(stored) == scenario


def test_types_give_classes_sizes_and_limits(load):
    types = """<vType id="small" length="4" maxSpeed="12" accel="2" minGap="1.5"/>
        <vType id="scoot" vClass="moped" length="2" maxSpeed="12" accel="2" minGap="1.5"/>
        <vType id="long" length="16" accel="0.9" minGap="1.5"/>
        <vTypeDistribution id="DEFAULT_VEHTYPE" vTypes="small long" probabilities="1 0"/>"""
    flows = (
        FLOW.replace("/>", f' type="{name}"/>') for name in ("scoot", "long", "DEFAULT_BIKETYPE")
    )
    scenario = load(FLOW + "".join(flows), types, settings={"lorry.width": 2.2})
    assert Counter(each.vehicle_class for each in arrivals(scenario)) == {"car": 20, "lorry": 10}
    assert (scenario.vehicle.length, scenario.lorry.length, scenario.lorry.width) == (3, 12, 2.2)
    assert (scenario.hdv.desired_speed, scenario.hdv.max_accel) == (12, 2)
    assert (scenario.lorry.max_accel, scenario.hdv.standstill) == (0.9, 1.5)
    assert list(scenario.demand.classes) == ["lorry"]
    for said in (
        "10 two-wheelers",
        "lorry.length is 12 m, not 16",
        "10 are not cars, lorries or buses (bicycle)",
        "own lorry.width",
    ):
        assert said in notes(scenario)


def test_equal_times_keep_the_order_of_the_file(load):
    exits = ["to_w", "to_s", "to_e", "to_s", "to_w"]
    found = arrivals(
        load("".join(f'<trip id="a" depart="0" from="from_n" to="{e}"/>' for e in exits))
    )
    assert [each.turn for each in found] == ["right", "through", "left", "through", "right"]


def test_a_trip_may_run_between_junctions_and_by_an_edge(load):
    found = arrivals(load('<trip id="a" depart="0" fromJunction="w" via="to_n" toJunction="s"/>'))
    assert [(each.approach, each.turn) for each in found] == [("W", "left"), ("N", "through")]


def test_a_flow_by_probability_draws_once_a_second(load):
    found = arrivals(load(f'<flow id="f" end="2000" probability="0.6" {EAST}/>'))
    assert len({round(each.time - found[0].time, 1) for each in found}) == len(found)
    assert len(found) == pytest.approx(1200, rel=0.06)


def test_next_and_the_offset_place_the_cycle(load):
    phases = *TWO_PHASES[:3], (4, NS_AMBER, 'next="0"'), (25, "rrrrrrrrGGGGrrrr")
    plain, shifted = (load(FLOW, program(*phases, offset=offset)) for offset in (0, 10))
    assert times(plain, "max_green", "amber") == [(20, 4), (30, 4)]
    assert arrivals(shifted)[0].time == pytest.approx(arrivals(plain)[0].time - 10 + 58)


def test_a_timetable_chooses_the_program_at_begin(load):
    programs = (program((d, EW), *TWO_PHASES[1:], name=f"p{d}") for d in (11, 12, 13))
    table = """<WAUT id="w" startProg="p11"><wautSwitch time="5" to="p12"/>
        <wautSwitch time="50" to="p13"/></WAUT><wautJunction wautID="w" junctionID="lights"/>"""
    scenario = load(FLOW, "".join(programs) + table, '<begin value="20"/>')
    assert times(scenario, "max_green")[0] == (12,)
    assert "switches between programs (2)" in notes(scenario)


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        ('minDur="6"', (6, 600, "min")),
        ('minDur="0" maxDur="50"', (1, 50, "min")),
        ('maxDur="50"', (20, 50, "min")),
        ("", (20, 20, "max")),
    ],
)
def test_actuated_limits_are_sumos(load, bounds, expected):
    gap = '<param key="max-gap" value="8"/>'
    scenario = load(FLOW, program((20, EW, bounds), *TWO_PHASES[1:], kind="actuated", more=gap))
    assert times(scenario, "min_green", "max_green", "recall")[0] == expected
    assert scenario.signal.passage + scenario.signal.detector / 13.89 == pytest.approx(8, abs=0.1)


def test_a_missing_or_short_amber_comes_out_of_the_all_red_and_then_the_green(load):
    scenario = load(FLOW, program((20, EW), (5, RED), (20, NS), (1, NS_AMBER)))
    assert times(scenario, "max_green", "amber", "all_red") == [(20, 3, 2), (19.6, 1.4, 0)]


def test_a_green_that_outlasts_the_opposite_one_keeps_its_time(load):
    lagging = (3, "rrrryyyyrrrrGGgg"), (15, "rrrrrrrrrrrrGGgg"), (3, "rrrrrrrrrrrryyyy")
    scenario = load(FLOW, program((20, EW), *lagging, *TWO_PHASES[2:]))
    assert times(scenario, "max_green", "amber") == [(20, 3), (15, 3), (30, 4)]
    assert "of green" not in notes(scenario)


def test_a_green_that_differs_from_an_actuated_programs_is_named(load):
    phases = (20, EW), (4, EW_AMBER), (9, "rrrrGGGGrrrrrrrr"), (4, "rrrryyyyrrrrrrrr")
    scenario = load(FLOW, program(*phases, *TWO_PHASES[2:], kind="actuated"))
    assert "WBT has 33 s of green, not 29" in notes(scenario)


def test_the_users_settings_go_over_the_scenarios(load):
    own = program(*TWO_PHASES)
    scenario = load(FLOW, own, settings={"signal.amber": 5, "demand.vehicles": 3})
    assert times(scenario, "max_green", "amber") == [(20, None), (30, None)]
    assert scenario.demand.vehicles == 3
    scenario = load(FLOW, own, settings={"signal.cycle": 100, "demand.rate": 500} | CARS)
    assert (scenario.signal.rings, scenario.signal.splits) == (None, [15, 25])
    assert scenario.demand.arrivals is None
    phases = [[f"{a}B{t}" for a in axis for t in "LTR"] for axis in ("NS", "EW")]
    endless = program(*TWO_PHASES * 9)
    assert load(FLOW, endless, settings={"signal.phases": phases}).signal.phases == phases


def test_a_limit_out_of_range_gives_way_to_the_users(net, tmp_path):
    (slow := tmp_path / "slow.net.xml").write_text(net.read_text().replace('"8.33"', '"1.39"'))
    scenario = load_scenario("default", {"road.map": slow, "road.speed_limits": 10})
    assert set(scenario.road.speed_limits.values()) == {10}


def test_what_is_not_simulated_is_named_with_how_many(load):
    routes = f"""<vType id="t" sigma="0" color="red"/>
        <trip id="a" depart="9" type="t" {EAST}><stop lane="from_e_0" duration="9"/></trip>
        <trip id="b" depart="5" type="lost" {EAST} mood="calm"><param key="k" value="1"/></trip>
        <personFlow id="p" begin="9" end="90" number="15"/><hovercraft/><hovercraft/>"""
    additional = f'<calibrator id="c">{FLOW}</calibrator><poly id="lake"/>'
    additional += program(*TWO_PHASES, more='<param key="jam-threshold" value="5"/>')
    options = '<processing><scale value="2"/></processing><report><verbose value="1"/></report>'
    scenario = load(routes, additional, options)
    assert len(arrivals(scenario)) == 2
    assert set(scenario.road.survey["notes"][-1].partition(": ")[2][:-1].split(", ")) == {
        *("sigma of vType (1)", "stops (1)", "mood of trip (1)", "parameter k of trip (1)"),
        *("flows of persons (1)", "hovercraft (2)", "calibrator (1)", "option scale (1)"),
        "parameter jam-threshold of tlLogic (1)",
    }
    for said in ("15 persons", "1 are listed out of order", "1 have a type that no file defines"):
        assert said in notes(scenario)


@pytest.mark.parametrize(
    ("routes", "additional", "options", "cause"),
    [
        (FLOW, "", '<route-files value="gone.xml"/>', "a.sumocfg: route-files names 'gone.xml'"),
        (FLOW, "", '<route-files value="."/>', "is not a file"),
        (FLOW, "", '<net-file value="a.rou.xml"/>', "is no SUMO network"),
        (FLOW, "", '<end value="noon"/>', "end is 'noon'"),
        (f'<trip depart="0" {EAST}/>', "", '<begin value="5"/>', "1 set off before begin"),
        ('<include href="a.rou.xml"/>', "", "", "a.rou.xml is named twice"),
        (FLOW, "<a>" * 20 + "</a>" * 20, "", "a.add.xml cannot be read as XML: it is nested"),
        (FLOW, '<vType id="DEFAULT_VEHTYPE" length="x"/>', "", "a.add.xml: vType .* length 'x'"),
        (FLOW, '<vTypeDistribution id="DEFAULT_VEHTYPE" vTypes="DEFAULT_VEHTYPE"/>', "", "itself"),
        (FLOW, program((9, EW, 'next="4"')), "", "a.add.xml: phase has next '4'"),
        (FLOW, program((9, "x" * 16)), "", "no colour"),
        (f'<flow id="f" number="2" period="1e6" {EAST}/>', "", "", "span over the limit"),
    ],
)
def test_a_bad_scenario_is_refused(load, routes, additional, options, cause):
    with pytest.raises(InputError, match=cause):
        load(routes, additional, options)


def test_named_files_have_the_limits_of_those_named_directly(load, monkeypatch):
    with pytest.raises(InputError, match=r"a\.add\.xml is over the limit of 4,000,000 XML tags"):
        load(FLOW, "<a/>" * 4_000_000)
    monkeypatch.setattr(files, "MOST_BYTES", 100_000)
    with pytest.raises(InputError, match=r"a\.add\.xml is larger than the limit"):
        load(FLOW, " " * 100_000)
    with pytest.raises(InputError, match="in all"):
        load(FLOW + " " * 99_000, " " * 99_000)


@pytest.fixture
def built(tmp_path, tool):
    def built(nodes, edges, connections, routes, *options):
        places = {"C": (0, 0), "N": (0, 300), "E": (300, 0), "S": (0, -300), "W": (-300, 0)} | nodes
        parts = {
            "node": [f'<node id="{n}" x="{x}" y="{y}"/>' for n, (x, y) in places.items()],
            "edge": [
                f'<edge id="{e}" from="{e[0]}" to="{e[1]}" numLanes="{n}"/>' for e, n in edges
            ],
            "connection": connections,
        }
        for name, lines in parts.items():
            (path := tmp_path / f"{name}.xml").write_text(f"<{name}s>{''.join(lines)}</{name}s>")
            options += f"--{name}-files", path
        net = tmp_path / "x.net.xml"
        tool("netconvert", *options, "--tls.set=C", "--default.junctions.radius=8", "-o", net)
        (path := tmp_path / "x.rou.xml").write_text(f"<routes>{routes}</routes>")
        return load_scenario("street", {"road.map": net, "demand.arrivals": path})

    return built


@pytest.mark.parametrize(("side", "turn"), [("S", "right"), ("N", "left")])
def test_a_slip_lane_carries_the_kerbside_turn_past_the_signal(built, side, turn):
    other, y = ("N", -60) if side == "S" else ("S", 60)
    edges = f"NC SC EC CE CW C{other} WA AC CB B{side} AB".split()
    scenario = built(
        {"A": (-60, 0), "B": (0, y)},
        [(each, 1) for each in edges],
        ['<delete from="AC" to="CB"/>'],
        f'<flow id="f" end="60" number="7" from="WA" to="B{side}"/>',
        f"--lefthand={side == 'N'}",
    )
    assert [(each.approach, each.turn) for each in arrivals(scenario)] == [("W", turn)] * 7
    assert scenario.road.lanes["W"][1] == turn[0].upper()
    assert all(f"EB{turn[0].upper()}" in each["movements"] for each in scenario.signal.rings)


def test_with_only_cars_both_turning_lanes_are_kept(built):
    turns = [f'<connection from="WC" to="CS" fromLane="{k}" toLane="{k}"/>' for k in (0, 1)]
    edges = [(each, 2) for each in ("NC", "WC", "CS", "CE")]
    scenario = built({}, edges, turns, '<flow id="f" end="60" number="7" from="WC" to="CS"/>')
    assert (scenario.road.lanes["W"], scenario.demand.classes) == (["R", "R"], {})
