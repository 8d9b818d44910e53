"""The study that `intersim counts` runs: today's signal without CAVs and with, then ours."""

import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from intersim_ros.counts.fitting import NO_TRAFFIC, fit_scenario
from intersim_ros.counts.reading import Reading
from intersim_ros.model.errors import InputError
from intersim_ros.scenario.loading import dump_settings, layer
from intersim_ros.scenario.settings import Settings
from intersim_ros.studies.study import Study, load_study, seed_list

SCENARIO, STUDY = "intersection.yaml", "study.yaml"
TODAY = "today's signal"
SHARES = (0.25, 0.5, 0.75, 1)  # where none is given


class Comparison(NamedTuple):
    study: Study
    files: dict[str, str]  # that `intersim sweep` can run again, by name
    assumptions: list[str]


def compare(reading: Reading, overrides: Settings) -> Comparison:
    """Among the overrides, `penetration` may be a list, and `seeds` is the study's."""
    settings = dict(overrides)
    given: Any = settings.pop("penetration", list(SHARES))
    listed = given if isinstance(given, list) else [given]
    shares = {layer({"penetration": share})["penetration"] for share in [0, *listed]}
    seeds = seed_list(settings.pop("seeds", [settings.pop("seed")] if "seed" in settings else None))
    counted = any(any(each.values()) for each in reading.volumes)
    if not (counted or any(key.startswith("demand") for key in settings)):
        raise InputError(f"{reading.title()}: {NO_TRAFFIC}")
    fitted = fit_scenario(reading, settings)
    grid = {"penetration": sorted(shares)}
    tree = {"title": reading.title(), "scenario": SCENARIO, "seeds": seeds, "grid": grid}
    if "signal.policy" not in layer(settings):
        tree |= {
            "cases": {TODAY: {}, "predictive": {"signal.policy": "predictive"}},
            "baseline": TODAY,
        }
    files = {SCENARIO: fitted.text, STUDY: dump_settings(tree)}
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        return Comparison(load_study(Path(folder, STUDY), {}), files, fitted.assumptions)
