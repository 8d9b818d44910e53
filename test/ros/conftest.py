import importlib.util

import pytest


@pytest.fixture(scope="session")
def compiled():
    """Compile once, here, so that no test's time limit has to cover it."""
    from intersim_ros.model.loading import load_scenario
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
