"""Writes serialised messages as a rosbag2 in MCAP, with their definitions. Needs `rosbags`."""

import os
import sys
from pathlib import Path
from typing import Any

from rosbags import interfaces
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from intersim_ros.model.errors import InputError

_UNLIMITED = interfaces.QosTime(0, 0)
_LATCHED = interfaces.Qos(
    history=interfaces.QosHistory.KEEP_LAST,
    depth=1,
    reliability=interfaces.QosReliability.RELIABLE,
    durability=interfaces.QosDurability.TRANSIENT_LOCAL,
    deadline=_UNLIMITED,
    lifespan=_UNLIMITED,
    liveliness=interfaces.QosLiveliness.AUTOMATIC,
    liveliness_lease_duration=_UNLIMITED,
    avoid_ros_namespace_conventions=False,
)


class BagFile:
    def __init__(self, folder: Path) -> None:
        try:
            if folder.exists():
                folder.rmdir()  # the library insists on making it
        except OSError:
            raise InputError(f"{folder} holds other files; move them away") from None
        self._writer = Writer(folder, version=8, storage_plugin=StoragePlugin.MCAP)
        self._writer.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
        self._writer.open()
        self._connections: dict[str, interfaces.Connection] = {}

    def add_topic(self, topic: str, kind: Any, latched: bool) -> None:
        name = f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"
        texts = _definitions(name)
        types = get_typestore(Stores.EMPTY)
        for each, text in texts.items():
            types.register(get_types_from_msg(text, each))
        # The files' own text rather than the library's rendering, which drops the units.
        parts = [f"MSG: {each.replace('/msg/', '/')}\n{text}" for each, text in texts.items()]
        self._connections[topic] = self._writer.add_connection(
            topic,
            name,
            msgdef=f"\n{'=' * 80}\n".join([texts[name], *parts[1:]]),
            rihs01=types.hash_rihs01(name),
            offered_qos_profiles=[_LATCHED] if latched else [],
        )

    def write(self, topic: str, seconds: float, data: bytes) -> None:
        self._writer.write(self._connections[topic], round(seconds * 1e9), data)

    def close(self) -> None:
        self._writer.close()


def _definitions(name: str) -> dict[str, str]:
    """The text of a type's .msg file, then those of the types that it holds.

    They come from the running installation, as Marker differs between ROS releases.
    """
    prefixes = [
        *filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)),
        sys.prefix,
    ]
    files = (Path(prefix, "share", f"{name}.msg") for prefix in prefixes)
    if (file := next(filter(Path.is_file, files), None)) is None:
        raise InputError(f"cannot record {name}: its .msg file is not under AMENT_PREFIX_PATH")
    texts = {name: file.read_text(encoding="utf-8")}
    _, fields = get_types_from_msg(texts[name], name)[name]
    for _, field in fields:
        item: Any = field
        if item[0] in (interfaces.Nodetype.ARRAY, interfaces.Nodetype.SEQUENCE):
            item = item[1][0]
        if item[0] == interfaces.Nodetype.NAME:
            texts |= _definitions(item[1])
    return texts
