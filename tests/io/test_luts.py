"""Lookup tables as .cube files and as HaldCLUT images."""

import pickle
import shutil
import subprocess
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from skimage import data

from skcolorspec import color, io
from skcolorspec.io._spaces import adobe_rgb_profile

from oracles.lut import lattice, plain_tetrahedral

COLORS = np.random.default_rng(0).random((500, 3))


def test_a_file_comes_back_and_has_red_varying_fastest(tmp_path, rng):
    io.write_lut(path := tmp_path / "a.cube", lut := rng.random((3, 3, 3, 3)))
    assert_allclose(io.read_lut(path), lut, atol=1e-7)
    assert_allclose(np.loadtxt(path, skiprows=1)[1], lut[1, 0, 0], atol=1e-7)


def rows(lut):
    return ["\t".join(map(str, row)) for row in lut.transpose(2, 1, 0, 3).reshape(-1, 3)]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_files_as_other_programs_write_them(end, encoding, tmp_path, rng):
    header = ["# Créé", 'TITLE "Été #2"', "", " LUT_3D_SIZE  2 ", "DOMAIN_MIN 0 0 0", "#data"]
    text = end.join([*header, *rows(lut := rng.random((2, 2, 2, 3)))])
    (path := tmp_path / "a.cube").write_bytes(text.encode(encoding))
    assert_array_equal(io.read_lut(path), lut)


@pytest.mark.parametrize(
    ("header", "low", "high"),
    [
        (["DOMAIN_MIN 0 0 0", "DOMAIN_MAX 2 2 2"], 0, 2),
        (["LUT_3D_INPUT_RANGE 0.25 0.75"], 0.25, 0.75),
        (
            ["DOMAIN_MIN -0.07 0 0.1", "DOMAIN_MAX 1.09 1 0.93"],
            [-0.07, 0, 0.1],
            [1.09, 1, 0.93],
        ),
    ],
)
def test_a_domain_is_brought_to_the_unit_range(header, low, high, tmp_path):
    lut = lattice(9)[..., ::-1] ** 2
    (path := tmp_path / "a.cube").write_text("\n".join(["LUT_3D_SIZE 9", *header, *rows(lut)]))
    within = np.clip((COLORS - low) / np.subtract(high, low), 0, 1)
    expected = [plain_tetrahedral(rgb, lut) for rgb in within]
    assert_allclose(color.apply_lut(COLORS, io.read_lut(path)), expected, atol=1e-12)


def test_curves_alone_and_before_a_table(tmp_path):
    curves = [f"{x**2} {x} {1 - x}" for x in np.linspace(0, 1, 257)]
    expected = np.stack([COLORS[:, 0] ** 2, COLORS[:, 1], 1 - COLORS[:, 2]], axis=-1)
    (path := tmp_path / "a.cube").write_text("\n".join(["LUT_1D_SIZE 257", *curves]))
    assert_allclose(color.apply_lut(COLORS, io.read_lut(path)), expected, atol=1e-4)
    path.write_text("\n".join(["LUT_1D_SIZE 257", "LUT_3D_SIZE 2", *curves, *rows(1 - lattice(2))]))
    assert_allclose(color.apply_lut(COLORS, io.read_lut(path)), 1 - expected, atol=1e-4)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["LUT_3D_SIZE 2", *["0 0 0"] * 7], "7 rows.*needs 8"),
        (["LUT_3D_SIZE 2", "0 0 0", "0,5 0 0"], "line 3"),
        (["LUT_3D_SIZE 2", "nan 0 0"], "line 2"),
        (["LUT_3D_SIZE 100000"], "from 2 to 256"),
        (["LUT_3D_SIZE 2", "DOMAIN_MAX 1 0 1", *["0 0 0"] * 8], "domain"),
        (["hello"], "not a .cube file"),
    ],
)
def test_a_bad_file_says_why(lines, message, tmp_path):
    (path := tmp_path / "bad.cube").write_text("\n".join(lines))
    with pytest.raises(ValueError, match=rf"bad\.cube: .*{message}"):
        io.read_lut(path)


STEEP = np.linspace(0, 1, 4096)[:, None] ** [1 / 2.2, 1 / 3, 2]


@pytest.fixture(params=["alone", "shaper"])
def shaped(request, tmp_path, rng):
    """Return a table with steep curves, dark and other colours, and what it must make of them."""
    given, curves = np.vstack([COLORS, COLORS / 100]), [" ".join(map(str, 4 * r)) for r in STEEP]
    lines, inputs = ["LUT_1D_SIZE 4096", "LUT_1D_INPUT_RANGE 0 2"], np.linspace(0, 2, 4096)
    values = np.transpose([np.interp(given[:, c], inputs, STEEP[:, c]) for c in range(3)])
    if request.param == "alone":
        lines, expected = lines + curves, np.minimum(4 * values, 1)
    else:
        table = rng.random((5, 5, 5, 3))
        lines += ["LUT_3D_SIZE 5", "LUT_3D_INPUT_RANGE 0 4", *curves, *rows(table)]
        expected = [plain_tetrahedral(rgb, table) for rgb in values]
    (tmp_path / "a.cube").write_text("\n".join(lines))
    return io.read_lut(tmp_path / "a.cube"), given, expected


@pytest.mark.usefixtures("level")
def test_steep_curves_are_exact_also_when_copied_or_saved(shaped, tmp_path):
    lut, given, expected = shaped
    io.write_lut(tmp_path / "b.cube", lut)
    for each in (
        lut,
        lut.copy(),
        pickle.loads(pickle.dumps(lut)),
        io.read_lut(tmp_path / "b.cube"),
    ):
        assert_allclose(color.apply_lut(given, each), expected, atol=1e-6)
    assert_allclose(color.apply_lut(np.float32(given), lut), expected, atol=1e-4)


def test_a_table_with_curves_is_an_array_whose_changes_count(shaped):
    lut, given, _ = shaped
    assert lut.shape == (65, 65, 65, 3)
    assert type(lut.max()) is np.float64
    assert type(lut / 2) is np.ndarray
    assert_allclose(color.apply_lut(lattice(65), lut), np.clip(lut, 0, 1), atol=1e-12)
    lut[..., 0] = 0
    assert_array_equal(color.apply_lut(given, lut), color.apply_lut(given, np.array(lut)))
    assert not color.apply_lut(given, lut)[:, 0].any()


def test_a_large_table_takes_little_more_than_its_own_memory(tmp_path):
    content, peaks = "0.123456 0.654321 0.500000\n" * 64**3, []
    for size in (64, 257):
        (tmp_path / f"{size}.cube").write_text(f"LUT_3D_SIZE {size}\n{content}")
    read = io.read_lut
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="from 2 to 256"):
            read(tmp_path / "257.cube")
        peaks.append(tracemalloc.get_traced_memory()[1])
        size = read(tmp_path / "64.cube").nbytes
        peaks.append(tracemalloc.get_traced_memory()[1])
    finally:
        tracemalloc.stop()
    assert peaks[0] < 0.2 * size < size < peaks[1] < 1.3 * size


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "L"])
def test_a_hald_image_is_read_whatever_its_profile(tmp_path, mode, rng):
    pixels = rng.integers(0, 256, (27, 27, 3), np.uint8)
    picture = Image.fromarray(pixels).convert(mode)
    picture.save(tmp_path / "a.png", icc_profile=adobe_rgb_profile())
    expected = np.reshape(picture.convert("RGB"), (9, 9, 9, 3)).transpose(2, 1, 0, 3) / 255
    assert_array_equal(io.read_lut(tmp_path / "a.png"), expected)


@pytest.mark.parametrize("name", ["a.png", "a.TIF"])
def test_a_hald_image_comes_back(tmp_path, name, rng):
    io.write_lut(tmp_path / name, lut := rng.random((16, 16, 16, 3)))
    assert_allclose(io.read_lut(tmp_path / name), lut, atol=1e-5)


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs FFmpeg")
def test_ffmpeg_agrees_on_a_hald_image(tmp_path):
    lut, photo = lattice(33)[..., [1, 2, 0]] ** [1, 1.5, 2], data.coffee()
    io.write_lut(tmp_path / "hald.png", lut)
    io.imsave(tmp_path / "in.png", photo * np.uint16(257))
    graph = "[0]format=rgb48[photo];[1]format=rgb48[lut];[photo][lut]haldclut"
    command = ["ffmpeg", "-v", "error", "-i", "in.png", "-i", "hald.png", "-lavfi", graph]
    subprocess.run([*command, "out.png"], cwd=tmp_path, check=True)
    assert_allclose(io.imread(tmp_path / "out.png") / 257, color.apply_lut(photo, lut), atol=1)


def test_other_pictures_and_other_names_are_refused(tmp_path):
    io.imsave(tmp_path / "photo.png", data.coffee())
    with pytest.raises(ValueError, match="an image but no HaldCLUT"):
        io.read_lut(tmp_path / "photo.png")
    (tmp_path / "a.3dl").write_text("0 256 512 768 1023\n0 0 0\n")
    with pytest.raises(ValueError, match=r"not a \.cube file"):
        io.read_lut(tmp_path / "a.3dl")
    for name in ("b.3dl", "b.jpg"):
        with pytest.raises(ValueError, match=r"Use \.cube"):
            io.write_lut(tmp_path / name, lattice(2))
    assert not list(tmp_path.glob("b*"))
