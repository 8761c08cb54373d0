"""What 16-bit fixed point would gain: ``python -m benchmarks.speed.fixed_point PHOTO``.

It needs a C compiler and a processor with AVX2.
"""

import ctypes
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from skcolorspec import color, io

from ..measure import in_turns, print_table


def _specify(library: ctypes.CDLL, rgb: np.ndarray, target: np.ndarray, threads: int) -> np.ndarray:
    def run(*arrays: np.ndarray) -> None:
        pointers = (ctypes.c_void_p(array.ctypes.data) for array in arrays)
        library.specify_luminance(*pointers, ctypes.c_long(len(arrays[0])))

    result = np.empty_like(rgb)
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(run, *(np.split(array, threads) for array in (rgb, target, result))))
    return result


def _rows(library: ctypes.CDLL, photo: np.ndarray) -> Iterator[list[object]]:
    plain = photo.reshape(-1, 3)[: photo.size // 192 * 64]
    target = np.rint(255 * color.luminance(plain) ** 0.8).astype(np.uint8)
    vivid = (6.0 * plain - 5.0 * plain[:, 1:2]).clip(0, 255).astype(np.uint8)
    for name, rgb in {"as it is": plain, "very vivid": vivid}.items():
        for threads in (1, 2):
            floats = partial(color.specify_luminance, rgb, target, workers=threads)
            fixed = partial(_specify, library, rgb, target, threads)
            times, errors = in_turns([floats, fixed]), np.abs(floats() - np.int16(fixed()))
            wrong = f"{errors.any(axis=1).mean():.1%}"
            yield [name, threads, *(1e3 * t for t in times), wrong, int(errors.max())]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        built, source = Path(folder, "fixed_point.so"), Path(__file__).with_suffix(".c")
        subprocess.run(["cc", "-O3", "-mavx2", "-shared", "-fPIC", source, "-o", built], check=True)
        (kernel := ctypes.CDLL(str(built))).prepare()
        print_table(
            "specify_luminance in floats and in 16-bit fixed point",
            ["photo", "threads", "float, ms", "fixed, ms", "pixels that differ", "most levels"],
            _rows(kernel, io.imread(sys.argv[1])),
        )
