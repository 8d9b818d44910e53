import re
from pathlib import Path

import numpy as np
import pytest
import yaml

from intersim_ros import InputError, load_scenario
from intersim_ros.scenario.loading import PRESETS, dump_scenario, parse_overrides, parse_scenario
from intersim_ros.scenario.settings import schemas

ROOT = Path(__file__).parents[2]
CLEAN = """\
# Café corner
preset: paper
penetration: 0.3
demand:
  rate: 1500
road:
  conflict_zones: false
  lanes: {N: [L, TR], S: [L, TR], E: [L, TR], W: [L, TR]}
signal:
  policy: fixed
  cycle: 62.5
"""
BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(60))


def from_words(*words):
    return load_scenario("default", parse_overrides(words))


@pytest.fixture
def from_text(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "s.yaml").write_bytes(text.encode(encoding))
        return load_scenario(tmp_path / "s.yaml")

    return load


@pytest.mark.parametrize("preset", PRESETS)
def test_a_written_scenario_reads_back_the_same(preset):
    scenario = load_scenario(preset, {"demand.volumes": {"NBL": 1e-5}, "incidents": []})
    assert parse_scenario(dump_scenario(scenario)) == scenario


def test_a_file_is_laid_over_its_preset(from_text):
    scenario = from_text(CLEAN)
    assert (scenario.step, scenario.penetration, scenario.signal.cycle) == (0.05, 0.3, 62.5)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_any_usual_encoding_reads_the_same(from_text, encoding):
    assert from_text(CLEAN.replace("\n", "\r\n"), encoding) == from_text(CLEAN)


@pytest.mark.parametrize(
    ("clean", "written"),
    [
        ("0.3", "30 %"),
        ("0.3", "0,3"),
        ("1500", "1.5e3"),
        ("1500", "'1 500'"),
        ("false", "No"),
        ("fixed", "Fixed"),
        ("conflict_zones", "Conflict-Zones"),
        ("preset: paper", "Preset: PAPER"),
        ("N: [L, TR]", "southbound: [left, thru-right]"),
        ("demand:\n  rate", "demand.rate"),
        ("  rate", "\xa0\xa0rate"),
        ("  policy: fixed", "  <<: {policy: fixed, cycle: 30}"),
    ],
)
def test_another_spelling_reads_the_same(from_text, clean, written):
    assert from_text(CLEAN.replace(clean, written)) == from_text(CLEAN)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "s.yaml is empty"),
        ("- seed", "it must hold lines of `key: value`"),
        ("signal:\n\tcycle: 40", "s.yaml line 2: not valid YAML: a tab"),
        ("seed: 1\nseed: 2", "line 2: 'seed' is given twice"),
        ("signal.cycle: 50\nsignal:\n  cycle: 60", "line 3: signal.cycle is given twice"),
        ("signal:\n  cylce: 60", "line 2: unknown setting 'signal.cylce'; did you mean signal.cy"),
        ("cycle: 60", "did you mean signal.cycle?"),
        ("demand:\n  turns:\n    lfet: 1", "line 3: demand.turns has no key 'lfet'"),
        ("road:\n  lanes:\n    N:\n    - L\n    - X", "line 5: road.lanes.N[1] is 'X'"),
        ("road.lanes.N: [L TR]", "road.lanes.N[0] is 'L TR'"),
        ("demand.volumes:\n- {NBL: .nan}", "line 2: demand.volumes[0].NBL is '.nan'"),
        ("step: 1e999", "step is '1e999'; it must be a number from 0.01 to 0.2"),
        ("demand.rate: 1,200", "that comma could mark decimals or thousands"),
        ("demand.rate: 150%", "demand.rate is '150%'"),
        ("seed: 1.5", "it must be a whole number"),
        ("preset: papr", "line 1: preset is 'papr'"),
        ("format: 2", "it must be 1 in this release"),
        ("seed: 1\n---\nseed: 2", "line 3: a second document"),
        ("seed: !!python/name:os.system", "is not allowed"),
        ("seed: &a [*a]", "names no earlier, finished anchor"),
        pytest.param(BOMB, "over the limit of 100,000 values", id="alias bomb"),
        pytest.param("seed: " + "[" * 50_000, "the limit of 16 levels", id="deep"),
        pytest.param("#" * 1_000_001, "the limit of 1 MB", id="large"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(from_text, text, message):
    with pytest.raises(InputError, match=re.escape(message)) as refusal:
        from_text(text)
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(("text", "share"), [("1", 1.0), ("1.0", 1.0), ("70%", 0.7), ("7%", 0.07)])
def test_penetration_is_a_share_or_a_percentage(text, share):
    assert repr(from_words(f"penetration:={text}").penetration) == repr(share)


@pytest.mark.parametrize("text", ["70", "abc", "nan", "-0.1", "101%", "%"])
def test_any_other_penetration_is_refused_with_the_cause(text):
    with pytest.raises(InputError, match=r"penetration is .*a percentage such as 70%"):
        from_words(f"penetration={text}")


def test_one_entry_of_a_table_changes_and_the_rest_stay():
    scenario = from_words("road.lanes.N=[L,T,TR]", "road.lanes.EB=l,t,r", "demand.turns.L=0")
    assert scenario.road.lanes == {
        "N": ["L", "T", "TR"],
        "E": ["L", "TR"],
        "S": ["L", "TR"],
        "W": ["L", "T", "R"],
    }
    assert scenario.demand.turns == {"left": 0, "through": 0.65, "right": 0.15}


def test_null_removes_a_leg():
    words = ["road.lanes.N=null", "road.lanes.S=[L,R]", "road.lanes.E=[L,T]", "road.lanes.W=[TR]"]
    assert set(from_words(*words).road.lanes) == {"E", "S", "W"}


@pytest.mark.parametrize("word", ["demand.volumes={NB Thru: 300}", "demand.volumes.NBT=300"])
def test_one_set_of_volumes_replaces_the_rate(word):
    demand = from_words(word).demand
    assert (demand.volumes, demand.rate, demand.vehicles) == ([{"NBT": 300}], None, None)


def test_python_values_are_checked_like_text():
    scenario = load_scenario("default", {"seed": np.int64(4), "demand.entry_speed": (5, 6)})
    assert repr((scenario.seed, scenario.demand.entry_speed)) == "(4, [5.0, 6.0])"
    with pytest.raises(InputError, match=r"demand.turns.left is 'nan'"):
        load_scenario("default", {"demand": {"turns": {"left": float("nan")}}})


def test_changing_one_scenario_leaves_the_next_alone():
    load_scenario().road.lanes["N"].append("R")
    assert load_scenario().road.lanes["N"] == ["L", "TR"]


def test_the_manual_gives_every_setting_with_its_default_and_range():
    page = (ROOT / "docs/scenario.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `([\w.]+)` \| `(.*?)` \| (.*?) \|", page, re.MULTILINE)
    assert sorted(key for key, _, _ in rows) == sorted(schemas())
    defaults = yaml.safe_load(dump_scenario(load_scenario()))
    for key, default, allowed in rows:
        section, _, name = key.rpartition(".")
        assert yaml.safe_load(default) == defaults.get(section, defaults)[name], key
        schema = schemas()[key]
        if "maximum" in schema:
            assert f"{schema['minimum']} to {schema['maximum']}" in allowed, key
        assert all(choice in allowed for choice in schema.get("enum", ())), key


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"scale": 0.1}, "as 10 is for a 1:10 model"),
        ({"scale": "1:10", "length": 4.5}, "length 4.5; at scale 10 it must be from 0.02 to 2"),
        ({"max_speed": 0.22}, "max_speed 0.22; at scale 1 it must be from 2 to 40"),
        ({"width": 3.4}, "must be from 0.1 to 3.2"),
        ({"frame": "my odom"}, "a frame's name"),
        ({"laps": 0}, "from 1 to 1000"),
    ],
)
def test_a_real_vehicle_that_could_not_drive_is_refused(keys, cause):
    vehicle = {"name": "car", "approach": "S", "turn": "left"} | keys
    with pytest.raises(InputError, match=cause):
        load_scenario("default", {"external.vehicles": [vehicle]})
