"""What `help` shows: descriptions that many functions share, and a short signature."""

import inspect
import re
import textwrap
from collections.abc import Callable
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin

F = TypeVar("F", bound=Callable[..., object])

_SIMPLE = bool, int, float, str, NoneType

_SHARED = {
    "colors": """\
image : (..., 3 or 4) array
    RGB or RGBA colours of any shape: `uint8`, `uint16`, or float in [0, 1].""",
    "photo": """\
image : (M, N, 3 or 4) array
    An RGB or RGBA image: `uint8`, `uint16`, or float in [0, 1].""",
    "gray_or_photo": """\
image : (M, N) or (M, N, 3 or 4) array
    A grey, RGB or RGBA image: `uint8`, `uint16`, or float in [0, 1].""",
    "tones": """\
image : (..., 3 or 4) or (M, N) array
    Colours of any shape, or a grey image: `uint8`, `uint16`, or float in [0, 1]. A 2-D
    array is grey unless it has 3 or 4 columns; ``channel_axis=None`` makes any array grey.""",
    "projection": """\
projection : {"auto", "multiplicative", "oblique", "perceptual", "vivid"}, optional
    How chroma follows the luminance; hue is always kept. "multiplicative" scales it in
    proportion, "oblique" leaves it, and "auto" scales it as a change of exposure would,
    which keeps lifted shadows colourful without blowing up the noise of near-black.
    "perceptual" is much like "auto", but keeps the hue of Oklab in place of HSI's.
    "vivid" is "auto", except that a strong colour stops short of its luminance,
    where the others would turn it white.""",
    "weights": """\
weights : {"bt601", "bt709", "intensity"} or 3 floats, optional
    The weights of R, G and B in the luminance. `skimage.color.rgb2gray` uses "bt709".""",
    "tensor": """\
(..., 3 or 4) array of float
    RGB or RGBA colours of any shape, in which 0 is black and 1 is white.""",
    "white": """\
illuminant : {"A", "B", "C", "D50", "D55", "D65", "D75", "E"}, optional
    The reference white, in either case.
observer : {"2", "10", "R"}, optional
    The aperture angle of the observer.""",
    "channel_axis": """\
channel_axis : int, optional
    The axis that holds the channels. It is 1 for a batch of shape (N, 3, H, W).""",
    "common": """\
channel_axis : int, optional
    The axis that holds the channels.
workers : int, optional
    The number of threads; by default, all that the process may use. The result does
    not depend on it.""",
    "pools": """\
All images of a stack are measured together, and get one curve. To treat each by itself, as
for a batch of training images, use `~skcolorspec.map_images`.""",
    "mask": """\
mask : array of bool, optional
    True on the pixels to estimate from. It is broadcast to them, so one mask can serve a stack.
    The others, and those that alpha hides, are excluded from the estimate, but are edited too.""",
    "border": """\
ignore_border : bool, optional
    Whether to look for a frame, bars or no-data around the picture, exclude them from the estimate,
    and leave them unchanged. By default only ``method="auto"`` does.""",
    "border_by_default": """\
ignore_border : bool, optional
    Whether to look for a frame, bars or no-data around the picture, exclude them from the estimate,
    and leave them unchanged.""",
    "border_if_asked": """\
ignore_border : bool, optional
    Whether to look for a frame, bars or no-data around the picture, exclude them from the estimate,
    and leave them unchanged. It needs a single image.""",
    "treatment": """\
strength : float, optional
    How far each step goes, from 0, which gives the image back, to 1.
only, skip : str or list of str, optional
    The operations to choose among, and those never to choose: "denoise", "restore-faded",
    "underwater", "white-balance", "dehaze", "low-light" and "levels".""",
    "callback": """\
callback : callable, optional
    Called as ``callback(iteration, residual)`` for each iteration, counted from 1.""",
    "smoothable": """\
function : callable
    `~skcolorspec.restoration.enhance_underwater`, ``dehaze``, ``denoise_chroma``,
    ``denoise_luminance``, ``enhance_low_light``, ``restore_faded``,
    ``white_balance``, ``compensate_channels``, ``compensate_red``, ``equalize_hist``,
    ``equalize_adapthist`` or ``rescale_intensity``; a `~skcolorspec.Pipeline` of them; or
    `~skcolorspec.enhance`, which chooses its steps once for each shot.""",
    "smoothing": """\
smoothing : float, optional
    How many seconds before and after a frame are averaged with it, up to 60. With 0, each frame
    is corrected as a photo would be.""",
    "same": """\
array
    The result, with the shape, dtype and alpha of `image`.""",
    "pierre2015": """\
F. Pierre, J.-F. Aujol, A. Bugeau and V.-T. Ta, "Luminance-Hue Specification in the
   RGB Space", 2015. :DOI:`10.1007/978-3-319-18461-6_33`""",
    "pierre2017": """\
F. Pierre, J.-F. Aujol, C.-A. Deledalle and N. Papadakis, "Luminance-Guided Chrominance
   Denoising with Debiased Coupled Total Variation", 2017.""",
    "barnes2009": """\
C. Barnes, E. Shechtman, A. Finkelstein and D. B. Goldman, "PatchMatch: A Randomized
   Correspondence Algorithm for Structural Image Editing", 2009.
   :DOI:`10.1145/1531326.1531330`""",
    "nikolova2014": """\
M. Nikolova and G. Steidl, "Fast Hue and Range Preserving Histogram Specification:
   Theory and New Algorithms for Color Image Enhancement", 2014.""",
    "ancuti2020": """\
C. O. Ancuti, C. Ancuti, C. De Vleeschouwer and M. Sbert, "Color Channel Compensation
   (3C): A Fundamental Pre-Processing Step for Image Enhancement", 2020.
   :DOI:`10.1109/TIP.2019.2951304`""",
}


def _short(annotation: Any) -> Any:
    """Keep a number, a switch, a name or a choice, and drop other annotations.

    `ArrayLike` alone would print as five lines.
    """
    is_union = get_origin(annotation) in (Union, UnionType)
    members = get_args(annotation) if is_union else (annotation,)
    if all(get_origin(member) is Literal for member in members):
        choices: Any = tuple(choice for member in members for choice in get_args(member))
        return Literal[choices]
    if all(member in _SIMPLE or get_origin(member) is Literal for member in members):
        return annotation
    return inspect.Parameter.empty


def documented(function: F) -> F:
    """Replace each ``$name`` in the docstring by the shared text of that name.

    The signature keeps the annotations from which a tool can build a control, such as a slider.
    """

    def expand(match: re.Match[str]) -> str:
        indent, lead, name = match.groups()
        return textwrap.indent(lead + _SHARED[name], indent)

    if function.__doc__:
        function.__doc__ = re.sub(r"^( *)(.*)\$(\w+)$", expand, function.__doc__, flags=re.M)
    shown = [
        parameter.replace(annotation=_short(parameter.annotation))
        for parameter in inspect.signature(function).parameters.values()
    ]
    vars(function)["__signature__"] = inspect.Signature(shown)
    return function
