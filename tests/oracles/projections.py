"""The algorithms of Nikolova and Steidl 2014, and the gamut for a convex solver."""

import cvxpy as cp
import numpy as np
from skimage.color import yuv2rgb


def nikolova(rgb, target, weights, multiplicative):
    """The additive or multiplicative algorithm, for one colour."""
    f = rgb @ weights
    first = rgb * target / f if multiplicative else rgb - f + target
    if first.max() > 1:
        first = (1 - target) / (rgb.max() - f) * (rgb - f) + target
    if first.min() < 0:
        first = target / (f - rgb.min()) * (rgb - f) + target
    return first


def chroma_in_gamut(uv, luminance):
    """The cvxpy constraints on an (n, 2) variable."""
    rgb = cp.hstack([luminance.reshape(-1, 1), uv]) @ yuv2rgb(np.eye(3))
    return [rgb >= 0, rgb <= 1]


def minimize(objective, constraints):
    cp.Problem(cp.Minimize(objective), constraints).solve(solver=cp.CLARABEL)
