"""Made-up count files that several tests read."""

import itertools
import re

ROWS = """\
7,2025-03-14,06:45,1,10,2,20,3
7,2025-03-14,07:00,2,30,4,60,5
7,2025-03-14,07:15,3,40,5,70,6
7,2025-03-14,07:30,4,50,6,80,7
7,2025-03-14,07:45,5,60,7,90,8
7,2025-03-14,08:00,1,10,2,20,3
"""
HEADER = "INTID,DATE,TIME,NBL,NBR,EBT,WBT,WBL\n"
CLEAN = HEADER + ROWS
UTDF = """\
[Network]
RECORDNAME,DATA
Metric,0

[Links]
RECORDNAME,INTID,NB,SB,EB,WB
Name,1,Oak Ave,Oak Ave,Elm St,Elm St
Speed,1,40,40,25,25
Name,2,Oak Ave,Oak Ave,,Pine St

[Lanes]
Lane Group Data
RECORDNAME,INTID,NBL,NBT,NBR,SBL,SBT,SBR,EBL,EBT,EBR,WBL,WBT,WBR,PED,HOLD
Lanes,1,1,2,0,1,1,1,0,1,0,0,2,0,,
Shared,1,0,2,,0,0,,,3,,,1,,,
Volume,1,50,500,30,40,400,20,10,20,30,15,25,35,,
Lanes,2,,2,0,1,1,,,,,2,,0,,
Shared,2,,2,,0,0,,,,,2,,,,
Volume,2,,600,40,50,450,,,,,90,,70,,
"""

# The same traffic, to be laid out in many ways.
TIMES = ("16:00", "16:15", "16:30", "16:45", "17:00")
ENDS = (*TIMES[1:], "17:15")
BOUNDS = {"NB": "Northbound", "SB": "Southbound", "EB": "Eastbound", "WB": "Westbound"}
LEGS = {"NB": "South", "SB": "North", "EB": "West", "WB": "East"}
TURNS = {"L": "Left", "T": "Thru", "R": "Right"}
MOVES = [bound + turn for bound in BOUNDS for turn in TURNS]
ALL = ("car", "lorry", "bus")


def n(k, move, kinds=ALL):
    """What was counted in the interval k. The last four are the busiest."""
    m = MOVES.index(move)
    counts = {"car": 20 + 7 * m + 3 * k, "lorry": 1 + (m + k) % 4, "bus": (m * k) % 3, "bike": 9}
    return sum(counts[kind] for kind in ([kinds] if isinstance(kinds, str) else kinds))


def hour(kinds=ALL):
    return {move: sum(n(k, move, kinds) for k in range(1, 5)) for move in MOVES}


SHARES = {kind: sum(hour(kind).values()) / sum(hour().values()) for kind in ("lorry", "bus")}


def body(kinds=ALL, times=TIMES, moves=MOVES):
    return [[time, *(n(k, move, kinds) for move in moves)] for k, time in enumerate(times)]


def table(kinds=ALL, corner="Time", times=TIMES):
    return [[corner, *MOVES], *body(kinds, times)]


def tiers(kinds=ALL, names=BOUNDS, turns=("Left", "Thru", "Right")):
    over = [cell for name in names.values() for cell in (name, "", "")]
    return [["", *over], ["Start Time", *turns * 4], *body(kinds)]


def stacked(blocks, make=table):
    return [row for title, kinds in blocks.items() for row in ([title], *make(kinds), [])]


def wide(name, classes):
    columns = list(itertools.product(classes, MOVES))
    rows = [[t, *(n(k, m, classes[c]) for c, m in columns)] for k, t in enumerate(TIMES)]
    return [["Time", *(name(m[:2], m[2], c) for c, m in columns)], *rows]


def by_approach(headings, names, times=TIMES):
    rows = itertools.product(enumerate(times), names)
    return [headings, *([t, names[b], *(n(k, b + turn) for turn in TURNS)] for (k, t), b in rows)]


def by_movement(headings, cells, kinds=(ALL,)):
    rows = itertools.product(MOVES, enumerate(TIMES))
    return [headings, *([t, *cells(m), *(n(k, m, c) for c in kinds)] for m, (k, t) in rows)]


def written_once(rows, column):
    kept = [
        row[column] if row[column] != above[column] else ""
        for above, row in itertools.pairwise(rows)
    ]
    return rows[:1] + [
        [*r[:column], c, *r[column + 1 :]] for r, c in zip(rows[1:], kept, strict=True)
    ]


def sums(rows):
    return [sum(column) for column in zip(*(row[1:] for row in rows), strict=True)]


def volumes(reading):
    return reading.as_json()["volumes"]


def told(reading, pattern):
    return any(re.search(pattern, line) for line in reading.describe().splitlines())


THREE = {"Cars": "car", "Trucks": "lorry", "Buses": "bus"}
