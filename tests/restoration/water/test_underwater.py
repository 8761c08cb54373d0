import numpy as np
import pytest
from skimage import data

from skcolorspec.restoration import enhance_underwater

from support import delta_e, psnr

CLEAR = data.stereo_motorcycle()[0][::2, ::2] / 255
WATERS = {
    "green": ([0.15, 0.6, 0.35], [0.1, 0.35, 0.2]),
    "blue": ([0.03, 0.45, 0.55], [0.01, 0.3, 0.4]),
    "turbid": ([0.3, 0.35, 0.2], [0.35, 0.4, 0.25]),
}


@pytest.mark.parametrize("water", WATERS)
@pytest.mark.parametrize("method", ["auto", "fusion"])
def test_cast_goes_and_contrast_returns(water, method):
    transmitted, veil = WATERS[water]
    dive = CLEAR * transmitted + veil
    result = enhance_underwater(dive, method=method)
    assert delta_e(result, CLEAR) < 0.7 * delta_e(dive, CLEAR)
    assert psnr(result, CLEAR) > (19 if method == "auto" else 15)


def test_no_red_speckle_in_open_water(rng):
    transmitted, veil = WATERS["blue"]
    dive = CLEAR * transmitted + veil
    dive[:100] = 0.015, 0.5, 0.7
    dive += rng.normal(0, 2 / 255, dive.shape)
    stretched = (dive - dive.min(axis=(0, 1))) / np.ptp(dive, axis=(0, 1))

    def speckle(image):
        return (image[:80, :, 0] - image[:80, :, 1]).std()

    assert speckle(enhance_underwater(dive)) < min(0.25 * speckle(stretched), 0.03)
