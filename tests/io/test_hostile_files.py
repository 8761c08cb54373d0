"""Loops, absurd counts and random damage are read or refused, with little work and memory."""

import contextlib
import io
import os
import struct
import sys
import tracemalloc
import zlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from skcolorspec.io import imread, imsave
from skcolorspec.io._formats import WRITTEN, ImageFileError
from skcolorspec.io._read import read_photo
from skcolorspec.io._spaces import srgb_profile
from skcolorspec.io._write import write_photo

from support.sample_files import (
    HEIC,
    PHOTO,
    bmp_with_profile,
    camera_exif,
    camera_jpeg,
    encoded,
    map_tiff,
    raw_file,
    segment,
)

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

#: Raise this for a longer search than CI has time for.
EXAMPLES = int(os.environ.get("SKCOLORSPEC_FUZZ_EXAMPLES", 60))
SUFFIXES = sorted({kind: suffix for suffix, kind in WRITTEN.items()}.values())


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("hostile")


@pytest.fixture(scope="module")
def seeds(folder):
    found = {
        "heic": HEIC["deep"],
        "raw": raw_file(),
        "profile": bmp_with_profile(srgb_profile()),
        "progressive": encoded(PHOTO[:16, :16], "JPEG", progressive=True),
        "map": map_tiff()[0],
        "camera": camera_jpeg(order=">", adobe_rgb=True),
    }
    for suffix in SUFFIXES:
        imsave(
            path := folder / f"seed{suffix}",
            PHOTO[:16, :16],
            metadata_from=io.BytesIO(camera_jpeg()),
        )
        found[suffix] = path.read_bytes()
    return found


def read_and_write(content, target):
    try:
        photo = read_photo(io.BytesIO(content), 1e6)
    except ImageFileError:
        return
    with contextlib.suppress(ImageFileError):
        pixels = photo.editable if photo.pixels.dtype.kind == "u" else PHOTO
        write_photo(target, pixels, photo.metadata, overwrite=True)
        assert imread(target).shape[:2] == pixels.shape[:2]


numbers = st.sampled_from(
    [b"\0", b"\xff", b"\xff\xff", b"\0\0\0\0", b"\xff\xff\xff\x7f", b"\x08\0\0\0", b"\0\0\0\x08"]
)
# Most of a file's structure is at its start, and a TIFF's directory at its end.
damage = st.lists(
    st.tuples(st.integers(-400, 900), numbers | st.binary(min_size=1, max_size=2)),
    min_size=1,
    max_size=4,
)


def damaged(content, changes):
    result = bytearray(content)
    for place, value in changes:
        place %= len(result)
        result[place : place + len(value)] = value
    return bytes(result)


@pytest.mark.parametrize(
    "name", ["heic", "raw", "profile", "progressive", "map", "camera", *SUFFIXES]
)
@settings(max_examples=EXAMPLES)
@given(changes=damage, suffix=st.sampled_from(SUFFIXES))
def test_damage_anywhere(seeds, folder, name, changes, suffix):
    read_and_write(damaged(seeds[name], changes), folder / f"out{suffix}")


@settings(max_examples=5 * EXAMPLES)
@given(
    st.lists(
        st.tuples(st.integers(0, 380), numbers | st.binary(min_size=1, max_size=2)), max_size=5
    ),
    st.sampled_from(SUFFIXES),
)
def test_damage_in_exif(folder, changes, suffix):
    jpeg = encoded(PHOTO[:16, :16], "JPEG")
    block = segment(0xE1, b"Exif\0\0" + damaged(camera_exif(adobe_rgb=True), changes))
    read_and_write(jpeg[:2] + block + jpeg[2:], folder / f"out{suffix}")


def chunk(name, content):
    return (
        struct.pack(">I4s", len(content), name) + content + zlib.crc32(name + content).to_bytes(4)
    )


def png_with(chunks):
    png = encoded(PHOTO, "PNG")
    return png[:33] + chunks + png[33:]


def tiff_with(following=0, **changes):
    tags = {256: 1, 257: 1, 258: 8, 262: 1, 273: 8, 279: 1} | {
        int(tag[1:]): v for tag, v in changes.items()
    }
    records = (
        struct.pack("<HHII", tag, 4, *(v if isinstance(v, tuple) else (1, v)))
        for tag, v in sorted(tags.items())
    )
    return (
        b"II*\0\x0a\0\0\0\x07\0"
        + struct.pack("<H", len(tags))
        + b"".join(records)
        + struct.pack("<I", following)
    )


def box(name, content):
    return struct.pack(">I4s", 8 + len(content), name) + content


def heif_with(places):
    parts = (
        box(b"pitm", bytes(6)) + box(b"iinf", bytes(6)) + box(b"iprp", b"") + box(b"iloc", places)
    )
    return box(b"ftyp", b"heic\0\0\0\0") + box(b"meta", bytes(4) + parts)


ABSURD = {
    "TIFF page that follows itself": lambda: tiff_with(following=10),
    "TIFF whose EXIF is its page": lambda: tiff_with(t34665=10, t34853=10, t330=10),
    "TIFF of 65535 channels": lambda: tiff_with(t256=9000, t257=9000, t277=65535),
    "TIFF with a billion strips": lambda: tiff_with(t273=(10**9, 8)),
    "TIFF with one strip for many": lambda: tiff_with(t257=4 * 10**8, t278=1),
    "TIFF with a huge tile": lambda: tiff_with(t322=2**20, t323=2**20, t324=8, t325=1),
    "TIFF whose tags all hold the file": lambda: (
        tiff_with(**{f"t{50_000 + k}": (250_000, 0) for k in range(4000)}) + bytes(10**6)
    ),
    "TIFF with no data for its size": lambda: tiff_with(t256=20_000, t257=20_000, t277=3, t262=2),
    "BigTIFF with 2^60 tags": lambda: b"II+\0\x08\0\0\0" + struct.pack("<QQ", 16, 2**60),
    "PNG of empty chunks": lambda: png_with(chunk(b"tEXt", b"") * 400_000),
    "PNG of packed zeros": lambda: png_with(
        chunk(b"zTXt", b"XML:com.adobe.xmp\0\0" + zlib.compress(bytes(4 * 10**7))) * 40
    ),
    "JPEG of empty segments": lambda: b"\xff\xd8" + segment(0xFE, b"") * 10**6,
    "JPEG of endless scans": lambda: (
        (j := encoded(PHOTO, "JPEG", progressive=True))[:-2]
        + j[j.rfind(b"\xff\xda") : -2] * 9000
        + j[-2:]
    ),
    "WebP of empty chunks": lambda: b"RIFF\xff\xff\xff\x7fWEBP" + b"JUNK\0\0\0\0" * 10**6,
    "HEIC with empty extents": lambda: heif_with(
        bytes(6) + b"\xff\xff" + b"\0\1\0\0\xff\xff" * 65535
    ),
    "JPEG XL of empty boxes": lambda: b"\0\0\0\x0cJXL \r\n\x87\n" + box(b"free", b"") * 10**6,
}


@pytest.mark.parametrize("name", ABSURD)
def test_work_and_memory_are_bounded(name, seeds):
    content, calls = io.BytesIO(ABSURD[name]()), 0

    def count(*_):
        nonlocal calls
        calls += 1
        assert calls < 2_000_000, "that is about a second"

    for seed in seeds.values():
        imread(io.BytesIO(seed))  # so that imports do not count
    tracemalloc.start()
    sys.setprofile(count)
    try:
        with contextlib.suppress(ImageFileError):
            imread(content)
    finally:
        sys.setprofile(None)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert calls < 2_000_000
    assert peak < 250e6


def test_a_looping_tiff_is_read_and_a_damaged_note_costs_no_pixels():
    assert imread(io.BytesIO(tiff_with(following=10))).tolist() == [[7]]
    assert (imread(io.BytesIO(png_with(chunk(b"tEXt", b"a\0b")[:-4] + bytes(4)))) == PHOTO).all()
