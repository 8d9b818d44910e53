"""The signal controller's node."""

from typing import Any

from intersim_ros import msg
from intersim_ros.nodes.common import convert, qos
from intersim_ros.nodes.common.process import Process, run_node
from intersim_ros.signals import policy_for


def serve(process: Process) -> None:
    plans = process.node.create_publisher(msg.PhasePlan, "phase_plan", qos.LATCHED)
    policy = policy_for(*process.join())

    def announce(state: Any) -> None:
        plans.publish(convert.phase_plan_message(policy(convert.state_from(state)), state.run))

    process.answer(msg.WorldState, "signal/request", announce, qos.LATEST_IN)
    process.spin()


def main() -> None:
    run_node("controller", serve)


if __name__ == "__main__":
    main()
