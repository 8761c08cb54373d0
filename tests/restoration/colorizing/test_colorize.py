import numpy as np
import pytest
from numpy.testing import assert_allclose
from skimage import data, transform
from skimage.color import rgb2yuv

from skcolorspec.color import luminance, yuv2rgb
from skcolorspec.restoration import colorize

from oracles import levin
from support import BT601, grid_mask, hue_shift, psnr

CAT = data.chelsea()


def from_grid(photo, **options):
    return colorize(
        luminance(
            photo,
        ).astype(np.float32),
        photo,
        hint_mask=grid_mask(photo.shape),
        **options,
    )


def test_tv_reproduces_the_papers_table():
    assert psnr(from_grid(CAT, method="tv"), CAT) >= 37.4
    assert psnr(from_grid(CAT, method="tv", projection="orthogonal"), CAT) < 34


@pytest.mark.usefixtures("level")
def test_levin_agrees_with_the_direct_solution():
    photo = data.astronaut()[:200, 100:350]
    yuv = rgb2yuv(photo)
    yuv[..., 1:] = levin.solve(yuv[..., 0], yuv[..., 1:], grid_mask(photo.shape))
    assert psnr(from_grid(photo, method="levin"), yuv2rgb(yuv)) > 55


@pytest.mark.parametrize("photo", [data.chelsea, data.astronaut, data.coffee])
def test_auto_is_ahead_of_levin(photo):
    assert (
        psnr(from_grid(photo()), photo()) > psnr(from_grid(photo(), method="levin"), photo()) + 0.3
    )


@pytest.mark.parametrize("method", ["auto", "levin", "tv"])
def test_luminance_is_kept_and_colour_stops_at_an_edge(method):
    gray = np.where(np.arange(120) < 40, 0.3, 0.7) * np.ones((50, 1))
    layer = np.zeros((50, 120, 4), np.uint8)
    layer[10:40, 5:9] = 200, 30, 30, 255
    layer[10:40, 110:114] = 255
    result = colorize(gray, layer, method=method)
    assert_allclose(result @ BT601, gray, atol=1e-12)
    assert np.ptp(result[:, :37], axis=-1).min() > 0.4
    assert np.ptp(result[:, 44:], axis=-1).max() < 0.05


def test_paint_of_another_lightness_gives_its_hue_without_glare():
    gray = np.linspace(0.05, 0.95, 100) * np.ones((20, 1))
    for paint in ([0.12, 0.08, 0.04], [1.0, 0.9, 0.8]):
        hints = np.broadcast_to(paint, (20, 100, 3))
        result = colorize(gray, hints, hint_mask=np.indices(gray.shape)[0] == 10)
        assert hue_shift(hints, result) < 0.5
        chroma = np.ptp(result, axis=-1)
        assert chroma[:, 5].max() < chroma[:, 50].min() < 1.4 * np.ptp(paint)


def test_a_large_photo_looks_like_a_small_one():
    hints = np.kron(CAT[15::30, 15::30], np.ones((30, 30, 1), np.uint8))[:, :450]
    gray, mask = luminance(CAT[:, :450]), np.zeros((300, 450), bool)
    mask[15::30] = np.arange(450) // 10 % 3 == 1
    small = colorize(gray, hints, hint_mask=mask)
    large_gray = transform.rescale(gray, 5, order=3).astype(np.float32)
    large_hints, large_mask = (a.repeat(5, 0).repeat(5, 1) for a in (hints, mask))
    large = colorize(large_gray, large_hints, hint_mask=large_mask)
    assert psnr(transform.downscale_local_mean(large, (5, 5, 1)), small) > 38


@pytest.mark.parametrize(
    ("hints", "options", "message"),
    [
        (np.zeros((8, 8, 3)), {}, "No hints were found"),
        (np.zeros((8, 8, 4)), {}, "No hints were found"),
        (np.ones((8, 9, 3)), {}, "`hints` has pixels of shape"),
        (np.ones((8, 8, 3)), {"hint_mask": np.zeros((8, 8), bool)}, "False everywhere"),
        (np.ones((8, 8, 3)), {"hint_mask": np.ones((8, 9), bool)}, "`hint_mask` has shape"),
        (np.ones((8, 8, 3)), {"coupling": 3}, "belongs to method='tv'"),
    ],
)
def test_refusals(hints, options, message):
    with pytest.raises(ValueError, match=message):
        colorize(np.zeros((8, 8)), hints, **options)
