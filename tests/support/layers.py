"""The calls of `skcolorspec.differentiable`, and colours to try them on."""

import functools
import itertools

import numpy as np
import skimage.color

#: The function's name, and its keywords.
CALLS = {
    "luminance": ("luminance", {"weights": "bt709"}),
    "oblique": ("specify_luminance", {}),
    "multiplicative": ("specify_luminance", {"method": "multiplicative"}),
    "orthogonal": ("specify_luminance", {"method": "orthogonal", "weights": (0.2, 0.7, 0.1)}),
    "vivid": ("specify_luminance", {"method": "vivid"}),
    "fit_gamut": ("fit_gamut", {"weights": "intensity"}),
    "adjust_hue": ("adjust_hue", {}),
    "adjust_saturation": ("adjust_saturation", {}),
    "rgb2yuv": ("rgb2yuv", {}),
    "yuv2rgb": ("yuv2rgb", {}),
    "rgb2lab": ("rgb2lab", {"illuminant": "D50"}),
    "lab2rgb": ("lab2rgb", {}),
    "lab2rgb under A": ("lab2rgb", {"illuminant": "a", "observer": "10"}),
}


def bound(module, call, **more):
    name, keywords = CALLS[call]
    return functools.partial(getattr(module, name), **keywords, **more)


def arguments(call, rgb, shares):
    """Return the arrays for a call, from colours and one number for each."""
    name = CALLS[call][0]
    if name in ("specify_luminance", "adjust_hue"):
        return rgb, shares
    if name == "adjust_saturation":
        return rgb, 3 * shares
    if name == "yuv2rgb":
        return (skimage.color.rgb2yuv(rgb),)
    if name == "lab2rgb":
        # To clip would put many solutions on the cube's edges, where there is no derivative.
        lab = skimage.color.rgb2lab(1 - np.abs(1 - np.abs(rgb)))
        lab[..., 1:] *= 1 + shares[..., None]
        return (lab,)
    return (rgb,)


def ordinary(rng, *shape):
    """Return colours in general position, many of them outside the cube, and numbers."""
    return rng.uniform(-0.15, 1.15, (*shape, 3)), rng.uniform(0.02, 0.98, shape)


def awkward():
    """Return black, white, greys, the cube's faces and their neighbours, with awkward numbers."""
    levels = [0, 1e-30, 1e-7, 1e-4, 1 / 255, 0.5, 1 - 1e-7, 1]
    shares = [0, 1e-7, 0.114, 0.299, 0.5, 0.886, 1]
    cases = np.array(list(itertools.product(levels, levels, levels, shares)))
    return cases[:, :3], cases[:, 3]


def tolerance(call, dtype):
    """Two searches in Lab end a little apart, and sRGB is steep near black."""
    if CALLS[call][0] == "lab2rgb":
        return 0.006
    scale = 100 if call == "rgb2lab" else 1
    return scale * (1e-12 if dtype == "float64" else 1e-5)
