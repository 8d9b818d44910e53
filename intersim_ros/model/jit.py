"""Compiles the hot loops with Numba where it is installed, and leaves them alone elsewhere.

`jit` marks a way into compiled code. `jitable` marks a function that it may call, which stays plain
Python for any other caller; that spares a wrapper and a cache entry for each, and so start-up time.
"""

import contextlib
import functools
import hashlib
import importlib
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

# Division by zero gives inf rather than raising; the C wrapper is unused and slow to compile.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
F = TypeVar("F", bound=Callable[..., Any])
_waiting: list[Callable[..., Any]] = []


@functools.cache
def _cache_root() -> Path | None:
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
    for package in (Path(__file__).parent, folder):
        for source in map(Path.read_bytes, sorted(package.glob("*.py"))):
            if b"@jit" in source or b"record_type(" in source:
                digest.update(source)
    return digest.hexdigest()[:16]


def jitable(function: F) -> F:
    _waiting.append(function)  # Numba is slow to import, so not until something needs compiling
    if "numba" in sys.modules:
        _numba()
    return function


def jit(function: F) -> F:
    numba, root = _numba(), _cache_root()
    if numba is None:
        return function
    _skip_blas_probe()
    users_folder = numba.config.CACHE_DIR
    if root:
        folder = Path(function.__code__.co_filename).parent
        numba.config.CACHE_DIR = str(root / _fingerprint(folder))
    try:
        return cast(F, numba.njit(cache=root is not None, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = users_folder


@functools.cache
def _skip_blas_probe() -> None:
    """Numba would import all of scipy.linalg, a fifth of our start-up, only to see if it can."""
    if "scipy.linalg" not in sys.modules:
        modules: dict[str, Any] = sys.modules
        modules["scipy.linalg"] = None  # makes importing it fail
        try:
            with contextlib.suppress(ImportError):
                importlib.import_module("numba.np.arraymath")
        finally:
            del modules["scipy.linalg"]


def _numba() -> Any:
    """The module, told of every jitable function so far; None if it is not installed."""
    try:
        import numba.extending
    except ImportError:
        return None
    extending: Any = numba.extending
    while _waiting:
        extending.register_jitable(forceinline=True, **_OPTIONS)(_waiting.pop())
    return numba
