"""Who the world needs, and who is missing."""

from typing import Any

from intersim_ros import msg
from intersim_ros.model.errors import InputError
from intersim_ros.model.scenario import Scenario
from intersim_ros.nodes import qos
from intersim_ros.nodes.exchange import OWN_PLANNER, PREDICTOR, SIGNAL, Exchange, planner_topic
from intersim_ros.nodes.health import Health
from intersim_ros.nodes.process import Process
from intersim_ros.nodes.table import EXECUTABLES, PLANNER_HOSTS

HOSTS = [f"planners_{host}" for host in range(PLANNER_HOSTS)]


class RollCall:
    def __init__(self, process: Process, scenario: Scenario) -> None:
        self.process, self.scenario = process, scenario
        self.health = Health()
        self.required = ["hdv", *HOSTS]
        if scenario.signal.policy != "external":
            self.required.append("controller")
        if scenario.output.bag:
            self.required.append("bag")
        process.subscribe(msg.Heartbeat, "heartbeat", self._hear, qos.QUEUE_IN)

    def missing(self, exchange: Exchange) -> set[str]:
        """Those who are not yet ready for the first tick."""
        now, size = self.process.age, exchange.pool.size
        names = {name for name in self.required if self.health.state(name, now) != "ready"}
        topics = ["state", PREDICTOR, SIGNAL, *map(planner_topic, range(size))]
        if self.scenario.external.planner:
            topics.append(OWN_PLANNER)
        return names | {self.server_of(topic) for topic in topics if not exchange.heard_on(topic)}

    def server_of(self, topic: str) -> str:
        if topic in ("state", PREDICTOR):
            return "hdv"
        if topic == OWN_PLANNER:
            return f"your planner (on {topic})"
        if topic == SIGNAL:
            ours = "controller" in self.required
            return "controller" if ours else f"your signal controller (on {topic})"
        return HOSTS[int(topic.removeprefix("cav_").removesuffix("/request")) % PLANNER_HOSTS]

    def _hear(self, beat: Any) -> None:
        own = self.process.heartbeat
        if beat.world == own.world or (beat.world == 0 and beat.name != "world"):
            if beat.name != "world" and beat.name in (*EXECUTABLES, *HOSTS):
                self.health.hear(beat.name, beat.pid, beat.status, self.process.age)
        elif beat.name == "world" and beat.status != beat.ENDED:
            # Each world knows who started first, so of two that start together one goes on.
            older = (beat.started, beat.world) < (own.started, own.world)
            if older and own.status == own.STARTING:
                raise InputError(
                    f"another run (process {beat.pid}) is using {self.process.node.get_namespace()}"
                    "; give this one a namespace or a ROS_DOMAIN_ID of its own"
                )
