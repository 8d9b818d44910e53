"""Keeps discovery on this machine, on each distribution and middleware, and lets it see far enough.

ROS's own local mode looks at only the first 32 processes of a domain.
"""

import os
from importlib import metadata

from intersim_ros.model.errors import InputError
from intersim_ros.scenario.loading import config_folder

RANGES = ("LOCALHOST", "SUBNET", "OFF", "SYSTEM_DEFAULT")
LOCAL = ("LOCALHOST", "OFF")
PROFILE, OLD_PROFILE = "FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE"
CYCLONE_SETTINGS = "<Discovery><MaxAutoParticipantIndex>200</MaxAutoParticipantIndex></Discovery>"


def chosen_range() -> str:
    chosen = os.environ.get("ROS_AUTOMATIC_DISCOVERY_RANGE")
    if chosen == "SUBNET" and "ROS_DISTRO" in os.environ:
        chosen = None  # sourcing ROS sets this, so it shows no choice
    chosen = os.environ.get("INTERSIM_DISCOVERY") or chosen or "LOCALHOST"
    if chosen not in RANGES:
        raise InputError(
            f"the discovery range is {chosen!r}; it must be one of {', '.join(RANGES)}"
        )
    return chosen


def variables() -> dict[str, str]:
    """For every process of a run. A user's own DDS settings hold over ours."""
    chosen = chosen_range()
    found = {"ROS_AUTOMATIC_DISCOVERY_RANGE": chosen}
    if _humble() and chosen != "SYSTEM_DEFAULT" and not _cyclone_has_interfaces():
        found["ROS_LOCALHOST_ONLY"] = str(int(chosen in LOCAL))
    if not (os.environ.get(PROFILE) or os.environ.get(OLD_PROFILE)):
        # Its transport would undo Humble's limit to loopback, and flood a static peer.
        wide = chosen == "LOCALHOST" and not (_humble() or os.environ.get("ROS_STATIC_PEERS"))
        profile = config_folder() / ("fastdds_localhost.xml" if wide else "fastdds.xml")
        found[OLD_PROFILE if _fast_dds_2() else PROFILE] = str(profile)
    found["CYCLONEDDS_URI"] = ",".join(filter(None, (CYCLONE_SETTINGS, _users_cyclone())))
    return found


def warning(middleware: str) -> str | None:
    """What to say if discovery should stay on this machine, and may not."""
    if chosen_range() not in LOCAL or middleware.startswith("rmw_fastrtps"):
        return None
    if middleware != "rmw_cyclonedds_cpp":
        return (
            f"{middleware} cannot be told to keep discovery on this machine; "
            "its own settings decide who can join"
        )
    if _humble() and os.environ.get("ROS_LOCALHOST_ONLY") != "1":
        return "your CYCLONEDDS_URI decides who can join; discovery may reach other machines"
    return None


def hint(middleware: str, domain: int, namespace: str) -> str:
    """What to try when nodes do not find each other."""
    same = f"ROS_DOMAIN_ID={domain}, RMW_IMPLEMENTATION={middleware}"
    if _humble():
        same += f", ROS_LOCALHOST_ONLY={os.environ.get('ROS_LOCALHOST_ONLY') or 0}"
    if chosen_range() in LOCAL:
        reach = "For nodes on other machines, set INTERSIM_DISCOVERY=SUBNET on each."
    else:
        reach = "Between machines, multicast and DDS's UDP ports must be open."
    if chosen_range() == "OFF":
        reach = "The discovery range is OFF, so no process sees another; use LOCALHOST."
    if middleware == "rmw_zenoh_cpp":
        reach = "Zenoh needs its router: ros2 run rmw_zenoh_cpp rmw_zenohd."
    return (
        f"Check that every node runs, with {same} and the namespace {namespace}. {reach} "
        "Beside 100 or more ROS processes, try another ROS_DOMAIN_ID"
    )


def _humble() -> bool:
    """It knows ROS_LOCALHOST_ONLY alone, of which later distributions warn."""
    return os.environ.get("ROS_DISTRO") == "humble"


def _fast_dds_2() -> bool:
    """It reads only the old variable, of which Fast DDS 3 warns. Wheels name no distribution."""
    if distribution := os.environ.get("ROS_DISTRO"):
        return distribution in ("humble", "iron", "jazzy")
    return any(metadata.distributions(name="ros-fastrtps"))


def _users_cyclone() -> str:
    return os.environ.get("CYCLONEDDS_URI", "").removeprefix(CYCLONE_SETTINGS).removeprefix(",")


def _cyclone_has_interfaces() -> bool:
    """Whether it may have: Cyclone DDS fails if loopback is then chosen a second time."""
    return os.environ.get("RMW_IMPLEMENTATION") == "rmw_cyclonedds_cpp" and bool(_users_cyclone())
