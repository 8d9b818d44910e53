"""Compiled code lies with the installation, serves anyone anywhere, and is never stale."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from intersim_ros.model import machine_code
from intersim_ros.scenario.loading import config_folder

pytest.importorskip("numba")

WAITING = "waiting for the simulator to be compiled"
EVERYTHING = """
import intersim_ros as ir
from intersim_ros.scenario.loading import PRESETS
from intersim_ros.simulation import simulate

for preset in PRESETS:
    for policy in ("fixed", "actuated", "pressure", "predictive"):
        scenario = ir.load_scenario(preset, {"signal.policy": policy, "demand.vehicles": 6})
        assert simulate(scenario, None)["finished"] == 6
ir.run(scenario, planner=ir.builtin_planner(scenario))
print(ir.__file__)
"""
SCALED = """
from intersim_ros.model.jit import borrowing, jit
from intersim_ros.trial import between

@borrowing
def factor():
    return between.FACTOR

@jit
def scaled(x):
    return factor() * x

@jit
def caller(x):
    return scaled(x) + 1
"""


class Installation:
    """A copy at another path, and a home folder with nothing in it."""

    def __init__(self, folder, compiled):
        self.package, self.home = folder / "site/intersim_ros", folder / "home"
        left_out = shutil.ignore_patterns(*[] if compiled else [machine_code.INSTALLED.name])
        shutil.copytree(machine_code.PACKAGE, self.package, ignore=left_out)
        shutil.copytree(config_folder(), self.package.with_name("config"))
        self.home.mkdir()
        path = os.pathsep.join([str(self.package.parent), os.environ.get("PYTHONPATH", "")])
        self.environment = {"PYTHONPATH": path, "HOME": str(self.home)}
        self.environment |= {"XDG_CACHE_HOME": "", "NUMBA_CACHE_DIR": ""}

    def python(self, code, **environment):
        done = subprocess.run(
            [sys.executable, "-B", "-c", code],
            cwd=self.home,
            env=os.environ | self.environment | environment,
            capture_output=True,
            text=True,
            start_new_session=True,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip(), done.stderr


def functions_in(folder):
    return {file.name.partition("-")[0] for file in folder.glob("*")}


def test_every_compiled_function_is_in_the_installation():
    marked = {
        ".".join([*file.relative_to(machine_code.PACKAGE).with_suffix("").parts, name])
        for file in machine_code.PACKAGE.rglob("*.py")
        for name in re.findall(r"^@jit\ndef (\w+)", file.read_text(), re.MULTILINE)
    }
    stored = functions_in(machine_code.INSTALLED)
    assert len(marked) > 20 and stored == marked, "run `intersim compile`"


def test_it_serves_every_preset_and_policy_on_another_path_home_and_processor(tmp_path):
    moved = Installation(tmp_path, compiled=True)
    where, said = moved.python(EVERYTHING, NUMBA_CPU_FEATURES="-avx")
    assert Path(where).parent == moved.package
    assert said == "" and not list(moved.home.iterdir())


def test_code_is_compiled_again_after_a_change_to_anything_that_it_imports(tmp_path):
    edited = Installation(tmp_path, compiled=False)
    (room := edited.package / "trial").mkdir()
    (room / "scaled.py").write_text(SCALED)
    (room / "between.py").write_text("from intersim_ros.trial.factor import (\n    FACTOR,\n)")
    (room / "factor.py").write_text("FACTOR = 2")

    def result_and_notices():
        result, said = edited.python("from intersim_ros.trial.scaled import *; print(scaled(10))")
        return result, said.count(WAITING)

    assert result_and_notices() == ("20", 1)
    (room / "unrelated.py").touch()
    assert result_and_notices() == ("20", 0)
    (room / "factor.py").write_text("FACTOR = 30")
    assert result_and_notices() == ("300", 1)
    for file in edited.home.rglob("*.nbc"):
        file.write_bytes(file.read_bytes()[:-1])
    assert result_and_notices() == ("300", 1)
    # Code that was loaded can be compiled into a caller, which then runs without it.
    calling = "from intersim_ros.trial.scaled import *; print(caller(10))"
    assert edited.python(calling)[0] == "301" and edited.python(calling) == ("301", "")


def test_compile_drops_what_is_stale_and_falls_back_on_the_users_cache(tmp_path):
    copy = Installation(tmp_path, compiled=True)
    command = "from intersim_ros.cli import main; raise SystemExit(main(['compile']))"
    (stale := copy.package / ".compiled/old.nbc").touch()
    said, errors = copy.python(command)
    assert "[10/10]" in said and not errors and not stale.exists()
    assert functions_in(stale.parent) == functions_in(machine_code.INSTALLED)

    with pytest.raises(AssertionError, match="nothing was compiled"):
        copy.python(command, NUMBA_DISABLE_JIT="1")
    assert len(os.listdir(stale.parent)) > 20

    # Nobody can write there now, not even root.
    (copy.home / ".cache").mkdir()
    stale.parent.rename(copy.home / ".cache/intersim_ros")
    stale.parent.touch()
    assert "for you alone" in copy.python(command)[0]


def test_a_paced_run_does_not_wait_for_the_compiler(rig, unforked, tmp_path):
    bare = Installation(tmp_path, compiled=False)
    settings = "demand.vehicles=3", "road.approach_length=80", "road.departure_length=30"
    run = rig.run(*settings, "signal.cycle=40", "--speed", "10", **bare.environment)
    assert rig.finish(run) == 0 and "Audit passed" in run.output
    assert run.output.count("is not compiled") == 1 and WAITING not in run.output
    assert not list(bare.home.rglob("*.nbc"))


def test_a_fast_run_says_once_what_it_waits_for(rig, unforked, tmp_path):
    partly = Installation(tmp_path, compiled=True)
    for quick_to_compile in ("hdv.model.drive_all", "world.motion.take_commands"):  # two nodes'
        for file in partly.package.glob(f".compiled/{quick_to_compile}-*"):
            file.unlink()
    run = rig.run("demand.vehicles=1", **partly.environment)
    assert rig.finish(run) == 0 and run.output.count(WAITING) == 1
    assert len(list(partly.home.rglob("*.nbc"))) == 2
