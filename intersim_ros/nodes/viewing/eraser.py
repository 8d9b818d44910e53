"""Takes markers off a viewer's screen, even if the viewer misses messages.

A DELETEALL in every message would do that, but RViz would make every marker anew, and so forget
which one is selected.
"""

from collections import deque
from itertools import islice

from std_msgs.msg import Header
from visualization_msgs.msg import Marker

from intersim_ros.nodes.viewing.shapes import FRAME

CLEARS = 5  # drawings in a row, as one may be lost
REPEATS = 16  # old deletions in each drawing: this many of the newest, and this many in turn
Key = tuple[str, int]


class Eraser:
    def __init__(self) -> None:
        self._shown: set[Key] = set()
        self._newest: deque[Key] = deque(maxlen=REPEATS)
        self._gone: dict[Key, None] = {}  # in the order of their turns
        self.clear()

    def clear(self) -> None:
        """For a viewer that may hold what another visualiser drew."""
        self._clears = CLEARS

    def before(self, markers: list[Marker]) -> list[Marker]:
        """The deletions to send ahead of these markers."""
        shown = {(marker.ns, marker.id) for marker in markers}
        left, self._shown = sorted(self._shown - shown), shown
        self._newest.extend(left)
        for key in shown:
            self._gone.pop(key, None)
        turn = list(islice(self._gone, REPEATS))
        for key in (*turn, *left):
            self._gone[key] = self._gone.pop(key, None)
        if self._clears:
            self._clears -= 1
            return [Marker(header=Header(frame_id=FRAME), action=Marker.DELETEALL)]
        return [
            Marker(header=Header(frame_id=FRAME), ns=group, id=number, action=Marker.DELETE)
            for group, number in sorted({*left, *self._newest, *turn} - shown)
        ]
