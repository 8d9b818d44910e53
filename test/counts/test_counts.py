import datetime
import re

import openpyxl
import pytest
from count_files import CLEAN, HEADER, ROWS

from intersim_ros import InputError
from intersim_ros.counts.files import Period, read_counts

HOUR = {"NBL": 14, "NBR": 180, "EBT": 22, "WBT": 300, "WBL": 26}


def each_line(change, text=CLEAN):
    return "".join(",".join(change(line.split(","))) + "\n" for line in text.splitlines())


def times(write):
    return re.sub(r"(\d\d):(\d\d)", lambda m: write(int(m[1]), int(m[2])), CLEAN)


SAVED_AS = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "columns reversed, lower case": each_line(reversed).lower(),
    "titles, gaps and totals": f"Count, east\n\n{HEADER},,\n{ROWS}Total,,,16,200,26,340,32\nEnd\n",
    "an unlabelled total": CLEAN + ",,,16,200,26,340,32\n",
    "spelled out": CLEAN.replace("NBL", "Northbound Left").replace("EBT", "eb_thru"),
    "two rows of headings": ",,,NB,,EB,WB,\nINTID,DATE,TIME,Left,Right,Thru,Thru,Left\n" + ROWS,
    "merged cells": HEADER + "7,2025-03-14," + ROWS.replace("7,2025-03-14,", ",,")[2:],
    "formula times": times(lambda h, m: f'="{h:02}{m:02}"'),
    "bare times": times(lambda h, m: f"{h}{m:02}"),
    "twelve-hour times": times(lambda h, m: f"{h}:{m:02}:00 AM"),
    "fractions of a day": times(lambda h, m: str((60 * h + m) / 1440)),
    "ranges": times(lambda h, m: f"{h}:{m:02} - {h + (m + 15) // 60}:{(m + 15) % 60:02}"),
    "time stamps": CLEAN.replace("DATE,TIME", "Timestamp").replace("-14,", "-14T"),
    **{
        f"dates as {date}": CLEAN.replace("2025-03-14", date)
        for date in ("3/14/2025", "14/03/25", "14.3.2025", "Fri 14 March 2025", "45730")
    },
}


def volumes(reading):
    return {name: value for name, value in reading.as_json()["volumes"].items() if value}


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_file_as_people_save_it_gives_the_same_peak_hour(read, form):
    reading = read(SAVED_AS[form], "7")
    assert volumes(reading) == HOUR
    assert (reading.date, reading.period()) == ("2025-03-14", ("07:00", "08:00"))


def test_a_workbook_has_an_intersection_on_each_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    for name, factor in (("Oak", 1), ("Elm", 2)):
        sheet = book.create_sheet(name)
        sheet.append(HEADER.strip().split(",")[1:])
        for _, date, time, *counts in (line.split(",") for line in ROWS.splitlines()):
            when = datetime.date.fromisoformat(date), datetime.time.fromisoformat(time)
            sheet.append([*when, *(factor * int(each) for each in counts)])
    book.save(tmp_path / "c.xlsx")
    reading = read_counts(tmp_path / "c.xlsx", "elm", Period("2025-03-14", "7:00"))
    assert volumes(reading) == {name: 2 * value for name, value in HOUR.items()}


def test_a_period_is_given_in_vehicles_per_hour(read):
    reading = read(CLEAN, start="07:30", end="08:00")
    assert [each["NBL"] for each in reading.volumes] == [16, 20]
    assert volumes(reading)["NBL"] == 18


def test_the_morning_peak_is_found_though_the_evening_is_busier(read):
    text = CLEAN + ROWS.replace(",0", ",1").replace(",60,", ",600,")
    assert (read(text).period()[0], read(text, peak="am").period()[0]) == ("17:00", "07:00")


def test_missing_counts_and_u_turns_are_reported(read):
    text = each_line(lambda cells: [*cells, "NBU" if cells[0] == "INTID" else "2"])
    notes = "\n".join(read(text.replace("07:15,3,40", "07:15,*,")).notes)
    assert re.search(r"missing counts.*: NBL at 07:15", notes)
    assert re.search(r"blank cells.*: NBR at 07:15", notes)
    assert re.search(r"never counted.*: NBT, SBL", notes)
    assert re.search(r"U-turns.*: NBU 8 veh/h", notes)


def test_a_date_that_could_be_either_way_round_is_never_guessed(read):
    text = HEADER + "".join(ROWS.replace("2025-03-14", d) for d in ("1/2/2025", "2/1/2025"))
    assert read(text, date="2/1/2025").date == "2/1/2025"
    with pytest.raises(InputError, match="could be 1/2/2025 or 2/1/2025"):
        read(text, date="2025-01-02")


@pytest.mark.parametrize(
    ("text", "asked", "message"),
    [
        (CLEAN + ROWS.replace("7,2025", "9,2025"), {}, "with --intersection: '7', '9'"),
        (CLEAN, {"intersection": "8"}, "no intersection '8'; there are '7'"),
        (CLEAN + ROWS.replace("-14", "-15"), {"start": "7"}, "--date: 2025-03-14, 2025-03-15"),
        (CLEAN, {"date": "2025-03-01"}, "no counts on 2025-03-01; there are 2025-03-14"),
        (CLEAN, {"start": "07:30"}, "counts are missing for 08:15"),
        (CLEAN, {"start": "07:00", "end": "07:20"}, "whole number of 15 min intervals"),
        (CLEAN, {"start": "soon"}, "--from is 'soon'"),
        (CLEAN + ROWS, {}, "line 8: 06:45 was counted on line 2 too"),
        (CLEAN.replace("07:15", "07:75"), {}, "line 4: the time is '07:75'"),
        (CLEAN.replace(",40,", ",-4,"), {}, "line 4: NBR is '-4'"),
        (CLEAN.replace(",40,", ",1.040,"), {}, "no point between thousands"),
        (CLEAN.replace("NBR", "NB Left"), {}, "two columns are for NBL"),
        ("a,b\n1,2\n", {}, "found no counts"),
    ],
    ids=lambda value: value[-25:] if isinstance(value, str) else "",
)
def test_what_is_unclear_is_refused_with_the_cause(read, text, asked, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text, **asked)
