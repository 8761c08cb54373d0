"""Use an installed package as a user would: with no extra, or with the one that is named."""

import io
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path
from urllib.parse import urljoin

import numpy as np
import skimage
import tifffile
from PIL import Image
from skimage import data

from skcolorspec import accelerate, color, restoration

COMMAND = Path(sys.executable).with_name("skcolorspec")
PHOTO = data.astronaut()


def try_plain(folder: Path) -> None:
    subprocess.run([COMMAND, "demo"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    for method in ("auto", "bayesian"):  # each loads a file of learned numbers
        assert np.isclose(np.linalg.norm(color.estimate_illuminant(PHOTO, method=method)), 1)
    Image.fromarray(PHOTO).save(file := io.BytesIO(), "JPEG")
    assert restoration.restore_jpeg(io.BytesIO(file.getvalue())).shape == PHOTO.shape

    original = skimage.color.rgb2lab
    accelerate()
    assert skimage.color.rgb2lab is not original
    assert np.allclose(skimage.color.rgb2lab(PHOTO), original(PHOTO), rtol=0, atol=1e-9)


def try_dask(folder: Path) -> None:
    import dask.array

    lazy = restoration.dehaze(dask.array.from_array(PHOTO, chunks=(256, 256, 3)))
    assert np.abs(lazy.compute().astype(int) - restoration.dehaze(PHOTO)).max() <= 1


def try_studio(folder: Path) -> None:
    from skcolorspec.studio import Studio

    Studio(PHOTO)
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    command = [COMMAND, "studio", "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().split()[-1]
            assert b"page.js" in opener.open(address, timeout=30).read()
            assert b"startStudio" in opener.open(urljoin(address, "app.js"), timeout=30).read()
        finally:
            server.terminate()


def try_video(folder: Path) -> None:
    import av

    with av.open(folder / "in.mp4", "w") as clip:
        stream = clip.add_stream("h264", 25, width=512, height=512)
        for frame in [av.VideoFrame.from_ndarray(PHOTO) for _ in range(5)] + [None]:
            clip.mux(stream.encode(frame))
    subprocess.run([COMMAND, "underwater", "in.mp4", "-o", "out.mp4"], cwd=folder, check=True)
    with av.open(folder / "out.mp4") as clip:
        assert len(list(clip.decode(video=0))) == 5


def try_raw(folder: Path) -> None:
    tags = [(33421, "H", 2, (2, 2)), (33422, "B", 4, (0, 1, 1, 2)), (50706, "B", 4, (1, 4, 0, 0))]
    sensor = PHOTO[..., 1] * np.uint16(257)
    tifffile.imwrite(folder / "in.dng", sensor, photometric="cfa", extratags=tags, metadata=None)
    subprocess.run([COMMAND, "levels", "in.dng", "-o", "out.tif"], cwd=folder, check=True)
    assert tifffile.imread(folder / "out.tif").shape == PHOTO.shape


if __name__ == "__main__":
    name = sys.argv[1] if sys.argv[1:] else "plain"
    trials = {"plain": try_plain, "dask": try_dask, "studio": try_studio, "video": try_video}
    trials["raw"] = try_raw
    with tempfile.TemporaryDirectory() as folder:
        trials[name](Path(folder))
    print(f"{name}: works")
