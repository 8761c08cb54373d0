"""Levin, Lischinski and Weiss 2004, by a sparse direct solver."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu


def matrix(luminance: np.ndarray, mask: np.ndarray) -> sparse.sparray:
    rows, cols = luminance.shape
    index = np.pad(np.arange(rows * cols).reshape(rows, cols), 1, constant_values=-1)
    window = np.stack(
        [index[i : i + rows, j : j + cols].ravel() for i in range(3) for j in range(3)]
    )
    values = np.where(window >= 0, luminance.ravel()[window], np.nan)
    neighbours = np.delete(window, 4, axis=0)
    squares = np.delete((values - values[4]) ** 2, 4, axis=0)
    s = np.maximum(0.6 * np.nanvar(values, axis=0), np.nanmin(squares, axis=0) / np.log(100))
    weights = np.nan_to_num(np.exp(-squares / np.maximum(s, 2e-6)))
    weights *= ~mask.ravel() / weights.sum(axis=0)
    used = weights > 0
    centres = np.broadcast_to(window[4], used.shape)
    size = (rows * cols,) * 2
    return sparse.eye(*size) - sparse.coo_array(
        (weights[used], (centres[used], neighbours[used])), size
    )


def solve(luminance: np.ndarray, chroma: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """Spread the (rows, columns, 2) `chroma` from the pixels of `mask`."""
    given = (chroma * mask[..., None]).reshape(-1, 2)
    factors = splu(
        matrix(luminance, mask).tocsc(),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    return factors.solve(given).reshape(chroma.shape)
