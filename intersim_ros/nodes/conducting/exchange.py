"""The world's side of the topics that it shares with the other agents."""

from collections.abc import Callable
from time import monotonic
from typing import Any

from rosgraph_msgs.msg import Clock

from intersim_ros import msg
from intersim_ros.model.messages import CAV, HDV, PlanRequest
from intersim_ros.nodes.common import convert, qos, table
from intersim_ros.nodes.common.process import Process
from intersim_ros.nodes.conducting.answers import COMMANDS, PHASE_PLAN, Answers
from intersim_ros.nodes.conducting.pool import Pool
from intersim_ros.world.stepper import World

SIGNAL, PREDICTOR, OWN_PLANNER = "signal/request", "hdv/requests", "external/request"
CLOCK_PERIOD = 0.01  # s of wall time


class Exchange:
    def __init__(self, process: Process, lockstep: bool, refuse: Callable[[str, str], None]):
        self.process, self.refuse = process, refuse
        self.pool, self.told_at = Pool(), 0.0
        self.run = (process.heartbeat.world << 32) - 1  # the low half counts resets
        self.answers = Answers(lockstep)
        self.questions: dict[int, tuple[str, Any]] = {}  # this tick's topic and message, by subject
        publisher = process.node.create_publisher
        self.publishers = {
            "state": publisher(msg.WorldState, "state", qos.LATEST_OUT),
            SIGNAL: publisher(msg.WorldState, SIGNAL, qos.LATEST_OUT),
            PREDICTOR: publisher(msg.PlanRequest, PREDICTOR, qos.QUEUE_OUT),
            OWN_PLANNER: publisher(msg.PlanRequest, OWN_PLANNER, qos.QUEUE_OUT),
        }
        clock = table.clock_topic(process.node.get_namespace())
        self.clock = publisher(Clock, clock, qos.LATEST_OUT)
        self._grow_pool()
        self._listen(msg.Commands, "hdv/commands", convert.commands_from, COMMANDS)
        self._listen(msg.Trajectory, "hdv/predictions", convert.trajectory_from)
        self._listen(msg.Trajectory, "trajectories", convert.trajectory_from)
        self._listen(msg.PhasePlan, "phase_plan", convert.phase_plan_from, PHASE_PLAN)

    def begin_run(self) -> None:
        """From here on, answers to anything asked before are ignored."""
        self.run += 1
        self._told = 0.0  # /clock never goes back within a run
        self.answers = Answers(self.answers.lockstep)
        self.pool.release_all_but(())

    def ask(self, world: World) -> None:
        requests = world.requests()
        state = convert.state_message(world.state, self.run)
        self.questions = {COMMANDS: ("state", state)}
        if world.signal_due:
            self.questions[PHASE_PLAN] = SIGNAL, state
        if requests:
            self.pool.release_all_but(set(state.id))
        for request in requests:
            message = convert.request_message(request, self.run)
            self.questions[message.vehicle] = self._topic(request, world), message
        self._grow_pool()
        self.answers.expect(state.tick, self.questions)
        for topic, message in self.questions.values():
            self.publishers[topic].publish(message)
        self.tell_time(state.time)

    def ask_again(self) -> None:
        """Every agent is a pure function, so asking twice does no harm."""
        for subject in self.answers.awaited:
            topic, message = self.questions[subject]
            self.publishers[topic].publish(message)

    def show_state(self) -> None:
        """For those who join during a pause."""
        _, state = self.questions[COMMANDS]
        self.publishers["state"].publish(state)
        self.tell_time(state.time)

    def tell_time(self, time: float) -> None:
        self._told = max(self._told, time)
        self.clock.publish(Clock(clock=convert.stamp(self._told)))
        self.told_at = monotonic()

    def keep_time(self, time: float) -> None:
        """Between ticks. Without a limit, a node that answers each /clock would feed on it."""
        if monotonic() >= self.told_at + CLOCK_PERIOD:
            self.tell_time(time)

    def unanswered(self) -> set[str]:
        """The topics on which a question is open."""
        return {self.questions[subject][0] for subject in self.answers.awaited}

    def heard_on(self, topic: str) -> bool:
        return bool(self.publishers[topic].get_subscription_count())

    def _topic(self, request: PlanRequest, world: World) -> str:
        if request.kind == HDV:
            return PREDICTOR
        if request.kind == CAV and world.outsourced(request.vehicle):
            return OWN_PLANNER
        return planner_topic(self.pool.lease(int(request.vehicle)))

    def _grow_pool(self) -> None:
        for topic in map(planner_topic, range(self.process.heartbeat.planners, self.pool.size)):
            publisher = self.process.node.create_publisher(msg.PlanRequest, topic, qos.LATEST_OUT)
            self.publishers[topic] = publisher
            self.process.heartbeat.planners += 1
            self.process.beat()  # tells the hosts

    def _listen(
        self, kind: Any, topic: str, read: Callable[[Any], Any], subject: int | None = None
    ) -> None:
        def receive(message: Any) -> None:
            about = message.vehicle if subject is None else subject
            if message.run == 0:
                self.refuse(topic, "its `run` is 0; copy it from the request")
            elif subject is None and about < 0:
                self.refuse(topic, f"there is no vehicle {about}")
            elif message.run == self.run and not 0 <= message.tick <= self.answers.tick:
                self.refuse(topic, f"there has been no tick {message.tick}")
            elif message.run == self.run:
                try:
                    self.answers.add(about, read(message))
                except convert.Ragged as error:
                    self.answers.settle(about, message.tick)
                    self.refuse(topic, str(error))

        self.process.subscribe(kind, topic, receive, qos.QUEUE_IN)


def planner_topic(k: int) -> str:
    return f"cav_{k}/request"
