import contextlib
import errno
import io
import os

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageCms, JpegImagePlugin
from skimage import data

from skcolorspec.io import _write, imread, imsave

from support import psnr, run_python
from support.sample_files import camera_jpeg

PHOTO = data.astronaut()[100:140, 150:200]
RGBA = np.dstack([PHOTO, PHOTO[::-1, :, 0]])


@pytest.mark.parametrize(
    "image",
    [PHOTO[..., 0], PHOTO, RGBA, PHOTO[:3, :4, 0], RGBA[:1, :1]],
    ids=lambda a: str(a.shape),
)
@pytest.mark.parametrize(
    ("suffix", "scale"),
    [
        ("png", np.uint8(1)),
        ("PNG", np.uint16(251)),
        ("tif", np.uint8(1)),
        ("tiff", np.uint16(251)),
        ("tif", np.float32(1 / 255)),
    ],
)
def test_lossless_round_trip(tmp_path, image, suffix, scale):
    imsave(tmp_path / f"a.{suffix}", image * scale)
    assert_array_equal(imread(tmp_path / f"a.{suffix}"), image * scale, strict=True)


@pytest.mark.parametrize(
    ("name", "image"), [("a.webp", RGBA), ("a.bmp", PHOTO), ("a.png", RGBA), ("a.tif", RGBA)]
)
def test_pillow_reads_what_is_written(tmp_path, name, image):
    imsave(tmp_path / name, image[:, ::-1])
    with Image.open(tmp_path / name) as opened:
        assert_array_equal(np.array(opened), image[:, ::-1])


def test_floats_are_clipped_and_rounded(tmp_path):
    imsave(tmp_path / "a.png", np.array([[-0.2, 0.25, 0.999999, 1.3, 0]]))
    assert imread(tmp_path / "a.png").tolist() == [[0, 16384, 65535, 65535, 0]]


def test_jpeg_is_high_quality_without_subsampling(tmp_path):
    imsave(tmp_path / "a.jpg", PHOTO)
    with Image.open(tmp_path / "a.jpg") as opened:
        assert JpegImagePlugin.get_sampling(opened) == 0
        assert psnr(np.array(opened), PHOTO) > 38


@pytest.mark.parametrize("suffix", ["jpg", "tif", "webp", "png"])
def test_tagged_srgb(tmp_path, suffix):
    imsave(tmp_path / f"a.{suffix}", PHOTO)
    with Image.open(tmp_path / f"a.{suffix}") as opened:
        if suffix == "png":
            assert opened.info["srgb"] == 0
        else:
            assert "sRGB" in ImageCms.getProfileDescription(io.BytesIO(opened.info["icc_profile"]))


def test_losses_are_warned_of(tmp_path):
    with pytest.warns(UserWarning, match="16 were rounded"):
        imsave(tmp_path / "a.bmp", PHOTO * np.uint16(257))
    assert_array_equal(imread(tmp_path / "a.bmp"), PHOTO)
    with pytest.warns(UserWarning, match="flattened onto white"):
        imsave(tmp_path / "a.bmp", RGBA)
    assert_allclose(
        imread(tmp_path / "a.bmp"), 255 - (255 - PHOTO) * (RGBA[..., 3:] / 255), atol=0.51
    )


@pytest.mark.parametrize(
    ("name", "image", "message"),
    [
        ("a.gif", PHOTO, "no format"),
        ("a.png", PHOTO * 1.0, "divide it by 255"),
        ("a.webp", np.zeros((1, 20_000)), "Use TIFF"),
    ],
)
def test_refusals_write_nothing(tmp_path, name, image, message):
    with pytest.raises(ValueError, match=message):
        imsave(tmp_path / name, image)
    assert not os.listdir(tmp_path)


def test_an_interrupted_write_keeps_the_old_file(tmp_path, monkeypatch):
    def interrupted(file, *_):
        file.write(b"half")
        raise KeyboardInterrupt

    imsave(tmp_path / "a.png", PHOTO)
    monkeypatch.setattr(_write, "encode", interrupted)
    with pytest.raises(KeyboardInterrupt):
        imsave(tmp_path / "a.png", ~PHOTO)
    assert os.listdir(tmp_path) == ["a.png"]
    assert_array_equal(imread(tmp_path / "a.png"), PHOTO)


@pytest.mark.parametrize("links", [True, False])
def test_a_name_taken_meanwhile_is_not_overwritten(tmp_path, monkeypatch, links):
    def unsupported(*_):
        raise PermissionError

    if not links:
        monkeypatch.setattr(os, "link", unsupported)
    _write.write_photo(tmp_path / "a.png", PHOTO, None, overwrite=False)
    with pytest.raises(FileExistsError):
        _write.write_photo(tmp_path / "a.png", ~PHOTO, None, overwrite=False)
    assert_array_equal(imread(tmp_path / "a.png"), PHOTO)


@pytest.mark.parametrize("shape", [(2000, 1, 3), (20000, 2)])
def test_narrow_png(tmp_path, shape, rng):
    imsave(tmp_path / "a.png", noise := rng.integers(0, 256, shape, np.uint8))
    assert_array_equal(imread(tmp_path / "a.png"), noise)


@pytest.mark.parametrize("is_open_elsewhere", [False, True])
def test_a_read_only_file_is_replaced_under_the_rules_of_windows(
    tmp_path, monkeypatch, is_open_elsewhere
):
    def refusing(function, is_locked):
        def call(*paths):
            if is_locked or (os.path.exists(paths[-1]) and not os.stat(paths[-1]).st_mode & 0o200):
                raise PermissionError(errno.EACCES, "Access is denied")
            function(*paths)

        return call

    imsave(path := tmp_path / "a.png", PHOTO)
    path.chmod(0o444)
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", refusing(os.replace, is_open_elsewhere))
        patch.setattr(os, "unlink", refusing(os.unlink, False))
        with pytest.raises(PermissionError) if is_open_elsewhere else contextlib.nullcontext():
            imsave(path, ~PHOTO)
    assert os.listdir(tmp_path) == ["a.png"]
    assert path.stat().st_mode & 0o222 == 0
    assert_array_equal(imread(path), PHOTO if is_open_elsewhere else ~PHOTO)


@pytest.mark.skipif(os.name != "posix", reason="needs modes and symbolic links")
def test_replacing_keeps_permissions_and_links(tmp_path):
    imsave(tmp_path / "a.png", PHOTO)
    (tmp_path / "a.png").chmod(0o640)
    (tmp_path / "link.png").symlink_to("a.png")
    imsave(tmp_path / "link.png", ~PHOTO)
    assert (tmp_path / "link.png").is_symlink()
    assert (tmp_path / "a.png").stat().st_mode & 0o777 == 0o640
    assert_array_equal(imread(tmp_path / "a.png"), ~PHOTO)


def test_another_process_at_another_time_writes_the_same_bytes(tmp_path):
    names = [f"a.{suffix}" for suffix in ("jpg", "png", "tif", "webp", "avif", "jxl")]
    (tmp_path / "in.jpg").write_bytes(camera_jpeg(adobe_rgb=True))
    code = (
        "import sys, time; from skcolorspec.io import imread, imsave; time.sleep(1)\n"
        "for name in sys.argv[1:]: imsave(name, imread('in.jpg'), metadata_from='in.jpg')"
    )
    with pytest.warns(UserWarning, match="IPTC"):
        [
            imsave(
                tmp_path / f"own-{n}",
                imread(tmp_path / "in.jpg"),
                metadata_from=tmp_path / "in.jpg",
            )
            for n in names
        ]
    run_python("-c", code, *names, cwd=tmp_path)
    for name in names:
        assert (tmp_path / name).read_bytes() == (tmp_path / f"own-{name}").read_bytes()


@pytest.mark.parametrize("quality", [0, 101, 0.9])
def test_bad_quality(tmp_path, quality):
    with pytest.raises((ValueError, TypeError), match="`quality`"):
        imsave(tmp_path / "a.jpg", PHOTO, quality=quality)
