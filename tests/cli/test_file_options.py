import os
from pathlib import Path

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal
from PIL import Image

from skcolorspec import exposure
from skcolorspec.io import imread
from skcolorspec.io._spaces import adobe_rgb_profile, profile_for

from support import psnr
from support.sample_files import HEIC, PHOTO, camera_jpeg, encoded, map_tiff

P3, GREEN = profile_for(12, 13), np.where(np.arange(64)[:, None] < 9, np.uint8([0, 250, 0]), PHOTO)


def write(files):
    for name, content in files.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_bytes(content)


def test_a_phones_folder(run):
    write(
        {
            "in/a.HEIC": HEIC["deep"],
            "in/b.heic": HEIC["deep"],
            "in/b.jpg": camera_jpeg(),
            "in/a.AAE": b"<plist/>",
        }
    )
    assert run("equalize", "in", "-o", "out")[0] == 0
    assert sorted(os.listdir("out")) == ["a.jpg", "b.heic.jpg", "b.jpg"]
    assert run("equalize", "in/a.HEIC", "-o", "deep", "--format", "jxl") == (0, "", [])
    assert_array_equal(imread("deep/a.jxl"), exposure.equalize_hist(imread("in/a.HEIC")))


def test_clipped_colours_are_counted_once(run):
    wide, plain = (
        encoded(GREEN, "PNG", icc_profile=P3),
        encoded(PHOTO // 4 + 90, "PNG", icc_profile=P3),
    )
    write({"in/a.png": wide, "in/b.png": wide, "in/c.png": plain})
    _, _, (line,) = run("equalize", "in", "-o", "out")
    assert "2 files had colours outside sRGB" in line
    assert "--keep-gamut" in line


@pytest.mark.parametrize("suffix", ["png", "tif", "jpg", "webp", "avif"])
def test_keep_gamut_edits_the_stored_values_and_keeps_the_profile(run, suffix):
    write({"in.png": encoded(GREEN, "PNG", icc_profile=P3)})
    assert run("equalize", "in.png", "-o", f"out.{suffix}", "--keep-gamut", "--quality", 100) == (
        0,
        "",
        [],
    )
    with Image.open(f"out.{suffix}") as result:
        assert result.info["icc_profile"] == P3
        assert psnr(np.array(result), exposure.equalize_hist(GREEN)) > 45


def test_keep_gamut_for_a_camera_and_for_a_format_with_no_profile(run):
    write({"in.jpg": camera_jpeg(adobe_rgb=True), "in.png": encoded(GREEN, "PNG", icc_profile=P3)})
    run("equalize", "in.jpg", "-o", "out.jpg", "--keep-gamut")
    with Image.open("out.jpg") as result:
        assert result.info["icc_profile"] == adobe_rgb_profile()
        assert result.getexif().get_ifd(0x8769)[0xA001] == 0xFFFF
    _, _, (line,) = run("underwater", "in.png", "-o", "out.bmp", "--keep-gamut", "--strength", 0)
    assert "colours were converted" in line
    assert_array_equal(imread("out.bmp"), imread("in.png"))


@pytest.mark.parametrize("suffix", ["jpg", "png", "tif", "webp", "avif", "jxl"])
def test_strip_metadata(run, suffix):
    write({"in.jpg": camera_jpeg()})
    assert run("equalize", "in.jpg", "-o", f"out.{suffix}", "--strip-metadata") == (0, "", [])
    content = Path(f"out.{suffix}").read_bytes()
    assert not any(word in content for word in (b"Canon", b"Rating", b"reef", b"iptc", b"FIRMWARE"))
    assert imread(f"out.{suffix}").shape == (64, 48, 3)


@pytest.mark.parametrize(("dtype", "no_data"), [(np.uint16, 0), (np.float32, -9999)])
def test_no_data_has_no_say(run, dtype, no_data):
    content, samples = map_tiff(dtype, no_data)
    write({"in.tif": content})
    valid = samples[..., 0] != no_data
    assert run("equalize", "in.tif", "-o", "out.tif", "--strip-metadata") == (0, "", [])
    with tifffile.TiffFile("out.tif") as tiff:
        assert 33922 not in tiff.pages.first.tags
        result = tiff.asarray()
    assert psnr(result[valid][:, :3], exposure.equalize_hist(samples[valid][:, :3])) > 80
    assert (result[~valid] == no_data).all()
    assert_array_equal(result[..., 3], samples[..., 3])


def test_quality(run, put):
    put("in.png")
    for quality in (30, 90):
        run("equalize", "in.png", "-o", f"{quality}.jpg", "--quality", quality)
    assert os.path.getsize("30.jpg") < 0.6 * os.path.getsize("90.jpg")
