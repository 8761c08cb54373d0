"""JPEG restoration beside libjpeg's decoding, and beside Debian's ``jpegqs`` if it is installed."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from skimage import data

from skcolorspec import restoration
from skcolorspec.io import imread

from .. import simulate
from ..measure import halves, in_turns, photos, print_table, psnr, sized, time_and_memory

_QUALITIES = 10, 30, 75, 90


def drawing() -> np.ndarray:
    """Return black and coloured print and lines on white."""
    page = Image.new("RGB", (512, 384), "white")
    pen = ImageDraw.Draw(page)
    for k, ink in enumerate(["black", "red", "navy", "green", "black", "purple"]):
        pen.text(
            (10, 8 + 30 * k),
            "The luminance you asked for, 0123",
            ink,
            ImageFont.load_default(12 + 3 * k),
        )
        pen.ellipse((10 + 70 * k, 210, 140 + 70 * k, 300 + 14 * k), None, ink, 1 + k % 3)
    return np.array(page)


def _jpegqs(source: Path) -> Path:
    command = ["jpegqs", "-q", "6", "-i", "0", source, target := source.with_name("smoothed.jpg")]
    subprocess.run(command, check=True)
    return target


def _gains(clean: np.ndarray, quality: int, path: Path) -> list[float]:
    path.write_bytes(simulate.jpeg_file(clean, quality).getvalue())
    peer = psnr(imread(_jpegqs(path)), clean) if shutil.which("jpegqs") else np.nan
    return np.subtract(
        [psnr(restoration.restore_jpeg(path), clean), peer], psnr(imread(path), clean)
    )


def _quality(kodak: list[np.ndarray], path: Path) -> Iterator[list[object]]:
    for quality in _QUALITIES:
        ours, peer = np.transpose([_gains(photo, quality, path) for photo in halves(kodak)[1]])
        yield [quality, ours.mean(), ours.min(), peer.mean(), *_gains(drawing(), quality, path)]


def _speed(path: Path) -> Iterator[list[object]]:
    photo = np.tile(data.astronaut(), (6, 8, 1))[: sized(3000, 30), :4000]
    for subsampling in ("4:2:0", "4:4:4"):
        path.write_bytes(simulate.jpeg_file(photo, 75, subsampling).getvalue())
        tasks = [partial(restoration.restore_jpeg, path)] + [partial(_jpegqs, path)] * bool(
            shutil.which("jpegqs")
        )
        ours, peer = [*in_turns(tasks), np.nan][:2]
        yield [subsampling, ours, peer, peer / ours, round(time_and_memory(tasks[0])[1] / 12e6)]


def tables(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "photo.jpg")
        header = ["quality", "Kodak, held out", "worst", "jpegqs", "drawing", "jpegqs"]
        title = "restore_jpeg at 4:2:0, gain over libjpeg's decoding in dB"
        print_table(title, header, _quality(photos(folder / "kodak"), path))
        header = ["subsampling", "seconds", "jpegqs -q 6", "times as fast", "peak bytes a pixel"]
        print_table("restore_jpeg on 12 megapixels", header, _speed(path))
