"""Every public function that takes an image, and how to call it with one.

`test_rules.py` holds each entry to the rules, and fails if a public function is missing.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from skimage import data

from skcolorspec import Pipeline, color, enhance, exposure, metrics, restoration


@dataclass(frozen=True)
class Entry:
    function: Callable
    #: "image", "space" (floats with channels), "map" (the same without alpha), "plane" or "summary"
    returns: str = "image"
    spatial: bool = False
    options: dict = field(default_factory=dict)
    arguments: Callable = lambda image, axis: (image,)
    takes_gray: bool = False
    lazy: bool = False
    iterative: bool = False
    rgb_input: bool = True

    def __call__(self, image, **options):
        arguments = self.arguments(image, options.get("channel_axis", -1))
        return self.function(*arguments, **(self.options | options))

    def takes(self, parameter):
        return parameter in inspect.signature(self.function).parameters

    @property
    def name(self):
        return "-".join([self.function.__name__, *map(str, self.options.values())])


def then(*rest):
    return lambda image, axis: (image, *rest)


def twice(image, axis):
    return image, image


def with_model(image, axis):
    return image, np.moveaxis(data.coffee()[::12, ::12], -1, axis)


def with_strokes(image, axis):
    """Pair an image with a layer that has an opaque colour at every third pixel."""
    shape = np.moveaxis(np.empty(np.shape(image)), axis, -1).shape[:-1]
    layer = np.zeros((*shape, 4), np.uint8)
    layer.reshape(-1, 4)[::3] = 200, 90, 40, 255
    layer.reshape(-1, 4)[::6] = 40, 90, 200, 255
    return image, np.moveaxis(layer, -1, axis)


def each(function, keyword, values, **rest):
    fixed = rest.pop("options", {})
    return [Entry(function, options={keyword: value} | fixed, **rest) for value in values]


ESTIMATORS = ["auto", "gray_world", "max_rgb", "shades_of_gray", "gray_edge"]
ESTIMATORS += ["weighted_gray_edge", "pca", "grayness_index", "bayesian", "natural_statistics"]
DEHAZERS = ["auto", "dark_channel", "underwater_dark_channel", "boundary_constraint", "haze_lines"]
DEHAZERS += ["color_lines"]
NIGHT_DEHAZERS = ["glow", "night_fusion", "max_reflectance"]
UNDERWATER = ["auto", "fusion", "haze_lines", "wavelength_compensation"]
PROJECTIONS = ["oblique", "multiplicative", "orthogonal"]
OTHER_SPACE = {"returns": "space", "lazy": True, "rgb_input": False}
DEHAZING = {"spatial": True, "takes_gray": True, "lazy": True}
COLORIZING = {"spatial": True, "takes_gray": True}
MATCHERS = ["gains", "linear", "histograms"]

MATRIX = np.hstack([1.3 * np.eye(3) - 0.1, np.eye(3) / 10])
LUT = np.moveaxis(np.indices((5, 5, 5)) / 4, 0, -1)[..., ::-1] ** 2
CHAIN = Pipeline(color.white_balance, restoration.dehaze, restoration.denoise_chroma)

ENTRIES = [
    Entry(CHAIN.__call__, spatial=True, lazy=True),
    Entry(enhance, **DEHAZING),
    Entry(color.apply_color_matrix, arguments=then(MATRIX), lazy=True),
    *each(color.match_colors, "method", MATCHERS, arguments=with_model, spatial=True, lazy=True),
    Entry(color.apply_lut, arguments=then(LUT), lazy=True),
    *each(color.tone_map, "transfer", ["hlg", "pq"], lazy=True),
    Entry(color.luminance, "plane", lazy=True),
    *each(
        color.specify_luminance,
        "method",
        [*PROJECTIONS, "perceptual", "vivid"],
        arguments=then(0.4),
        lazy=True,
    ),
    Entry(color.specify_hue, arguments=then(0.3), lazy=True),
    Entry(color.adjust_hue, arguments=then(0.3), lazy=True),
    Entry(color.adjust_saturation, arguments=then(1.5), lazy=True),
    Entry(color.adjust_temperature, arguments=then(0.5), lazy=True),
    Entry(color.rgb2hsi, "space", lazy=True),
    Entry(color.fit_gamut, lazy=True),
    Entry(color.in_gamut, "plane", lazy=True),
    *(Entry(f, **OTHER_SPACE) for f in (color.hsi2rgb, color.yuv2rgb, color.yiq2rgb)),
    *(Entry(f, **OTHER_SPACE) for f in (color.ycbcr2rgb, color.lab2rgb)),
    *each(color.project_chrominance, "method", ["orthogonal", "oblique"], **OTHER_SPACE),
    *each(color.compensate_channels, "space", ["lab", "opponent"], spatial=True, lazy=True),
    Entry(color.compensate_red, spatial=True, lazy=True),
    *each(color.estimate_illuminant, "method", ESTIMATORS, returns="summary", spatial=True),
    *each(
        color.estimate_illuminant_map,
        "method",
        ["auto", "multiple_lights"],
        returns="map",
        spatial=True,
    ),
    Entry(color.white_balance, spatial=True, lazy=True),
    Entry(color.white_balance, options={"local": True}, spatial=True, lazy=True),
    Entry(exposure.equalize_hist, takes_gray=True, lazy=True),
    Entry(exposure.equalize_hist, options={"exact": True}, takes_gray=True),
    Entry(exposure.equalize_adapthist, spatial=True, takes_gray=True, lazy=True),
    Entry(exposure.match_histograms, arguments=with_model, takes_gray=True, lazy=True),
    Entry(
        exposure.match_histograms, options={"exact": True}, arguments=with_model, takes_gray=True
    ),
    Entry(exposure.adjust_gamma, arguments=then(0.6), takes_gray=True, lazy=True),
    Entry(
        exposure.adjust_gamma,
        options={"gamma": 0.6, "projection": "perceptual"},
        takes_gray=True,
        lazy=True,
    ),
    Entry(exposure.adjust_exposure, options={"stops": 1, "shadows": 1}, takes_gray=True, lazy=True),
    Entry(exposure.adjust_log, takes_gray=True, lazy=True),
    Entry(exposure.adjust_sigmoid, takes_gray=True, lazy=True),
    Entry(exposure.rescale_intensity, takes_gray=True, lazy=True),
    Entry(
        exposure.rescale_intensity, options={"clip": 2, "gamma": 0.8}, takes_gray=True, lazy=True
    ),
    Entry(exposure.rescale_intensity, options={"in_range": (0.1, 0.8)}, takes_gray=True, lazy=True),
    *each(
        restoration.regularize_color,
        "projection",
        ["oblique", "orthogonal"],
        spatial=True,
        iterative=True,
    ),
    *each(
        restoration.colorize,
        "method",
        ["auto", "levin", "tv"],
        arguments=with_strokes,
        iterative=True,
        **COLORIZING,
    ),
    Entry(
        restoration.colorize, options={"method": "line_art"}, arguments=with_strokes, **COLORIZING
    ),
    Entry(restoration.detect_hints, "plane", arguments=twice, **COLORIZING),
    *each(
        restoration.colorize_from_exemplar,
        "method",
        ["auto", "patchmatch"],
        options={"rng": 0},
        arguments=with_model,
        **COLORIZING,
    ),
    *each(
        restoration.denoise_tv_chroma,
        "debias",
        [False, True, "clear"],
        spatial=True,
        iterative=True,
    ),
    Entry(restoration.denoise_chroma, spatial=True, lazy=True),
    Entry(restoration.denoise_chroma, options={"method": "tv"}, spatial=True),
    Entry(restoration.denoise_luminance, **DEHAZING),
    *each(restoration.enhance_low_light, "method", ["auto", "lime"], **DEHAZING),
    Entry(restoration.restore_faded, **DEHAZING),
    Entry(restoration.estimate_chroma_sigma, "summary", spatial=True),
    *each(restoration.dehaze, "method", DEHAZERS + NIGHT_DEHAZERS, **DEHAZING),
    *each(restoration.dehaze, "method", DEHAZERS[:2], options={"compensate": True}, **DEHAZING),
    *each(restoration.enhance_underwater, "method", UNDERWATER, spatial=True, lazy=True),
    Entry(metrics.luminance_error, "plane", arguments=twice, lazy=True),
    Entry(metrics.hue_error, "plane", arguments=twice, lazy=True),
    Entry(metrics.angular_error, "plane", arguments=twice, lazy=True, rgb_input=False),
    *each(metrics.uciqe, "variant", ["original", "centered"], returns="summary", spatial=True),
    Entry(metrics.pcqi, "summary", spatial=True, arguments=twice, takes_gray=True),
]

#: Public functions that take no image in this way, and have tests of their own.
OTHERS = {"fit_color_matrix", "chrominance_polygon", "on_luminance", "restore_jpeg"}
