"""What real photos of fog have and a uniform veil lacks: a sky, near things, and compression."""

import numpy as np
import pytest
from scipy import ndimage
from skimage import color, data

from skcolorspec.restoration import dehaze, enhance_underwater

from support import add_chroma_noise

ROWS, COLS = np.mgrid[:300, :450]
FOGGY = data.coffee()[:360:3, ::3] / 255 * 0.3 + 0.59


def landscape(sky):
    ground = data.gravel()[:300, :450, None] / 255 * [0.4, 0.6, 0.3]
    seen = np.clip(0.35 + (ROWS - 100) / 400, 0, 1)[..., None]
    scene = np.where(ROWS[..., None] < 100, sky, ground * seen + [0.66, 0.82, 0.93] * (1 - seen))
    return (scene + np.random.default_rng(0).normal(0, 0.003, scene.shape)).clip(0, 1)


def test_fog_is_lifted_behind_a_dashboard():
    near = data.gravel()[:100, :200, None] / 255 * np.linspace([0.4] * 3, [0.05] * 3, 100)[:, None]
    result = dehaze(np.vstack([FOGGY, near]))
    assert result[:100].std() > 1.7 * FOGGY[:100].std()


def test_a_white_sky_stays_bright(rng):
    rows = np.linspace(0, 1, 180)[:, None, None]
    land, seen = (
        rng.uniform(0.1, 0.4, (18, 20, 1)).repeat(10, 0).repeat(10, 1),
        (rows - 0.6).clip(0) * 0.6,
    )
    scene = (land * seen + (0.98 - 0.22 * rows**2) * (1 - seen)).repeat(3, 2)
    result = dehaze(scene)
    assert result[:30].mean() > 0.9
    assert result[150:].std() > 1.7 * scene[150:].std()


def test_clouds_stay_white():
    cover = np.clip(0.6 + np.sin(COLS / 35) * np.cos(ROWS / 22), 0, 1)[..., None]
    result = dehaze(landscape([0.6, 0.78, 0.95] * (1 - cover) + [0.94, 0.95, 0.96] * cover))
    lab = color.rgb2lab(result)[(ROWS < 90) & (cover[..., 0] == 1)].mean(axis=0)
    assert lab[0] > 90
    assert np.hypot(*lab[1:]) < 4


def test_a_blue_sky_stays_even_up_to_a_mast():
    scene = landscape([0.5, 0.68, 0.92])
    scene[10:140, 220:226] = 0.12
    lab = color.rgb2lab(dehaze(scene))
    near, far = (lab[20:70, part].mean(axis=(0, 1)) for part in (np.s_[229:237], np.s_[330:400]))
    assert color.deltaE_ciede2000(near, far) < 1.5
    assert far[2] < -20


@pytest.mark.parametrize(
    ("function", "tint"), [(dehaze, (1, 1, 1)), (enhance_underwater, (0.3, 0.8, 0.85))]
)
def test_blotches_in_sky_and_open_water_hardly_grow(function, tint):
    def blotches(image):
        chroma = color.rgb2yuv(image)[..., 1:]
        fine, coarse = (ndimage.gaussian_filter(chroma, (s, s, 0)) for s in (1, 10))
        return 255 * (fine - coarse)[15:85, 30:-30].std()

    land = data.coffee()[::2, :450] / 255 * 0.25 + 0.55
    scene = add_chroma_noise(np.vstack([np.full((120, 450, 3), 0.78), land]) * tint, 0.003, 3)
    assert blotches(function(scene)) < blotches(scene) + 0.4


def test_a_deep_blue_sky_between_clouds_keeps_its_colour():
    cover = np.clip(2 * np.sin(COLS / 18) * np.cos(ROWS / 12), 0, 1)[..., None]
    scene = landscape([0.3, 0.5, 0.8] * (1 - cover) + 0.95 * cover)
    clear = (ROWS < 85) & (cover[..., 0] == 0)
    assert np.abs((dehaze(scene) - scene)[clear] @ [-1, 0, 1]).mean() < 0.03


def test_far_detail_grows_though_the_distance_has_dark_things():
    scene = 0.45 + 0.35 * data.gravel()[:300, :450, None].repeat(3, 2) / 255
    scene[::30, ::30] = scene[1::30, ::30] = 0.2
    assert dehaze(scene).std() > 1.7 * scene.std()
