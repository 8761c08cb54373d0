import shutil
import subprocess
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal
from skimage import data

from skcolorspec import Pipeline, color, exposure, io, restoration

from oracles.lut import lattice, plain_tetrahedral
from support import colors, psnr

DIVE = np.uint8(data.coffee()[::2, ::2] * [0.2, 0.55, 0.5] + [10, 70, 75])
COLORS = np.random.default_rng(0).random((500, 3))


@pytest.mark.parametrize("size", [2, 5, 33])
@pytest.mark.usefixtures("level")
def test_equals_a_plain_version(size, rng):
    lut, given = rng.random((size, size, size, 3)), np.vstack([COLORS, lattice(3).reshape(-1, 3)])
    expected = [plain_tetrahedral(rgb, lut) for rgb in given]
    assert_allclose(color.apply_lut(given, lut), expected, atol=1e-12)
    assert_allclose(color.apply_lut(np.float32(given), lut), expected, atol=1e-5)


@given(colors)
def test_an_affine_map_is_exact(rgb):
    matrix = np.array([[0.5, 0.2, 0], [0.1, 0.6, 0.3], [0.2, 0, 0.5]])
    assert_allclose(color.apply_lut(rgb, lattice(4) @ matrix + 0.1), rgb @ matrix + 0.1, atol=1e-12)


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs FFmpeg")
def test_ffmpeg_agrees_within_a_level(tmp_path):
    lut, photo = Pipeline(restoration.enhance_underwater).to_lut(DIVE), data.astronaut()
    io.write_lut(tmp_path / "dive.cube", lut)
    io.imsave(tmp_path / "in.png", photo)
    command = ["ffmpeg", "-v", "error", "-i", "in.png", "-vf", "lut3d=dive.cube", "out.png"]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert_allclose(io.imread(tmp_path / "out.png") * 1.0, color.apply_lut(photo, lut), atol=1)


@pytest.mark.parametrize(
    "lut", [np.zeros((3, 3, 3)), np.zeros((1, 1, 1, 3)), np.full((2, 2, 2, 3), np.nan), "a.cube"]
)
def test_a_bad_table_is_refused(lut):
    with pytest.raises((ValueError, TypeError), match="`lut`"):
        color.apply_lut(DIVE, lut)


def test_global_steps_are_exact_even_for_colours_that_the_photo_lacks():
    balance = partial(color.white_balance, illuminant=color.estimate_illuminant(DIVE, method="pca"))
    gamma, pca = (
        partial(exposure.adjust_gamma, gamma=0.8),
        partial(color.white_balance, method="pca"),
    )
    lut = Pipeline(pca, restoration.denoise_chroma, gamma).to_lut(DIVE, size=9)
    assert_allclose(lut.reshape(1, -1, 3), gamma(balance(lattice(9).reshape(1, -1, 3))), atol=1e-6)
    assert_array_equal(Pipeline().to_lut(DIVE, size=9), lattice(9))


@pytest.mark.parametrize(
    ("local", "least"), [(restoration.enhance_underwater, 28), (restoration.dehaze, 23.3)]
)
def test_a_local_step_gives_a_near_and_smooth_table(local, least):
    pipeline = Pipeline(local, partial(exposure.rescale_intensity, clip=0.5))
    lut = pipeline.to_lut(DIVE)
    assert psnr(color.apply_lut(DIVE, lut), pipeline(DIVE)) > least
    lut = Pipeline(local).to_lut(DIVE)
    assert 0 <= lut.min() <= lut.max() <= 1
    assert max(np.abs(np.diff(lut, axis=axis)).max() for axis in range(3)) < 0.15
    assert np.diff(color.luminance(lut[*np.diag_indices(33, 3)])).min() > -0.005


def test_a_frame_is_left_out_of_the_fit():
    pipeline, framed = (
        Pipeline(restoration.enhance_underwater),
        np.pad(DIVE, [(20, 20)] * 2 + [(0, 0)]),
    )
    assert_allclose(pipeline.to_lut(framed, size=5), pipeline.to_lut(DIVE, size=5), atol=1e-6)


@pytest.mark.parametrize("strength", [0, 0.3])
@pytest.mark.usefixtures("level")
def test_strength_mixes_the_result_with_the_image(strength, rng):
    lut = rng.uniform(-0.2, 1.2, (5, 5, 5, 3))
    expected = COLORS + strength * (color.apply_lut(COLORS, lut) - COLORS)
    assert_allclose(color.apply_lut(COLORS, lut, strength=strength), expected, atol=1e-12)
    assert_array_equal(color.apply_lut(DIVE, lut, strength=0), DIVE)
