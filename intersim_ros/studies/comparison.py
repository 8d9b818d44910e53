"""The study that `intersim counts` runs: the junction's signal and ours, without CAVs and with."""

import re
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from intersim_ros.counts.fitting import NO_TRAFFIC, POLICIES, fit_scenario
from intersim_ros.counts.reading import Reading
from intersim_ros.model.errors import InputError
from intersim_ros.scenario.loading import dump_settings, layer
from intersim_ros.scenario.settings import Settings
from intersim_ros.studies.study import Study, load_study, seed_list, warm_up_length

SCENARIO, STUDY = "intersection.yaml", "study.yaml"
TODAY = "today's signal"  # programs find the case in runs.csv by this; its label says what it is
WARM_UP = 900  # s
_TO_TYPE = re.compile(r"--[a-z]|\b(road|signal|demand)\.[a-z]")
SHARES = (0.25, 0.5, 0.75, 1)  # where none is given


class Comparison(NamedTuple):
    study: Study
    files: dict[str, str]  # that `intersim sweep` can run again, by name
    assumptions: list[str]


def compare(reading: Reading, overrides: Settings, source: str) -> Comparison:
    """In the overrides, `penetration` may be a list; `seeds` and `warm_up` are the study's."""
    settings = dict(overrides)
    given: Any = settings.pop("penetration", list(SHARES))
    listed = given if isinstance(given, list) else [given]
    shares = {layer({"penetration": share})["penetration"] for share in [0, *listed]}
    seeds = seed_list(settings.pop("seeds", [settings.pop("seed")] if "seed" in settings else None))
    warm_up = settings.pop("warm_up", None)
    counted = any(any(each.values()) for each in reading.volumes)
    if not (counted or any(key.startswith("demand") for key in settings)):
        raise InputError(f"{reading.title()}: {NO_TRAFFIC}")
    fitted = fit_scenario(reading, settings)
    tree: Settings = {
        "title": reading.title(),
        "source": source,
        "scenario": SCENARIO,
        "seeds": seeds,
        "warm_up": _warm_up(reading, settings) if warm_up is None else warm_up_length(warm_up),
        "grid": {"penetration": sorted(shares)},
    }
    own = fitted.signal_is_the_files()
    if policy := layer(settings).get("signal.policy"):
        label = f"the {'' if own else 'assumed '}{POLICIES[policy]} signal"
        tree |= {"cases": {policy: {}}, "baseline": policy, "labels": {policy: label}}
    else:
        label = TODAY if own else "the assumed signal"
        tree |= {
            "cases": {TODAY: {}, "predictive": {"signal.policy": "predictive"}},
            "baseline": TODAY,
            "labels": {TODAY: label, "predictive": "the predictive signal"},
        }
    notes = [_for_a_client(note) for note in reading.notes + fitted.assumptions][:200]
    files = {SCENARIO: fitted.text, STUDY: dump_settings(tree) + yaml.safe_dump({"notes": notes})}
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        return Comparison(load_study(Path(folder, STUDY), {}), files, fitted.assumptions)


def _warm_up(reading: Reading, settings: Settings) -> int:
    """A quarter of an hour, but no longer than the period that is run."""
    given = layer(settings)
    period = len(reading.volumes) * given.get("demand.interval", 60 * reading.interval)
    return round(min(WARM_UP, given.get("demand.duration") or period))


def _for_a_client(note: str) -> str:
    """A sentence, without the clauses that tell the user what to type."""
    first, *others = note.split("; ")
    text = "; ".join([first, *(each for each in others if not _TO_TYPE.search(each))])
    return f"{text[:1].upper()}{text[1:]}."
