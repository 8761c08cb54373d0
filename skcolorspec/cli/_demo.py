"""``skcolorspec demo``: before and after, on scikit-image's bundled photos."""

import itertools
import os
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy import ndimage
from skimage import data
from skimage.metrics import peak_signal_noise_ratio

from .. import color, metrics, restoration
from .._batch.figure import side_by_side
from .._batch.files import check_output
from .._core.stream import Array
from .._samples import SAMPLES
from ..io._formats import shown
from ._flags import Flags, settings_from_flags
from ._messages import tell
from ._pictures import save

Pair = list[tuple[str, Array]]  # before and after, with their captions

_SIDE = 300


def _clipping(workers: int | None) -> Pair:
    photo = data.coffee()[30:330, 140:440] / 255
    old = color.luminance(photo, workers=workers)
    wanted = old**1.8
    results = {
        "clipping": np.clip(photo + (wanted - old)[..., None], 0, 1),
        "skcolorspec": color.specify_luminance(photo, wanted, workers=workers),
    }
    tell("Darkening a photo: mean and largest error")
    pair = []
    for name, result in results.items():
        levels = 255 * metrics.luminance_error(wanted, result, workers=workers)
        degrees = metrics.hue_error(photo, result, workers=workers)
        tell(
            f"  {name:<17} luminance {levels.mean():5.2f}, {levels.max():5.2f} levels;"
            f" hue {degrees.mean():5.2f}, {degrees.max():5.2f} degrees"
        )
        pair.append((f"{name}: hue off {degrees.max():.0f}°", result))
    return pair


def _colorizing(workers: int | None) -> Pair:
    photo = data.chelsea() / 255
    gray, mask = color.luminance(photo, workers=workers), np.zeros(photo.shape[:2], bool)
    mask[5::10, 5::10] = True
    tell("Colorizing from 1% of the pixels: PSNR")
    results = {}
    for method in ("tv", "levin", "auto"):
        result = restoration.colorize(gray, photo, hint_mask=mask, method=method, workers=workers)
        results[method] = peak_signal_noise_ratio(photo, result)
        tell(f"  {method:<17} {results[method]:.1f} dB")
    dots = ndimage.maximum_filter(photo * mask[..., None], (3, 3, 1))
    hints = np.where(ndimage.maximum_filter(mask, 3)[..., None], dots, gray[..., None])
    return [("1% of the colours", hints[:, 90:390]), ("colorized", result[:, 90:390])]


def _repairs(workers: int | None) -> list[Pair]:
    repairs: list[tuple[str, Callable[..., Array], int, int]] = [
        ("dive.png", restoration.enhance_underwater, 60, 420),
        ("hazy.png", restoration.dehaze, 120, 90),
        ("noisy.png", restoration.denoise_chroma, 0, 90),
    ]
    pairs = []
    for name, function, top, left in repairs:
        spoilt, part = SAMPLES[name].make(), np.s_[top : top + _SIDE, left : left + _SIDE]
        mended = function(spoilt, workers=workers)
        pairs.append(
            [(SAMPLES[name].title.lower(), spoilt[part]), (function.__name__, mended[part])]
        )
    return pairs


def _free_name(overwrite: bool) -> Path:
    """Return the usual name, with a number if that is taken, so that the demo can run twice."""
    path, numbers = Path("skcolorspec-demo.png"), itertools.count(2)
    while os.path.lexists(path) and not overwrite:
        path = Path(f"skcolorspec-demo-{next(numbers)}.png")
    return path


def run_demo(flags: Flags) -> int:
    settings = settings_from_flags(flags)
    writing, workers = settings.writing, settings.workers
    path = writing.output or _free_name(writing.overwrite)
    check_output(path, writing.overwrite)
    pairs = [_clipping(workers), _colorizing(workers), *_repairs(workers)]
    save(path, side_by_side(list(zip(*pairs, strict=True)), text=22), writing)
    tell(f"Wrote {shown(path)}")
    return 0
