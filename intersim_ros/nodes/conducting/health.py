"""What the heartbeats say about the other processes."""

from dataclasses import dataclass

SILENT = 2.0  # s without a heartbeat after which a process counts as down
LONGEST_START = 600.0  # s; a first compilation on a loaded machine takes minutes
STARTING, READY, ENDED = range(3)  # as in Heartbeat.msg


@dataclass
class Peer:
    pid: int
    status: int
    heard: float
    restarts: int = 0


class Health:
    def __init__(self) -> None:
        self.peers: dict[str, Peer] = {}

    def hear(self, name: str, pid: int, status: int, now: float) -> None:
        known = self.peers.get(name)
        restarts = known.restarts + (known.pid != pid) if known else 0
        self.peers[name] = Peer(pid, status, now, restarts)

    def state(self, name: str, now: float) -> str:
        peer = self.peers.get(name)
        if peer is None:
            return "not found"
        if now - peer.heard > SILENT or peer.status not in (STARTING, READY):
            return "down"
        return "ready" if peer.status == READY else "starting"

    def compiling(self, now: float) -> bool:
        """Whether anyone is still on a first start, which is worth waiting for."""
        first = (name for name, peer in self.peers.items() if not peer.restarts)
        return now < LONGEST_START and any(self.state(n, now) == "starting" for n in first)
