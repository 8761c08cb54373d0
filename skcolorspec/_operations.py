"""The corrections that the front ends offer, and their options.

This table imports nothing heavy, so that the command can show its help at once.
"""

import importlib
import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple


def dashed(typed: str) -> str:
    """Spell a name as commands and flags are. People may type any case, and ``-`` or ``_``."""
    return typed.strip().lower().replace("_", "-")


def underscored(typed: str) -> str:
    """Spell a name as keywords and their choices are."""
    return dashed(typed).replace("-", "_")


class Number(NamedTuple):
    low: float
    high: float = math.inf
    parts: tuple[str, ...] = ()  # their names, if it is several numbers
    slider: tuple[float, float] | None = None  # its useful range, if the studio is to offer it


class Choice(NamedTuple):
    names: tuple[str, ...]


class Switch(NamedTuple):
    or_automatic: bool = False  # whether leaving it out differs from turning it off


class Option(NamedTuple):
    keyword: str
    kind: Number | Choice | Switch
    help: str = ""
    default: Any = None

    @property
    def flag(self) -> str:
        return "--" + self.keyword.replace("_", "-")


class Call(NamedTuple):
    function: str  # as "package.name"
    keywords: tuple[str, ...]  # the options that it takes
    takes_gray: bool = False

    def load(self) -> Callable[..., Any]:
        package, name = self.function.split(".")
        return getattr(importlib.import_module(f"{__package__}.{package}"), name)


class Operation(NamedTuple):
    name: str
    summary: str
    example: str
    options: tuple[Option, ...]
    call: Call
    #: A switch that chooses another function, and that function.
    alternative: tuple[str, Call] | None = None
    exclusive: tuple[str, ...] = ()  # options of which only one may be given

    def call_for(self, values: Mapping[str, Any]) -> Call:
        return (
            self.alternative[1] if self.alternative and values[self.alternative[0]] else self.call
        )

    def resolve(self, values: Mapping[str, Any]) -> tuple[Callable[..., Any], dict[str, Any]]:
        """Return the function and its keywords, given a value for each option."""
        call = self.call_for(values)
        return call.load(), {keyword: values[keyword] for keyword in call.keywords}

    def apply(self, pixels: Any, values: Mapping[str, Any], **common: Any) -> Any:
        """Correct a grey, RGB or RGBA image, given a value for each option."""
        (function, keywords), gray = self.resolve(values), pixels.ndim == 2
        keywords |= common
        if gray and not self.call_for(values).takes_gray:
            import numpy as np  # not above, where it would slow --help

            rgb = np.broadcast_to(pixels[..., None], (*pixels.shape, 3))
            return function(rgb, **keywords)[..., 1]
        return function(pixels, channel_axis=None if gray else -1, **keywords)


def _method(*names: str) -> Option:
    return Option("method", Choice(("auto", *names)), default="auto")


def _operation(
    name: str, summary: str, example: str, function: str, *options: Option, takes_gray: bool = False
) -> Operation:
    call = Call(function, tuple(option.keyword for option in options), takes_gray)
    return Operation(name, summary, example, options, call)


_FRACTION = Number(0, 1, slider=(0, 1))
_RGB = ("R", "G", "B")
STRENGTH = Option("strength", _FRACTION, "0 changes nothing, 1 is the whole correction", 1)
_PROJECTION = Option(
    "projection",
    Choice(("auto", "multiplicative", "oblique", "perceptual")),
    "how chroma follows luminance",
    "auto",
)

_TABLE = (
    _operation(
        "denoise",
        "remove colour noise and blotches, and grain if asked",
        "noisy.jpg -o clean.png",
        "restoration.denoise_chroma",
        _method("tv"),
        Option("sigma", Number(0, 1, slider=(0, 0.15)), "noise level, 0 to 1 (default: measured)"),
        Option("luminance", Switch(), "also remove the grain of the luminance"),
    ),
    _operation(
        "low-light",
        "brighten a dark or backlit photo",
        "dusk.jpg -o bright.jpg",
        "restoration.enhance_low_light",
        _method("lime"),
        STRENGTH,
        Option("denoise", Switch(or_automatic=True), "remove the noise afterwards, or never"),
        takes_gray=True,
    ),
    _operation(
        "restore-faded",
        "restore a faded print or slide",
        "slides -o restored",
        "restoration.restore_faded",
        STRENGTH,
        takes_gray=True,
    ),
    _operation(
        "dehaze",
        "remove haze, by day or by night",
        "hills.jpg -o clear.jpg",
        "restoration.dehaze",
        _method(
            "dark_channel",
            "underwater_dark_channel",
            "boundary_constraint",
            "haze_lines",
            "color_lines",
            "glow",
            "night_fusion",
            "max_reflectance",
        ),
        Option("strength", _FRACTION, "fraction of the haze to remove, 0 to 1"),
        Option("airlight", Number(0, 1, _RGB), "each 0 to 1"),
        Option("compensate", Switch(or_automatic=True), "apply 3C first, or never"),
        takes_gray=True,
    ),
    _operation(
        "underwater",
        "remove the cast and veil of water",
        "dives -r -o fixed",
        "restoration.enhance_underwater",
        _method("fusion", "haze_lines", "wavelength_compensation"),
        STRENGTH,
        Option("compensate", Switch(), "apply 3C first"),
    ),
    _operation(
        "white-balance",
        "remove the light's colour",
        "room.jpg -o neutral.jpg",
        "color.white_balance",
        _method(
            *("gray_world", "max_rgb", "shades_of_gray", "gray_edge", "weighted_gray_edge"),
            *("pca", "grayness_index", "bayesian", "natural_statistics", "multiple_lights"),
        ),
        STRENGTH,
        Option("illuminant", Number(0, parts=_RGB), "in linear RGB"),
        Option("local", Switch(), "let the light vary, as between a window and a lamp"),
        Option("linear", Switch(), "the files are linear in light, not sRGB"),
    ),
    _operation(
        "compensate",
        "rebuild a lost colour channel (3C)",
        "street.jpg -o fixed.jpg",
        "color.compensate_channels",
        Option(
            "strength",
            Number(0, 10, ("A", "B"), (0, 1.5)),
            "for red-green and yellow-blue",
            (0.7, 0.7),
        ),
        Option("sigma", Number(1e-6, 1, slider=(0.02, 0.5)), "fraction of the longer side", 0.15),
        Option("space", Choice(("lab", "opponent")), default="lab"),
        Option("gamut", Choice(("fit", "clip")), default="fit"),
    ),
    Operation(
        "equalize",
        "spread the tones, keeping hue",
        "dim.jpg -o even.jpg",
        (
            Option("adaptive", Switch(), "equalise locally (CLAHE)"),
            Option("exact", Switch(), "make the histogram exactly flat"),
            Option(
                "clip_limit",
                Number(0, 1, slider=(0.001, 0.1)),
                "the most contrast, if adaptive",
                0.01,
            ),
            _PROJECTION,
        ),
        Call("exposure.equalize_hist", ("exact", "projection"), takes_gray=True),
        (
            "adaptive",
            Call("exposure.equalize_adapthist", ("clip_limit", "projection"), takes_gray=True),
        ),
        exclusive=("adaptive", "exact"),
    ),
    _operation(
        "levels",
        "stretch the tones from black to white, keeping hue",
        "flat.jpg -o lively.jpg --clip 1 --gamma 0.8",
        "exposure.rescale_intensity",
        Option("clip", Number(0, 49, slider=(0, 10)), "per cent of the pixels, at each end", 0.5),
        Option(
            "gamma", Number(0.01, 100, slider=(0.3, 2.5)), "below 1 brightens, above darkens", 1
        ),
        _PROJECTION,
        takes_gray=True,
    ),
)

COLORIZE_METHODS = {
    "hints": ("auto", "levin", "tv", "line_art"),
    "exemplar": ("auto", "patchmatch"),
}

#: Each also takes ``mask``, ``ignore_border`` and ``workers``.
OPERATIONS = {operation.name: operation for operation in _TABLE}

#: What `suggest` chooses among. Only the command can choose the first, which needs the file.
RESTORE_JPEG = "restore-jpeg"
SUGGESTED = (
    RESTORE_JPEG,
    *("denoise", "restore-faded", "underwater", "white-balance", "dehaze", "low-light", "levels"),
)

_STEPS_ONLY = {
    "compensate-red": "color.compensate_red",
    "denoise-luminance": "restoration.denoise_luminance",
    "denoise-tv": "restoration.denoise_tv_chroma",
    "gamma": "exposure.adjust_gamma",
    "log": "exposure.adjust_log",
    "sigmoid": "exposure.adjust_sigmoid",
    "hue": "color.adjust_hue",
    "saturation": "color.adjust_saturation",
}
#: What a recipe can name. Recipes store these names, and rely on the defaults: change neither.
STEPS = OPERATIONS | {name: _operation(name, "", "", call) for name, call in _STEPS_ONLY.items()}
