import re
import zipfile

import openpyxl
import pytest

from intersim_ros import InputError, load_scenario
from intersim_ros.scenario.arrivals_file import Arrival, read_arrivals

HEADER = "time,approach,turn,kind,speed\n"
CLEAN = HEADER + "1204.5,S,through,,\n0.5,N,left,CAV,12.5\n"
EXPECTED = [Arrival(0.5, "N", "left", "CAV", 12.5), Arrival(1204.5, "S", "through", None, None)]
SAVED_AS = {
    "clean": CLEAN.encode(),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "decimal commas": ("sep=;\n" + CLEAN.replace(",", ";").replace(".", ",")).encode(),
    "grouped thousands": CLEAN.replace("1204.5", '"1,204.500"').encode(),
    "title, units and total": (
        f"Café study\n\n{HEADER}s,,,,m/s\n,,,,\n0.5,N,L,cav,12.5\n1204.5,S,T\nTotal,2\n"
    ).encode("cp1252"),
    "other order and names": (
        b"Speed (m/s), Turn, Type, Direction, Time [s], Note\n"
        b'"12.5", Left, Automated, Southbound, 5e-1, x\n, Thru, , NB, 1204.5\n'
    ),
    "movements": b"t,movement,kind,speed\n0.5,SBL,CAV,12.5\n1204.5,NB Thru\n",
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_file_as_people_save_it_reads_as_the_clean_one(tmp_path, form):
    (tmp_path / "a.csv").write_bytes(SAVED_AS[form])
    assert read_arrivals(tmp_path / "a.csv") == EXPECTED


def test_a_workbook_reads_as_the_clean_file(tmp_path):
    book = openpyxl.Workbook()
    for row in [HEADER.strip().split(","), *EXPECTED]:
        book.active.append(list(row))
    book.save(tmp_path / "a.xlsx")
    assert read_arrivals(tmp_path / "a.xlsx") == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "1,N,left\n2,X,left", "line 3: approach is 'X'; it must be one of N, E, S, W"),
        (HEADER + "1,N,U-turn", "line 2: turn is 'U-turn'"),
        (HEADER + "1,N,left,bus", "kind is 'bus'"),
        (HEADER + "nan,N,left", "time is 'nan'"),
        (HEADER + "-1,N,left", "time is '-1'"),
        (HEADER + "1,N,left,CAV,50", "speed is '50'; it must be from 0 to 40 m/s"),
        (HEADER + "1,N,left,CAV,12,5", "line 2: 6 cells under 5 headings"),
        (HEADER + '1,N,left,"CAV\n2,N,left', "line 2: a quote is never closed"),
        ("time;approach;turn\n1,200;N;left", "could mark decimals or thousands"),
        ("time,direction,turn\n1,N,left", "direction is 'N'; it must be one of NB"),
        ("time,approach,turn,speed (km/h)\n1,N,left,30", "speeds in m/s"),
        ("time,approach,turn,sped\n1,N,left,3", "did you mean speed?"),
        ("time,turn\n1,left", "no row has the headings time, approach and turn"),
        pytest.param(HEADER + "1,N,L\n" * 200_001, "the limit of 200,000 rows", id="long"),
        pytest.param("x" * 20_000_001, "the limit of 20 MB", id="large"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=re.escape(message)):
        read_arrivals(tmp_path / "a.csv")


@pytest.mark.parametrize(
    ("size", "message"), [(10, "not a readable xlsx"), (51_000_000, "the limit of 50 MB")]
)
def test_a_damaged_or_inflated_workbook_is_refused(tmp_path, size, message):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/workbook.xml", bytes(size))
    with pytest.raises(InputError, match=message):
        read_arrivals(tmp_path / "a.xlsx")


def test_arrivals_lie_beside_their_scenario_and_must_keep_to_its_road(tmp_path):
    (tmp_path / "a.csv").write_text(CLEAN)
    (tmp_path / "s.yaml").write_text("demand: {arrivals: a.csv}")
    assert load_scenario(tmp_path / "s.yaml").demand.arrivals == str(tmp_path / "a.csv")
    with pytest.raises(InputError, match=r"at 0.5 s takes SBL .* no lane"):
        load_scenario(tmp_path / "s.yaml", {"road.lanes.N": ["TR"]})
