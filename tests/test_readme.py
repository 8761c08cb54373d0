"""The README's code runs, and its figures are those of the manual's tables."""

import re
import runpy
from functools import partial
from pathlib import Path

import numpy as np
from skimage import data

import skcolorspec
from skcolorspec import io

from support.clips import dive

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text("utf-8")
row = partial(runpy.run_path(str(ROOT / "doc/_extensions/measured.py"))["row"], ROOT / "doc")


def quoted_numbers(task):
    """Return the numbers in the README's row about a task, but not those within names or sizes."""
    (cells,) = re.findall(rf"(?m)^\| {re.escape(task)} \|(.*)", README)
    return re.findall(r"\d+(?:\.\d+)?", re.sub(r"`\w+`|1920×1080|12 megapixels", "", cells))


def speed_up(name):
    return row("Accelerated functions", name)["times as fast"]


def beside_peer(name):
    cells = row("held-out half of each set", name)
    return [cells["auto"], cells["peer"], cells["pairs"]]


def harm(*kinds):
    """Return the per cent of these good photos that change visibly, and their number."""
    rows = [row("Good photos that move", kind) for kind in kinds]
    counts = np.array([int(cells["photos"]) for cells in rows])
    shares = np.array([float(cells["enhance"].split("%")[0]) for cells in rows])
    return 100 * np.round(shares * counts / 100).sum() / counts.sum(), counts.sum()


def measured_numbers():
    luminance = row("Beside OpenCV", "specify_luminance")
    faults = [row("How many faulty photos", kind) for kind in ("dives", "fog", "dark or backlit")]
    ordinary, close_ups = harm("everyday", "flowers", "sunrises", "skies"), harm("close-ups")
    return {
        "scikit-image after `accelerate()`": [*map(speed_up, ("rgb2lab", "rgb2hsv", "rgb2gray"))],
        "Set the luminance": [*luminance["ms"].split(" to "), luminance["times as fast, worst"]],
        "Colour noise": beside_peer("PolyU, chroma; guided filter"),
        "Haze": beside_peer("I-HAZE and O-HAZE; dark channel"),
        "Water": beside_peer("LSUI; stretch"),
        "`enhance` finds the fault": [
            cells[column].rstrip("%") for column in ("right step", "photos") for cells in faults
        ],
        "`enhance` visibly changes a good photo": np.transpose([ordinary, close_ups]).ravel(),
    }


def test_every_figure_is_a_rounded_one_of_the_manual():
    table = README.partition("## Figures")[2].partition("## Limits")[0]
    measured = measured_numbers()
    assert re.findall(r"(?m)^\| (.*?) \|", table) == ["Task", *measured]
    for task, numbers in measured.items():
        for quoted, number in zip(quoted_numbers(task), numbers, strict=True):
            decimals = len(quoted.partition(".")[2])
            assert abs(float(quoted) - float(number)) < 0.501 / 10**decimals, task


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    gray = data.camera()[::4, ::4]
    painted = np.dstack([gray] * 3)
    painted[5:10, 70:120] = 150, 190, 240
    io.imsave("grandmother.png", gray)
    io.imsave("painted.png", painted)
    io.imsave("dive.jpg", dive(data.coffee()))

    names = {}
    try:
        for code in re.findall(r"(?s)```python\n(.*?)```", README):
            exec(code, names)
    finally:
        skcolorspec.accelerate(False)
    red, _, blue = names["colored"][20, 100]
    assert blue > red
    assert io.imread("repaired.jpg")[..., 0].mean() > io.imread("dive.jpg")[..., 0].mean()


def test_every_link_leads_to_a_file():
    links = re.findall(r"\]\((.*?)\)", README)
    assert links
    assert [link for link in links if not (ROOT / link).exists()] == []
