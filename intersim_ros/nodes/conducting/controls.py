"""The services pause, resume, step and reset."""

from collections.abc import Callable
from typing import Any

from std_srvs.srv import Trigger

from intersim_ros.nodes.common.loop import Loop


class Controls:
    """What the user has asked for. The world obeys between two ticks."""

    def __init__(self, loop: Loop) -> None:
        self.paused = self.resetting = False
        self.steps = 0  # ticks to take while paused
        for action in (self.pause, self.resume, self.step, self.reset):
            loop.offer(Trigger, action.__name__, _service(action))

    @property
    def holding(self) -> bool:
        return self.paused and not self.steps and not self.resetting

    def pause(self) -> tuple[bool, str]:
        self.paused = True
        return True, "paused"

    def resume(self) -> tuple[bool, str]:
        self.paused, self.steps = False, 0
        return True, "running"

    def step(self) -> tuple[bool, str]:
        self.steps += self.paused
        return self.paused, "taking one tick" if self.paused else "pause first"

    def reset(self) -> tuple[bool, str]:
        self.resetting, self.steps = True, 0
        return True, "starting again; the results so far go to before_reset_<n> in the folder"


def _service(action: Callable[[], tuple[bool, str]]) -> Callable[[Any, Any], Any]:
    def respond(_request: Any, response: Any) -> Any:
        response.success, response.message = action()
        return response

    return respond
