import re

import pytest
from count_files import UTDF

from intersim_ros import InputError, load_scenario
from intersim_ros.counts.fitting import fit_scenario
from intersim_ros.road.road import Road


@pytest.mark.parametrize(
    ("text", "asked", "message"),
    [
        (UTDF, {}, "'1' (Oak Ave & Elm St), '2' (Oak Ave & Pine St)"),
        (UTDF, {"intersection": "1", "peak": "am"}, "has volumes without times"),
        (UTDF.replace("WBL", "NEL"), {"intersection": "1"}, "make 5 legs"),
    ],
    ids=lambda value: value[-25:] if isinstance(value, str) else "",
)
def test_what_is_unclear_is_refused_with_the_cause(read, text, asked, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text, **asked)


def test_utdf_gives_lanes_and_speed_limits(read):
    reading = read(UTDF, "elm")
    assert reading.lanes == {
        "S": ["L", "T", "TR"],
        "N": ["L", "T", "R"],
        "W": ["LTR"],
        "E": ["LT", "TR"],
    }
    assert reading.notes == ["WBR has traffic but no lane, so it shares the nearest"]
    assert reading.speed_limits == {"S": 17.88, "N": 17.88, "W": 11.18, "E": 11.18}
    assert read(UTDF.replace("Metric,0", "Metric,1"), "1").speed_limits["S"] == 11.11


def node(**columns):
    """Each movement has one lane of its own."""
    rows = ["RECORDNAME,INTID", "Lanes,1", "Volume,1"]
    cells = list(columns), ["1"] * len(columns), map(str, columns.values())
    return "[Lanes]\n" + "".join(f"{a},{','.join(b)}\n" for a, b in zip(rows, cells, strict=True))


@pytest.fixture
def fitted(read, tmp_path):
    def fitted(text, **overrides):
        text, notes = fit_scenario(read(text), overrides)
        (tmp_path / "s.yaml").write_text(text)
        return load_scenario(tmp_path / "s.yaml"), " ".join(notes)

    return fitted


@pytest.mark.parametrize(
    ("columns", "volumes", "bearings"),
    [
        (
            {"NET": 1, "NEL": 2, "SWT": 3, "SER": 4, "NWT": 5},
            {"NBT": 1, "NBL": 2, "SBT": 3, "EBR": 4, "WBT": 5},
            {"N": 45, "E": 135, "S": 225, "W": 315},
        ),
        (
            {"EBL": 1, "EBT": 2, "WBT": 3, "WBR": 4, "sel": 5, "ser": 6},
            {"EBL": 1, "EBT": 2, "WBT": 3, "WBR": 4, "SBL": 5, "SBR": 6},
            {"N": 315},
        ),
        (
            {"NBT": 1, "SBT": 2, "EBR": 3, "EBR2": 4, "NWL2": 5, "NWL": 6, "NWR": 7},
            {"NBT": 1, "SBT": 2, "EBT": 3, "EBR": 4, "WBL": 5, "WBT": 6, "WBR": 7},
            {"E": 135},
        ),
        (
            {"NBT": 1, "NBL2": 0, "NBL": 2, "EBT": 3, "NEL": 0, "NER": 0, "SBT": 4},
            {"NBT": 1, "NBL": 2, "EBT": 3, "SBT": 4},
            {},
        ),
    ],
    ids=["all diagonal", "a slanting stem", "second turns", "an idle fifth leg"],
)
def test_diagonals_and_second_turns_find_their_legs(fitted, columns, volumes, bearings):
    scenario, _ = fitted(node(**columns))
    assert (scenario.demand.volumes, scenario.road.bearings) == ([volumes], bearings)


TIMED = """\
[Network]
RECORDNAME,DATA
Metric,0
[Nodes]
INTID,TYPE,X,Y
4,0,0,0
9,1,1000,364
[Links]
RECORDNAME,INTID,NB,SB,EB,WB
Up ID,4,,,,9
Speed,4,30,,45,45
[Lanes]
RECORDNAME,INTID,NBL,NBR,EBT,EBR,WBL,WBT
Lanes,4,1,1,2,0,1,2
Shared,4,0,,2,,0,0
Width,4,11,11,11,11,11,11
Storage,4,,100,,,150,
Phase1,4,8,,2,,1,6
PermPhase1,4,,8,,,6,
Allow RTOR,4,1,0,1,1,1,1
Volume,4,100,100,500,100,100,100
HeavyVehicles,4,0,0,10,0,0,0
[Timeplans]
RECORDNAME,INTID,DATA
Control Type,4,3
Cycle Length,4,90
Reference Phase,4,206
[Phases]
RECORDNAME,INTID,D1,D2,D6,D8,D9
BRP,4,112,111,122,222,311
MinGreen,4,5,10,10,7,
MaxGreen,4,11,39,54,25,
VehExt,4,2,3,3,2,
Yellow,4,3,4.5,4.5,3.5,
AllRed,4,1,1.5,1.5,1.5,
Recall,4,0,3,3,0,
Start,4,35,80,80,50,
End,4,50,35,50,80,
DualEntry,4,0,1,1,1,
InhibitMax,4,0,0,0,1,
"""


def test_the_scenario_has_the_files_own_street_and_signal(fitted):
    scenario, notes = fitted(TIMED)
    road, signal = scenario.road, scenario.signal
    assert road.bays == {"NBR": 30.5, "WBL": 45.7} and road.bearings == {"E": 70}
    assert road.speed_limits == {"E": 20.12, "S": 13.41, "W": 20.12} and road.lane_width == 3.35
    assert scenario.demand.classes == {"lorry": 0.05} and "S" not in signal.turn_on_red
    assert (signal.policy, signal.cycle) == ("actuated", 90) and "WBL" in signal.permissive
    lagging = [
        (each["movements"], each["max_green"], "coordinated" in each) for each in signal.rings
    ]
    assert lagging == [
        (["EBT", "EBR"], 39, True),
        (["WBL"], 11, False),
        (["WBL", "WBT"], 54, True),
        (["NBL", "NBR"], 25, False),
    ]
    assert [each["dual_entry"] for each in signal.rings] == [True, False, True, True]
    assert [each["force_off"] for each in signal.rings] == ["floating"] * 3 + ["fixed"]
    assert "the signal is the file's" in notes and "pedestrians" in notes and "platoons" in notes
    assert fitted(TIMED.replace("Type,4,3", "Type,4,0"))[0].signal.policy == "fixed"


@pytest.mark.parametrize(
    ("text", "overrides", "note"),
    [
        (TIMED.replace("Yellow,4,3,", "Yellow,4,1,"), {}, "signal timing cannot be used"),
        (
            TIMED.replace("Width,4,11,11,11,11,11,11", "Width,4,8,8,8,8,8,8"),
            {},
            "lane width cannot",
        ),
        (TIMED, {"road.lanes.S": ["LR"]}, "turn bays cannot be used"),
        (TIMED.replace("100,100,500,100,100,100", "0,0,0,0,0,0"), {}, "NO TRAFFIC"),
        (TIMED.replace("100,100,500,100,100,100", "0,0,500,0,0,100"), {}, "within capacity"),
    ],
    ids=["a short amber", "narrow lanes", "other lanes", "no traffic", "an idle phase"],
)
def test_what_cannot_be_used_is_said_and_the_rest_still_runs(fitted, text, overrides, note):
    scenario, notes = fitted(text, **overrides)
    assert note in notes and Road(scenario).phases


def with_records(section, *rows):
    """After that section's header."""
    return re.sub(rf"(\[{section}\]\n.*\n)", lambda m: m[1] + "\n".join(rows) + "\n", TIMED)


def test_growth_is_applied_by_movement_and_said(read):
    reading = read(with_records("Lanes", "Growth,4,100,100,130,,50,100"))
    assert [reading.mean(name) for name in ("EBT", "EBR", "WBL")] == [650, 100, 50]
    assert "the file's growth factors take 1000 veh/h to 1100" in reading.notes


def test_pedestrian_recall_keeps_a_phase_for_its_walk_and_clearance(fitted):
    text = with_records("Phases", "Walk,4,,7,7,7,", "DontWalk,4,,15,15,15,")
    assert fitted(text)[0].signal.rings[3]["min_green"] == 7
    phase = fitted(text.replace("Recall,4,0,3,3,0", "Recall,4,0,3,3,2"))[0].signal.rings[3]
    assert (phase["min_green"], phase["recall"]) == (22, "min")


def test_each_lane_has_its_own_detector(fitted):
    scenario, _ = fitted(with_records("Lanes", "FirstDetect,4,20,20,100,50,20,60"))
    road = Road(scenario)
    lengths = {
        road.movements[path.movement].name: round(path.detector_end - path.detector_start, 1)
        for path in road.paths
    }
    assert lengths == {"NBL": 6.1, "NBR": 6.1, "EBT": 30.5, "EBR": 30.5, "WBL": 6.1, "WBT": 18.3}


@pytest.mark.parametrize(
    ("row", "named"),
    [
        ("BusStops,4,0,0,12,0,0,6", "BusStops (2)"),
        ("BusStops,4,0,0,0,0,0,0", None),
        ("IdealFlow,4,1900,1900,1700,1900,1900,1900", "IdealFlow (1)"),
        ("SatFlow,4,1700,1500,3400,0,1700,3400", None),
        ("DetectPhase1,4,8,8,2,,1,6", None),
        ("DetectPhase1,4,8,8,2,,2,6", "DetectPhase1 (1)"),
        ("Tram Priority,4,,,yes,,,", "Tram Priority (1)"),
    ],
)
def test_a_record_that_bears_on_traffic_is_honoured_or_named(read, row, named):
    said = [each for each in read(with_records("Lanes", row)).left_out if "records" in each]
    assert [each.rpartition(": ")[2] for each in said] == [named] * bool(named)


def test_a_node_without_a_signal_is_called_so(read):
    text = "[Nodes]\nINTID,TYPE,X,Y\n1,{},0,0\n" + node(NBT=100, EBT=100)
    assert "UNSIGNALISED" in " ".join(read(text.format(3)).left_out)
    assert not read(text.format(0)).left_out
