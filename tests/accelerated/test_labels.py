"""`label2rgb` paints as scikit-image does."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from skimage import data

from support.originals import arrays_of, assert_same, in_any_layout, plane_shapes, searching

PHOTO = data.astronaut()
LABELS = np.add.outer(np.arange(512) // 100 * 7, np.arange(512) // 90)
IMAGES = [PHOTO, PHOTO[..., 0], PHOTO / 255, PHOTO / np.float32(255), PHOTO[..., 0] / np.float32(9)]
colors = st.sampled_from(["red", "indigo", (0.2, 0.4, 0.9), [0, 1, 0], (0.5, 0.5, 0.5, 1)])


@st.composite
def scenes(draw):
    """Draw labels, and an image or none."""
    shape, dtype = (
        draw(plane_shapes),
        draw(st.sampled_from(["?", "i1", "u1", "u2", "i4", "u8", "i8"])),
    )
    elements = st.integers(-3 if dtype[0] == "i" else 0, 12) if draw(st.booleans()) else None
    label = draw(arrays(dtype, shape, elements=None if dtype == "?" else elements))
    image_type = draw(st.sampled_from(["u1", "u2", "f4", "f8"]))
    image = draw(arrays_of(image_type, shape + draw(st.sampled_from([(), (3,)]))))
    return draw(in_any_layout(label)), draw(st.none() | in_any_layout(image))


options = st.fixed_dictionaries(
    {},
    optional={
        "colors": st.lists(colors, max_size=4),
        "alpha": st.floats(0, 1) | st.just(1),
        "bg_label": st.integers(-2, 14) | st.sampled_from([None, 255, 300]),
        "bg_color": colors | st.none(),
        "image_alpha": st.floats(0, 1),
        "saturation": st.floats(0, 1.1),
        "kind": st.sampled_from(["overlay", "avg"]),
        "channel_axis": st.sampled_from([-1, -1, 0]),
    },
)


@searching
@given(scenes(), options)
def test_any_labels_and_options(scene, options):
    assert_same("label2rgb", *scene, on_kernel=False, **options)


@pytest.mark.usefixtures("level")
@pytest.mark.parametrize("image", IMAGES, ids=lambda image: f"{image.dtype}{image.shape}")
@pytest.mark.parametrize(
    "labels", [LABELS, LABELS * 10**9 - 5, LABELS > 9], ids=["dense", "sparse", "mask"]
)
def test_a_photo(image, labels):
    assert_same("label2rgb", labels, image, exact=True)
    assert_same(
        "label2rgb", labels, image, bg_color=None, saturation=0.6, image_alpha=0.8, exact=True
    )
    assert_same("label2rgb", labels, image, kind="avg", exact=image.ndim == 3)
    assert_same("label2rgb", labels, colors=np.eye(3), exact=True)


@pytest.mark.parametrize("count", [255, 256, 257])
@pytest.mark.parametrize("bg_label", [-1, 0, 7, 300])
@pytest.mark.parametrize("dtype", ["u1", "i2", "i8"])
def test_labels_that_fill_a_byte(count, bg_label, dtype):
    labels = np.arange(count).astype(dtype)[None]
    assert_same("label2rgb", labels, bg_label=bg_label, exact=True, on_kernel=False)


def test_a_mask_whose_true_is_255():
    mask = np.array([[0, 255, 255]], np.uint8).view(bool)
    assert_same("label2rgb", mask, exact=True)


@pytest.mark.parametrize("kind", ["overlay", "avg", "mean"])
def test_unusual_input_has_the_originals_outcome(kind):
    labels, photo = LABELS[::20, ::20], PHOTO[::20, ::20] / 255
    for image in (photo - 0.5, photo * np.nan, photo[1:], photo[..., :2], photo > 0.5, None):
        assert_same("label2rgb", labels, image, kind=kind, on_kernel=False)
    assert_same("label2rgb", labels / 2, photo, kind=kind, on_kernel=False)
    assert_same("label2rgb", labels, photo, ["no colour"], kind=kind, on_kernel=False)
