"""A host process for planner nodes. The world leases each `cav_<k>` to one CAV at a time."""

import argparse
from typing import Any

from intersim_ros import msg
from intersim_ros.cav.planner import Planner
from intersim_ros.nodes.common import convert, qos
from intersim_ros.nodes.common.process import Process, lean_node, run_node
from intersim_ros.nodes.common.table import PLANNER_HOSTS


def serve(process: Process) -> None:
    planner = Planner(*process.join())
    planner.warm_up()
    upcoming = process.arguments.host

    def grow() -> None:
        """One node at a time, so that requests are answered in between."""
        nonlocal upcoming
        if upcoming < process.world_heartbeat.planners:
            add_node(process, planner, f"cav_{upcoming}")
            upcoming += PLANNER_HOSTS

    process.every(0.02, grow)
    process.spin()


def add_node(process: Process, planner: Planner, name: str) -> None:
    # It follows the host's remappings, but for a new name.
    own_name = ["--ros-args", "-r", f"__node:={name}"]
    node = lean_node(name, process.node.get_namespace(), cli_args=own_name)
    trajectories = node.create_publisher(msg.Trajectory, "trajectories", qos.LATEST_OUT)

    def plan(request: Any) -> None:
        answer = planner.plan(convert.request_from(request))
        trajectories.publish(convert.trajectory_message(answer, request.run))

    process.answer(msg.PlanRequest, f"{name}/request", plan, qos.LATEST_IN, node)


def main() -> None:
    parser = argparse.ArgumentParser(prog="planners")
    parser.add_argument("--host", type=int, choices=range(PLANNER_HOSTS), required=True)
    run_node("planners_{host}", serve, parser)


if __name__ == "__main__":
    main()
