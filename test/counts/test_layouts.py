"""The same traffic, laid out in the ways in which count files are delivered."""

import datetime
import io
import json
import re
import struct

import pytest
import xlwt
from count_files import (
    ALL,
    BOUNDS,
    ENDS,
    LEGS,
    MOVES,
    SHARES,
    THREE,
    TIMES,
    TURNS,
    body,
    by_approach,
    by_movement,
    hour,
    n,
    stacked,
    sums,
    table,
    tiers,
    told,
    volumes,
    wide,
    written_once,
)

from intersim_ros import InputError
from intersim_ros.cli import main


def xls(sheets):
    book, data = xlwt.Workbook(), io.BytesIO()
    styles = {
        datetime.time: xlwt.easyxf(num_format_str="h:mm"),
        datetime.date: xlwt.easyxf(num_format_str="m/d/yy"),
    }
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                if cell == "#DIV/0!":
                    sheet.row(r).set_cell_error(c, cell)
                else:
                    sheet.write(r, c, cell, styles.get(type(cell), xlwt.Style.default_style))
    book.save(data)
    return data.getvalue()


BRITISH = {"Lights": "car", "HGV": "lorry", "PSV": "bus"}
WORKING = [["Move", "Count", "Move", "Count"], ["NBL", 3, "NBL", 4], ["NBT", 5, "NBT", 6]]
CLASSES = {
    "blocks": stacked(THREE),
    "blocks with two rows of headings": stacked(BRITISH, tiers),
    "blocks with long titles": stacked({f"Turning counts - {k}": v for k, v in THREE.items()}),
    "blocks with remarks": stacked({f"{k},,page 1": v for k, v in THREE.items()}),
    "blocks with keys": stacked({f"Vehicle class:,{k}": v for k, v in BRITISH.items()}),
    "blocks named in the corner": [row for k, v in THREE.items() for row in table(v, k)],
    "blocks under one header": [["Time", *MOVES], *stacked(THREE, body)],
    "blocks and their total": stacked({**THREE, "All vehicles": ALL}),
    "blocks and a total of an unknown name": stacked({"Everything": ALL, **THREE}),
    "blocks with bicycles in the total": stacked(
        {**THREE, "Bicycles on Road": "bike", "Totals": (*ALL, "bike")}
    ),
    "blocks and a subtotal": stacked({**THREE, "Heavy vehicles": ("lorry", "bus")}),
    "blocks and passenger car units": stacked({**THREE, "PCU": (*ALL, "lorry")}),
    "blocks that repeat their peak": stacked(
        THREE, lambda kind: [*table(kind), ["Peak hour analysis"], *body(kind)[1:]]
    ),
    "a total and its heavy part": stacked({"All": ALL, "Lorries": "lorry", "Coaches": "bus"}),
    "sheets": {name: table(kind) for name, kind in THREE.items()},
    "sheets among others": {
        "Notes": [["Weather", "dry"]],
        "Lights and Motorcycles": tiers("car"),
        "Single-Unit Trucks": tiers("lorry"),
        "Buses": tiers("bus"),
        "Bicycles on Crosswalk": tiers("bike"),
        "Sheet7": tiers(),
        "Working": WORKING,
    },
    "sheets beside several summaries": {
        "Breakdown": [*tiers(), ["Grand Total", *sums(body())], ["Trucks", *sums(body("lorry"))]],
        "Evening": [tiers()[0], tiers()[1], *body()[1:]],
        "Weekly average": tiers(("car", "bike")),
        **{name: tiers(kind) for name, kind in THREE.items()},
    },
    "sheets with the site's name": {f"Oak {name}": table(kind) for name, kind in BRITISH.items()},
    "sheets of a rare class": {
        "Rickshaws": table("car"),
        "Cars": table(()),
        "Trucks": table("lorry"),
        "Bus": table("bus"),
    },
    "sheets of an old workbook": xls({name: table(kind) for name, kind in THREE.items()}),
    "headings with legs": wide(lambda b, t, c: f"{LEGS[b][0]}_appr_{c}_{t}".lower(), THREE),
    "headings with no spaces": wide(lambda b, t, c: b + t + c, BRITISH),
    "headings with brackets and totals": wide(
        lambda b, t, c: f"{BOUNDS[b]} {TURNS[t]} ({c})", {**THREE, "Total": ALL, "Bikes": "bike"}
    ),
    "headings in three rows": [
        ["", *(cell for name in BOUNDS.values() for cell in (name, *[""] * 8))],
        ["", *[cell for name in TURNS.values() for cell in (name, "", "")] * 4],
        ["Time", *[*THREE] * 12],
        *([t, *(n(k, m, c) for m in MOVES for c in ALL)] for k, t in enumerate(TIMES)),
    ],
    "blocks side by side": [
        [cell for name in THREE for cell in (name, *[""] * 12)],
        *([*a, *b, *c] for a, b, c in zip(*map(table, ALL), strict=True)),
    ],
    "a column for each": by_movement(
        ["Time", "Movement", *THREE, "Total"], lambda m: [m], (*ALL, ALL)
    ),
    "a row for a class that is not known": [
        ["Time", "Class", *MOVES],
        *(
            [t, name, *r]
            for name, c in {**THREE, "Cars": (), "Tuk-tuk": "car"}.items()
            for t, *r in body(c)
        ),
    ],
    "a row for each": [
        ["Time", "Vehicle type", *MOVES],
        *(
            [t, name, *rest]
            for name, c in {**BRITISH, "Total": ALL}.items()
            for t, *rest in body(c)
        ),
    ],
}
TYPED = [datetime.time.fromisoformat(time) for time in TIMES]
EXITS = {"NB": "WNE", "SB": "ESW", "EB": "NES", "WB": "SWN"}
PLAIN = {
    "a row for each leg": by_approach(["Time", "From", "Left", "Through", "Right"], LEGS),
    "a row for each direction": by_approach(["Start", "", "LT", "TH", "RT"], BOUNDS),
    "a row for each leg, the time written once": written_once(
        by_approach(["Time", "Arm", "L", "S", "R"], LEGS), 0
    ),
    "a row for each leg, under a ramp's name": [
        ["Oak St at I-9 NB ramp"],
        *by_approach(["Time", "Leg", "L", "T", "R"], LEGS),
    ],
    "a row for each movement": by_movement(["time", "mvmt_code", "volume"], lambda m: [m]),
    "a row for each approach and turn": written_once(
        by_movement(["Time", "Approach", "Turn", "Count"], lambda m: [m[:2], TURNS[m[2]]]), 1
    ),
    "a row for each origin and destination": by_movement(
        ["Time", "From", "To", "Vehicles"], lambda m: [LEGS[m[:2]], EXITS[m[:2]]["LTR".index(m[2])]]
    ),
    "times across": list(zip(*table(corner="Movement"), strict=True)),
    "a block for each approach": [
        row
        for bound, name in BOUNDS.items()
        for row in ([name], ["Time", *TURNS], *body(moves=[bound + turn for turn in TURNS]))
    ],
    "a sheet for each approach": {
        f"From {name}": [["Time", *TURNS.values()], *body(moves=[bound + turn for turn in TURNS])]
        for bound, name in LEGS.items()
    },
    "streets in the headings": tiers(names={b: f"North St ({b})" for b in BOUNDS}),
    "legs in the headings": tiers(names={b: f"Oak Rd from {leg}" for b, leg in LEGS.items()}),
    "centred headings": [["", *tiers()[0]], *tiers()[1:]],
    "diagonal directions": tiers(names={"NB": "NEB", "SB": "SWB", "EB": "SEB", "WB": "NWB"}),
    "ends": table(corner="End Time", times=ENDS),
    "ends, in a row for each leg": by_approach(["Period ending", "Leg", *TURNS], LEGS, ENDS),
    "times with no heading": table(corner=""),
    "times as numbers with no heading": table(corner="", times=[t.replace(":", "") for t in TIMES]),
    "times under a foreign heading": {"Tag": table(corner="Uhrzeit", times=TYPED)},
    "a sum of the last hour": [*table(), [], ["", *sums(body()[1:])]],
    "a sum among the rows": [*table()[:3], ["", *sums(body()[:2])], *table()[3:]],
    "a sum for each row": [table()[0], *([*row, sum(row[1:])] for row in body())],
    "figures under the total": [*table(), ["Total", *sums(body())], ["Apprch %", *[33.3] * 12]],
    "an hour among the quarters": [
        *table(times=[f"{a}-{b}" for a, b in zip(TIMES, ENDS, strict=True)]),
        ["16:00-17:00", *sums(body()[:4])],
    ],
    "a summary above": [["", *TURNS], *([b, 900, 900, 900] for b in BOUNDS.values()), *tiers()],
    "a column called Nr": [["Nr" if k == 0 else k, *row] for k, row in enumerate(table())],
    "a column for the rain": [
        [*row, rain]
        for row, rain in zip(table(), ["Rain", *["Heavy"] * 2, *["Light"] * 3], strict=True)
    ],
    "a row of units": [table()[0], ["h", *["veh", "l", "t"] * 4], *body()],
    "a spreadsheet's time stamps": table(times=[45730 + (64 + k) / 96 for k in range(5)]),
    "a working sheet": {"Raw": WORKING, "Result": table()},
    "a sheet of pedestrians": {"Result": table(), "Peds": table("bike")},
    "an old workbook": xls({"About": [["By", "A. N. Other"]], "Counts": table(times=TYPED)}),
    "text named as an old workbook": "\n".join("\t".join(map(str, r)) for r in table()).encode(),
}


@pytest.mark.parametrize("layout", [*CLASSES, *PLAIN])
def test_each_layout_gives_the_same_peak_hour(load, layout):
    reading = load({**CLASSES, **PLAIN}[layout])
    assert volumes(reading) == hour()
    assert reading.period() == ("16:15", "17:15")
    assert reading.classes == pytest.approx(SHARES if layout in CLASSES else {}, abs=1e-4)
    assert not told(reading, "missing|blank|add up to")


@pytest.mark.parametrize(
    ("layout", "line"),
    [
        ("blocks", r"Read: lines 3-7, 11-15, 19-23: time from column 'Time'.*class from the title"),
        ("sheets", r"Read: sheet Cars lines 2-6, sheet Trucks .*class from the sheet's name"),
        ("blocks with two rows of headings", r"added up: lights \(as cars\), hgv \(as lorries\)"),
        ("blocks and their total", "all vehicles are in all; these are part of that: cars"),
        ("blocks and a subtotal", "derived from other classes, not added: heavy"),
        ("sheets among others", "pedestrians and bicycles are left out: bicycles crosswalk"),
        ("sheets among others", "sheets with no counts of motor vehicles: Notes"),
        ("sheets among others", "not read: .*sheet Working line 1: two columns"),
        ("sheets of a rare class", r"added up: rickshaws \(as cars\)"),
        ("a row for a class that is not known", "not known, so taken as cars: Tuk-tuk"),
        ("a row for each leg", "approach from column 'From'; turn from the headings"),
        ("a sum among the rows", "sums and summaries, not read: line 4"),
        ("a summary above", "sums and summaries, not read: lines 2-5"),
        ("diagonal directions", "NE as NB, NW as WB, SE as EB, SW as SB"),
        ("ends", "each time is the end of 15 min"),
    ],
)
def test_it_says_how_it_read_and_what_it_left_out(load, layout, line):
    assert told(load({**CLASSES, **PLAIN}[layout]), line)


def test_the_command_takes_the_hints_and_prints_the_account(save, capsys):
    rows = wide(lambda b, t, c: f"{BOUNDS[b][:-5]} {TURNS[t]} {c}", {**THREE, "Peds": "bike"})
    words = ["counts", str(save({"A": table("car"), "B": rows})), "--sheet", "b"]
    assert main([*words, "--north", "Direction", "--times", "end", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["volumes"], printed["from"]) == (hour(), "16:00")
    assert printed["classes"] == pytest.approx(SHARES, abs=1e-4)
    assert "each time is the end of 15 min" in printed["layout"]
    assert [note.rpartition(": ")[2] for note in printed["left_out"]] == ["peds", "A"]
    assert main(words) == 0
    assert f"(lorries {SHARES['lorry']:.1%}, buses {SHARES['bus']:.1%})" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("heading", "taken", "other"), [("Approach", "leg", "direction"), ("Dir", "direction", "leg")]
)
def test_north_is_never_guessed_in_silence(load, heading, taken, other):
    rows = by_approach(["Time", heading, *TURNS], LEGS)
    expected = {"leg": hour()["NBL"], "direction": hour()["SBL"]}
    guessed, settled = load(rows), load(rows, north=other)
    assert (guessed.mean("NBL"), settled.mean("NBL")) == (expected[taken], expected[other])
    assert told(guessed, f"North is taken as the {taken}.*--north {other}")
    assert not told(settled, "--north")
    assert volumes(load(table(), north="leg")) == hour()


@pytest.mark.parametrize(("corner", "asks"), [("Time", True), ("", True), ("Start", False)])
def test_a_time_is_never_taken_as_the_start_in_silence(load, corner, asks):
    assert told(load(table(corner=corner)), "--times end") == asks
    reading = load(table(corner=corner), times="end")
    assert reading.period() == ("16:00", "17:00")
    assert not told(reading, "--times")


@pytest.mark.parametrize("last", ["2025-03-15 00:00", "2025-03-14 24:00", "2025-03-14 00:00"])
def test_an_interval_that_ends_at_midnight_belongs_to_the_day_before(load, last):
    ends = [*(f"2025-03-14 23:{m:02}" for m in (0, 15, 30, 45)), last]
    reading = load(table(corner="Interval end", times=ends))
    assert (reading.date, reading.period()) == ("2025-03-14", ("23:00", "24:00"))
    assert volumes(reading) == hour()


def test_the_share_is_that_of_the_chosen_period(load):
    reading = load(stacked(THREE), period=(None, "16:00", "16:15"))
    lorries, whole = (sum(n(0, move, kinds) for move in MOVES) for kinds in ("lorry", ALL))
    assert reading.classes == {"lorry": round(lorries / whole, 4), "bus": 0}


@pytest.mark.parametrize(
    ("content", "line"),
    [
        ({"Data": table(), "Trucks": table("lorry")}, "of Data are taken to include the heavy"),
        (wide(lambda b, t, c: f"{b}{t} {c}", {"": ALL, "HV": "lorry"}), "no class are taken to"),
        (stacked({"Total": ALL, "Cars": "car", "Trucks": "lorry"}), "add up to .* total"),
    ],
)
def test_a_total_is_used_where_the_classes_are_only_a_part(load, content, line):
    reading = load(content)
    assert volumes(reading) == hour()
    assert reading.classes["lorry"] == pytest.approx(SHARES["lorry"], abs=1e-4)
    assert told(reading, line)


def test_a_class_that_lacks_an_interval_is_reported(load):
    reading = load({"Cars": table("car"), "Trucks": table("lorry")[:-1]})
    assert told(reading, r"missing counts.*NBL \(trucks\) at 17:00")


def test_naming_a_class_as_the_intersection_drops_nothing(load):
    assert volumes(load(CLASSES["sheets"], "Cars")) == hour()


@pytest.mark.parametrize(
    ("content", "wanted"),
    [
        ({"Bus Street": table(), "Van Ness": table("car")}, "bus street"),
        ({"I-9 NB": table(), "I-9 SB": table("car")}, "I-9 NB"),
        ({"North": table(), "South": table("car")}, "north"),
        ({"Oak": table("car"), "Elm": table("bus"), "Total": table()}, "Total"),
        ({"Oak": table(), "Elm": table("car"), "Trucks": table("lorry")}, "Oak"),
        ({f"{s} {c}": table(k) for s in ("Oak", "Elm") for c, k in THREE.items()}, "elm"),
        ({"2025-03-14": table(), "2025-03-15": table((*ALL, "bike"))}, "2025-03-14"),
        ({"Oak": table(), "Elm": [*table()[:2], ["25:61", 1, 2], *table()[2:]]}, "oak"),
        ([["Site: Oak"], *table("car"), ["Site: Elm"], *table()], "elm"),
        ([["Junction", "Oak"], *table("car"), ["Junction", "Elm"], *stacked(THREE)], "elm"),
    ],
)
def test_sites_are_kept_apart(load, content, wanted):
    assert volumes(load(content, wanted)) == hour()


@pytest.mark.parametrize(
    "content",
    [
        {"14 Mar 2025": table(), "15 Mar 2025": table((*ALL, "bike"))},
        [["Date: 3/14/2025"], *table(), ["Date: 3/15/2025"], *table((*ALL, "bike"))],
        xls({"Oak": [["Day", datetime.date(2025, 3, 14)], *table()]}),
        [["", *table()[0]], *(["14.03.2025", *row] for row in body())],
    ],
    ids=["sheets", "titles", "a typed title", "a column with no heading"],
)
def test_the_date_is_found_wherever_it_is(load, content):
    reading = load(content, period=["2025-03-14"])
    assert (reading.date, volumes(reading)) == ("2025-03-14", hour())


@pytest.mark.parametrize(
    "headings",
    [["mvmt_id", "node_id", "dir", "mvmt_code", "volume"], ["ID", "Site", "x", "Movement", "Flow"]],
)
def test_a_network_has_a_row_for_each_movement_and_no_times(load, headings):
    rows = [[k, 5, "lsr"[k % 3], move, value] for k, (move, value) in enumerate(hour().items())]
    rows += [[20, 5, "s", "BAY", 0], [21, 5, "l", "NBL2", 8], [22, 6, "l", "NBL", 1]]
    with pytest.raises(InputError, match="--ignore NBL2"):
        load([headings, *rows], "5")
    reading = load([headings, *rows], "5", ignore=["NBL2"])
    assert (volumes(reading), reading.period()) == (hour(), None)
    assert told(reading, "not read: 'BAY' on line 14")
    assert told(reading, "left out: NBL2 8 veh/h")


def circular():
    """A workbook in short sectors, the first of which is followed by itself."""
    data = bytearray(xls({"A": [[1]]}))
    directory = 512 + 512 * struct.unpack_from("<i", data, 48)[0]
    struct.pack_into("<ii", data, 60, 0, 1)  # the table of short sectors is in sector 0
    struct.pack_into("<i", data, 512 + 512 * struct.unpack_from("<i", data, 76)[0], -2)  # only
    data[512:1024] = bytes(512)
    struct.pack_into("<ii", data, directory + 116, 1, 3584)
    struct.pack_into("<ii", data, directory + 128 + 116, 0, 640)
    return bytes(data)


def with_password():
    data = xls({"A": table()})
    at = 512 + 20  # the record after the first becomes FILEPASS
    return data[:at] + b"\x2f\x00" + data[at + 2 :]


HOURLY = [["Time", *MOVES], ["16:00", *[1] * 12], ["17:00", *[1] * 12]]
REFUSED = {
    "line 10: 16:00 was counted on line 3 too": stacked({"Lane 1": "car"})[:-1]
    + stacked({"Lane 2": "bus"}),
    "sheet Cars line 2 too": {"Cars": table("car"), "cars.": table("bus")},
    "NBL at 16:00 was counted on line 2": [*PLAIN["a row for each movement"], ["16:00", "NBL", 1]],
    "line 4: the time is ''": [*table()[:3], ["", *body()[2][1:]], *table()[4:]],
    "line 2: 14 cells under 13 headings": [table()[0], [*body()[0], 5], *body()[1:]],
    "sheet Trucks line 1: two columns are for NBT": {
        "Cars": table("car"),
        "Trucks": [["Time", "NBT", *MOVES[1:]], *body("lorry")],
    },
    "sheet Trucks line 2: NBL (trucks) is counted by the hour": {"Cars": table(), "Trucks": HOURLY},
    "found no counts of vehicles": stacked({"Pedestrians": "bike"}),
    "line 2: NBL is '#DIV/0!'": xls({"A": [["NBL", "NBT"], ["#DIV/0!", 4]]}),
    "is not a readable xls workbook": xls({"A": table()})[:2000],
    "its sectors form a circle": circular(),
    "c.xls is encrypted": with_password(),
    "is encrypted; save it": xls({"A": []}).replace(
        "Workbook".encode("utf-16-le") + bytes(16), "EncryptedPackage".encode("utf-16-le")
    ),
    "over the limit of 5,000 rows of headings": [["NBL", "NBT"], [1, 2]]
    + [["", "", "Left", "Thru", "Right", 5]] * 600,
    "is HTML or XML": b"\n<html><table><tr><td>NBL</td></tr></table></html>",
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_read_is_refused_with_the_cause(load, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(REFUSED[message])


def test_an_unknown_sheet_is_refused_with_the_choices(load):
    with pytest.raises(InputError, match="no sheet 'Lorries'; there are 'Cars', 'Trucks'"):
        load(CLASSES["sheets"], sheet="Lorries")


def test_an_old_workbook_is_held_to_the_size_limits(load, monkeypatch):
    monkeypatch.setattr("intersim_ros.scenario.tables.MAX_CELLS", 50)
    with pytest.raises(InputError, match="over the limit"):
        load(xls({"A": table()}))


def test_names_from_the_file_cannot_steer_the_terminal(load):
    rows = [
        ["Time", "Class", *MOVES],
        *([t, c, *r] for c in ("Car", "\x1b[2J") for t, *r in body()),
    ]
    assert "\\x1b[2J" in load(rows).describe()
    assert "\x1b" not in load(rows).describe()
