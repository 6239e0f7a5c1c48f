"""Rows with named fields, which kernels and Python both read as `rows[k].name`."""

from typing import Any

import numpy as np


def record(**fields: Any) -> np.dtype:
    """The dtype of such rows. A field is a type, or a type and a shape.

    >>> rows = np.zeros(2, record(wire=np.int32, delays=(np.int32, 4)))
    >>> rows[1].wire = 5
    >>> rows["wire"].tolist()
    [0, 5]
    """
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))
