"""What `metadata_from` carries over, read back by Pillow and tifffile."""

import io
import struct

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, IptcImagePlugin, PngImagePlugin
from PIL.ExifTags import IFD

from skcolorspec.io import imread, imsave
from skcolorspec.io._read import read_metadata

from support import psnr
from support.sample_files import (
    FIRMWARE,
    IPTC,
    PHOTO,
    XMP,
    camera_exif,
    camera_jpeg,
    encoded,
    map_tiff,
    segment,
)


@pytest.fixture
def copy(tmp_path):
    """Save an edit of a file's content, and return the new file's."""

    def save(content, suffix, edit=np.asarray):
        imsave(
            path := tmp_path / f"a.{suffix}",
            edit(imread(io.BytesIO(content))),
            metadata_from=io.BytesIO(content),
        )
        return path.read_bytes()

    return save


def opened(content):
    return Image.open(io.BytesIO(content))


def firmware(content):
    """Follow the maker note's own offset, from the TIFF header that holds it."""
    image = opened(content)
    block = content if image.format == "TIFF" else image.info["exif"].removeprefix(b"Exif\0\0")
    note = image.getexif().get_ifd(IFD.Exif)[37500]
    (place,) = struct.unpack_from("<I" if block[:2] == b"II" else ">I", note, 10)
    return block[place : place + len(FIRMWARE)]


@pytest.mark.parametrize("order", "<>")
def test_only_what_the_edit_made_untrue_changes(copy, order):
    source = camera_jpeg(order=order, adobe_rgb=True)
    result = opened(copy(source, "jpg"))
    before, after = (
        np.frombuffer(i.info["exif"][6:446], np.uint8) for i in (opened(source), result)
    )
    # Orientation, two resolutions, colour space, two sides, "R98", and the thumbnail's length.
    assert 8 <= np.count_nonzero(before != after) <= 13
    tags = result.getexif()
    camera = tags.get_ifd(IFD.Exif)
    assert tags[274] == 1
    assert tags[282] == 600
    assert tags[283] == 300
    assert camera[40961] == 1
    assert camera[40962] == 48
    assert camera[40963] == 64
    assert tags.get_ifd(IFD.Interop)[1] == "R98"
    assert result.info["xmp"] == (XMP % 1).replace(b">64<", b">48<")
    assert IptcImagePlugin.getiptcinfo(result)[2, 25] == b"reef"
    assert psnr(np.array(opened(result.info["exif"][446:])), np.array(result)) > 28


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("suffix", ["png", "tif", "webp", "avif", "jxl"])
def test_all_of_it_comes_through_another_format(copy, order, suffix, recwarn):
    between = copy(camera_jpeg(order=order), suffix)
    keeps_iptc = suffix in ("png", "tif")
    assert ["IPTC" in str(w.message) for w in recwarn] == ([] if keeps_iptc else [True])
    for content in [copy(between, "jpg")] + [between] * (suffix != "jxl"):
        image = opened(content)
        tags = image.getexif()
        assert image.size == (48, 64)
        assert tags[271] == "Canon"
        assert tags.get(274, 1) == 1
        assert tags.get_ifd(IFD.GPSInfo)[1] == "N"
        assert firmware(content) == FIRMWARE
        assert b'xmp:Rating="5"' in image.info["xmp"]
    assert (IPTC in copy(between, "jpg")) == keeps_iptc


def test_a_maker_note_far_into_a_tiff_is_moved_with_its_offsets(copy):
    tiff = copy(encoded(PHOTO, "PNG", exif=camera_exif(note_at=90_000)), "tif")
    assert firmware(tiff) == firmware(copy(tiff, "jpg")) == FIRMWARE


def test_exif_too_long_for_a_jpeg_loses_only_its_longest_entries(copy):
    source = encoded(PHOTO, "TIFF", description="x" * 70_000, artist="Somebody")
    with pytest.warns(UserWarning, match="64 KB of EXIF"):
        assert opened(copy(source, "jpg")).getexif()[315] == "Somebody"


@pytest.mark.parametrize("source", ["JPEG", "PNG", "TIFF", "BMP"])
@pytest.mark.parametrize("suffix", ["jpg", "png", "tif", "bmp", "webp", "avif", "jxl"])
@pytest.mark.filterwarnings("ignore:.*BMP cannot hold")
def test_resolution(copy, source, suffix):
    result = copy(encoded(PHOTO, source, dpi=(600, 300)), suffix)
    assert_allclose(opened(copy(result, "png")).info["dpi"], (600, 300), atol=0.02)


@pytest.mark.parametrize(
    ("source", "suffix", "lost"),
    [
        (camera_jpeg(), "bmp", "EXIF data.*XMP, IPTC"),
        (camera_jpeg(segment(0xFE, b"words")), "tif", "comment"),
        (camera_jpeg(segment(0xEC, b"maker")), "png", "maker's own segments"),
        (camera_jpeg() + encoded(PHOTO, "JPEG"), "jpg", "attached images"),
        (map_tiff()[0], "png", "place on the map, no-data value, further channels"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_kept_is_named(copy, source, suffix, lost):
    with pytest.warns(UserWarning, match=lost):
        copy(source, suffix)


def test_words_are_kept(copy):
    assert opened(copy(camera_jpeg(segment(0xFE, b"words")), "png")).info["Comment"] == "words"
    chunks = PngImagePlugin.PngInfo()
    chunks.add_itxt("Copyright", "© 写真", zip=True)
    assert opened(copy(encoded(PHOTO, "PNG", pnginfo=chunks), "png")).info["Copyright"] == "© 写真"


@pytest.mark.parametrize(
    ("dtype", "no_data"),
    [(np.uint8, 0), (np.uint16, 65535), (np.float32, -9999), (np.float32, np.nan)],
)
@pytest.mark.parametrize("order", "<>")
def test_a_map_keeps_its_place_no_data_and_further_channels(copy, dtype, no_data, order):
    source, samples = map_tiff(dtype, no_data, byteorder=order)
    empty = np.add(*np.indices(samples.shape[:2])) < 30
    value = 0.5 if dtype == np.float32 else no_data
    with tifffile.TiffFile(
        io.BytesIO(copy(source, "tif", lambda a: np.full_like(a, value)))
    ) as tiff:
        page, result = tiff.pages.first, tiff.asarray()
        assert page.tags[33922].value == (0, 0, 0, 5e5, 4e6, 0)
        assert_array_equal(float(page.tags[42113].value), no_data)
        assert page.extrasamples == (0,)
    assert_array_equal(result[..., 3], samples[..., 3])
    assert_array_equal(result[empty], samples[empty])
    assert_allclose(result[~empty][:, :3], value, atol=1)
    assert (result[~empty] != no_data).all()


def test_a_crop_is_not_put_on_the_map(copy):
    with pytest.warns(UserWarning, match="size is not the source's"):
        result = copy(map_tiff()[0], "tif", lambda a: a[5:])
    assert 33922 not in opened(result).tag_v2


@pytest.mark.parametrize(
    ("description", "kept"),
    [
        ('{"shape": [3, 48, 64], "lens": 4}', '{"lens": 4}'),
        ("ImageJ=1.5\nimages=3\nunit=um\n", "ImageJ=1.5\nunit=um"),
    ],
)
def test_a_description_loses_the_old_layout(copy, description, kept):
    result = copy(encoded(PHOTO, "TIFF", description=description), "tif")
    assert opened(result).tag_v2[270].strip() == kept


def test_adobe_rgb_that_only_exif_states():
    stored = np.array(opened(camera_jpeg(orientation=1))) / 255
    light = stored ** (563 / 256) @ np.transpose(
        [[1.39835, -0.39835, 0], [0, 1, 0], [0, -0.04293, 1.04293]]
    )
    light = light.clip(0, 1)
    expected = np.where(light > 0.0031308, 1.055 * light ** (1 / 2.4) - 0.055, 12.92 * light)
    assert psnr(imread(io.BytesIO(camera_jpeg(orientation=1, adobe_rgb=True))), expected) > 50


def test_orientation_in_xmp_or_in_text():
    chunks, block = PngImagePlugin.PngInfo(), b"Exif\0\0" + camera_exif()
    chunks.add_text(
        "Raw profile type exif", f"\nexif\n{len(block):8}\n{block.hex(chr(10), -36)}\n", zip=True
    )
    element = b"<x:xmpmeta><tiff:Orientation>6</tiff:Orientation></x:xmpmeta>"
    for kind, options in [
        ("PNG", {"pnginfo": chunks}),
        *(("WEBP", {"xmp": x, "lossless": True}) for x in (XMP % 6, element)),
    ]:
        assert_array_equal(imread(io.BytesIO(encoded(PHOTO, kind, **options))), np.rot90(PHOTO, -1))


def test_a_file_can_take_its_own_metadata(tmp_path):
    (path := tmp_path / "a.jpg").write_bytes(camera_jpeg())
    imsave(path, imread(path), metadata_from=path)
    assert firmware(path.read_bytes()) == FIRMWARE
    assert read_metadata(path, []).dpi == (600, 300)


@pytest.mark.parametrize(
    ("words", "encoding"), [("写真 🐟 صورة", "utf-8"), ("Café", "latin-1"), ("Рыба", "utf-16")]
)
def test_a_comment_keeps_its_spelling_between_formats(tmp_path, words, encoding):
    Image.fromarray(PHOTO).save(tmp_path / "a.jpg", comment=words.encode(encoding))
    notes = PngImagePlugin.PngInfo()
    notes.add_text("Comment", words)
    Image.fromarray(PHOTO).save(tmp_path / "a.png", pnginfo=notes)
    imsave(tmp_path / "b.png", PHOTO, metadata_from=tmp_path / "a.jpg")
    imsave(tmp_path / "b.jpg", PHOTO, metadata_from=tmp_path / "a.png")
    with Image.open(tmp_path / "b.png") as png, Image.open(tmp_path / "b.jpg") as jpeg:
        assert png.info["Comment"] == jpeg.info["comment"].decode() == words
