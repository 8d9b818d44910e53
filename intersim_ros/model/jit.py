"""Compiles the hot loops with Numba where it is installed, and leaves them alone elsewhere.

`jit` marks a way into compiled code. `jitable` marks a function that it may call, which stays plain
Python for any other caller; that spares a wrapper and a cache entry for each, and so start-up time.
`borrowing` is `jitable` for one that neither makes nor returns an array. It counts no references to
the arrays that it reads, and is inlined, as passing them would take as long as the arithmetic does.
"""

import errno
import functools
import importlib.util
import logging
import os
import socket
from collections.abc import Callable
from typing import Any, TypeVar, cast

from intersim_ros.model import machine_code
from intersim_ros.model.libraries import remedy

# Division by zero gives inf rather than raising; the C wrapper is unused and slow to compile.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_BORROWING = {"_nrt": False, "forceinline": True}
F = TypeVar("F", bound=Callable[..., Any])
_waiting: list[tuple[Callable[..., Any], bool]] = []  # with whether each counts references
_may_compile = True


def missing_numba() -> str | None:
    """What to tell the user if it is not installed."""
    if importlib.util.find_spec("numba"):
        return None
    return f"Numba is not installed, so a fast run takes over 100 times as long: {remedy('numba')}"


def never_compile() -> None:
    """From now on, what is not compiled already runs as plain Python, with the same results."""
    global _may_compile
    _may_compile = False


def borrowing(function: F) -> F:
    return jitable(function, counted=False)


def jitable(function: F, counted: bool = True) -> F:
    _waiting.append((function, counted))  # Numba is slow to import, so not until it is needed
    return function


def jit(function: F) -> F:
    return cast(F, _Compiled(function))


def specialised(function: F, *arguments: Any) -> F:
    """For calls with these very types. It spares Numba finding them anew, which can take 20 µs."""
    dispatcher = cast(_Compiled, function).call
    if not hasattr(dispatcher, "compile"):
        return function
    return cast(F, dispatcher.compile(tuple(map(_numba().typeof, arguments))))


class _NotCompiled(Exception):
    pass


class _Compiled:
    """Stands for a function, and serves Numba as the cache of its machine code."""

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self._function = function
        self._source = machine_code.fingerprint(function.__module__)  # now, as it may be edited

    def __call__(self, *arguments: Any) -> Any:
        try:
            return self.call(*arguments)
        except _NotCompiled:
            self.call = self._function
            return self.call(*arguments)

    @functools.cached_property
    def call(self) -> Any:
        if (numba := _numba()) is None or numba.config.DISABLE_JIT:
            return self._function
        dispatcher = numba.njit(nogil=True, **_OPTIONS)(self._function)
        dispatcher._cache = self
        return dispatcher

    @property
    def _numba_type_(self) -> Any:
        """What compiled code calls in its place."""
        return self.call._numba_type_

    def load_overload(self, signature: Any, context: Any) -> Any:
        own = context.codegen().magic_tuple()
        for processor in ((own[0], *machine_code.PORTABLE.values()), own):
            if found := machine_code.load(self._file_name(signature, processor), context):
                return found
        _announce(_may_compile)
        if not _may_compile:
            raise _NotCompiled
        _numba()  # for the jitable functions of modules that were imported since
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        machine_code.save(self._file_name(signature, result.library.codegen.magic_tuple()), result)

    def _file_name(self, signature: Any, processor: tuple[str, ...]) -> str:
        return machine_code.file_name(self._function, self._source, signature, processor)


@functools.cache
def _announce(compiling: bool) -> object:
    """Once among the processes of a run or a sweep, which share a group. Its claim is cached."""
    claim = socket.socket(socket.AF_UNIX)
    try:
        claim.bind(f"\0intersim-compiling-{os.getpgrp()}")
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            return claim
    if compiling:
        what = "waiting for the simulator to be compiled, which takes a minute or two"
    else:
        what = "the simulator is not compiled, so heavy traffic may fall behind the clock"
    advice = "`intersim compile` does it once, for every scenario"
    logging.getLogger("intersim_ros").warning(f"intersim: {what}; {advice}")
    return claim


def _numba() -> Any:
    """The module, told of every jitable function so far; None if it is not installed."""
    try:
        import numba.extending
    except ImportError:
        return None
    extending: Any = numba.extending
    while _waiting:
        function, counted = _waiting.pop()
        extending.register_jitable(**_OPTIONS, **({} if counted else _BORROWING))(function)
    return numba
