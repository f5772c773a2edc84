"""Making a trained classifier small."""

from __future__ import annotations

import numpy as np

from ccgbank_tools.learn.maxent import Maxent, _rehashed, _table_size

_STEPS = 64  # to the unit of weight; rounded weights compress well


def pruned(model: Maxent, smallest: float) -> Maxent:
    """A classifier without its weights below some size, or the features that had no others."""
    kept = np.abs(model.weights["value"]) >= smallest
    weights, rows = model.weights[kept], model.rows.copy()
    weights["value"] = np.round(weights["value"] * _STEPS) / _STEPS
    kept_before = np.concatenate([[0], np.cumsum(kept)])
    for end in ("first", "last"):
        rows[end] = kept_before[rows[end]]
    size = _table_size(int((rows["last"] > rows["first"]).sum()))
    return Maxent(model.classes, _rehashed(rows, size, 1), weights)
