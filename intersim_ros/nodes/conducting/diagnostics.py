"""What the world reports on /diagnostics."""

import time
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from intersim_ros.nodes.common import convert, qos
from intersim_ros.nodes.common.process import Process
from intersim_ros.nodes.conducting.exchange import Exchange
from intersim_ros.nodes.conducting.pace import Pace
from intersim_ros.nodes.conducting.roll_call import RollCall
from intersim_ros.nodes.vehicles.link import Link
from intersim_ros.world.stepper import World

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
PRINTED = 5  # refusals for each topic that also go to the terminal and /rosout
WARN_FOR = 5.0  # s after a refusal


class Diagnostics:
    def __init__(self, process: Process) -> None:
        self.process = process
        self._publisher = process.node.create_publisher(
            DiagnosticArray, "/diagnostics", qos.QUEUE_OUT
        )
        self._refused: Counter[str] = Counter()
        self._last_refusal: dict[str, tuple[float, str]] = {}
        self._late_ticks = 0

    def refuse(self, topic: str, why: str) -> None:
        repeat = topic in self._last_refusal and self._last_refusal[topic][1] == why
        self._refused[topic] += 1
        self._last_refusal[topic] = self.process.age, why
        if self._refused[topic] <= PRINTED and not repeat:
            self.process.warn(f"refused a message on {topic}: {why}")

    def publish(self, world: Any, roll: RollCall, vehicles: Iterable[Link]) -> None:
        report = DiagnosticArray(status=[world])
        report.header.stamp = convert.stamp(time.time())
        for name in sorted({*roll.required, *roll.health.peers}):
            state = roll.health.state(name, self.process.age)
            peer = roll.health.peers.get(name)
            values = {"pid": peer.pid, "restarts": peer.restarts} if peer else {}
            level = {"ready": OK, "starting": WARN}.get(state, ERROR)
            report.status.append(self._status(name, level, state, values))
        for vehicle in vehicles:
            level = OK if vehicle.state in ("tracked", "between laps", "finished") else WARN
            report.status.append(self._status(vehicle.name, level, vehicle.state, {}))
        for topic, (when, why) in self._last_refusal.items():
            level = WARN if self.process.age < when + WARN_FOR else OK
            values = {"refused": self._refused[topic]}
            report.status.append(self._status(topic, level, f"refused: {why}", values))
        self._publisher.publish(report)

    def world_status(self, world: World, pace: Pace, exchange: Exchange, paused: bool) -> Any:
        answers, pool = exchange.answers, exchange.pool
        median, p99 = np.percentile(answers.latencies or [0], [50, 99]) * 1000
        values = {
            "pid": self.process.heartbeat.pid,
            "time": f"{world.now:.2f}",
            "trips_ended": world.progress[0],
            "trips": world.progress[1],
            "real_time_factor": f"{pace.real_time_factor():.2f}",
            "ticks": pace.ticks,
            "late_ticks": pace.late_ticks,
            "late_answers": answers.late,
            "answer_ms_median": f"{median:.1f}",
            "answer_ms_p99": f"{p99:.1f}",
            "planners": pool.size,
            "planners_leased": len(pool.leases),
        }
        level = WARN if pace.late_ticks > self._late_ticks else OK
        self._late_ticks = pace.late_ticks
        state = "paused" if paused else "running" if pace.ticks else "starting"
        return self._status("world", level, "finished" if world.done else state, values)

    def _status(self, name: str, level: bytes, message: str, values: dict[str, Any]) -> Any:
        namespace = self.process.node.get_namespace()
        return DiagnosticStatus(
            name=f"{namespace}/{name}",
            hardware_id=namespace,
            level=level,
            message=message,
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
