"""The node that drives the humans and predicts them."""

from typing import Any

from intersim_ros import msg
from intersim_ros.hdv.model import HumanModel
from intersim_ros.nodes.common import convert, qos
from intersim_ros.nodes.common.process import Process, run_node


def serve(process: Process) -> None:
    commands = process.node.create_publisher(msg.Commands, "hdv/commands", qos.LATEST_OUT)
    predictions = process.node.create_publisher(msg.Trajectory, "hdv/predictions", qos.QUEUE_OUT)
    model = HumanModel(*process.join())
    model.warm_up()

    def drive(state: Any) -> None:
        answer = model.drive(convert.state_from(state))
        commands.publish(convert.commands_message(answer, state.run))

    def predict(request: Any) -> None:
        answer = model.predict(convert.request_from(request))
        predictions.publish(convert.trajectory_message(answer, request.run))

    process.answer(msg.WorldState, "state", drive, qos.LATEST_IN)
    process.answer(msg.PlanRequest, "hdv/requests", predict, qos.QUEUE_IN)
    process.spin()


def main() -> None:
    run_node("hdv", serve)


if __name__ == "__main__":
    main()
