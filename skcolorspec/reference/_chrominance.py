"""The range of chrominance, and the projection onto it: Pierre 2017, section 2 and appendix A."""

from __future__ import annotations

import itertools

import numpy as np
from numpy.typing import ArrayLike

from ._luminance_hue import max_step
from ._spaces import Array, L, T, W, as_floats, check_name

_TO_UV = np.linalg.inv(np.vstack([np.ones(3), L]))[:, 1:]


def vertices_in_rgb(Y: float) -> list[Array]:
    """Cut each of the cube's 12 edges with the plane (20)."""
    Q: list[Array] = []
    for k, others in itertools.product(range(3), itertools.product((0.0, 1.0), repeat=2)):
        u = np.array([*others[:k], 0.0, *others[k:]])  # an edge fixes all channels but k
        u[k] = round((Y - u @ W) / W[k], 12)  # (21); the rounding lets a corner be exact
        if 0 <= u[k] <= 1 and not any((u == known).all() for known in Q):
            Q.append(u)
    return Q


def in_order(Q: list[Array]) -> list[Array]:
    """Put the vertices in their order around the polygon.

    Algorithm 4. Only 0 and 1 count as common coordinates: those vertices share a face.
    """
    for i in range(len(Q) - 1):
        on_face = (Q[i] == 0) | (Q[i] == 1)
        shared = [np.sum(on_face & (Q[j] == Q[i])) for j in range(i + 1, len(Q))]  # line 3
        j = i + 1 + int(np.argmax(shared))  # line 5
        Q[i + 1], Q[j] = Q[j], Q[i + 1]  # line 6
    return Q


def chrominance_polygon(luminance: float) -> Array:
    """Return the vertices of the U, V that are in gamut: Pierre 2017, Proposition 1.

    Parameters
    ----------
    luminance : float
        A number in [0, 1]. The vertices run anticlockwise, from the smallest angle about grey.

    Examples
    --------
    >>> from skcolorspec import reference
    >>> reference.chrominance_polygon(0.1).round(3)
    array([[-0.049, -0.088],
           [ 0.382, -0.088],
           [-0.049,  0.206]])
    """
    Q = np.array(in_order(vertices_in_rgb(float(as_floats(luminance).clip(0, 1))))) @ _TO_UV
    U, V = Q.T
    Q = Q[::-1] if np.sum(U * np.roll(V, -1) - V * np.roll(U, -1)) < 0 else Q  # the signed area
    return np.roll(Q, -np.argmin(np.arctan2(Q[:, 1], Q[:, 0])), axis=0)


def polygons(Y: Array) -> Array:
    """Return six vertices for each pixel. A polygon with fewer repeats them."""
    levels, places = np.unique(Y, return_inverse=True)
    found = [chrominance_polygon(y) for y in levels]
    return np.array([Q[np.minimum(np.arange(6), len(Q) - 1)] for Q in found])[
        places.reshape(Y.shape)
    ]


def P_R(X: Array, Y: Array, Q_i: Array) -> Array:
    """Project chrominances onto the polygon.

    Algorithm 1, for all pixels and all edges at once. The paper calls the vertices P_i.
    """
    rgb = T(Y, X)
    is_inside = ((rgb >= 0) & (rgb <= 1)).all(axis=-1, keepdims=True)  # line 1
    edge = np.roll(Q_i, -1, axis=-2) - Q_i  # line 3: from Q_i to Q_j
    along = np.sum(edge * (X[..., None, :] - Q_i), axis=-1)
    alpha = along / np.maximum(np.sum(edge**2, axis=-1), 1e-30)  # line 4, with the length squared
    X_ij = Q_i + alpha.clip(0, 1)[..., None] * edge  # lines 5 to 11
    nearest = np.sum((X[..., None, :] - X_ij) ** 2, axis=-1).argmin(axis=-1)  # line 13
    X_new = np.take_along_axis(X_ij, nearest[..., None, None], axis=-2)[..., 0, :]
    return np.where(is_inside, X, X_new)


def project_chrominance(yuv: ArrayLike, *, method: str = "orthogonal") -> Array:
    """Move U and V into the polygon of their luminance: Pierre 2017, Algorithm 1.

    Parameters
    ----------
    yuv : (..., 3) array
        Y, U and V as in `skimage.color.rgb2yuv`. The result has the same form.
    method : {"orthogonal", "oblique"}, optional
        The first finds the nearest point. The second moves towards grey.

    Examples
    --------
    >>> from skcolorspec import reference
    >>> reference.project_chrominance([0.1, -0.2, 0.1]).round(3)
    array([ 0.1  , -0.049,  0.1  ])
    """
    check_name("method", method, "orthogonal", "oblique")
    values = as_floats(yuv)
    Y, X = np.asarray(values[..., 0].clip(0, 1)), values[..., 1:]
    X = P_R(X, Y, polygons(Y)) if method == "orthogonal" else max_step(Y[..., None], X @ L) * X
    return np.concatenate([Y[..., None], X], axis=-1)
