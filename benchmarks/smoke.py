"""Run every benchmark and every fit at a tiny size, to check that they still work.

The real data sets are replaced by crops of scikit-image's photos, so the figures mean nothing.
"""

import itertools
import tempfile
from collections.abc import Iterator
from pathlib import Path

import imagecodecs
import numpy as np
from skimage import data

from skcolorspec import color
from skcolorspec.io import imsave

from . import measure, simulate
from .__main__ import TABLES, main
from .speed.video import encode, pan
from .training import constants

_SINGLES = ("kodak", "haze/classic", "night/flickr", "authors/max_reflectance", "underwater/u45")
_SINGLES += (
    "haze/real/input",
    "underwater/ancuti",
    "underwater/ruie",
    "low_light/unpaired",
    "constancy/wrong_balance",
    "faded/slides/input",
    "haze/fog",
    "large",
    "good/sky",
    "low_light/backlit",
)
_PAIRS = [
    (f"{name}/input", f"{name}/reference")
    for name in ("underwater/lsui", "underwater/uieb", "haze/dense", "low_light/lol")
]
_PAIRS += [("noise/polyu/input", "noise/polyu/reference")]
_PAIRS += [(f"haze/{name}/hazy", f"haze/{name}/gt") for name in ("ihaze", "ohaze")]


def _crops() -> Iterator[np.ndarray]:
    photos = [simulate.at_most(photo, 128) for photo in (data.astronaut(), data.coffee())]
    return (photos[k % 2][k % 9 :, k % 31 :][:72, :96] for k in itertools.count())


def _files() -> Iterator[tuple[str, np.ndarray]]:
    crops = _crops()
    for folder, k in itertools.product(_SINGLES, range(2)):
        yield f"{folder}/{k}.png", next(crops)
    for (damaged, clean), k in itertools.product(_PAIRS, range(4)):
        yield f"{clean}/{k}.png", (photo := next(crops))
        yield f"{damaged}/{k}.png", photo // 2 + 90
    for place, k in itertools.product(("lab", "realworld"), range(2)):
        yield f"constancy/mimo/{place}/input/{k}.png", (photo := next(crops))
        yield f"constancy/mimo/{place}/masks/{k}.png", np.full_like(photo, 255)
        yield f"constancy/mimo/{place}/reference/{k}.png", np.full_like(photo, 200)
    yield "files/hdr/seine_sdr_gainmap_srgb.jpg", next(crops)
    for k in range(20):
        yield f"photos/{k}.jpg", next(crops)
        yield f"good/flowers/{k}.jpg", next(crops)
    for name in ("input", "boundary_constraint", "haze_lines"):
        yield f"authors/dehazing/a_{name}.png", next(crops)
    for preset in ("AUTO", "T_CS"):
        yield f"constancy/presets/scene_{preset}.jpg", next(crops)
    marked = color.adjust_saturation(next(crops), 0)
    yield "scribbles/a/a.png", marked.copy()
    marked[20:30, 20:60] = 200, 60, 40
    yield "scribbles/a/a_marked.png", marked


def _make_data(folder: Path) -> None:
    for name, pixels in _files():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        imsave(folder / name, pixels)
    for name in ("film/tennis", "film/bmx-trees", "video/reef", "video/gopro"):
        (folder / name).parent.mkdir(exist_ok=True)
        encode(folder / f"{name}.mp4", pan((96, 64), 16), (96, 64), {})
    signal = next(_crops()).astype(np.uint16) * 3
    hdr = imagecodecs.avif_encode(signal, bitspersample=10, primaries=9, transfer=16)
    (folder / "files/hdr/seine_hdr_rec2020.avif").write_bytes(hdr)
    airlights = "name,boundary_constraint,haze_lines\na,0.8 0.8 0.8,0.8 0.8 0.8\n"
    (folder / "authors/dehazing/airlights.csv").write_text(airlights)
    illuminants = np.array([(0.5, 1, 0.7), (0.8, 1, 0.4)] * 2)
    scenes = simulate.LINEAR[np.array(list(itertools.islice(_crops(), 4)))[:, :64, :64]]
    (folder / "constancy").mkdir(exist_ok=True)
    np.savez(
        folder / "constancy/gehler_shi_64.npz",
        images=np.float32(scenes * illuminants[:, None, None]),
        illuminants=illuminants,
    )


def run() -> None:
    measure.TINY = True
    with tempfile.TemporaryDirectory() as folder:
        _make_data(Path(folder))
        for table in TABLES:
            needs_data = table in ("accelerated", "opencv", "small", "quality")
            main([table, "--megapixels", "0.01", *(["--data", folder] if needs_data else [])])
        for job in constants.JOBS:
            constants.main([job, "--data", folder, "--trials", str(int(job == "light"))])
        constants.main(["water", "--data", folder, "--ablate"])


if __name__ == "__main__":
    run()
