"""HEIC, AVIF and JPEG XL, and colour spaces that are stated by codes."""

import ctypes
import io
import struct

import imagecodecs
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageOps, PngImagePlugin

from skcolorspec.color import tone_map
from skcolorspec.io import imread, imsave
from skcolorspec.io._codecs import jpeg_xl, png
from skcolorspec.io._codecs.common import box
from skcolorspec.io._codecs.heif import Container, Property
from skcolorspec.io._formats import JXL_SIGNATURE
from skcolorspec.io._spaces import adobe_rgb_profile, profile_for

from support import psnr
from support.sample_files import HEIC, LOSSY_RAMP, PHOTO, PQ_RAMP_JXL, XMP, encoded

SMALL, RGBA = PHOTO[::2, ::2], np.dstack([PHOTO, PHOTO[::-1, :, 0]])
# The published matrices to linear sRGB.
FROM_P3 = [[1.22494, -0.22494, 0], [-0.04206, 1.04206, 0], [-0.01964, -0.07864, 1.09827]]
FROM_2020 = [[1.6605, -0.5876, -0.0728], [-0.1246, 1.1329, -0.0083], [-0.0182, -0.1006, 1.1187]]


def read(content):
    return imread(io.BytesIO(content))


def in_srgb(pixels, matrix):
    value = pixels / 255
    light = np.where(value > 0.04045, ((value + 0.055) / 1.055) ** 2.4, value / 12.92)
    light = (light @ np.transpose(matrix)).clip(0, 1)
    return np.where(light > 0.0031308, 1.055 * light ** (1 / 2.4) - 0.055, 12.92 * light)


def heic_with(*properties):
    container = Container(HEIC["two images"])
    container.primary.properties += [Property(*given) for given in properties]
    return b"".join(container.packed())


def test_heic_depths_and_alpha():
    assert psnr(read(HEIC["two images"]), SMALL) > 30
    deep = read(HEIC["deep"])
    assert deep.dtype == np.uint16
    assert deep.shape[-1] == 4
    assert psnr(deep, np.dstack([SMALL, SMALL[..., 0]])) > 30


def test_the_primary_heic_image_is_read_and_the_other_is_missed_aloud(tmp_path):
    container = Container(HEIC["two images"])
    container.primary_id = max(container.items)
    assert psnr(read(b"".join(container.packed())), ~SMALL) > 30
    with pytest.warns(UserWarning, match="without the source's further images"):
        imsave(tmp_path / "a.png", SMALL, metadata_from=io.BytesIO(HEIC["two images"]))


def test_heic_rotation_and_colour():
    plain = read(HEIC["two images"])
    assert psnr(read(heic_with((b"irot", b"\3", True))), np.rot90(plain, -1)) > 38
    for colour in (b"prof" + profile_for(12, 13), b"nclx" + struct.pack(">3HB", 12, 13, 6, 128)):
        assert psnr(read(heic_with((b"colr", colour))), in_srgb(plain, FROM_P3)) > 45


def with_codes(kind, primaries, transfer):
    if kind == "AVIF":
        return imagecodecs.avif_encode(PHOTO, 100, primaries=primaries, transfer=transfer, speed=10)
    if kind == "HEIC":
        return heic_with((b"colr", b"nclx" + struct.pack(">3HB", primaries, transfer, 6, 128)))
    chunks = PngImagePlugin.PngInfo()
    chunks.add(b"cICP", bytes([primaries, transfer, 0, 1]))
    return encoded(PHOTO, "PNG", pnginfo=chunks, icc_profile=adobe_rgb_profile())


@pytest.mark.parametrize("kind", ["AVIF", "PNG"])
@pytest.mark.parametrize(("primaries", "matrix"), [(1, np.eye(3)), (12, FROM_P3), (9, FROM_2020)])
def test_codes_state_the_colour_space(kind, primaries, matrix):
    assert psnr(read(with_codes(kind, primaries, 13)), in_srgb(PHOTO, matrix)) > 50


@pytest.mark.parametrize("kind", ["AVIF", "HEIC", "PNG"])
@pytest.mark.parametrize(("transfer", "name"), [(16, "PQ"), (18, "HLG")])
def test_hdr_is_tone_mapped_with_a_word(kind, transfer, name):
    signal = read(with_codes(kind, 1, 13))
    with pytest.warns(UserWarning, match=rf"HDR \({name}\), and was tone-mapped"):
        result = read(with_codes(kind, 9, transfer))
    assert result.dtype == np.uint16
    assert_allclose(result / 65535, tone_map(signal / 255, transfer=name.lower()), atol=1e-3)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_avif_is_turned_once(orientation):
    image, exif = Image.fromarray(PHOTO), Image.Exif()
    exif[274] = orientation
    image.info["exif"] = exif.tobytes()
    content = encoded(
        PHOTO, "AVIF", exif=exif, xmp=XMP % orientation, quality=95, subsampling="4:4:4"
    )
    assert psnr(read(content), np.array(ImageOps.exif_transpose(image))) > 38


@pytest.mark.parametrize("suffix", ["avif", "jxl", "webp"])
@pytest.mark.parametrize("image", [PHOTO, RGBA, RGBA[:1, :1]], ids=lambda a: str(a.shape))
def test_quality_100_is_lossless_and_less_is_smaller(tmp_path, suffix, image):
    imsave(best := tmp_path / f"a.{suffix}", image, quality=100)
    assert_array_equal(imread(best), image, strict=True)
    imsave(rough := tmp_path / f"b.{suffix}", image, quality=60)
    assert psnr(imread(rough), image) > 27
    assert image.size < 5 or rough.stat().st_size < 0.6 * best.stat().st_size


@pytest.mark.parametrize("image", [PHOTO, RGBA, PHOTO[..., 0]], ids=lambda a: str(a.shape))
def test_deep_images(tmp_path, image):
    deep = image * np.uint16(251)
    imsave(tmp_path / "a.jxl", deep)
    assert_array_equal(imread(tmp_path / "a.jxl"), deep, strict=True)
    imsave(tmp_path / "a.jxl", deep, quality=95)
    assert psnr(imagecodecs.jpegxl_decode((tmp_path / "a.jxl").read_bytes()), deep) > 38
    with pytest.warns(UserWarning, match="AVIF holds 12 bits"):
        imsave(tmp_path / "a.avif", deep, quality=100)
    assert_allclose(imread(tmp_path / "a.avif"), deep, atol=8)


def test_a_recompressed_jpeg_keeps_its_profile_and_orientation(monkeypatch):
    exif = Image.Exif()
    exif[274] = 6
    jpeg = encoded(
        PHOTO, "JPEG", quality=95, subsampling=0, exif=exif, icc_profile=profile_for(12, 13)
    )
    content = imagecodecs.jpegxl_encode_jpeg(jpeg)
    assert psnr(read(content), read(jpeg)) > 45
    monkeypatch.setattr(jpeg_xl, "_icc_profile", lambda _: None)
    with pytest.warns(UserWarning, match="profile could not be read"):
        read(content)


@pytest.mark.parametrize("boxed", [False, True])
def test_lossy_jpeg_xl_with_a_profile_keeps_its_shadows(boxed, monkeypatch):
    monkeypatch.setattr(ctypes, "CDLL", None)
    parts = box(b"jxlp", bytes(4), LOSSY_RAMP[:3]), box(b"jxlp", b"\x80\0\0\1", LOSSY_RAMP[3:])
    head = JXL_SIGNATURE + box(b"ftyp", b"jxl \0\0\0\0jxl ")
    found = read(head + b"".join(parts) if boxed else LOSSY_RAMP)
    light = (np.arange(128) / 255) ** (563 / 256)
    expected = np.where(light > 0.0031308, 1.055 * light ** (1 / 2.4) - 0.055, 12.92 * light)
    assert found.dtype == np.uint8
    assert_allclose(found[8, :, 1], 255 * expected, atol=3)


PQ_RAMP = np.repeat(np.linspace(0, 65535, 64).astype(np.uint16)[None, :, None], 3, 2).repeat(8, 0)
DISPLAY = bytes(16) + struct.pack(">II", 4000 * 10_000, 50)


def pq_png(*chunks):
    plain = imagecodecs.png_encode(PQ_RAMP)
    added = [png._packed(*chunk) for chunk in [(b"cICP", bytes([9, 16, 0, 1])), *chunks]]
    return plain[:33] + b"".join(added) + plain[33:]


def pq_avif(*properties):
    options = {"bitspersample": 12, "primaries": 9, "transfer": 16, "matrix": 0}
    container = Container(bytes(imagecodecs.avif_encode(PQ_RAMP >> 4, 100, **options)))
    container.primary.properties += [Property(*given) for given in properties]
    return b"".join(container.packed())


@pytest.mark.parametrize(
    ("make", "peak"),
    [
        (pq_png, 1000),
        (lambda: pq_png((b"mDCV", DISPLAY)), 4000),
        (lambda: pq_png((b"mDCV", DISPLAY), (b"cLLI", bytes(8))), 4000),
        (lambda: pq_png((b"mDCV", DISPLAY), (b"cLLI", struct.pack(">II", 6_000_000, 0))), 600),
        (lambda: pq_avif((b"mdcv", DISPLAY)), 4000),
        (lambda: pq_avif((b"mdcv", DISPLAY), (b"clli", struct.pack(">HH", 600, 0))), 600),
        (lambda: PQ_RAMP_JXL, 4000),
    ],
)
def test_the_stated_peak_of_an_hdr_picture_becomes_white(make, peak):
    with pytest.warns(UserWarning, match="tone-mapped"):
        found = read(make())
    assert_allclose(found / 65535, tone_map(PQ_RAMP, transfer="pq", peak=peak) / 65535, atol=0.002)


def test_deep_jpeg_xl_from_imagecodecs_comes_back_as_it_was_with_a_word():
    with pytest.warns(UserWarning, match="marked as linear"):
        found = read(
            imagecodecs.jpegxl_encode(PHOTO * np.uint16(4), lossless=True, bitspersample=10)
        )
    assert_allclose(found, PHOTO * (4 * 65535 / 1023), atol=0.51)


@pytest.mark.parametrize("encode", [imagecodecs.avif_encode, imagecodecs.jpegxl_encode])
def test_animations_are_refused(encode):
    with pytest.raises(OSError, match="animation"):
        read(encode(np.stack([PHOTO, ~PHOTO])))


def test_an_open_file_is_read_from_where_it_stands_and_left_open(tmp_path):
    (tmp_path / "a").write_bytes(b"lead" + encoded(PHOTO, "TIFF"))
    with (tmp_path / "a").open("rb") as file:
        file.read(4)
        assert_array_equal(imread(file), PHOTO)
        with pytest.raises(OSError, match=r"a: it is empty"):
            imread(file)
    with (tmp_path / "a").open() as file, pytest.raises(TypeError, match="'rb'"):
        imread(file)
