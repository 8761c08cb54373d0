"""Parameters give the ordinary result, fit other photos, and can be averaged."""

import pickle
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from skimage import data

from skcolorspec import color, exposure, restoration
from skcolorspec._core.parameters import average
from skcolorspec._core.running import open_for, prepare_with, select_for, stages
from skcolorspec._core.steps import make_step, steps_to_run, unwrap_partial

from support import add_chroma_noise, psnr

STEPS = [
    *(color.compensate_channels, color.compensate_red, color.white_balance),
    *(exposure.rescale_intensity, exposure.equalize_hist, exposure.equalize_adapthist),
    *(restoration.denoise_chroma, restoration.dehaze, restoration.enhance_underwater),
    *(restoration.denoise_luminance, restoration.restore_faded),
    partial(restoration.dehaze, method="dark_channel"),
    partial(restoration.enhance_underwater, method="fusion"),
]
PHOTO = 0.3 + data.coffee()[::2, ::2] / 255 * [0.4, 0.6, 0.5]
OTHER = add_chroma_noise(0.2 + data.chelsea()[:200, :300] / 255 * [0.5, 0.5, 0.7], 0.03)


def run(step, image, prepare):
    steps = steps_to_run([make_step(*unwrap_partial(step))], ignore_border=False)
    opened = open_for(steps, image, None, -1, 1)
    (stage,) = stages(steps, opened, select_for(steps, opened), prepare)
    return stage


def result_with(parameters, step, image):
    stage = run(step, image, lambda each, opened, _: prepare_with(each, opened, parameters))
    return stage.after.to_array()


def parameters_of(step, image):
    correction, opened, *_ = run(step, image, lambda *_: None)
    parameters = correction.estimate(correction.summarize(opened), opened.selection)
    return correction.for_averaging(parameters)


@pytest.mark.parametrize(
    "step", [step for step in STEPS if step is not exposure.equalize_adapthist]
)
def test_parameters_fit_a_photo_of_another_shape(step):
    parameters = pickle.loads(pickle.dumps(parameters_of(step, PHOTO)))
    turned = PHOTO.swapaxes(0, 1)
    found = result_with(parameters, step, turned)
    assert psnr(found, step(turned, ignore_border=False)) > 35
    assert len(pickle.dumps(parameters)) < 20_000


@pytest.mark.parametrize("step", STEPS)
def test_averaged_parameters_give_a_result_between_those_of_each(step):
    both = [parameters_of(step, image) for image in (PHOTO, OTHER)]

    def result(weight):
        return result_with(average(both, [1 - weight, weight]), step, PHOTO)

    own, half, foreign = map(result, (0, 0.5, 1))
    if step is exposure.equalize_adapthist:  # it averages on common bins, with other edges
        assert psnr(own, step(PHOTO)) > 50
    else:
        assert_allclose(own, step(PHOTO, ignore_border=False), atol=1e-5)
    apart = np.abs(own - foreign).mean()
    assert max(np.abs(half - own).mean(), np.abs(half - foreign).mean()) < 0.95 * apart
