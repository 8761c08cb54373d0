"""The projections of Pierre 2015, Nikolova and Steidl 2014, and Pierre 2017."""

import cvxpy as cp
import numpy as np
from skimage.color import yuv2rgb


def oblique(rgb, target, weights):
    """Pierre 2015, Algorithm 1."""
    target = np.asarray(target)[..., None]
    moved = rgb - (rgb @ weights)[..., None] + target
    with np.errstate(all="ignore"):
        over = np.where(moved > 1, (1 - target) / (moved - target), 1)
        under = np.where(moved < 0, -target / (moved - target), 1)
    t = np.minimum(over, under).min(axis=-1, keepdims=True)
    return (1 - t) * target + t * moved


def nikolova(rgb, target, weights, multiplicative):
    """The additive or multiplicative algorithm, for one colour."""
    f = rgb @ weights
    first = rgb * target / f if multiplicative else rgb - f + target
    if first.max() > 1:
        first = (1 - target) / (rgb.max() - f) * (rgb - f) + target
    if first.min() < 0:
        first = target / (f - rgb.min()) * (rgb - f) + target
    return first


def orthogonal(rgb, target, weights):
    """clip(rgb − μ·weights) for the μ that gives the target, by bisection."""
    low, high = np.full(np.shape(target), -1e3), np.full(np.shape(target), 1e3)
    for _ in range(70):
        middle = (low + high) / 2
        bright = np.clip(rgb - middle[..., None] * weights, 0, 1) @ weights > target
        low, high = np.where(bright, middle, low), np.where(bright, high, middle)
    return np.clip(rgb - low[..., None] * weights, 0, 1)


def onto_polygon(point, vertices):
    """Pierre 2017, Algorithm 1, for a point outside, with the edge's length squared."""
    candidates = []
    for start, end in zip(vertices, np.roll(vertices, -1, axis=0), strict=True):
        edge = end - start
        candidates.append(start + np.clip(edge @ (point - start) / (edge @ edge), 0, 1) * edge)
    return min(candidates, key=lambda candidate: np.linalg.norm(candidate - point))


def chroma_in_gamut(uv, luminance):
    """The cvxpy constraints on an (n, 2) variable."""
    rgb = cp.hstack([luminance.reshape(-1, 1), uv]) @ yuv2rgb(np.eye(3))
    return [rgb >= 0, rgb <= 1]


def minimize(objective, constraints):
    cp.Problem(cp.Minimize(objective), constraints).solve(solver=cp.CLARABEL)
