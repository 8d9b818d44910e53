"""An event loop on rclpy's wait set.

rclpy's executors walk every entity of every node, and then take one message from each topic. With
a hundred nodes, or a hundred answers on one topic, that costs more than the planning does.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node
from rclpy.qos import QoSProfile

MOST_AT_ONCE = 200  # messages from one topic, so that a flood on it cannot starve the others


@dataclass
class _Timer:
    period: float
    action: Callable[[], object]
    due: float


class Loop:
    def __init__(self, node: Node) -> None:
        self.node = node
        self._subscriptions: dict[int, Any] = {}
        self._services: dict[int, Any] = {each.handle.pointer: each for each in node.services}
        self._timers: list[_Timer] = []
        self._wait_set: Any = None

    def subscribe(
        self,
        kind: Any,
        topic: str,
        callback: Callable[[Any], object],
        qos: QoSProfile,
        *,
        raw: bool = False,
        node: Node | None = None,
    ) -> None:
        def deliver(message: Any) -> None:
            callback(message)

        subscription = (node or self.node).create_subscription(kind, topic, deliver, qos, raw=raw)
        self._subscriptions[subscription.handle.pointer] = subscription
        self._wait_set = None

    def offer(self, kind: Any, name: str, callback: Callable[[Any, Any], Any]) -> None:
        service = self.node.create_service(kind, name, callback)
        self._services[service.handle.pointer] = service
        self._wait_set = None

    def every(self, period: float, action: Callable[[], object]) -> None:
        self._timers.append(_Timer(period, action, time.monotonic() + period))

    def spin_once(self, timeout: float = 0.1) -> None:
        """Wait up to `timeout` seconds for work, and do all that there is."""
        now = time.monotonic()
        self._wait(min([timeout, *(timer.due - now for timer in self._timers)]))
        topics = self._wait_set.get_ready_entities("subscription")
        services = self._wait_set.get_ready_entities("service")
        for pointer in topics:
            take_waiting(self._subscriptions[pointer], MOST_AT_ONCE)
        for pointer in services:
            _respond(self._services[pointer])
        now = time.monotonic()
        for timer in self._timers:
            if now >= timer.due:
                timer.due = max(timer.due + timer.period, now)
                timer.action()

    def _wait(self, timeout: float) -> None:
        if self._wait_set is None:
            sizes = len(self._subscriptions), 0, 0, 0, len(self._services), 0
            context: Any = self.node.context.handle
            self._wait_set = rclpy_implementation.WaitSet(*sizes, context)
        self._wait_set.clear_entities()
        for subscription in self._subscriptions.values():
            self._wait_set.add_subscription(subscription.handle)
        for service in self._services.values():
            self._wait_set.add_service(service.handle)
        self._wait_set.wait(int(max(timeout, 0) * 1e9))


def take_waiting(subscription: Any, most: int) -> None:
    for _ in range(most):
        taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
        if taken is None:
            return
        subscription.callback(taken[0])


def _respond(service: Any) -> None:
    request, header = service.handle.service_take_request(service.srv_type.Request)
    if header is not None:
        service.send_response(service.callback(request, service.srv_type.Response()), header)
