"""Building with colcon, and what make says when a tool is missing."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
USE_IT = """
import intersim_ros, intersim_ros.msg, intersim_ros.nodes.world, rclpy.serialization
rclpy.serialization.serialize_message(intersim_ros.msg.WorldState())
print(intersim_ros.__version__, intersim_ros.__file__, intersim_ros.msg.__file__)
"""


def output_of(command, **options):
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options)
    return done.returncode, done.stdout.decode()


@pytest.mark.timeout(600)
def test_colcon_gives_importable_messages_and_code_as_copies_and_as_symlinks(tmp_path):
    for options in ([], ["--symlink-install"]):  # in one build folder, so as to compile once
        shutil.rmtree(tmp_path / "install", ignore_errors=True)
        shutil.rmtree(tmp_path / "build/intersim_ros/ament_cmake_python", ignore_errors=True)
        build_and_use(tmp_path, options)
        launch_file = tmp_path / "install/intersim_ros/share/intersim_ros/launch/mixed.launch.py"
        assert launch_file.is_symlink() == bool(options)


def build_and_use(tmp_path, options):
    pytest.importorskip("rclpy", reason="colcon needs ROS 2 to build against")
    pytest.importorskip("colcon_ros")
    ros = os.environ.get("AMENT_PREFIX_PATH", sys.prefix)
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    environment = os.environ | {"AMENT_PREFIX_PATH": ros, "CMAKE_PREFIX_PATH": ros, "PATH": path}
    build = ["colcon", "build", "--paths", ROOT, *options]
    status, output = output_of(build, cwd=tmp_path, env=environment)
    assert status == 0, output

    use = ["sh", "-ec", '. install/setup.sh; python3 -c "$0"; intersim --version', USE_IT]
    status, output = output_of(use, cwd=tmp_path, env=environment)
    prefix = tmp_path / "install/intersim_ros"
    assert status == 0 and output.count(str(prefix)) == 2, output
    from intersim_ros.nodes.common.table import EXECUTABLES

    assert {file.name for file in (prefix / "lib/intersim_ros").iterdir()} == {
        *EXECUTABLES,
        "autoware",
        "follower",
    }
    for name in (
        "launch/mixed.launch.py",
        "config/default.yaml",
        "config/intersim.rviz",
        "examples/own_stack.py",
    ):
        assert (prefix / "share/intersim_ros" / name).is_file()


@pytest.mark.parametrize(
    ("missing", "advice"), [("PYTHON", "Install Python 3.10"), ("CXX", "Install g++")]
)
def test_make_names_a_missing_tool(tmp_path, monkeypatch, missing, advice):
    monkeypatch.delenv("INTERSIM_NO_ROS", raising=False)
    shutil.copy(ROOT / "Makefile", tmp_path)
    command = ["make", "run", f"PYTHON={sys.executable}", f"{missing}=no-such-tool"]
    status, output = output_of(command, cwd=tmp_path)
    assert status != 0 and "no-such-tool is missing" in output and advice in output
    assert not (tmp_path / ".venv").exists()
