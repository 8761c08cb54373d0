"""What people wait for besides the kernels: a process to start, and a machine that is busy."""

import contextlib
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from PIL import Image
from skimage import data

from skcolorspec import restoration

from .. import simulate
from ..measure import in_turns, print_table, sized

_RECODE = """
import sys, numpy, PIL.Image
pixels = numpy.array(PIL.Image.open(sys.argv[1]))
PIL.Image.fromarray(pixels).save(sys.argv[2], quality=95, subsampling=0)
"""
_ROUNDS = 15


def _whole_process() -> list[float]:
    with tempfile.TemporaryDirectory() as name:
        source, target = Path(name, "in.jpg"), Path(name, "out.jpg")
        Image.fromarray(data.coffee() // 2 + 100).save(source, quality=90)
        commands = [
            [sys.executable, "-m", "skcolorspec", "dehaze", source, "-o", target, "--overwrite"],
            [sys.executable, "-c", _RECODE, source, Path(name, "recoded.jpg")],
        ]
        return in_turns(
            [partial(subprocess.run, command, cwd=name, check=True) for command in commands]
        )


@contextlib.contextmanager
def _every_core_busy() -> Iterator[None]:
    spin = [
        sys.executable,
        "-c",
        "import time\nend = time.time() + 120\nwhile time.time() < end: pass",
    ]
    hogs = [subprocess.Popen(spin) for _ in range(cv2.getNumberOfCPUs())]
    try:
        yield
    finally:
        for hog in hogs:
            hog.kill()
            hog.wait()


def _busy_machine() -> list[float]:
    """Take medians: the best time would be that of a moment when the machine was not busy."""
    photo = np.tile(data.astronaut(), (1, 2, 1))[:, :768]
    colorize = partial(restoration.colorize, photo, photo, hint_mask=simulate.grid_hints(photo)[1])
    times: dict[int | None, list[float]] = {None: [], 1: []}
    with _every_core_busy():
        for _ in range(sized(_ROUNDS, 1)):
            for workers, taken in times.items():
                start = time.perf_counter()
                colorize(workers=workers)
                taken.append(time.perf_counter() - start)
    return [statistics.median(taken) for taken in times.values()]


def table() -> None:
    command = "skcolorspec dehaze on a 600×400 JPEG, whole process"
    rows = [
        (command, "NumPy and Pillow recoding it", *_whole_process()),
        ("colorize, 768×512, with every core busy", "itself with workers=1", *_busy_machine()),
    ]
    print_table(
        "Starting up, and sharing the machine",
        ["call", "ms", "peer", "times as fast"],
        ([name, round(1e3 * ours), peer, theirs / ours] for name, peer, ours, theirs in rows),
    )
