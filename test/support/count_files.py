"""Made-up count files that several tests read."""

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
