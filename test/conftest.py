"""Keeps the tests' DDS traffic on this machine, and apart from other runs on it."""

import importlib.util
import os
import signal

import pytest

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
if os.environ.get("ROS_DISTRO") == "humble":
    os.environ["ROS_LOCALHOST_ONLY"] = "1"
os.environ["ROS_DOMAIN_ID"] = str(1 + os.getpid() % 100)
os.environ.pop("ROS_STATIC_PEERS", None)
# Humble always checks the types of a message's fields, and later distributions only if asked.
os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"

# A shell's background job ignores Ctrl-C, and would pass that on to the processes under test.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def compiled():
    """Compile once, here, so that no test's time limit has to cover it."""
    from intersim_ros.scenario.loading import load_scenario
    from intersim_ros.simulation import Simulation, simulate

    scenario = load_scenario("default", {"demand.vehicles": 4})
    Simulation(scenario).warm_up()
    simulate(scenario, None)


@pytest.fixture
def rig(tmp_path, request):
    if not importlib.util.find_spec("rclpy"):
        pytest.skip("needs ROS 2")
    request.getfixturevalue("compiled")
    from dds_rig import Rig

    rig = Rig(tmp_path)
    yield rig
    rig.close()
