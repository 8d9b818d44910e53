"""What every executable shares: arguments, signals, a heartbeat, and ending with the world."""

import argparse
import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, NoReturn

import rclpy
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import QoSProfile
from rclpy.signals import SignalHandlerOptions
from rclpy.utilities import remove_ros_args

from intersim_ros import msg
from intersim_ros.model.errors import InputError
from intersim_ros.model.scenario import Scenario
from intersim_ros.nodes.common import qos, table
from intersim_ros.nodes.common.loop import Loop
from intersim_ros.road.road import Road
from intersim_ros.scenario.loading import parse_scenario

BEAT = 0.2  # s between heartbeats
STOP_SIGNALS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP


def lean_node(name: str, namespace: str, **options: Any) -> Node:
    """A node without the services that nothing here uses, as each one slows discovery."""
    return Node(
        name,
        namespace=namespace,
        enable_rosout=False,
        start_parameter_services=False,
        parameter_overrides=[Parameter("start_type_description_service", value=False)],
        **options,
    )


class Process(Loop):
    def __init__(self, name: str, arguments: argparse.Namespace) -> None:
        super().__init__(lean_node(name, table.checked_namespace(arguments.namespace)))
        self.arguments = arguments
        self.timeout = table.timeout()
        self.heartbeat = msg.Heartbeat(
            name=name, world=arguments.world or 0, pid=os.getpid(), started=time.time()
        )
        self.road_message: Any = None
        self.world_heartbeat = msg.Heartbeat()
        self.signalled = 0  # the signal that asked this process to stop
        # Seconds by the heartbeat. Time-outs use it, so that they survive Ctrl-Z or a suspend.
        self.age = 0.0
        self._world_heard = 0.0
        self._heartbeats = self.node.create_publisher(msg.Heartbeat, "heartbeat", qos.LATEST_OUT)
        self._closing = threading.Event()
        # A thread of its own, as compiling or saving results can hold the main one for long.
        self._heart = threading.Thread(target=self._keep_beating, daemon=True)
        self._heart.start()

    def catch_signals(self) -> None:
        for number in STOP_SIGNALS:
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
                signal.signal(number, self._on_signal)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)  # the runner held them back

    def join(self) -> tuple[Scenario, Road]:
        """Wait for a world, and take the scenario from it."""
        self.catch_signals()
        self.subscribe(msg.Road, "road", self._on_road, qos.LATCHED)
        self.subscribe(msg.Heartbeat, "heartbeat", self._on_heartbeat, qos.QUEUE_IN)
        while self.road_message is None:
            if self.stopping:
                sys.exit()
            self.spin_once()
        scenario = parse_scenario(self.road_message.scenario)
        return scenario, Road(scenario)

    def answer(
        self,
        kind: Any,
        topic: str,
        callback: Callable[[Any], None],
        profile: QoSProfile,
        node: Node | None = None,
    ) -> None:
        """Subscribe to questions. Those of another world are about another road."""

        def if_ours(question: Any) -> None:
            if question.run >> 32 == self.heartbeat.world:
                callback(question)

        self.subscribe(kind, topic, if_ours, profile, node=node)

    def spin(self) -> None:
        """Say that this node is ready, and serve until the world ends."""
        self.ready()
        self.spin_once(0)
        while not self.stopping:
            self.spin_once()

    def ready(self) -> None:
        gc.freeze()  # else a collection would walk all of Numba, and cost a tick
        self.beat(msg.Heartbeat.READY)

    @property
    def stopping(self) -> bool:
        silent = self.road_message is not None and self.age - self._world_heard > self.timeout
        return bool(self.signalled or silent or self.world_heartbeat.status == msg.Heartbeat.ENDED)

    def beat(self, status: int | None = None) -> None:
        if status is not None:
            self.heartbeat.status = status
        self._heartbeats.publish(self.heartbeat)

    def close(self) -> None:
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        self._closing.set()
        self._heart.join()
        for _ in range(5):  # one may be lost
            self.beat(msg.Heartbeat.ENDED)
            time.sleep(0.005)

    def _on_road(self, road: Any) -> None:
        if self.road_message is None and self.heartbeat.world in (0, road.world):
            self.road_message, self.heartbeat.world = road, road.world
            self._world_heard = self.age

    def _on_heartbeat(self, heartbeat: Any) -> None:
        if heartbeat.name == "world" and heartbeat.world == self.heartbeat.world:
            self.world_heartbeat, self._world_heard = heartbeat, self.age

    def _on_signal(self, number: int, _frame: object) -> None:
        first, self.signalled = not self.signalled, number
        if first and self.heartbeat.status == msg.Heartbeat.STARTING:
            sys.exit()  # there is nothing to save yet, and compiling may take a minute

    def _keep_beating(self) -> None:
        while not self._closing.wait(BEAT):
            self.age += BEAT
            self.beat()
            if self.arguments.parent not in (None, os.getppid()):
                os.kill(os.getpid(), signal.SIGTERM)


def run_node(
    name: str,
    serve: Callable[[Process], int | None],
    parser: argparse.ArgumentParser | None = None,
) -> NoReturn:
    """The main() of an executable. `name` may hold arguments, as in "planners_{host}"."""
    parser = parser or argparse.ArgumentParser(prog=name)
    parser.add_argument("--namespace", default=table.NAMESPACE)
    parser.add_argument("--world", type=_world_id, help="serve only this world")
    parser.add_argument("--parent", type=int, help="stop when this is no longer the parent process")
    arguments = parser.parse_intermixed_args(remove_ros_args(sys.argv)[1:])
    gc.set_threshold(100_000)  # loading Numba makes many objects, and little garbage
    try:
        os.environ.update(table.environment())
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
        status = _served(Process(name.format_map(vars(arguments)), arguments), serve)
    except InputError as error:
        print(f"intersim: {error}", file=sys.stderr)
        status = 2
    finally:
        rclpy.try_shutdown()
    sys.exit(status)


def _served(process: Process, serve: Callable[[Process], int | None]) -> int:
    try:
        status = serve(process)
    except SystemExit:
        status = None
    finally:
        process.close()
    if status is None:  # anything but 0 has a node restarted
        status = 128 + signal.SIGTERM if process.signalled == signal.SIGTERM else 0
    return status


def _world_id(text: str) -> int:
    if not 0 <= int(text) < 2**32:
        raise ValueError(text)
    return int(text)
