"""Compiles the hot loops with Numba where it is installed, and leaves them alone elsewhere.

`jit` marks a way into compiled code. `jitable` marks a function that it may call, which stays plain
Python for any other caller; that spares a wrapper and a cache entry for each, and so start-up time.
`borrowing` is `jitable` for one that neither makes nor returns an array. It counts no references to
the arrays that it reads, which would take as long as the arithmetic does.
"""

import functools
import hashlib
import importlib.util
import logging
import os
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

# Division by zero gives inf rather than raising; the C wrapper is unused and slow to compile.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
F = TypeVar("F", bound=Callable[..., Any])
_PACKAGE = Path(__file__).parents[1]
_waiting: list[tuple[Callable[..., Any], bool]] = []  # with whether each counts references


@functools.cache
def cache_root() -> Path | None:
    """A writable folder outside the installation, which may be read-only."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or home, "intersim_ros")
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        return None
    return root


@functools.cache
def _fingerprint(folder: Path) -> str:
    """Numba misses a change to a callee in another file, so the cache is keyed on them all."""
    digest = hashlib.sha256()
    for package in (_PACKAGE / "model", _PACKAGE / "road", folder):
        for source in map(Path.read_bytes, sorted(package.rglob("*.py"))):
            if re.search(rb"\n@jit|\n@borrowing|record_type\(", source):
                digest.update(source)
    return digest.hexdigest()[:16]


def missing_numba() -> str | None:
    """What to tell the user if it is not installed. Newer NumPy would break apt's packages."""
    if importlib.util.find_spec("numba"):
        return None
    return (
        "Numba is not installed, so a fast run takes over 100 times as long. Install python3-numba "
        'if apt has it, or else: pip install --user --break-system-packages numba "numpy<2"'
    )


def borrowing(function: F) -> F:
    return jitable(function, counted=False)


def jitable(function: F, counted: bool = True) -> F:
    _waiting.append((function, counted))  # Numba is slow to import, so not until it is needed
    if "numba" in sys.modules:
        _numba()
    return function


def jit(function: F) -> F:
    numba, root = _numba(), cache_root()
    if numba is None:
        return function
    _announce_compiling()
    users_folder = numba.config.CACHE_DIR
    if root:
        room = function.__module__.split(".")[1:-1][:1]  # none for a module at the top
        numba.config.CACHE_DIR = str(root / _fingerprint(_PACKAGE.joinpath(*room)))
    try:
        return cast(F, numba.njit(cache=root is not None, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = users_folder


def specialised(function: F, *arguments: Any) -> F:
    """For calls with these very types. It spares Numba finding them anew, which can take 20 µs."""
    if (numba := _numba()) is None or not hasattr(function, "compile"):
        return function
    return cast(F, function.compile(tuple(map(numba.typeof, arguments))))


@functools.cache
def _announce_compiling() -> None:
    """Numba tells its listeners when it compiles, but not when it loads from the cache."""
    event: Any = importlib.import_module("numba.core.event")

    class Announcer(event.Listener):  # type: ignore[misc]
        said = False

        def on_start(self, compiling: Any) -> None:
            ours = str(compiling.data["dispatcher"].py_func.__module__).startswith(_PACKAGE.name)
            if ours and not self.said:
                self.said = True
                often = "once" if cache_root() else "every time, as no cache folder is writable"
                logging.getLogger(_PACKAGE.name).warning(
                    f"intersim: compiling, which takes about a minute, {often}"
                )

        def on_end(self, _: Any) -> None:
            pass

    event.register("numba:compile", Announcer())


def _numba() -> Any:
    """The module, told of every jitable function so far; None if it is not installed."""
    try:
        import numba.extending
    except ImportError:
        return None
    extending: Any = numba.extending
    while _waiting:
        function, counted = _waiting.pop()
        extending.register_jitable(**_OPTIONS, **({} if counted else {"_nrt": False}))(function)
    return numba
