"""What each distribution and middleware is told about discovery."""

import pytest

from intersim_ros.nodes.common import discovery

HUMBLE = {"ROS_DISTRO": "humble", "ROS_LOCALHOST_ONLY": "0"}  # as its setup script leaves them
JAZZY = {"ROS_DISTRO": "jazzy", "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"}
CYCLONE = {"RMW_IMPLEMENTATION": "rmw_cyclonedds_cpp"}
OPEN = {"INTERSIM_DISCOVERY": "SUBNET"}


def in_a_node(monkeypatch, variables):
    """The launcher sets the variables, and then each node does again."""
    monkeypatch.setattr("os.environ", variables := dict(variables))
    variables |= discovery.variables()
    assert variables | discovery.variables() == variables
    return variables


@pytest.mark.parametrize(
    ("shell", "localhost_only", "profile"),
    [
        (HUMBLE, "1", "fastdds.xml"),
        (HUMBLE | OPEN | {"ROS_LOCALHOST_ONLY": "1"}, "0", "fastdds.xml"),
        (JAZZY, None, "fastdds_localhost.xml"),
        (JAZZY | OPEN, None, "fastdds.xml"),
        (JAZZY | {"ROS_STATIC_PEERS": "car"}, None, "fastdds.xml"),
        (JAZZY | {"FASTRTPS_DEFAULT_PROFILES_FILE": "/mine.xml"}, None, "mine.xml"),
    ],
)
def test_each_distribution_is_told_in_its_own_way(monkeypatch, shell, localhost_only, profile):
    variables = in_a_node(monkeypatch, shell)
    assert variables.get("ROS_LOCALHOST_ONLY") == localhost_only
    assert variables["FASTRTPS_DEFAULT_PROFILES_FILE"].endswith(f"/{profile}")
    assert "FASTDDS_DEFAULT_PROFILES_FILE" not in variables


def test_kilted_is_not_given_the_variable_that_it_warns_of(monkeypatch):
    variables = in_a_node(monkeypatch, {"ROS_DISTRO": "kilted"})
    assert [name for name in variables if "PROFILES" in name] == ["FASTDDS_DEFAULT_PROFILES_FILE"]


def test_a_users_cyclone_settings_come_last_and_so_hold(monkeypatch):
    variables = in_a_node(monkeypatch, JAZZY | CYCLONE | {"CYCLONEDDS_URI": "file:///mine.xml"})
    assert variables["CYCLONEDDS_URI"].endswith("</Discovery>,file:///mine.xml")


@pytest.mark.parametrize(
    ("shell", "warned"),
    [
        (HUMBLE, False),
        (HUMBLE | CYCLONE, False),
        (HUMBLE | CYCLONE | {"CYCLONEDDS_URI": "file:///mine.xml"}, True),
        (JAZZY | CYCLONE, False),
        (JAZZY | {"RMW_IMPLEMENTATION": "rmw_zenoh_cpp"}, True),
        (JAZZY | OPEN | {"RMW_IMPLEMENTATION": "rmw_zenoh_cpp"}, False),
    ],
)
def test_a_middleware_that_cannot_be_told_gets_a_warning(monkeypatch, shell, warned):
    middleware = in_a_node(monkeypatch, shell).get("RMW_IMPLEMENTATION", "rmw_fastrtps_cpp")
    assert bool(discovery.warning(middleware)) == warned
