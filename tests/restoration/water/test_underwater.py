import numpy as np
import pytest
from skimage import color, data, img_as_float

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


@pytest.mark.parametrize("method", ["auto", "fusion"])
@pytest.mark.parametrize("white", [1.0, 4095])
def test_strength_goes_from_the_photo_to_its_correction(method, white):
    dive = (CLEAR * WATERS["green"][0] + WATERS["green"][1]) * white
    dive = dive.astype(np.uint16) if white > 1 else dive
    none, half, whole = (enhance_underwater(dive, method=method, strength=s) for s in (0, 0.5, 1))
    assert (none == dive).all()
    assert psnr(half, (img_as_float(dive) + img_as_float(whole)) / 2) > 38
    with pytest.raises(ValueError, match="`strength`"):
        enhance_underwater(dive, strength=-0.1)


@pytest.mark.parametrize("water", [(0.02, 0.45, 0.65), (0.05, 0.5, 0.5), (0.15, 0.55, 0.3)])
@pytest.mark.usefixtures("level")
def test_open_water_stays_water(water):
    dive = CLEAR * np.multiply(water, 0.7) + np.multiply(water, 0.5)
    dive[:140] = np.multiply.outer(np.linspace(1.1, 0.6, 140), water)[:, None]
    red, green, blue = enhance_underwater(dive)[:130].transpose(2, 0, 1)
    assert (red < green + 0.01).all()
    assert water[2] < water[1] or (blue - red).mean() > 0.1


@pytest.mark.usefixtures("level")
def test_deep_blue_that_holds_the_least_green_does_not_turn_violet():
    dive = CLEAR * (0.2, 0.35, 0.3) + (0.08, 0.3, 0.3)
    dive[:100] = 0.12, 0.33, 0.55
    red, green, blue = enhance_underwater(dive)[:80].mean(axis=(0, 1))
    assert green - red > 0.2 * (blue - red) > 0


def test_a_smooth_red_thing_is_not_taken_for_water():
    scene = CLEAR.copy()
    scene[80:160, 140:240] = 0.7, 0.12, 0.12
    dive = scene * (0.2, 0.5, 0.35) + (0.06, 0.33, 0.27)
    red, green, _ = enhance_underwater(dive)[90:150, 150:230].transpose(2, 0, 1)
    assert (red - green).min() > 0.35


@pytest.mark.parametrize("photo", [data.astronaut, data.coffee])
def test_a_shallow_dive_gets_the_whole_correction(photo):
    shallow = photo()[::2, ::2] / 255 * [0.7, 0.85, 0.85]
    assert (np.quantile(enhance_underwater(shallow), 0.999, axis=(0, 1)) > 0.9).all()


def test_a_dim_dive_with_dark_corners_comes_out_bright():
    rows, cols = np.ogrid[-1:1:200j, -1:1:300j]
    lamp = np.exp(-1.2 * (rows**2 + cols**2))[..., None]
    dive = (0.6 * data.coffee()[::2, ::2] / 255 + 0.3) * [0.2, 0.55, 0.45] * lamp
    assert enhance_underwater(dive).mean() > 0.33


def sea_floor(centre, corner):
    y, x = np.mgrid[-1:1:200j, -1:1:256j]
    off_centre = ((x**2 + y**2) / 2)[..., None]
    texture = 0.85 + 0.3 * data.gravel()[:400:2, ::2, None] / 255
    photo = (centre + np.subtract(corner, centre) * off_centre) * texture
    return np.uint8(photo.round()), off_centre[..., 0] > 0.75


@pytest.mark.parametrize(
    ("centre", "corner"),
    [((43, 168, 157), (61, 96, 90)), ((60, 170, 90), (55, 85, 55)), ((60, 200, 60), (30, 90, 60))],
)
def test_dull_corners_turn_neither_red_nor_violet(centre, corner):
    photo, corners = sea_floor(centre, corner)
    _, a, b = color.rgb2lab(enhance_underwater(photo))[corners].mean(axis=0)
    assert a < 15
    assert b > -22
