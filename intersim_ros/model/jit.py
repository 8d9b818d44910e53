"""Compiles the hot loops with Numba where it is installed, and leaves them alone elsewhere."""

import functools
import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

try:
    import numba
except ImportError:
    numba = None  # type: ignore[assignment]

# Division by zero gives inf rather than raising; the C wrapper is unused and slow to compile.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
F = TypeVar("F", bound=Callable[..., Any])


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


def jit(function: F) -> F:
    if numba is None:
        return function
    root = _cache_root()
    config: Any = numba.config
    users_folder = config.CACHE_DIR
    if root:
        config.CACHE_DIR = str(root / _fingerprint(Path(function.__code__.co_filename).parent))
    try:
        return cast(F, numba.njit(cache=root is not None, **_OPTIONS)(function))
    finally:
        config.CACHE_DIR = users_folder
