"""Numbers as they go into JSON."""

from typing import Any

import numpy as np


def listed(values: Any, decimals: int) -> Any:
    """An array as nested lists, or a number as it is, rounded and with None for the unknown."""
    rounded = np.round(np.asarray(values, float), decimals)
    return np.where(np.isfinite(rounded), rounded.astype(object), np.array(None)).tolist()
