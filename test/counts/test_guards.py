"""Layouts that were once misread in silence, and the guards against those that nobody has seen."""

import io
import json
import re
import shlex
import zipfile

import pytest
from count_files import (
    ALL,
    BOUNDS,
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
)

from intersim_ros import InputError
from intersim_ros.cli import main

RANGES = ("1600 - 1615", "1615 - 1630", "1630 - 1645", "1645 - 1700", "1700 - 1715")
EARLY = ("7:00", "7:15", "7:30", "7:45", "8:00")
BARE = ("4:00", "4:15", "4:30", "4:45", "5:00")
HOUR = [*hour().values()]
HALF = [value // 2 for value in HOUR]


def with_column(rows, heading, cell, at=None):
    cells = [heading, *(cell(row) for row in rows[1:])]
    return [
        [*row[:at], new, *(row[at:] if at else [])] for row, new in zip(rows, cells, strict=True)
    ]


def some(row):
    return row[1] * row[1] % 17 + 1


def whole(row):
    return sum(row[1:])


def by_leg(names, turns, cells):
    """Two rows of headings. `cells` makes an approach's cells from its left, through and right."""
    over = [cell for name in names for cell in (name, *[""] * (len(turns) - 1))]
    rows = ([t, *(c for k in (0, 3, 6, 9) for c in cells(*r[k : k + 3]))] for t, *r in body())
    own = [turn.format(k) for k in (1, 2, 3, 4) for turn in turns]
    return [["", *over], ["Time", *own], *rows]


def vehicles(*more):
    """A row for each vehicle. Some pass in an interval's last seconds."""
    rows = [
        [
            f"2025-03-14 {t[:3]}{int(t[3:]) + 14 - i % 4:02}:{59 - i % 50:02}",
            m,
            c,
            *(i for _ in more),
        ]
        for k, t in enumerate(TIMES)
        for m in MOVES
        for c in ALL
        for i in range(n(k, m, c))
    ]
    return [["passed", "movement", "type", *more], *sorted(rows)]


def rolling(corner):
    return [[corner, *MOVES], ["16:00", *HALF], ["16:15", *HOUR], ["16:30", *HALF]]


READ = {
    "a sum in an unused row": [
        *table(),
        ["17:15", *[""] * 12],
        ["17:30", *sums(body()[3:])],
        ["17:45", *[""] * 12],
    ],
    "an hour's sum in the next row": [*table(), ["17:15", *sums(body()[1:])]],
    "a title that lists the classes": [["Groups Printed- Cars - Trucks - Buses"], *tiers()],
    "a title that lists unknown groups": [["Groups Printed- Unshifted - Trucks"], *tiers()],
    "a title with commas": [["Buses", "Trucks", "Cars"], *table()],
    "a total of several rows": with_column(
        by_approach(["Time", "Leg", *TURNS], BOUNDS), "Int Total", lambda _: 999
    ),
    "a 12-hour clock": [*table("bus", times=EARLY), *body(times=BARE)],
    "a 12-hour clock in blocks": [*table("bus", times=EARLY), ["Later"], *table(times=BARE)],
    "a 12-hour clock beside PM": with_column(table(times=BARE), "Period", lambda _: "PM", 1),
    "turns on red": by_leg(
        BOUNDS.values(), [*TURNS.values(), "RTOR"], lambda a, b, c: (a, b, c - 4, 4)
    ),
    "rolling hours": rolling("Hour Beginning"),
    "a sheet for each period": {"Oak AM": table("bus", times=EARLY), "Oak PM": table(times=BARE)},
    "streets that end in St": tiers(names={b: f"Elm St From {leg}" for b, leg in LEGS.items()}),
    "a one-way street": tiers(names={b: f"Elm Ave (WB) From {leg}" for b, leg in LEGS.items()}),
    "numbered turns, with totals": by_leg(
        [f"{b[0]}.B. on" for b in BOUNDS], ["{}L", "{}T", "{}R", "Tot."], lambda *c: (*c, sum(c))
    ),
    "times under one heading": [
        ["Approach", "Turn", "Volume"],
        ["", "", *RANGES],
        *([m[:2], m[2], *(n(k, m) for k in range(5))] for m in MOVES),
    ],
    "counts under an unknown heading": by_movement(["time", "mvmt", "qty"], lambda m: [m]),
    "a spare sheet": {"Oak": table(), "Spare": table((), times=[f"2020-01-01 {t}" for t in TIMES])},
    "a sheet of queues": {"Cars": table(), "Longest queue": table("lorry")},
    "pedal cycles": by_movement(["Time", "Turn", "P/C", "Car"], lambda m: [m], ("bike", ALL)),
    "an unknown class in a column": [
        ["Time", "Type", *MOVES],
        *([t, c, *r] for c, k in {"Car": ALL[:2], "Tractor": "bus"}.items() for t, *r in body(k)),
    ],
    "a column that is no count": with_column(table(), "Temperature", some),
    "a mistake among the bicycles": {"Cars": table(), "Bikes": [*table("bike"), ["9:99", 1]]},
}


@pytest.mark.parametrize("layout", READ)
def test_each_layout_gives_the_same_peak_hour(load, layout):
    reading = load(READ[layout])
    assert volumes(reading) == hour()
    assert (reading.date, reading.period(), reading.classes) == (None, ("16:15", "17:15"), {})


DATED = {
    "a row for each vehicle": vehicles("speed"),
    "a date in parts, and a flag for heavy vehicles": [
        ["Movement", "Heavy Vehicle", "Volume", "Month", "Day", "Year", "Hour", "Minute"],
        *(
            [m, flag, n(k, m, kinds), 3, 14, 2025, t[:2], int(t[3:])]
            for k, t in enumerate(TIMES)
            for m in MOVES
            for flag, kinds in {"false": "car", "true": ("lorry", "bus")}.items()
        ),
    ],
    "a stamp in UTC, on the next day": [
        ["timestamp", "int", "mvmt", "vehicleType", "tot"],
        *(
            [f"2025-03-15T0{int(t[:2]) - 16}:{t[3:]}:00Z", RANGES[k], m, c, n(k, m, c)]
            for k, t in enumerate(TIMES)
            for m in MOVES
            for c in ALL
        ),
    ],
}


@pytest.mark.parametrize("layout", DATED)
def test_open_data_gives_the_same_peak_hour(load, layout):
    reading = load(DATED[layout])
    assert volumes(reading) == hour()
    assert (reading.date, reading.period()) == ("2025-03-14", ("16:15", "17:15"))
    assert sum(reading.classes.values()) == pytest.approx(sum(SHARES.values()), abs=2e-4)


def summary(counts, *more):
    rows = [["Peak 15 min", *HALF], ["Counted volume", *counts], ["PHF", *[0.897] * 12], *more]
    return [["", *MOVES], *rows]


@pytest.mark.parametrize(
    "content",
    [
        [["Peak", *MOVES], ["AM", *HALF], ["PM", *HOUR]],
        [["A.M. peak hour"], MOVES, HALF, ["P.M. peak hour"], MOVES, HOUR],
        {"AM": summary(HALF), "PM": summary(HOUR)},
    ],
    ids=["rows", "blocks", "sheets"],
)
def test_peaks_without_times_are_chosen_by_name(load, content):
    assert [*volumes(load(content, period=(None, None, None, "am"))).values()] == HALF
    assert volumes(busiest := load(content)) == hour()
    assert told(busiest, "this is the pm peak hour")
    with pytest.raises(InputError, match="no counts for --peak midday, only for am, pm"):
        load(content, period=(None, None, None, "midday"))


def test_a_summary_gives_its_heavy_vehicles(load):
    reading = load(summary(HOUR, ["Of which heavy", *hour("lorry").values()]))
    assert volumes(reading) == hour()
    assert reading.classes["lorry"] == pytest.approx(SHARES["lorry"], abs=1e-4)


def test_a_range_may_span_one_o_clock(load):
    times = ("12:00-12:15", "12:15-12:30", "12:30-12:45", "12:45-1:00", "1:00-1:15")
    reading = load(table(times=times))
    assert (reading.period(), volumes(reading)) == (("12:15", "13:15"), hour())


def test_the_clock_is_never_guessed_in_silence(load):
    assert told(load(READ["a 12-hour clock"]), "04:00 is taken as 16:00.*--clock 24")
    assert load(READ["a 12-hour clock"], clock=24).period()[0] == "04:15"
    assert told(load(table(times=BARE)), "before dawn.*--clock 12")
    assert load(table(times=BARE), clock=12).period()[0] == "16:15"
    assert load([table()[0], *body(times=BARE)[::-1]]).period()[0] == "04:15"


def test_a_row_that_adds_up_by_chance_is_still_a_count(load):
    rows = [*table()[:3], ["16:30", *sums(body()[:2])]]
    assert load(rows).period() == ("16:00", "16:45")


LONG = by_movement(["Time", "Movement", "Count"], lambda m: [m])
EVENING = ("6:00", "6:15", "6:30", "6:45", "7:00")
SETTLED = {  # each refusal, whose last option gives the right reading
    "counts under 'Slip'": with_column(table(), "Slip", some, 4),
    "counts under 'Other'": with_column(table(), "Other", some),
    "counts under 'column 14'": {"A": with_column(table(), "", some)},
    "counts under 'Northbound Lane 2', ": by_leg(
        BOUNDS.values(), ["Left", "Thru", "Lane 2", "Right"], lambda a, b, c: (a, b, 7, c)
    ),
    "counts under 'axles'": vehicles("axles"),
    "line 62: there are counts for 'Bus lane'": [*LONG, ["16:15", "Bus lane", 4]],
    "do not have: NBL2 20": with_column(table(), "NBL2", lambda _: 5),
    "'Bank 2' is no known class": {"Cars": table(), "Bank 2": table("lorry")},
    "sheet Trucks seems to hold counts": {
        "Cars": table(),
        "Trucks": [["Time", *range(1, 13)], *body("lorry")],
    },
    "could be 'Counted volume' or 'Future volume'": summary(HOUR, ["Future volume", *HALF]),
    "line 3: 'Total' is": with_column(table(), "Total", lambda row: whole(row) + 1),
    "line 7: this total is not the sum": [*table(), ["Total", *sums(body() * 2)]],
    "but their total is only": stacked({**THREE, "Combined": "bus"}),
    "could be under 'a', 'b'": by_movement(["t", "m", "a", "b"], lambda m: [m], ("lorry", ALL)),
}


@pytest.mark.parametrize("message", SETTLED)
def test_a_refusal_names_the_option_that_settles_it(save, load, capsys, message):
    with pytest.raises(InputError, match=re.escape(message)) as refusal:
        load(SETTLED[message])
    options = re.findall(r"(?:--(?:ignore|read-as) (?:'.*?'|\S+) ?)+", str(refusal.value))
    option = shlex.split(options[-1])
    assert main(["counts", str(save(SETTLED[message])), "--json", *option]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["volumes"] == hour()
    assert (
        re.search(f"{option[1].split(',')[0]}|--ignore", str(printed["notes"])) or "=" in option[1]
    )


def test_two_readings_of_the_times_are_refused_until_an_option_chooses(load):
    hours = [["Rolling hour volumes"], *rolling("Time")]
    with pytest.raises(InputError, match=r"--interval 60 .* or else --interval 15"):
        load(hours)
    assert volumes(load(hours, interval=60)) == hour()
    evening = [*table("bus", times=["10:00", "10:15"]), *body(times=EVENING)]
    with pytest.raises(InputError, match="line 4: 06:00 comes after 10:15; give --clock 12"):
        load(evening)
    assert load(evening, clock=12).period() == ("18:15", "19:15")


@pytest.mark.parametrize("typo", ["16:31", "16:20"])
def test_a_mistyped_time_does_not_change_the_interval(load, typo):
    times = [*TIMES[:2], typo, *TIMES[3:]]
    with pytest.raises(InputError, match=f"line 4: {typo} is .* other times are 15 min apart"):
        load([*table(times=times), ["17:15", *HALF], ["17:30", *HALF]])


def test_names_can_be_given_a_meaning(load):
    sheets = {"Cars": table("car"), "Lkw": table("lorry"), "Trucks": table("bus")}
    reading = load(sheets, read_as=["lkw=trucks"])
    assert volumes(reading) == hour()
    assert reading.classes["lorry"] == pytest.approx(sum(SHARES.values()), abs=2e-4)
    assert volumes(load(tiers(names={**BOUNDS, "EB": "Ost"}), read_as=["Ost=EB"])) == hour()


def test_a_misspelt_leg_is_named_for_the_option(load):
    with pytest.raises(InputError, match="--read-as Eastbond=MEANING"):
        load(tiers(names={**BOUNDS, "EB": "Eastbond"}))


def test_a_movement_that_the_cars_lack_is_reported(load):
    reading = load({"Cars": [row[:-1] for row in table("car")], "Trucks": table("lorry")})
    assert told(reading, "only heavy vehicles were counted.*: WBR")


def test_an_ignored_class_leaves_the_total_too(load):
    reading = load(stacked({**THREE, "Total": ALL}), ignore=["Buses"])
    assert volumes(reading) == hour(("car", "lorry"))
    assert told(reading, "because of --ignore: buses")


@pytest.mark.parametrize(
    ("hints", "message"),
    [
        ({"ignore": ["Slip"]}, "nothing to ignore that is called 'Slip'"),
        ({"read_as": ["Ost=EB"]}, "no cell or sheet called 'Ost'"),
        ({"read_as": ["Ost"]}, "write it as NAME=MEANING"),
    ],
)
def test_an_option_that_does_nothing_is_refused(load, hints, message):
    with pytest.raises(InputError, match=message):
        load(table(), **hints)


def test_it_shows_the_hour_and_the_totals_that_it_checked(load):
    rows = with_column([*table(), ["Total", *sums(body())]], "Int. Total", whole)
    reading = load({"Cars": rows, "Bikes": table("bike")})
    assert told(reading, r"the volumes are 4 x 15 min from sheet Cars lines 3-6\.")
    assert told(reading, "totals agree: column 'Int. Total', sheet Cars line 7")
    assert told(load(table()[:3]), "2 x 15 min from lines 2-3, times 2 to make an hour")
    assert told(load(with_column(table(), "Hourly total", some)), "not the sum of the counts")
    assert told(load([["Zeit", "a", "b", "c"], ["9:00", 1, 2, 3], *table()]), "not read: lines 2")


@pytest.mark.parametrize(
    ("part", "filler", "message"),
    [
        ("xl/styles.xml", b"<xf/>" * 400_000, "over 100 times their size"),
        ("xl/worksheets/sheet1.xml", b"<row/>" * 400_000, "over 100 times their size"),
        ("xl/styles.xml", b" " * 5_300_000, "5 MB for styles"),
    ],
    ids=["styles", "rows", "styles that are not packed"],
)
def test_a_huge_part_of_a_workbook_is_refused_unread(save, load, part, filler, message):
    packing = zipfile.ZIP_STORED if filler.isspace() else zipfile.ZIP_DEFLATED
    data = io.BytesIO()
    with zipfile.ZipFile(save({"A": table()})) as old, zipfile.ZipFile(data, "w", packing) as new:
        for name in old.namelist():
            new.writestr(name, old.read(name) + filler * (name == part))
    with pytest.raises(InputError, match=f"{message}.*{part}"):
        load(data.getvalue())


@pytest.mark.parametrize(
    ("known", "other"),
    [
        ("Cars", "All other vehicles"),
        ("Cars", "Ride share"),
        ("Volume", "Volume 2"),
        ("Volume", "Lkw"),
    ],
)
def test_counts_are_not_dropped_for_a_word_in_their_heading(read, known, other):
    rows = [f"7:{15 * (k // 3):02},NB,{'LTR'[k % 3]},{20 + k},{k * k % 7 + 2}" for k in range(12)]
    with pytest.raises(InputError, match=f"counts under '{other}'"):
        read("\n".join([f"Time,Approach,Turn,{known},{other}", *rows]))
