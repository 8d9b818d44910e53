"""A summary in words, for the terminal and the report."""

from intersim_ros.model.errors import printable
from intersim_ros.results.measures.capacity import describe_capacity
from intersim_ros.results.measures.summary import Summary
from intersim_ros.results.verdict import FAULTS

_COLUMNS = {  # of the terminal's table, with their decimals
    "mean_petrol": ("petrol g", 1),
    "mean_co2": ("CO2 g", 1),
    "mean_battery": ("battery kWh", 4),
    "mean_travel_time": ("travel s", 1),
    "mean_control_delay": ("control delay s", 1),
    "stops_per_vehicle": ("stops", 2),
    "mean_energy": ("control effort", 2),
}
_FUEL = "mean_petrol", "mean_co2", "mean_battery"
CONTROL_DELAY = "the time that a trip loses against driving through freely at the speed limit"


def describe(summary: Summary) -> str:
    state = "" if summary["complete"] else " The run is INCOMPLETE."
    lines = [
        f"{summary['finished']} of {summary['arrived']} vehicles finished in "
        f"{summary['duration']:.1f} s of simulated time.{state}",
        *_describe_warm_up(summary),
        *_describe_means(summary),
        *_describe_service(summary),
    ]
    if summary["planner"]["cav_steps"]:
        lines.append(
            "Plans: {unconstrained} unconstrained, {constrained} constrained, {standby} standby; "
            "{replans} replans, {filter_actions} filter actions.".format(**summary["planner"])
        )
    lines += describe_real_vehicles(summary)
    lines += [printable(f"Warning: {text}.") for text in summary.get("warnings", ())]
    return "\n".join([*lines, *filter(None, [describe_capacity(summary)]), describe_audit(summary)])


def kinds(summary: Summary) -> dict[str, Summary]:
    """The kinds that came, like with like: by their cars, if there were other classes too.

    One lorry burns as much as three cars, so which kind it fell to would decide the comparison.
    """
    found: dict[str, Summary] = summary["by_kind"]
    if len(summary.get("by_class", ())) > 1:
        cars = {f"{kind} car": group for kind, group in summary.get("cars_by_kind", {}).items()}
        found = cars or {kind: group | dict.fromkeys(_FUEL) for kind, group in found.items()}
    return {name: group for name, group in found.items() if group["arrived"]}


def groups(summary: Summary) -> dict[str, Summary]:
    """All vehicles, each kind that came, and each class that the kinds do not stand for."""
    classes = dict(summary.get("by_class", {}))
    if summary.get("cars_by_kind") or len(classes) == 1:
        classes.pop("car", None)
    # The summary's own counts include the warm-up, which its means leave out.
    counted = summary["by_kind"].values()
    whole = summary | {key: sum(each[key] for each in counted) for key in ("arrived", "finished")}
    return {"all": whole, **kinds(summary), **classes} if whole["arrived"] else {}


def _describe_warm_up(summary: Summary) -> list[str]:
    text = "The figures leave out a warm-up of {duration:g} s, and its {arrived} arrivals."
    return [text.format_map(summary["warm_up"])] if "warm_up" in summary else []


def _describe_means(summary: Summary) -> list[str]:
    columns = {key: column for key, column in _COLUMNS.items() if key in summary}
    table = [["", "vehicles", *(heading for heading, _ in columns.values())]]
    for name, group in groups(summary).items():
        cells = (
            "-" if group.get(k) is None else f"{group[k]:.{n}f}" for k, (_, n) in columns.items()
        )
        if group["finished"]:
            table.append([name, str(group["finished"]), *cells])
    if len(table) == 1:
        return []
    first, *widths = (max(map(len, column)) for column in zip(*table, strict=True))
    return ["  ".join([name.ljust(first), *map(str.rjust, row, widths)]) for name, *row in table]


def _describe_service(summary: Summary) -> list[str]:
    if not summary.get("level_of_service"):
        return []
    legs = (
        f"{name} {leg['mean_control_delay']:.1f} {leg['level_of_service']}"
        for name, leg in summary["by_approach"].items()
        if leg["level_of_service"]
    )
    delay, level = summary["mean_control_delay"], summary["level_of_service"]
    return [
        f"Control delay {delay:.1f} s, level of service {level}: {', '.join(legs)}.",
        f"  Control delay is {CONTROL_DELAY}.",
        "  The level of service grades its mean, from A (up to 10 s) to F (over 80 s).",
    ]


def describe_real_vehicles(summary: Summary) -> list[str]:
    lines = []
    for name, record in summary.get("real_vehicles", {}).items():
        parts = {
            "trips": f"trips: {len(record['trips'])}",
            "off_route": "ended off its route: {off_route}",
            "holds": "held at the stop line: {holds}",
            "dropouts": "dropouts: {dropouts}, {silent_time:.1f} s in all",
            "refused": "odometry refused: {refused}, at first as {first_refusal}",
            "speed_from_poses": "its twist did not fit its poses",
        }
        said = [text.format_map(record) for key, text in parts.items() if record[key]]
        said = said if record["trips"] else ["it NEVER DROVE", *said]
        lines.append(printable(f"Real vehicle {name}: {'; '.join(said)}."))
    return lines


def only_unfinished(summary: Summary) -> bool:
    """Whether the run was cut short, and has no fault but the trips that this left."""
    found = {fault for fault, count in summary["audit"]["faults"].items() if count}
    return not summary["complete"] and found <= {"unfinished"}


def describe_audit(summary: Summary) -> str:
    audit = summary["audit"]
    if audit["passed"]:
        return "Audit passed: no collisions, red-light runs or other faults."
    found = ", ".join(f"{FAULTS[fault]}: {n}" for fault, n in audit["faults"].items() if n)
    if only_unfinished(summary):
        return f"Audit: no fault so far, but {found}."
    return f"Audit FAILED: {found}."
