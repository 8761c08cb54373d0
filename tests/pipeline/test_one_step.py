"""A pipeline of one step takes the same input, and gives the same warnings, as the call."""

import warnings
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from skimage import data

from skcolorspec import Pipeline, color, exposure, restoration

RGB = data.coffee()[::10, ::10]
GRAY = RGB[..., 1] / 255
STEPS = [
    exposure.adjust_gamma,
    exposure.adjust_log,
    exposure.adjust_sigmoid,
    exposure.equalize_hist,
    exposure.equalize_adapthist,
    exposure.rescale_intensity,
    partial(exposure.rescale_intensity, in_range="dtype"),
    partial(exposure.rescale_intensity, out_range=(-1, 1)),
    partial(exposure.adjust_exposure, stops=1),
    partial(color.adjust_temperature, warmth=0.5),
    partial(color.adjust_saturation, gain=0.5),
    partial(color.white_balance, illuminant=(1, 0.8, 0.6)),
    partial(color.white_balance, clip=False),
    restoration.enhance_low_light,
    restoration.dehaze,
]
INPUTS = {
    "bytes": (RGB, -1),
    "floats": (RGB / 255, -1),
    "stack": (np.stack([RGB, RGB // 2]), -1),
    "channels first": (RGB.transpose(2, 0, 1), 0),
    "grey": (GRAY, -1),
    "negative grey": (2 * GRAY - 1.2, -1),
    "signed grey": (np.int16(1000 * GRAY), None),
    "volume": (np.stack([GRAY, GRAY / 2] * 4), None),
    "row": (GRAY[0], -1),
}


def outcome(function, image, channel_axis):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = function(image, channel_axis=channel_axis)
        except (TypeError, ValueError):
            return None, []
    return result, [str(warning.message) for warning in caught]


@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize("kind", INPUTS)
def test_it_does_as_the_call(step, kind):
    wanted, wanted_warnings = outcome(step, *INPUTS[kind])
    found, found_warnings = outcome(Pipeline(step), *INPUTS[kind])
    assert_array_equal(found, wanted, strict=True)
    assert found_warnings == wanted_warnings


def test_a_given_illuminant_needs_no_mask():
    step = partial(color.white_balance, illuminant=(1, 0.8, 0.6))
    nowhere = np.zeros(RGB.shape[:2], bool)
    assert_array_equal(Pipeline(step)(RGB, mask=nowhere), step(RGB, mask=nowhere))


def test_a_solver_counts_from_one_for_each_image():
    counts = []
    step = partial(restoration.denoise_tv_chroma, eps=0, max_num_iter=2)
    pipeline = Pipeline(partial(step, callback=lambda count, _: counts.append(count)))
    pipeline(RGB), pipeline(RGB)
    assert counts == [1, 2, 1, 2]


def test_a_step_may_come_twice():
    once = Pipeline(partial(exposure.adjust_gamma, gamma=0.8), color.white_balance)
    twice, floats = Pipeline(once, once), RGB / 255
    assert_array_equal(twice(floats), once(once(floats)))
    assert Pipeline(*twice.fit(floats).steps) == twice.fit(floats)
