import dask
import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from skimage import data

from skcolorspec import _kernels, color, exposure, restoration

from catalogue import ENTRIES
from support import add_chroma_noise

PHOTO = data.coffee()[:190, :230]
LAZY, EAGER = [e for e in ENTRIES if e.lazy], [e for e in ENTRIES if not e.lazy]


def never(*_, **__):
    raise AssertionError("something was computed")


@pytest.mark.parametrize("entry", LAZY, ids=lambda entry: entry.name)
@pytest.mark.parametrize(("axis", "channels"), [(-1, 3), (0, 4)])
def test_stays_lazy_and_equals_the_result_in_memory(entry, axis, channels):
    image = np.dstack([PHOTO, PHOTO[..., 0]])[..., :channels]
    image = np.moveaxis(image if entry.rgb_input else image / 255, -1, axis)
    with dask.config.set(scheduler=never):
        lazy = entry(
            da.from_array(image, chunks=[2 if n < 5 else 77 for n in image.shape]),
            channel_axis=axis,
        )
    expected = entry(image, channel_axis=axis)
    assert (lazy.shape, lazy.dtype) == (expected.shape, expected.dtype)
    assert_array_equal(lazy.compute(), expected)


@pytest.mark.parametrize("entry", EAGER, ids=lambda entry: entry.name)
def test_other_functions_refuse_and_say_what_to_do(entry):
    with dask.config.set(scheduler=never), pytest.raises(TypeError, match=r"Dask.*compute\(\)"):
        entry(da.from_array(PHOTO))


@pytest.mark.parametrize(
    "function", [color.compensate_channels, color.white_balance, restoration.denoise_chroma]
)
@pytest.mark.parametrize("turned", [False, True])
def test_no_seams_in_an_image_that_is_sampled_and_overlapped(function, turned):
    strip = add_chroma_noise(np.tile(data.coffee()[:150], (1, 8, 1)), 0.05, 2).astype(np.float32)
    strip = strip.swapaxes(0, 1) if turned else strip
    assert_allclose(
        function(da.from_array(strip, (1001, 1001, 3))).compute(), function(strip), atol=1e-5
    )


def test_floats_are_equalised_as_in_memory():
    image, mask = PHOTO / 255, np.indices(PHOTO.shape[:2])[0] < 20
    lazy = exposure.equalize_hist(da.from_array(image, (50, 60, 3)), mask=mask)
    assert_array_equal(lazy.compute(), exposure.equalize_hist(image, mask=mask))


def test_planes_and_masks_are_chunked_to_match():
    target, mask = PHOTO[..., 1][::-1], np.indices(PHOTO.shape[:2])[0] < 20
    lazy = da.from_array(PHOTO, (50, 60, 3))
    expected = color.specify_luminance(PHOTO, target)
    for pair in [(lazy, target), (lazy, da.from_array(target, 33)), (PHOTO, da.from_array(target))]:
        assert_array_equal(color.specify_luminance(*pair).compute(), expected)
    assert_array_equal(
        exposure.equalize_hist(lazy, mask=mask).compute(), exposure.equalize_hist(PHOTO, mask=mask)
    )
    with pytest.raises(ValueError, match="`luminance` has shape"):
        color.specify_luminance(lazy, target[1:])


@pytest.mark.parametrize(
    "function", [exposure.equalize_hist, lambda a: exposure.adjust_gamma(a, 2)]
)
def test_grey_whose_blocks_look_like_colours(function):
    gray = data.camera()[:40, :63]
    assert_array_equal(function(da.from_array(gray, (30, 30))).compute(), function(gray))


def test_blocks_run_on_one_thread_each(monkeypatch):
    run, counts = _kernels.stream.run, []
    monkeypatch.setattr(_kernels.stream, "run", lambda *a: (counts.append(a[-1]), run(*a)))
    lazy = da.from_array(PHOTO, (100, 100, 3))
    exposure.equalize_hist(color.compensate_channels(color.adjust_hue(lazy, 0.1))).compute()
    assert set(counts) == {1}


def test_blocks_are_not_held_between_passes():
    reads = []

    def read(block_id=None):
        reads.append(block_id)
        return PHOTO

    source = da.map_blocks(
        read, chunks=((190,) * 3, (230,), (3,)), meta=np.empty((0, 0, 0), np.uint8)
    )
    color.compensate_channels(source).compute()
    assert sorted(reads[:3]) == sorted(reads[3:]) == [(k, 0, 0) for k in range(3)]
