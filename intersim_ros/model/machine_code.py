"""Keeps compiled functions on disk, with the installation or else in the user's cache.

Numba's own cache cannot serve. It ignores a folder that is read-only, is tied to the source's path
and to one processor, and misses a change in any file but the function's own.
"""

import functools
import hashlib
import importlib
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).parents[1]
INSTALLED = PACKAGE / ".compiled"
# Code that is compiled with these runs on every processor of its architecture, as an image must.
PORTABLE = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
_IMPORT = re.compile(r"^(?:from|import) (intersim_ros[\w.]*)(?: import (\([^)]*|.*))?", re.M)
_SEAL = 32  # bytes of the digest that starts each file

destination: Path | None = None  # `intersim compile` gathers all the code there
used: set[str] = set()  # the files that this process has read or written


def user_cache() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(os.environ.get("NUMBA_CACHE_DIR") or home, "intersim_ros")


def writable(folder: Path) -> Path | None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


@functools.cache
def fingerprint(module: str) -> str:
    """Of all our source that it imports, since any callee or constant there may be compiled in."""
    reached, waiting = set(), [module]
    while waiting:
        if (name := waiting.pop()) not in reached:
            reached.add(name)
            waiting += _source(name)[1]
    return _digest([_source(name)[0] for name in sorted(reached)])


@functools.cache
def _source(module: str) -> tuple[str, list[str]]:
    """Its digest, and the names that it imports. Those that are no module of ours have neither."""
    stem = PACKAGE.parent.joinpath(*module.split("."))
    for file in (f"{stem}.py", f"{stem}/__init__.py"):
        if os.path.isfile(file):
            text, imported = Path(file).read_text(encoding="utf-8"), []
            for parent, names in _IMPORT.findall(text):
                imported.append(parent)
                if os.path.isdir(PACKAGE.parent.joinpath(*parent.split("."))):
                    imported += [f"{parent}.{name}" for name in re.findall(r"\w+", names)]
            return _digest(text), imported
    return "", []


def file_name(
    function: Callable[..., Any], source: str, signature: Any, processor: tuple[str, ...]
) -> str:
    """It changes with anything that could change the code, so a stale file is never opened."""
    versions = [sys.modules[name].__version__ for name in ("numba", "llvmlite", "numpy")]
    causes = source, list(map(str, signature)), processor, versions, sys.implementation.cache_tag
    module = function.__module__.partition(".")[2]
    return f"{module}.{function.__name__}-{_digest(causes)}.nbc"


def load(name: str, context: Any) -> Any:
    """Numba's result of compiling, or None."""
    for folder in (INSTALLED, user_cache()):
        try:
            data = (folder / name).read_bytes()
        except OSError:
            continue
        if hashlib.sha256(data[_SEAL:]).digest() == data[:_SEAL]:  # damaged code would crash
            if destination == INSTALLED != folder:
                _write(INSTALLED / name, data)
            used.add(name)
            return _rebuilt(context, *pickle.loads(data[_SEAL:]))
    return None


def _rebuilt(context: Any, library: Any, *parts: Any) -> Any:
    _numba("runtime").rtsys.initialize(context)  # the rest of Numba takes half a second to import
    *code, constants = parts
    environments = [_numba("environment")._rebuild_env(__name__, *each) for each in constants]
    # Its bitcode takes longer to read than its machine code, and only compiling a caller needs it.
    # Until then it is enough to name the way in.
    name, kind, (machine_code, bitcode) = library
    llvm, entry = importlib.import_module("llvmlite.binding"), code[0].llvm_cpython_wrapper_name
    outline = llvm.parse_assembly(f'define void @"{entry}"() {{ ret void }}')
    library = name, kind, (machine_code, outline.as_bitcode())
    result = _numba("compiler").CompileResult._rebuild(context, library, *code, environments)
    result.library._get_module_for_linking = functools.cache(lambda: llvm.parse_bitcode(bitcode))
    return result


def save(name: str, result: Any) -> None:
    *code, environments = result._reduce()
    # Without their modules, which go unused, and one of which would import all of scipy.linalg.
    constants = [(each.consts, each.env_name) for each in environments]
    data = _numba("serialize").dumps((*code, constants))
    used.add(name)
    try:
        _write((destination or user_cache()) / name, hashlib.sha256(data).digest() + data)
    except OSError:
        if destination:  # a run goes on, and the next one compiles again
            raise


def _write(file: Path, data: bytes) -> None:
    """Whole or not at all, as other processes may be reading."""
    file.parent.mkdir(parents=True, exist_ok=True)
    partial = file.with_suffix(f".{os.getpid()}")
    try:
        partial.write_bytes(data)
        partial.replace(file)
    finally:
        partial.unlink(missing_ok=True)


def _numba(part: str) -> Any:
    return importlib.import_module(f"numba.core.{part}")


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:24]
