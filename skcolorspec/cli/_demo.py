"""``skcolorspec demo``: two comparisons on scikit-image's bundled photos."""

import itertools
import os
from argparse import Namespace
from pathlib import Path

import numpy as np
from scipy import ndimage
from skimage import data
from skimage.metrics import peak_signal_noise_ratio

from .. import color, metrics, restoration
from .._core.stream import Array
from ..io._formats import shown
from ._figure import side_by_side
from ._files import check_output, save

Row = list[tuple[str, Array]]


def _clipping(workers: int | None) -> Row:
    photo = data.coffee()[30:330, 75:526] / 255
    old = color.luminance(photo, workers=workers)
    wanted = old**1.8
    results = {
        "clipping R, G, B": np.clip(photo + (wanted - old)[..., None], 0, 1),
        "skcolorspec": color.specify_luminance(photo, wanted, workers=workers),
    }
    print("Darkening a photo: mean and largest error")
    row = [("original, to be darkened", photo)]
    for name, result in results.items():
        levels = 255 * metrics.luminance_error(wanted, result, workers=workers)
        degrees = metrics.hue_error(photo, result, workers=workers)
        print(
            f"  {name:<17} luminance {levels.mean():5.2f}, {levels.max():5.2f} levels;"
            f" hue {degrees.mean():5.2f}, {degrees.max():5.2f} degrees"
        )
        row.append((f"{name}: hue off by up to {degrees.max():.0f}°", result))
    return row


def _colorizing(workers: int | None) -> Row:
    photo = data.chelsea() / 255
    gray, mask = color.luminance(photo, workers=workers), np.zeros(photo.shape[:2], bool)
    mask[5::10, 5::10] = True
    print("Colorizing from 1% of the pixels: PSNR")
    results = {}
    for method in ("tv", "levin", "auto"):
        result = restoration.colorize(gray, photo, hint_mask=mask, method=method, workers=workers)
        results[method] = peak_signal_noise_ratio(photo, result)
        print(f"  {method:<17} {results[method]:.1f} dB")
    dots = ndimage.maximum_filter(photo * mask[..., None], (3, 3, 1))
    hints = np.where(ndimage.maximum_filter(mask, 3)[..., None], dots, gray[..., None])
    return [
        ("original", photo),
        ("grey, and 1% of the colours (dots enlarged)", hints),
        (f"colorized: {results['auto']:.1f} dB", result),
    ]


def run_demo(options: Namespace) -> int:
    path = options.output
    if path is None:  # so that the demo can be run twice
        names = (f"skcolorspec-demo{f'-{k}' if k > 1 else ''}.png" for k in itertools.count(1))
        path = next(Path(name) for name in names if options.overwrite or not os.path.lexists(name))
    check_output(path, options.overwrite)
    save(
        path,
        side_by_side([_clipping(options.workers), _colorizing(options.workers)]),
        options,
    )
    print(f"Wrote {shown(path)}")
    return 0
