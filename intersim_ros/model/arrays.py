"""Array types. Tables are record arrays, so that `car.p` reads the same compiled or not."""

import operator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Records = NDArray[Any]
Record = Any


class Row(np.void):  # type: ignore[misc]
    """Like np.record, whose attributes are ten times slower where the code is not compiled."""


def _column(name: str) -> property:
    return property(operator.itemgetter(name), lambda row, value: row.__setitem__(name, value))


def record_type(*base: "np.dtype[Any]", **columns: Any) -> "np.dtype[Any]":
    """The columns of any `base` come first, so that its rows are the start of these."""
    for name in columns:
        setattr(Row, name, _column(name))
    return np.dtype((Row, [*(column for each in base for column in each.descr), *columns.items()]))
