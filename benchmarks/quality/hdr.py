"""Tone mapping, beside an SDR version of the same picture."""

import warnings
from pathlib import Path

import imagecodecs
import numpy as np

from skcolorspec import color, metrics
from skcolorspec.io import imread

from ..measure import delta_e, print_table, psnr


def table(folder: Path) -> None:
    path = folder / "files/hdr/seine_hdr_rec2020.avif"
    sdr = imread(folder / "files/hdr/seine_sdr_gainmap_srgb.jpg")
    signal = imagecodecs.avif_decode(path.read_bytes())[..., :3] / 1023
    with warnings.catch_warnings(action="ignore"):  # that it is tone-mapped
        results = {"imread": imread(path)}
    results["the same, with highlights cut off"] = color.tone_map(signal, transfer="pq", peak=203)
    has_color = np.ptp(sdr, axis=-1) > 25  # the hue of a nearly grey sky is noise
    print_table(
        "An HDR photo of the Seine, against its SDR version",
        ["method", "PSNR in dB", "CIEDE2000", "median error of hue where there is colour"],
        (
            [
                name,
                psnr(result, sdr),
                delta_e(result, sdr),
                f"{np.median(metrics.hue_error(result, sdr)[has_color]):.1f}°",
            ]
            for name, result in results.items()
        ),
    )
