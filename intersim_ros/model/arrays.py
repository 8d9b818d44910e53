"""Array types. Tables are record arrays, so that `car.p` reads the same compiled or not."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Records = NDArray[Any]
Record = Any


def record_type(**columns: type) -> np.dtype[Any]:
    return np.dtype((np.record, list(columns.items())))
