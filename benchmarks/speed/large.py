"""A folder of JPEGs, and an array larger than is comfortable in memory."""

import contextlib
import io
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import cv2
import dask.array as da
import numpy as np
from PIL import Image
from skimage import data

from skcolorspec.cli import main
from skcolorspec.color import compensate_channels

from .. import simulate
from ..measure import in_turns, print_table, sized, time_and_memory


def _recode(target: Path, path: Path) -> None:
    pixels = np.array(Image.open(path))
    Image.fromarray(pixels).save(target / path.name, quality=95, subsampling="4:4:4")


def _recode_all(source: Path, target: Path, threads: int) -> None:
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(partial(_recode, target), source.iterdir()))


def _compensate(source: Path, target: Path) -> None:
    with contextlib.redirect_stdout(io.StringIO()):
        main(["compensate", str(source), "-o", str(target), "--overwrite"])


def folder() -> None:
    photo = simulate.resized(data.astronaut(), sized(12, 0.01))
    grain = np.random.default_rng(0).normal(0, 3, (*photo.shape[:2], 1))  # as a camera leaves
    image, rows = Image.fromarray((photo + grain).clip(0, 255).astype(np.uint8)), []
    for count in (6, 24):
        with tempfile.TemporaryDirectory() as source_name, tempfile.TemporaryDirectory() as name:
            source, target = Path(source_name), Path(name)
            for k in range(count):
                image.save(source / f"{k}.jpg", quality=92)
            tasks = [partial(_compensate, source, target / "ours")]
            tasks += [partial(_recode_all, source, target, n) for n in (1, cv2.getNumberOfCPUs())]
            memory = time_and_memory(tasks[0])[1]
            ours, serial, parallel = in_turns(tasks, 0)
            rows.append([count, ours / count, ours / serial, ours / parallel, round(memory / 1e6)])
    header = [
        "files",
        "seconds a file",
        "× recoding one at a time",
        "× recoding on all cores",
        "peak MB",
    ]
    print_table("skcolorspec compensate on 12-megapixel JPEGs", header, rows)


def zarr_array() -> None:
    tile = simulate.resized(data.astronaut(), sized(6, 0.001))[:2000, :2000]
    with tempfile.TemporaryDirectory() as name:
        da.tile(da.from_array(tile, -1), (10, 10, 1)).to_zarr(f"{name}/in.zarr")
        seconds, memory = time_and_memory(
            lambda: compensate_channels(da.from_zarr(f"{name}/in.zarr")).to_zarr(f"{name}/out.zarr")
        )
    title = "compensate_channels from Zarr to Zarr, 20 000 × 20 000 in blocks of 2000 × 2000"
    print_table(title, ["seconds", "rise in peak MB"], [[seconds, round(memory / 1e6)]])
