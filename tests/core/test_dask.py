import dask
import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from skimage import data

from skcolorspec import _kernels, color, exposure, restoration

from contract.catalogue import ENTRIES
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
    # To choose its steps, `enhance` has to compute a sample.
    with dask.config.set(scheduler="sync" if entry.name == "enhance" else never):
        lazy = entry(
            da.from_array(image, chunks=[2 if n < 5 else 77 for n in image.shape]),
            channel_axis=axis,
        )
    expected = entry(image, channel_axis=axis)
    assert lazy.shape == expected.shape
    assert lazy.dtype == expected.dtype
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


LEARNERS = [e for e in LAZY if e.takes("mask")]


def marked_photo():
    """Return a photo too large for a thumbnail, in a frame, with no-data, alpha and a mask."""
    photo = np.dstack([np.tile(data.coffee()[100:230], (1, 2, 1)), np.full((130, 1200), 255, "u1")])
    rows, cols = np.indices(photo.shape[:2])
    photo[(rows < 30 - cols / 9) | (rows > 100 + (1200 - cols) / 9), :3] = 0
    photo[50:70, 300:420, 3] = 0
    photo = np.pad(photo, [(5, 3), (7, 90), (0, 0)], constant_values=255)
    return photo, np.indices(photo.shape[:2])[1] // 100 != 7


@pytest.mark.parametrize("entry", LEARNERS, ids=lambda entry: entry.name)
def test_the_same_pixels_count_in_blocks(entry):
    photo, mask = marked_photo()
    lazy = entry(da.from_array(photo, (53, 85, 4)), mask=da.from_array(mask), ignore_border=True)
    result = lazy.compute()
    assert_allclose(result, entry(photo, mask=mask, ignore_border=True), atol=1)
    assert_array_equal(result[:, -90:], photo[:, -90:])


def test_overlapping_blocks_line_up_with_a_framed_picture():
    strip = add_chroma_noise(np.tile(data.coffee()[:150], (1, 8, 1)), 0.05, 2).astype(np.float32)
    strip = np.pad(strip, [(0, 0), (37, 0), (0, 0)])
    result = restoration.denoise_chroma(da.from_array(strip, (99, 1001, 3))).compute()
    assert_allclose(result, restoration.denoise_chroma(strip), atol=1e-5)
    assert not result[:, :37].any()


def test_transmission_and_airlight_are_lazy_too():
    hazy, options = PHOTO // 2 + 100, {"return_transmission": True, "return_airlight": True}
    with dask.config.set(scheduler=never):
        lazy = restoration.dehaze(da.from_array(hazy, (70, 90, 3)), **options)
    for found, expected in zip(
        dask.compute(*lazy), restoration.dehaze(hazy, **options), strict=True
    ):
        assert_allclose(found, expected, atol=1e-6)


def test_few_bits_are_found_across_blocks():
    twelve = PHOTO.astype(np.uint16) * 16
    twelve[:100] //= 4
    lazy = color.compensate_channels(da.from_array(twelve, (50, 60, 3)))
    assert_array_equal(lazy.compute(), color.compensate_channels(twelve))


@pytest.mark.parametrize("lazy", [(True, False), (False, True), (True, True)])
def test_many_floats_are_matched_within_a_hair(lazy, rng):
    pair = rng.random((700, 600)) ** 2, rng.random((600, 700))
    pair[0][:200] = 0.3  # a flat area, which must not take its neighbours in value along
    given = [da.from_array(a, 250) if flag else a for a, flag in zip(pair, lazy, strict=True)]
    assert_allclose(
        exposure.match_histograms(*given).compute(), exposure.match_histograms(*pair), atol=1e-4
    )


def test_a_volume_is_equalised_in_blocks(rng):
    volume, options = rng.random((20, 23, 31)), {"kernel_size": (6, 9, 7), "channel_axis": None}
    lazy = exposure.equalize_adapthist(da.from_array(volume, 8), **options)
    assert_array_equal(lazy.compute(), exposure.equalize_adapthist(volume, **options))


def test_a_source_from_delayed_is_read_anew_and_earlier_facts_are_not():
    reads = []

    def read(k):
        reads.append(k)
        return PHOTO

    source = da.concatenate(
        [da.from_delayed(dask.delayed(read)(k), PHOTO.shape, "u1") for k in range(3)]
    )
    color.compensate_red(color.compensate_channels(source)).compute(scheduler="synchronous")
    # One pass for each function's survey, and one to render.
    assert [sorted(reads[k : k + 3]) for k in range(0, len(reads), 3)] == [[0, 1, 2]] * 3


def test_an_empty_mask_is_refused_when_it_is_computed():
    lazy = restoration.dehaze(da.from_array(PHOTO, 90), mask=da.zeros(PHOTO.shape[:2], dtype=bool))
    with pytest.raises(ValueError, match="`mask` is False everywhere"):
        lazy.compute()


@pytest.mark.parametrize("function", [color.luminance, color.white_balance])
def test_unknown_chunk_sizes_are_refused_with_the_remedy(function):
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        function(da.from_array(PHOTO)[da.ones(len(PHOTO), dtype=bool)])
