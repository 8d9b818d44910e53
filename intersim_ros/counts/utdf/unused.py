"""The records that we honour, and those that cannot bear on traffic. Any other is named."""

import re

from intersim_ros.counts.utdf.records import Record, Records
from intersim_ros.scenario.spelling import number

# By section, as patterns for folded names.
HONOURED = {
    "lanes": r"lanes|shared|width|storage|stlanes|speed|(perm)?phase[1-4]|allowrtor|volume|growth"
    r"|phf|heavyvehicles|firstdetect|detectsize1",
    "links": r"upid|name|speed",
    "timeplans": r"controltype|cyclelength|referencephase|node\d",
    "phases": r"brp|mingreen|maxgreen|vehext|yellow|allred|recall|start|end|inhibitmax|dualentry",
}
# What Synchro works out from other records, what it draws or optimises by, and what follows from
# something that is named already.
_NO_BEARING = {
    "lanes": r"upnode|destnode|losttime|satflow(perm|rtor)?|lanegroupflow|headwayfact|distance"
    r"|traveltime|trafficinsharedlane|taper|alignment|exitlanes|rightradius|lastdetect|numdetects"
    r"|detecttype\d|detectpos[2-5]",
    "links": r"lanes|distance|time|curvept[xyz]|(link|streetname)ishidden|crosswalkwidth|twltl"
    r"|(mandatory|positioning)distance2?|offset|median",
    "timeplans": r"locktimings|referencedto|master",
    "phases": r"minsplit|actgreen|(local)?yield(170)?|localstart|walk|dontwalk|mingap"
    r"|timebeforereduce",
}
_AS_OURS = {"idealflow": 1900}  # the value at which a record changes nothing; otherwise 0


def unused(sections: dict[str, Records]) -> list[str]:
    """Each record of one node that would have mattered, with how many of its cells are set."""
    found = []
    for section, records in sections.items():
        known = re.compile(f"{HONOURED[section]}|{_NO_BEARING[section]}")
        for name, record in _unlike_their_lanes(records).items():
            if not known.fullmatch(name) and (count := _set(name, record)):
                found.append(f"{record.name} ({count})")
    return list(dict.fromkeys(found))


def _unlike_their_lanes(records: Records) -> dict[str, Record]:
    """Without the detectors that call a phase of their own movement, as ours do."""
    served = {
        pair
        for name in records
        if re.fullmatch(r"(perm)?phase\d", name)
        for pair in records.numbers(name).items()
    }
    kept = dict(records)
    for name in filter(re.compile(r"detectphase\d").fullmatch, records):
        strays = {movement for movement, _ in records.numbers(name).items() - served}
        columns = {movement: records[name].columns[movement] for movement in strays}
        kept[name] = records[name]._replace(columns=columns)
    return kept


def _set(name: str, record: Record) -> int:
    cells = filter(None, map(record.row.cell, record.columns.values()))
    return sum(number(cell, ".") != _AS_OURS.get(name, 0) for cell in cells)
