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
from .._core.stream import Array
from .._samples import SAMPLES
from ..io._formats import shown
from ._figure import side_by_side
from ._files import check_output, save
from ._messages import tell
from ._settings import Settings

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


def run_demo(settings: Settings) -> int:
    path = settings.output
    if path is None:  # so that the demo can be run twice
        names = (f"skcolorspec-demo{f'-{k}' if k > 1 else ''}.png" for k in itertools.count(1))
        path = next(Path(name) for name in names if settings.overwrite or not os.path.lexists(name))
    check_output(path, settings.overwrite)
    pairs = [
        _clipping(settings.workers),
        _colorizing(settings.workers),
        *_repairs(settings.workers),
    ]
    save(path, side_by_side(list(zip(*pairs, strict=True)), text=22), settings)
    tell(f"Wrote {shown(path)}")
    return 0
