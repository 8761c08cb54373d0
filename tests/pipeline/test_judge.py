"""The arithmetic of the judge's networks."""

from importlib import resources
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose

from skcolorspec._pipeline.diagnosis import network
from skcolorspec._pipeline.diagnosis.diagnose import Diagnosis


@pytest.mark.parametrize("shape", [(64, 64), (256, 171), (9, 100)])
def test_any_shape_is_squeezed_by_area(shape, rng):
    rgb = rng.random((3, *shape))
    tall = rgb.repeat(64, 1).reshape(3, 64, *shape).mean(axis=2)
    wanted = tall.repeat(64, 2).reshape(3, 64, 64, -1).mean(axis=3)
    assert_allclose(network.squeezed(rgb), wanted, atol=1e-6)


@given(
    arrays(float, 7, elements=st.floats(-8, 8)), arrays(float, 7, elements=st.floats(-0.02, 0.02))
)
def test_strengths_are_continuous_and_the_faults_of_colour_share_one(logits, shifts):
    first, second = (Diagnosis(each).strengths() for each in (logits, logits + shifts))
    for fault in network.FAULTS:
        assert abs(first.get(fault, 0) - second.get(fault, 0)) <= 0.06
    assert sum(sorted(first.get(fault, 0) for fault in network.OF_COLOR)[-2:]) <= 1.01


@pytest.mark.parametrize("name", ["scene", "noise"])
def test_each_network_equals_what_pytorch_made_of_the_same_inputs(name):
    """PyTorch had the weights before they were rounded to float16."""
    with np.load(Path(__file__).with_name(f"{name}_outputs.npz")) as stored:
        inputs, wanted = stored["inputs"], stored["scores"]
    if name == "scene":
        found = [network.scene_scores(np.float32(picture / 255)) for picture in inputs]
    else:
        found = [network.noise_score(features) for features in inputs]
    assert np.ptp(wanted) > 5
    assert_allclose(found, wanted, atol=0.05)


def test_the_weights_stay_small():
    files = (resources.files(network.__package__) / name for name in ("scene.npz", "noise.npz"))
    assert sum(len(file.read_bytes()) for file in files) < 1.5e6
