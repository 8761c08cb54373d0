"""Raw files, unusual JPEGs, and the parts of a file that an edit cannot keep."""

import io
import struct
import sys
import types

import imagecodecs
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageFile, ImageOps

from skcolorspec.io import imread, imsave
from skcolorspec.io._codecs import heic

from support import psnr
from support.sample_files import HEIC, PHOTO, bmp_with_profile, encoded, raw_file, segment


def read(content):
    return imread(io.BytesIO(content))


def test_raw_is_developed_with_the_cameras_balance_and_keeps_its_date(tmp_path):
    (tmp_path / "a.dng").write_bytes(raw_file())
    developed = imread(tmp_path / "a.dng")
    assert developed.dtype == np.uint16
    assert developed.shape == (64, 96, 3)
    # The sensor saw two greys under an orange light. The darker has a quarter of the light.
    assert_allclose(developed[32, 72] / 65535, 1, atol=0.02)
    assert_allclose(developed[32, 24] / 65535, 0.537, atol=0.02)
    imsave(tmp_path / "a.png", developed, metadata_from=tmp_path / "a.dng")
    with Image.open(tmp_path / "a.png") as result:
        exif = result.getexif()
    assert exif[272] == "Test 1"
    assert exif.get_ifd(0x8769)[36867] == "2020:03:09 19:44:44"


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_dng_is_cropped_as_it_says_and_then_turned(orientation):
    whole, turn = read(raw_file()), (274, "H", 1, orientation)
    found = read(raw_file(turn, (50719, "I", 2, (30, 4)), (50720, "I", 2, (60, 50))))
    Image.fromarray(np.uint8(whole[4:54, 30:90] >> 8)).save(
        file := io.BytesIO(), "TIFF", tiffinfo={274: orientation}
    )
    assert_array_equal(found >> 8, ImageOps.exif_transpose(Image.open(file)))


@pytest.mark.parametrize("marked", [0, 1])
@pytest.mark.parametrize("bigtiff", [False, True])
def test_the_picture_below_a_thumbnail_is_read_with_the_thumbnails_tags(tmp_path, marked, bigtiff):
    with tifffile.TiffWriter(path := tmp_path / "a.tif", bigtiff=bigtiff) as writer:
        tags = [(272, "s", 0, "Scanner"), (274, "H", 1, 3)]
        writer.write(PHOTO[::4, ::4], subfiletype=marked, subifds=2, extratags=tags, metadata=None)
        writer.write(PHOTO[::2, ::2], subfiletype=1, metadata=None)
        writer.write(PHOTO, compression="zlib", resolution=(300, 300), metadata=None)
    assert_array_equal(imread(path), PHOTO[::-1, ::-1])
    with pytest.warns(UserWarning, match="smaller copies"):
        imsave(tmp_path / "b.tif", PHOTO, metadata_from=path)
    with Image.open(tmp_path / "b.tif") as result:
        assert result.getexif()[272] == "Scanner"
        assert result.info["dpi"] == (300, 300)


def test_without_a_decoder_of_heic_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pi_heif", None)
    monkeypatch.setitem(sys.modules, "pillow_heif", None)
    with pytest.raises(OSError, match=r"skcolorspec\[heic\]"):
        read(HEIC["deep"])


def test_without_rawpy_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "rawpy", None)
    with pytest.raises(OSError, match=r"skcolorspec\[raw\]"):
        read(raw_file())


def test_pillow_heif_is_used_where_it_is_installed(monkeypatch):
    calls, decoder = [], heic._decoder()

    def open_heif(*arguments, **options):
        calls.append(arguments)
        return decoder.open_heif(*arguments, **options)

    stand_in = types.SimpleNamespace(open_heif=open_heif, options=decoder.options)
    monkeypatch.setitem(sys.modules, "pillow_heif", stand_in)
    assert psnr(read(HEIC["two images"]), PHOTO[::2, ::2]) > 30
    assert len(calls) == 1


@pytest.mark.parametrize("progressive", [False, True])
def test_a_jpeg_needs_no_end_marker(progressive):
    whole = encoded(PHOTO, "JPEG", progressive=progressive)
    assert_array_equal(read(whole[:-2]), read(whole))


@pytest.mark.parametrize("options", [{}, {"progressive": True}, {"restart_marker_blocks": 2}])
@pytest.mark.parametrize("ending", [b"", b"\xff\xd9"])
@pytest.mark.parametrize("is_lenient", [False, True])
def test_a_jpeg_that_lacks_pixels_is_refused(monkeypatch, options, ending, is_lenient):
    monkeypatch.setattr(ImageFile, "LOAD_TRUNCATED_IMAGES", is_lenient)
    whole = encoded(PHOTO, "JPEG", quality=95, **options)
    with pytest.raises(OSError, match="truncated"):
        read(whole[: len(whole) * 2 // 3] + ending)


def test_arithmetic_and_twelve_bit_jpegs_are_read():
    head = segment(0xDB, b"\0" + b"\1" * 64) + segment(0xC9, bytes([8, 0, 8, 0, 8, 1, 1, 17, 0]))
    scan = segment(0xDA, bytes([1, 1, 0, 0, 63, 0])) + b"\xd2\xe7\xe0\x20"  # one block of 200
    assert_array_equal(read(b"\xff\xd8" + head + scan + b"\xff\xd9"), np.full((8, 8), 200))
    deep = read(imagecodecs.jpeg8_encode(PHOTO.astype(np.uint16) * 16, 98, bitspersample=12))
    assert deep.dtype == np.uint16
    assert psnr(deep, PHOTO) > 35


def test_a_bmps_profile_is_applied():
    profile = bytes(imagecodecs.cms_profile("adobergb"))
    expected = read(encoded(PHOTO, "PNG", icc_profile=profile))
    assert_array_equal(read(bmp_with_profile(profile)), expected)
    assert np.abs(expected - PHOTO.astype(int)).max() > 5


def pyramid():
    with tifffile.TiffWriter(file := io.BytesIO()) as tiff:
        tiff.write(PHOTO, subifds=1)
        tiff.write(PHOTO[::2, ::2], subfiletype=1)
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (pyramid(), "pyramid"),
        (encoded(PHOTO, "AVIF") + struct.pack(">I4s", 108, b"mpvd") + bytes(100), "motion clip"),
    ],
    ids=["pyramid", "clip"],
)
def test_what_is_left_out_is_named(tmp_path, content, name):
    with pytest.warns(UserWarning, match=name):
        imsave(tmp_path / "a.tif", read(content), metadata_from=io.BytesIO(content))


def test_xmp_does_not_claim_a_gain_map_that_is_gone(tmp_path):
    xmp = (
        b'<rdf:Description xmlns:g="http://ns.adobe.com/hdr-gain-map/1.0/" g:Version="1.0" '
        b'xmp:Rating="5"><g:GainMapMax>2</g:GainMapMax></rdf:Description>'
    )
    imsave(tmp_path / "a.jpg", PHOTO, metadata_from=io.BytesIO(encoded(PHOTO, "JPEG", xmp=xmp)))
    with Image.open(tmp_path / "a.jpg") as result:
        assert result.info["xmp"] == b'<rdf:Description xmp:Rating="5"></rdf:Description>'
