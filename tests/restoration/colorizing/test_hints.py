import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image
from scipy import ndimage
from skimage import data
from skimage.color import gray2rgb

from skcolorspec.color import adjust_saturation
from skcolorspec.restoration import colorize, detect_hints

from support import as_jpeg, delta_e, grid_mask

GRAY = data.camera()[:400]
STROKES = [
    (np.s_[30:39, 300:470], (90, 150, 240)),
    (np.s_[250:380, 60:69], (140, 20, 20)),
    (np.s_[330:339, 370:490], (70, 170, 50)),
    (np.s_[60:160, 20:29], (255, 255, 255)),
    (np.s_[110:119, 350:450], (120, 120, 120)),
    (np.s_[280:289, 400:490], (0, 0, 0)),
]


def layer(softness=0):
    alpha, colours = np.zeros(GRAY.shape), np.zeros((*GRAY.shape, 3), np.uint8)
    for where, colour in STROKES:
        alpha[where], colours[where] = 255, colour
    colours = ndimage.maximum_filter(colours, (9, 9, 1))
    return np.dstack([colours, ndimage.gaussian_filter(alpha, softness).round().astype(np.uint8)])


def painted(softness=0, under=None):
    base = Image.fromarray(gray2rgb(GRAY) if under is None else under).convert("RGBA")
    return np.array(Image.alpha_composite(base, Image.fromarray(layer(softness))))[..., :3]


SEPIA = np.clip(gray2rgb(GRAY) * [1.04, 0.99, 0.92], 0, 255).round().astype(np.uint8)
FORMS = {
    "soft layer": lambda: layer(1),
    "faint layer": lambda: layer() // np.array([1, 1, 1, 3], np.uint8),
    "copy": painted,
    "opaque RGBA copy": lambda: np.dstack([painted(), np.full_like(GRAY, 255)]),
    "cut-out copy": lambda: np.dstack(
        [painted(), np.pad(np.full_like(GRAY[5:], 255), [(5, 0), (0, 0)])]
    ),
    "16-bit copy": lambda: painted() * np.uint16(257),
    "anti-aliased copy": lambda: painted(0.7),
    "JPEG": lambda: as_jpeg(painted(0.7), 85),
    "tinted scan": lambda: painted(under=SEPIA),
    "tinted JPEG": lambda: as_jpeg(painted(under=SEPIA), 85),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_stroke_is_found_and_nothing_else(form):
    hints = FORMS[form]()
    mask = detect_hints(GRAY, hints)
    assert all(mask[where].mean() > 0.4 for where, _ in STROKES)
    assert not (mask & ~ndimage.binary_dilation(layer()[..., 3], iterations=3)).any()
    assert delta_e(colorize(GRAY, hints), colorize(GRAY, layer())) < 2


def test_single_pixel_hints_in_a_copy_are_all_found():
    photo = data.coffee()
    gray, mask = adjust_saturation(photo, 0), grid_mask(photo.shape)
    visible = np.ptp(photo, axis=-1) > 8
    found = detect_hints(gray, np.where(mask[..., None], photo, gray))
    assert_array_equal(found[visible], mask[visible])


@pytest.mark.parametrize("quality", [60, 85, 95])
def test_an_unpainted_jpeg_has_no_hints(quality):
    assert not detect_hints(GRAY, as_jpeg(gray2rgb(GRAY), quality)).any()
